"""Solve a job's points on this machine's cores."""

import gc
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import closing
from tempfile import TemporaryDirectory
from typing import Any

from cht.studies.job import Desk, Job, solve_in_worker
from cht.studies.runner import FAILED, Values
from cht.studies.study import Row

Finished = Generator[tuple[int, Row], None, None]
"""Each point's number with its row, as they come. Closing it stops the workers."""

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

_given: list[tuple[Job, str]] = []


def in_this_process(job: Job, points: Mapping[int, Values]) -> Finished:
    with closing(Desk(job)) as desk:
        for number, values in points.items():
            yield number, desk.solve(values)


def in_processes(job: Job, points: Mapping[int, Values], count: int | None) -> Finished:
    """Each process takes a run of neighbours, which share most, and then helps whichever has most left.

    Each has a pool to itself, so one that crashes takes only its own point with it.
    """
    from loky import ProcessPoolExecutor, cpu_count

    numbers, count = list(points), min(count or cpu_count(), len(points))
    queues = [deque(numbers[k * len(numbers) // count : (k + 1) * len(numbers) // count]) for k in range(count)]
    pools: dict[int, Any] = {}
    running: dict[Future[Row], tuple[int, int]] = {}

    def give_work(lane: int) -> None:
        if any(queues):
            number = queues[lane].popleft() if queues[lane] else max(queues, key=len).pop()
            if lane not in pools:
                given = job, scratch, os.getpid()
                pools[lane] = ProcessPoolExecutor(1, initializer=_begin, initargs=given, env=ONE_THREAD)
            running[pools[lane].submit(_solve, points[number])] = lane, number

    with TemporaryDirectory(prefix="cht-", ignore_cleanup_errors=True) as scratch:
        try:
            for lane in range(count):
                give_work(lane)
            while running:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    lane, number = running.pop(future)
                    try:
                        row = future.result()
                    except BrokenExecutor:
                        row = {"status": f"{FAILED}: its process died. If memory ran out, give fewer --jobs."}
                        pools.pop(lane).shutdown(kill_workers=True)
                    give_work(lane)
                    yield number, row
        finally:
            for pool in pools.values():
                pool.shutdown(kill_workers=True)


def _begin(job: Job, scratch: str, parent: int) -> None:
    """The `parent` names itself, since it may have been killed while this process was starting."""
    _given.append((job, scratch))
    gc.freeze()
    # Ctrl-C is for the sweep to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=_leave_with, args=[parent], daemon=True).start()


def _leave_with(parent: int) -> None:
    """A sweep that is killed cannot stop its workers."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def _solve(values: Values) -> Row:
    job, scratch = _given[0]
    return solve_in_worker(job, values, scratch)
