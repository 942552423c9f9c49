"""Run jobs on an existing Dask cluster whose workers see the same files."""

import logging
import pickle
import pkgutil
import queue
import time
from asyncio import CancelledError
from collections.abc import Callable, Generator, Sequence
from typing import Any

from euler_cli import __version__
from euler_cli.errors import EulerError, reason, require
from euler_cli.jobs.planning import Job, Result, run_job, with_absolute_paths
from euler_cli.phrases import listed

_CONNECT_S = 4
_FIRST_WORKER_S = 8
# How long a run waits for a cluster that has lost all its workers to get one back.
_NO_WORKERS_S = 60


def run_on_cluster(jobs: Sequence[Job], address: str) -> Generator[Result, None, None]:
    distributed = require("distributed", "cluster", "--scheduler")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except Exception as error:
        raise EulerError(
            f"Cannot reach a Dask scheduler at {address}: {reason(error)}.",
            "Check the address (tcp://HOST:8786), and that `dask scheduler` runs there.",
        ) from error
    with client:
        _check_workers(client, address)
        # Jobs travel as bytes, so that only the workers need this package, not the scheduler.
        payloads = [pickle.dumps(with_absolute_paths(job)) for job in jobs]
        futures = client.map(_by_value(), payloads, pure=False)
        sources = {future.key: job.source for future, job in zip(futures, jobs, strict=True)}
        finished: queue.Queue[Any] = queue.Queue()
        for future in futures:
            future.add_done_callback(finished.put)
        for _ in jobs:
            future = _next_finished(finished, client, address)
            yield _result(future, sources[future.key])


def run_pickled(payload: bytes) -> bytes:
    return pickle.dumps(run_job(pickle.loads(payload)))


def _by_value() -> Callable[[bytes], Any]:
    target = f"{__name__}:{run_pickled.__name__}"

    def convert_take(payload: bytes) -> Any:
        return pkgutil.resolve_name(target)(payload)

    return convert_take


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
    except TimeoutError as error:
        raise _no_workers(address) from error
    versions = client.run(pkgutil.resolve_name, "euler_cli:__version__", on_error="return")
    if unfit := [worker for worker, version in versions.items() if version != __version__]:
        raise EulerError(
            f"These Dask workers lack euler-convert {__version__}: {listed(unfit, 5)}.",
            "Install the same release of the package in each worker's environment.",
        )


def _no_workers(address: str) -> EulerError:
    return EulerError(
        f"The Dask cluster at {address} has no workers.",
        f"Start some with `dask worker {address}`; --skip-existing resumes a run.",
    )


def _next_finished(finished: "queue.Queue[Any]", client: Any, address: str) -> Any:
    last_seen = time.monotonic()
    while time.monotonic() - last_seen < _NO_WORKERS_S:
        try:
            return finished.get(timeout=1)
        except queue.Empty:
            pass
        try:
            last_seen = time.monotonic() if client.nthreads() else last_seen
        except Exception as error:
            raise EulerError(
                f"Lost the Dask scheduler at {address}: {reason(error)}.",
                "Start it again, and resume with --skip-existing.",
            ) from error
    raise _no_workers(address)


def _result(future: Any, source: str) -> Result:
    try:
        result: Result = pickle.loads(future.result())
    except (Exception, CancelledError) as error:
        return Result(source, error=f"The cluster failed on it: {reason(error)}.")
    return Result(source, result.summary, result.error)
