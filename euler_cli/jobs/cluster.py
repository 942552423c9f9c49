"""Run jobs on an existing Dask cluster whose workers see the same files."""

import logging
import pickle
import pkgutil
import queue
import time
import warnings
from asyncio import CancelledError
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from euler_cli import __version__
from euler_cli.errors import EulerError, reason, require
from euler_cli.jobs.job import Job, Result, run_job, with_absolute_paths
from euler_cli.phrases import listed

_CONNECT_S = 4
_FIRST_WORKER_S = 8
_FETCH_S = 5
# How long a run waits for a cluster that has lost all its workers to get one back.
_NO_WORKERS_S = 60


def run_on_cluster(jobs: Sequence[Job], address: str) -> Generator[Result, None, None]:
    distributed = require("distributed", "cluster", "--scheduler")
    with _without_dasks_messages(), _connect(distributed, address) as client:
        run = _Submission(client, address, distributed.__version__)
        try:
            run.check_workers()
            yield from run.results(jobs)
        except (EulerError, MemoryError):
            raise
        except (Exception, CancelledError) as error:
            raise run.lost_scheduler(error) from error


def run_pickled(payload: bytes) -> bytes:
    return pickle.dumps(run_job(pickle.loads(payload)))


class _Submission:
    def __init__(self, client: Any, address: str, our_dask: str) -> None:
        self._client = client
        self._address = address
        self._our_dask = our_dask
        self._their_dasks: set[str] = set()
        # Releases of Dask that differ often work together, so this only explains a failure.
        with suppress(Exception):
            versions = client.get_versions()
            nodes = [versions["scheduler"], *versions["workers"].values()]
            self._their_dasks = {node["packages"]["distributed"] for node in nodes} - {our_dask}

    def check_workers(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
        except TimeoutError as error:
            raise self._no_workers() from error
        versions = self._client.run(
            pkgutil.resolve_name, "euler_cli:__version__", on_error="return"
        )
        if unfit := [worker for worker, version in versions.items() if version != __version__]:
            raise EulerError(
                f"These Dask workers lack euler-convert {__version__}: {listed(unfit, 5)}.",
                "Install the same release of the package in each worker's environment.",
            )

    def results(self, jobs: Sequence[Job]) -> Iterator[Result]:
        # Jobs travel as bytes, so that only the workers need this package, not the scheduler.
        payloads = [pickle.dumps(with_absolute_paths(job)) for job in jobs]
        futures = self._client.map(_task(), payloads, pure=False)
        sources = {future.key: job.source for future, job in zip(futures, jobs, strict=True)}
        finished: queue.Queue[Any] = queue.Queue()
        for future in futures:
            future.add_done_callback(finished.put)
        while sources:
            future = self._next(finished)
            if result := self._fetch(future, sources[future.key]):
                del sources[future.key]
                # Dask would convert the take again if the worker that holds its result died.
                future.release()
                yield result
            else:
                self._wait_for_a_worker()
                future.add_done_callback(finished.put)

    def lost_scheduler(self, error: BaseException) -> EulerError:
        if self._their_dasks:
            return EulerError(
                f"The Dask cluster at {self._address} failed. It runs Dask "
                f"{listed(sorted(self._their_dasks))}, and this machine has {self._our_dask}.",
                "Install the same release of dask and distributed everywhere, and resume with "
                "--skip-existing.",
            )
        return EulerError(
            f"Lost the Dask scheduler at {self._address}: {reason(error)}.",
            "Start it again, and resume with --skip-existing.",
        )

    def _next(self, finished: "queue.Queue[Any]") -> Any:
        while True:
            try:
                return finished.get(timeout=1)
            except queue.Empty:
                self._wait_for_a_worker()

    def _wait_for_a_worker(self) -> None:
        deadline = time.monotonic() + _NO_WORKERS_S
        while not self._client.nthreads():
            if time.monotonic() > deadline:
                raise self._no_workers()
            time.sleep(1)

    def _fetch(self, future: Any, source: str) -> Result | None:
        """None if the result cannot be had yet, as its worker has died since finishing."""
        if future.status == "error":
            why = reason(future.exception(_FETCH_S))
            return Result(source, error=f"The cluster failed on it: {why}.")
        if future.cancelled():
            raise ConnectionError("the connection was closed")
        try:
            # The timeout of `future.result` covers the task, but not the fetch.
            payload = self._client.sync(_awaited, future, callback_timeout=_FETCH_S)
        except TimeoutError:
            return None
        except Exception:
            if future.status == "error":
                return None
            raise
        result: Result = pickle.loads(payload)
        return replace(result, source=source)

    def _no_workers(self) -> EulerError:
        return EulerError(
            f"The Dask cluster at {self._address} has no workers.",
            f"Start some with `dask worker {self._address}`; --skip-existing resumes a run.",
        )


async def _awaited(future: Any) -> Any:
    return await future


def _task() -> Callable[[bytes], Any]:
    """A local function, which Dask sends as code. The scheduler then need not import ours."""
    target = f"{__name__}:{run_pickled.__name__}"

    def convert_take(payload: bytes) -> Any:
        return pkgutil.resolve_name(target)(payload)

    return convert_take


def _connect(distributed: Any, address: str) -> Any:
    try:
        return distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except Exception as error:
        raise EulerError(
            f"Cannot reach a Dask scheduler at {address}: {reason(error)}.",
            "Check the address (tcp://HOST:8786), and that `dask scheduler` runs there.",
        ) from error


@contextmanager
def _without_dasks_messages() -> Iterator[None]:
    """Dask logs tracebacks, under many names, for failures that we report in our own words."""
    logging.disable(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=r"distributed\.")
            yield
    finally:
        logging.disable(logging.NOTSET)
