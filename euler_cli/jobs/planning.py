"""Plan the conversion of many files, and run one of them."""

import glob
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from euler_cli.convert.summary import Summary
from euler_cli.errors import EulerError, UsageError, reason
from euler_cli.formats.catalog import DATA_EXTENSIONS, FORMATS, WRITABLE, format_by_extension
from euler_cli.options.options import Options
from euler_cli.streams.paths import STDIN, split_name


@dataclass(frozen=True)
class Job:
    source: str
    output: str
    options: Options
    tag: str = ""
    threads: int = 1


@dataclass(frozen=True)
class Result:
    source: str
    summary: Summary | None = None
    error: str = ""


def expand(pattern: str) -> list[str]:
    """A path as it is, or the matches of a glob that no shell expanded."""
    if os.path.lexists(pattern) or not glob.has_magic(pattern):
        return [pattern]
    if matches := sorted(glob.glob(pattern, recursive=True)):
        return matches
    raise EulerError(f"No file matches {pattern}.", "Check the path and the pattern.")


def plan_jobs(inputs: Sequence[str], out_dir: str, options: Options) -> list[Job]:
    """One job for each file, refused as a whole if any output would destroy something."""
    if not inputs or STDIN in inputs:
        raise UsageError("--out-dir needs files or folders.", "Use -o for standard input.")
    found = dict.fromkeys(
        pair for pattern in inputs for pair in _files(pattern, os.path.realpath(out_dir))
    )
    jobs = [
        Job(file, os.path.join(out_dir, _output_name(name, options)), options)
        for file, name in found
    ]
    if not jobs:
        raise EulerError(
            f"No data files found in {', '.join(inputs)}.",
            f"Folders are searched for {' '.join(sorted(DATA_EXTENSIONS))}; name other files, "
            "or a glob.",
        )
    return _without_conflicts(jobs)


def run_job(job: Job) -> Result:
    """Never raises for a bad take: the rest must go on."""
    from euler_cli.convert.conversion import convert

    try:
        os.makedirs(os.path.dirname(job.output) or ".", exist_ok=True)
        return Result(
            job.source, convert(job.source, job.output, job.options, None, job.threads, job.tag)
        )
    except EulerError as error:
        return Result(job.source, error=str(error))
    except OSError as error:
        return Result(job.source, error=f"Cannot write {job.output}: {reason(error)}.")
    except Exception as error:
        why = f"{type(error).__name__}: {reason(error)}"
        return Result(job.source, error=f"Unexpected {why}.\nConvert it alone with --debug.")


def with_absolute_paths(job: Job) -> Job:
    return replace(job, source=os.path.abspath(job.source), output=os.path.abspath(job.output))


def _files(pattern: str, out_dir: str) -> Iterator[tuple[str, str]]:
    """Each file that an argument stands for, and its name below the output folder."""
    matches = expand(pattern)
    if matches == [pattern]:
        base = pattern if os.path.isdir(pattern) else os.path.dirname(pattern)
    else:
        parts = Path(pattern).parts
        base = str(Path(*parts[: next(n for n, part in enumerate(parts) if glob.has_magic(part))]))
        if not _is_inside(base, out_dir):
            matches = [match for match in matches if not _is_inside(match, out_dir)]
    for match in matches:
        for file in _search(match, out_dir) if os.path.isdir(match) else [match]:
            yield os.path.normpath(file), os.path.relpath(file, base or ".")


def _is_inside(path: str, folder: str) -> bool:
    return Path(os.path.realpath(path)).is_relative_to(folder)


def _search(top: str, out_dir: str) -> Iterator[str]:
    def refuse(error: OSError) -> None:
        raise EulerError(
            f"Cannot search {error.filename}: {reason(error)}.", "Check its permissions."
        )

    for folder, folders, files in os.walk(top, onerror=refuse):
        folders[:] = [
            f for f in _shown(folders) if os.path.realpath(os.path.join(folder, f)) != out_dir
        ]
        for name in _shown(files):
            if split_name(name)[1].lower() in DATA_EXTENSIONS:
                yield os.path.join(folder, name)


def _shown(names: Iterable[str]) -> list[str]:
    """Without hidden files, or the lock files of open workbooks."""
    return sorted(name for name in names if not name.startswith((".", "~$")))


def _output_name(name: str, options: Options) -> str:
    """A take keeps its name, unless another format is asked for or its own cannot be written."""
    stem, extension, packing = split_name(name)
    own = format_by_extension(name)
    if own not in WRITABLE or extension.lower() == ".txt":
        own = None
    wanted = options.output_format or (own if not options.excel or own == "tsv" else None) or "csv"
    if wanted == own:
        return name
    ending = FORMATS[wanted].extensions[0] + ("" if FORMATS[wanted].binary else packing)
    return os.path.join(os.path.dirname(name), stem + ending)


def _without_conflicts(jobs: list[Job]) -> list[Job]:
    sources = {_identity(job.source): job.source for job in jobs}
    real_folder = cache(os.path.realpath)
    by_output: dict[object, Job] = {}
    for job in jobs:
        if os.path.exists(job.output) and (victim := sources.get(_identity(job.output))):
            raise UsageError(
                f"The output {job.output} would overwrite the input {victim}.",
                "Choose another --out-dir.",
            )
        # Letter case is ignored, as it is by the usual disks of Windows and macOS.
        folder, name = os.path.split(job.output)
        other = by_output.setdefault((real_folder(folder).casefold(), name.casefold()), job)
        if other is not job and _identity(other.source) != _identity(job.source):
            raise UsageError(
                f"{other.source} and {job.source} would both be written to {job.output}.",
                "Give the folder above them as the input, rename one, or convert them apart.",
            )
    return list(by_output.values())


def _identity(path: str) -> object:
    try:
        status = os.stat(path)
    except OSError:
        return os.path.realpath(path)
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)
