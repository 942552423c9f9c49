"""Run jobs on local processes, each of which may die without taking the others with it."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import wait
from typing import Any

from euler_cli.jobs.job import Job, Result, run_job
from euler_cli.process_settings import tune_process
from euler_cli.threads import PATIENCE_S

_CLEAN_UP_S = 5
# A worker is handed a share of several jobs only while this many shares wait for each worker.
# Otherwise one could be left with a queue at the end, while the others idle.
_PLENTY = 16
_LARGEST_SHARE = 8
# A full share of even the smallest takes lasts longer than this, so no worker waits for us.
_NAP_S = 0.008


@contextmanager
def run_locally(jobs: Sequence[Job], processes: int) -> Iterator[Iterator[Result]]:
    """Results as they come. The standard pools are not used: one dead worker breaks them."""
    if min(processes, len(jobs)) <= 1:
        yield map(run_job, jobs)
        return
    workers: list[_Worker] = []
    try:
        for _ in range(min(processes, len(jobs))):
            workers.append(_Worker(workers))
        yield _results(deque(jobs), workers)
    finally:
        for worker in workers:
            worker.process.terminate()
        for worker in workers:
            worker.process.join(_CLEAN_UP_S)
            worker.process.kill()


def _results(waiting: deque[Job], workers: list["_Worker"]) -> Iterator[Result]:
    while waiting or any(worker.jobs for worker in workers):
        share = min(len(waiting) // (_PLENTY * len(workers)), _LARGEST_SHARE)
        for worker in workers:
            if waiting and len(worker.jobs) <= share:
                worker.start([waiting.popleft() for _ in range(max(share, 1))])
        # Waking for every small take would cost a tenth of its time, on a core that a worker needs.
        if share == _LARGEST_SHARE:
            time.sleep(_NAP_S)
        busy = [worker for worker in workers if worker.jobs]
        patience = PATIENCE_S
        while ready := wait([worker.pipe for worker in busy], patience):
            yield from [worker.finish(waiting) for worker in busy if worker.pipe in ready]
            busy, patience = [worker for worker in busy if worker.jobs], 0


class _Worker:
    def __init__(self, others: Sequence["_Worker"]) -> None:
        self.jobs: deque[Job] = deque()
        self._others = others
        self._launch()

    def start(self, jobs: list[Job]) -> None:
        if not (self.jobs or self.process.is_alive()):
            self._launch()
        self.jobs.extend(jobs)
        with suppress(OSError):  # `finish` will find it dead.
            self.pipe.send(jobs)

    def finish(self, waiting: deque[Job]) -> Result:
        """The result of its oldest job. If it died on that, the others go back to `waiting`."""
        job = self.jobs.popleft()
        try:
            result: Result = self.pipe.recv()
        except (EOFError, OSError):
            self.process.join(_CLEAN_UP_S)
            waiting.extend(self.jobs)
            self.jobs.clear()
            why = (
                f"Its worker was killed (code {self.process.exitcode}), perhaps for lack of memory."
            )
            return Result(job.source, error=f"{why}\nConvert it again, with fewer --jobs.")
        return result

    def _launch(self) -> None:
        # A fork saves starting Python again, but is safe only on Linux and with no other thread.
        # NumPy and Arrow may have threads that Python does not know of.
        is_alone = threading.active_count() == 1 and "numpy" not in sys.modules
        forks = sys.platform == "linux" and is_alone
        context: Any = multiprocessing.get_context("fork" if forks else "spawn")
        self.pipe, theirs = context.Pipe()
        inherited = [worker.pipe for worker in (self, *self._others)] if forks else []
        self.process = context.Process(target=_serve, args=(theirs, inherited), daemon=True)
        self.process.start()
        theirs.close()


def _serve(pipe: Any, inherited: Sequence[Any]) -> None:
    # Ctrl-C is the parent's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, _unwind)
    # While the parent's ends are open here, no worker would notice its death.
    for parents_end in inherited:
        parents_end.close()
    tune_process()
    try:
        while True:
            for job in pipe.recv():
                pipe.send(run_job(job))
    finally:
        # The parent has gone or has stopped us, and needs no traceback.
        os._exit(0)


def _unwind(*_: object) -> None:
    """Leave by an exception, so that a half-written file is removed."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise SystemExit
