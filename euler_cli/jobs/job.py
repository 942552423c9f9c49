"""The conversion of one take among many, as plain data that can cross processes."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from euler_cli.convert.summary import Detail, Summary
from euler_cli.errors import EulerError, NoTrackError, explained
from euler_cli.options.options import Options


@dataclass(frozen=True)
class Job:
    source: str
    output: str
    options: Options
    detail: Detail = Detail.COUNTS
    tag: str = ""
    """Marks this run's temporary files, so that those of a killed worker can be found."""
    threads: int = 1


@dataclass(frozen=True)
class Result:
    """Holds a summary if the take was converted, and otherwise an error."""

    source: str
    summary: Summary | None = None
    error: str = ""
    lacks_rotations: bool = False
    """Whether the file was read but held no rotations, and so may be no take at all."""


def run_job(job: Job) -> Result:
    """Convert the take. A bad one raises nothing, as the rest must go on."""
    from euler_cli.convert.conversion import convert

    try:
        os.makedirs(os.path.dirname(job.output) or ".", exist_ok=True)
        summary = convert(
            job.source,
            job.output,
            job.options,
            threads=job.threads,
            tag=job.tag,
            keeps_form=True,
            detail=job.detail,
        )
    except Exception as error:
        message = str(explained(error))
        if not isinstance(error, EulerError | OSError | MemoryError):
            message += "\nFor that, convert the file alone."
        return Result(job.source, error=message, lacks_rotations=isinstance(error, NoTrackError))
    return Result(job.source, summary)


def with_absolute_paths(job: Job) -> Job:
    # Not abspath, which would shorten link/../take.csv to the name of another file.
    source, output = Path(job.source).absolute(), Path(job.output).absolute()
    return replace(job, source=str(source), output=str(output))
