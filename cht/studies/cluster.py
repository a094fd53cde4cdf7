"""Solve a job's points on a Dask cluster, whose workers need cht and none of the user's files."""

import logging
from collections.abc import Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from cht.case.solving.run import Report
from cht.errors import InputError
from cht.studies.job import Job, solve_in_worker
from cht.studies.processes import Finished
from cht.studies.runner import FAILED, Values
from cht.studies.study import Row

_PATIENCE = 10
"""In seconds, for the scheduler to answer."""


def on_cluster(job: Job, points: Mapping[int, Values], scheduler: Any, report: Report) -> Finished:
    """`scheduler` is an address, or a `distributed.Client`. Dask gives a lost worker's points to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "this needs Dask. Install cht with its extra: pip install '.[cluster]'.", "--scheduler"
        ) from None
    dask: Any = distributed

    with _connected(dask, scheduler) as client:
        if not client.nthreads():
            report("Waiting for the cluster's first worker")
        # As the result of a task, and not as scattered data, the job outlives any worker that holds it.
        shared = client.submit(_itself, job, key=f"cht-job-{job.name}")
        futures = {
            client.submit(_solve, shared, _Sealed(values), key=f"cht-{job.name}-{number}", priority=-place): number
            for place, (number, values) in enumerate(points.items())
        }
        try:
            for future in dask.as_completed(futures, loop=client.loop):
                try:
                    row = future.result()
                except dask.KilledWorker:
                    row = {"status": f"{FAILED}: each worker that tried it died."}
                except (CancelledError, OSError):
                    raise InputError("the cluster was lost. Start it again, and resume.", "--scheduler") from None
                except (ImportError, RuntimeError) as error:
                    message = f"the cluster cannot run cht ({error}). Install it for the scheduler and every worker."
                    raise InputError(message, "--scheduler") from None
                yield futures[future], row
        finally:
            with suppress(Exception):
                client.cancel([shared, *futures])


@contextmanager
def _connected(dask: Any, scheduler: Any) -> Iterator[Any]:
    if isinstance(scheduler, dask.Client):
        yield scheduler
        return
    try:
        if not (isinstance(scheduler, str) and scheduler.strip()):
            raise ValueError(scheduler)
        client = dask.Client(scheduler, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"no Dask scheduler answers at {scheduler!r}. Start one, and give its address as tcp://HOST:PORT.",
            "--scheduler",
        ) from None
    # It would print pages about a lost scheduler, of which the sweep says enough.
    log = logging.getLogger("distributed")
    levels = {each: each.level for each in (log, log.getChild("client"))}
    try:
        for each in levels:
            each.setLevel(logging.CRITICAL)
        yield client
    finally:
        client.close()
        for each, level in levels.items():
            each.setLevel(level)


class _Sealed:
    """Dask looks into an argument that is a dictionary, and takes some of its texts and tuples for its own."""

    def __init__(self, values: Values) -> None:
        self.values = values


def _itself(job: Job) -> Job:
    return job


def _solve(job: Job, point: _Sealed) -> Row:
    import distributed

    return solve_in_worker(job, point.values, distributed.get_worker().local_directory)
