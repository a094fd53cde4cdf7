"""Work on long arrays a block at a time, on several cores.

The temporaries of a block stay in the cache, which is worth more than the second core.
"""

import os
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

_Item = TypeVar("_Item")
_Made = TypeVar("_Made")

_BLOCK = 2**15
_MOST_THREADS = 4
"""They share the speed of the memory, so more would gain little."""

# glibc hands freed memory back to the system, to be faulted in again for the next temporary, unless it has once seen a
# larger block freed. This one is never touched, so it costs nothing.
np.empty(30_000_000, dtype=np.uint8)


def threads() -> int:
    """OMP_NUM_THREADS limits these too, as it does those of the linear algebra."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return max(min(cores, _MOST_THREADS, int(asked) if asked.isdecimal() else cores), 1)


def in_threads(work: Callable[[_Item], _Made], items: Sequence[_Item]) -> list[_Made]:
    """`work` on each item. No thread outlives the call, so a process may still be forked."""
    if len(items) < 2 or (count := min(threads(), len(items))) == 1:
        return list(map(work, items))
    from concurrent.futures import ThreadPoolExecutor

    def lane(number: int) -> list[_Made]:
        return [work(item) for item in items[number * len(items) // count : (number + 1) * len(items) // count]]

    with ThreadPoolExecutor(count - 1) as pool:
        others = pool.map(lane, range(1, count))
        return [made for part in (lane(0), *others) for made in part]


def by_blocks(rows: Callable[[slice], NDArray[Any]], count: int) -> NDArray[Any]:
    """`rows(slice(0, count))`, for a function in which no row depends on another."""
    first = rows(slice(0, min(count, _BLOCK)))
    if count <= _BLOCK:
        return first
    whole = np.empty((count, *first.shape[1:]), first.dtype)
    whole[:_BLOCK] = first

    def fill(start: int) -> None:
        block = slice(start, min(start + _BLOCK, count))
        whole[block] = rows(block)

    in_threads(fill, range(_BLOCK, count, _BLOCK))
    return whole
