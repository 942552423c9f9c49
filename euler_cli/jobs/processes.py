"""Run jobs on local processes, each of which may die without taking the others with it."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from euler_cli.jobs.job import Job, Result, run_job
from euler_cli.process_settings import tune_process

_CLEAN_UP_S = 5
_PLENTY = 8


def run_locally(jobs: Sequence[Job], processes: int) -> Generator[Result, None, None]:
    """Results as they come. The standard pools are not used: one dead worker breaks them."""
    if min(processes, len(jobs)) <= 1:
        yield from map(run_job, jobs)
        return
    waiting = deque(jobs)
    workers = [_Worker() for _ in range(min(processes, len(jobs)))]
    try:
        while waiting or any(worker.jobs for worker in workers):
            for worker in workers:
                # A second job spares a worker the wait for us, but near the end idles others.
                depth = 2 if len(waiting) > _PLENTY * len(workers) else 1
                while waiting and len(worker.jobs) < depth:
                    worker.start(waiting.popleft())
            ready = wait([worker.pipe for worker in workers if worker.jobs], timeout=0.2)
            yield from [worker.finish(waiting) for worker in workers if worker.pipe in ready]
    finally:
        for worker in workers:
            worker.process.terminate()
        for worker in workers:
            worker.process.join(_CLEAN_UP_S)
            worker.process.kill()


class _Worker:
    def __init__(self) -> None:
        self.jobs: deque[Job] = deque()
        self._spawn()

    def start(self, job: Job) -> None:
        if not (self.jobs or self.process.is_alive()):
            self._spawn()
        self.jobs.append(job)
        with suppress(OSError):  # `finish` will find it dead.
            self.pipe.send(job)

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

    def _spawn(self) -> None:
        # Spawning is the one way that every platform has, and is safe beside threads.
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()


def _serve(pipe: Any) -> None:
    # Ctrl-C is the parent's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, _unwind)
    tune_process()
    with suppress(EOFError, OSError, SystemExit):
        while True:
            pipe.send(run_job(pipe.recv()))
    os._exit(0)


def _unwind(*_: object) -> None:
    """Leave by an exception, so that a half-written file is removed."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise SystemExit
