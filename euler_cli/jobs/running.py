"""Work on many files, here or on a cluster."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace

from euler_cli.jobs.job import Job, Result
from euler_cli.streams.destination import remove_leftovers
from euler_cli.threads import usable_cores

# Windows can wait on only 64 handles at a time, and Python keeps a few for itself.
_MOST_PROCESSES_ON_WINDOWS = 60


@contextmanager
def run_jobs(
    jobs: Sequence[Job], processes: int | None, scheduler: str | None
) -> Iterator[Iterator[Result]]:
    """Gives the results in the order they finish. Leaving the context stops the workers."""
    cores = usable_cores()
    processes = max(min(processes or cores, len(jobs)), 1)
    if sys.platform == "win32":
        processes = min(processes, _MOST_PROCESSES_ON_WINDOWS)
    tag = os.urandom(4).hex()
    threads = 1 if scheduler else max(cores // processes, 1)
    jobs = [replace(job, tag=tag, threads=threads) for job in jobs]
    try:
        if scheduler:
            from euler_cli.jobs.cluster import run_on_cluster

            with closing(run_on_cluster(jobs, scheduler)) as results:
                yield results
        else:
            from euler_cli.jobs.processes import run_locally

            with run_locally(jobs, processes) as results:
                yield results
    finally:
        for folder in {os.path.dirname(job.output) for job in jobs if job.output}:
            remove_leftovers(folder, tag)
