"""Give each take its output, and refuse a plan in which one would destroy something."""

import os
import sys
import unicodedata
from collections.abc import Sequence
from functools import cache

from euler_cli.convert.summary import Detail
from euler_cli.errors import UsageError
from euler_cli.formats.catalog import FORMATS, KEPT_UNASKED, WRITABLE, output_by_extension
from euler_cli.jobs.job import Job, Measure
from euler_cli.jobs.search import Take
from euler_cli.options.options import Options
from euler_cli.streams.paths import STDOUT, identity, split_name


def plan_jobs(
    takes: Sequence[Take], out_dir: str, options: Options, detail: Detail = Detail.COUNTS
) -> list[Job]:
    """One job for each take. A conflict refuses them all, before any work is done."""
    jobs = [
        Job(
            take.path,
            os.path.join(out_dir, _output_name(take, options)),
            options,
            detail,
            parts=take.parts,
        )
        for take in takes
    ]
    _refuse_overwriting_inputs(takes, jobs)
    return _one_for_each_output(jobs)


def plan_measurements(
    takes: Sequence[Take], output: str, options: Options, detail: Detail, measure: Measure
) -> list[Job]:
    """One job for each file, however often it was found. All share the one `output`."""
    if victim := _inputs_by_identity(takes).get(identity(1 if output == STDOUT else output)):
        raise UsageError(
            f"The table would overwrite the input {victim}.",
            "Write it elsewhere. If that is an earlier table, leave it out with --exclude.",
        )
    distinct = {identity(take.path): take for take in reversed(takes)}.values()
    return [
        Job(take.path, "", options, detail, measure=measure, parts=take.parts)
        for take in sorted(distinct, key=lambda take: take.path)
    ]


def _inputs_by_identity(takes: Sequence[Take]) -> dict[object, str]:
    return {identity(path): path for take in reversed(takes) for path in take.paths}


def _output_name(take: Take, options: Options) -> str:
    """A take keeps its name, unless another format is asked for or its own cannot be written."""
    if os.path.isdir(take.path):
        # The dots in the name of a folder, or of a bag, start no extension.
        return take.name + FORMATS[options.output_format or "csv"].extensions[0]
    stem, extension, compression = split_name(take.name)
    own = output_by_extension(take.name)
    if options.to == "same" and not (options.output_format or options.excel):
        # An extension that names no format is taken for that of a text.
        if own is None or own in WRITABLE:
            return take.name
    elif own != options.output_format and own not in KEPT_UNASKED:
        own = None
    if own not in WRITABLE or extension.lower() == ".txt":
        own = None
    if options.output_format:
        wanted = options.output_format
    elif options.excel and own != "tsv":
        wanted = "csv"
    else:
        wanted = own or "csv"
    if wanted == own:
        return take.name
    ending = FORMATS[wanted].extensions[0] + ("" if FORMATS[wanted].binary else compression)
    return os.path.join(os.path.dirname(take.name), stem + ending)


def _refuse_overwriting_inputs(takes: Sequence[Take], jobs: Sequence[Job]) -> None:
    existing = [job.output for job in jobs if os.path.exists(job.output)]
    sources = _inputs_by_identity(takes) if existing else {}
    for output in existing:
        if victim := sources.get(identity(output)):
            raise UsageError(
                f"The output {output} would overwrite the input {victim}.",
                "Choose another --out-dir.",
            )


def _one_for_each_output(jobs: Sequence[Job]) -> list[Job]:
    """Drop the jobs of a file that was found twice, and refuse two files for one output."""
    real_folder = cache(os.path.realpath)
    by_output: dict[str, Job] = {}
    for job in jobs:
        folder, name = os.path.split(job.output)
        other = by_output.setdefault(_as_disks_compare(f"{real_folder(folder)}/{name}"), job)
        if other is not job and identity(other.source) != identity(job.source):
            are_neighbours = os.path.dirname(other.source) == os.path.dirname(job.source)
            raise UsageError(
                f"{other.source} and {job.source} would both be written to {job.output}.",
                "Leave one out with --exclude, rename one, or convert them apart."
                if are_neighbours
                else "Give the folder above them as the input, rename one, or convert them apart.",
            )
    return list(by_output.values())


def _as_disks_compare(path: str) -> str:
    """Windows and macOS ignore letter case, and macOS also how an accent is encoded."""
    return (unicodedata.normalize("NFD", path) if sys.platform == "darwin" else path).casefold()
