"""`euler convert --out-dir`: one progress bar, and one closing report."""

import os
from collections.abc import Sequence

from euler_cli.cli.terminal import ProgressBar, say
from euler_cli.convert.output_format import named_format
from euler_cli.convert.summary import Detail
from euler_cli.errors import UsageError
from euler_cli.extractors.registry import BUILT_IN, find_extractor
from euler_cli.jobs import closing_report
from euler_cli.jobs.job import Result
from euler_cli.jobs.planning import plan_jobs
from euler_cli.jobs.running import run_jobs
from euler_cli.jobs.search import Search
from euler_cli.options.options import Options
from euler_cli.streams.paths import STDIN


def convert_archive(
    inputs: Sequence[str],
    out_dir: str,
    options: Options,
    processes: int | None,
    skip_existing: bool,
    scheduler: str | None,
    quiet: bool,
    include: Sequence[str] = (),
    exclude: Sequence[str] = (),
) -> int:
    """Convert every take that `inputs` stand for, and return the exit code."""
    # What is wrong with the options is said once, and not for every take.
    named_format("", options)
    if options.method not in BUILT_IN:
        find_extractor(options.method)
    if not inputs or STDIN in inputs:
        raise UsageError("--out-dir needs files or folders.", "Use -o for standard input.")
    search = Search(inputs, out_dir, include, exclude)
    if not search.takes:
        raise closing_report.nothing_found(inputs, search)
    planned = plan_jobs(search.takes, out_dir, options, Detail.NONE if quiet else Detail.COUNTS)
    jobs = [job for job in planned if not (skip_existing and os.path.isfile(job.output))]
    results: list[Result] = []
    # Workers start sooner while the bar has no thread yet.
    running = run_jobs(jobs, processes, scheduler)
    try:
        with running as finishing, ProgressBar(out_dir, "files", wanted=not quiet) as progress:
            for result in finishing:
                results.append(result)
                progress(len(results), len(results) / len(jobs))
    except BaseException:
        # A resumed run skips the takes that are done, so their warnings must be said now.
        _say_all(closing_report.warnings(results))
        raise
    results.sort(key=lambda result: result.source)
    _say_all(closing_report.errors(results))
    if not quiet:
        _print_table(out_dir, closing_report.rows(results, len(planned) - len(jobs), search))
        _say_all(closing_report.remarks(results))
    _say_all(closing_report.warnings(results))
    return 0 if all(result.summary for result in results) else 1


def _say_all(messages: list[str]) -> None:
    for message in messages:
        say(message)


def _print_table(out_dir: str, rows: list[list[str]]) -> None:
    from euler_cli.report.tables import console, table

    headings = ["", ">files", ">rows", ">gaps", "how"]
    console(stderr=True).print(table(f"Written to {out_dir}", headings, rows))
