"""The work on one take among many, as plain data that can cross processes."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from euler_cli.convert.summary import Detail, Summary
from euler_cli.errors import EulerError, NoTrackError, explained
from euler_cli.meaning.skeletons import SMPL
from euler_cli.motion.parts.files import FileSet, Input
from euler_cli.options.options import Options


class Measure(Protocol):
    """Reads a take and writes nothing. It is pickled, so it must be a module's own function."""

    def __call__(
        self, path: Input, options: Options, *, threads: int, detail: Detail
    ) -> Summary: ...


@dataclass(frozen=True)
class Job:
    source: str
    output: str
    """Empty for a take that is only measured."""
    options: Options
    detail: Detail = Detail.COUNTS
    tag: str = ""
    """Marks this run's temporary files, so that those of a killed worker can be found."""
    threads: int = 1
    measure: Measure | None = None
    """What to do in place of converting."""
    parts: FileSet | None = None
    """The files to read, where `source` is their folder."""


@dataclass(frozen=True)
class Result:
    """Holds a summary if the job succeeded, and otherwise an error."""

    source: str
    summary: Summary | None = None
    error: str = ""
    lacks_rotations: bool = False
    """Whether the file was read but held no rotations, and so may be no take at all."""


def run_job(job: Job) -> Result:
    """Convert or measure the take. A bad one raises nothing, as the rest must go on."""
    try:
        summary = _work(job)
    except Exception as error:
        message = str(explained(error))
        if not isinstance(error, EulerError | OSError | MemoryError):
            message += "\nFor that, convert the file alone."
        return Result(job.source, error=message, lacks_rotations=isinstance(error, NoTrackError))
    return Result(job.source, summary)


def _work(job: Job) -> Summary:
    source = job.parts or job.source
    if job.measure:
        return job.measure(source, job.options, threads=job.threads, detail=job.detail)
    from euler_cli.convert.conversion import convert

    os.makedirs(os.path.dirname(job.output) or ".", exist_ok=True)
    return convert(
        source,
        job.output,
        job.options,
        threads=job.threads,
        tag=job.tag,
        keeps_form=True,
        detail=job.detail,
    )


def with_absolute_paths(job: Job) -> Job:
    trial = job.options.still_from
    options = replace(job.options, still_from=trial and _absolute(trial))
    if parts := job.parts:
        files = (
            f._replace(path=_absolute(f.path), folder=_absolute(f.folder)) for f in parts.files
        )
        job = replace(job, parts=parts._replace(files=tuple(files)))
    if options.skeleton and options.skeleton.casefold() != SMPL:
        options = replace(options, skeleton=_absolute(options.skeleton))
    return replace(job, source=_absolute(job.source), output=_absolute(job.output), options=options)


def _absolute(path: str) -> str:
    # Not abspath, which would shorten link/../take.csv to the name of another file.
    return path and str(Path(path).absolute())
