import threading

import numpy as np
import pytest

from cht.blocks import by_blocks, in_threads, threads


@pytest.mark.parametrize("count", [0, 5, 2**15, 2**15 + 1, 200_001])
def test_blocks_make_up_the_whole(count):
    numbers = np.arange(count)
    found = by_blocks(lambda block: np.column_stack([numbers[block], np.arange(block.start, block.stop) ** 2]), count)
    np.testing.assert_array_equal(found, np.column_stack([numbers, numbers**2]))


def test_answers_keep_their_order_errors_come_through_and_no_thread_stays():
    before = threading.active_count()
    assert in_threads(lambda number: -number, range(7)) == [0, -1, -2, -3, -4, -5, -6]
    with pytest.raises(ZeroDivisionError):
        in_threads(lambda number: 1 / (6 - number), range(7))
    assert threading.active_count() == before


def test_the_environment_can_keep_the_work_to_one_thread(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert threads() == 1
    assert set(in_threads(lambda _: threading.get_ident(), range(4))) == {threading.get_ident()}
