"""A run over many files, for `euler convert --out-dir` and `euler stats`: one bar, one report."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from euler_cli.cli.terminal import ProgressBar, say
from euler_cli.convert.output_format import named_format
from euler_cli.convert.summary import Detail, Summary
from euler_cli.errors import EulerError, UsageError
from euler_cli.extractors.registry import BUILT_IN, find_extractor
from euler_cli.jobs import closing_report
from euler_cli.jobs.folder_takes import by_folder
from euler_cli.jobs.job import Job, Measure, Result
from euler_cli.jobs.planning import plan_jobs, plan_measurements
from euler_cli.jobs.running import run_jobs
from euler_cli.jobs.search import FileSearch
from euler_cli.motion.parts.files import named_path
from euler_cli.options.options import Options
from euler_cli.streams.paths import STDIN


class ManyFiles(NamedTuple):
    """Which files to work on, and how."""

    inputs: Sequence[str]
    options: Options
    include: Sequence[str]
    exclude: Sequence[str]
    processes: int | None
    scheduler: str | None
    quiet: bool

    def convert(self, out_dir: str, skip_existing: bool) -> int:
        """Convert every take into a mirror of its tree, and return the exit code."""
        named_format("", self.options)
        if not self.inputs or STDIN in self.inputs:
            raise UsageError("--out-dir needs files or folders.", "Use -o for standard input.")
        search = self._search(out_dir)
        takes = by_folder(search.takes, self.options)
        planned = plan_jobs(takes, out_dir, self.options, self._detail())
        jobs = [job for job in planned if not (skip_existing and os.path.isfile(job.output))]
        results = self._run(jobs, out_dir)
        skipped = len(planned) - len(jobs)
        return self._report(results, search, f"Written to {out_dir}", "converted", skipped)

    def measure(
        self, measure: Measure, output: str, write: Callable[[Mapping[str, Summary]], None]
    ) -> int:
        """Hand `write` the summary of each take that did not fail, and return the exit code."""
        if STDIN in self.inputs:
            raise UsageError("Standard input cannot be one of many.", "Give it alone.")
        search = self._search(out_dir=os.devnull)
        takes = by_folder(search.takes, self.options)
        jobs = plan_measurements(takes, output, self.options, self._detail(), measure)
        results = self._run(jobs, "stats")
        summaries = {result.source: result.summary for result in results if result.summary}
        try:
            if summaries:
                write(summaries)
        finally:
            # The failures must be told even if the reader of the table has left.
            code = self._report(results, search, "", "measured")
        if not summaries:
            raise EulerError("No file could be measured, so there is no table.")
        return code

    def _detail(self) -> Detail:
        return Detail.NONE if self.quiet else Detail.COUNTS

    def _search(self, out_dir: str) -> FileSearch:
        # What is wrong with the options is said once, and not for every take.
        if self.options.method not in BUILT_IN:
            find_extractor(self.options.method)
        if self.options.has_parts and any(named_path(given)[0] for given in self.inputs):
            raise UsageError("NAME=PATH names a part of one recording, not of many.", "Use -o.")
        search = FileSearch(self.inputs, out_dir, self.include, self.exclude)
        if not search.takes:
            raise closing_report.nothing_found(self.inputs, search)
        return search

    def _run(self, jobs: Sequence[Job], title: str) -> list[Result]:
        results: list[Result] = []
        # Workers start sooner while the bar has no thread yet.
        running = run_jobs(jobs, self.processes, self.scheduler)
        try:
            with running as finishing, ProgressBar(title, "files", not self.quiet) as progress:
                for result in finishing:
                    results.append(result)
                    progress(len(results), len(results) / len(jobs))
        except BaseException:
            # A resumed run skips the takes that are done, so their warnings must be said now.
            _say_all(closing_report.warnings(results))
            raise
        return sorted(results, key=lambda result: result.source)

    def _report(
        self, results: Sequence[Result], search: FileSearch, title: str, done: str, skipped: int = 0
    ) -> int:
        """`done` is the word for what happened to a take."""
        _say_all(closing_report.errors(results))
        if not self.quiet:
            _print_table(title, closing_report.rows(results, skipped, search, done))
            _say_all(closing_report.remarks(results))
        _say_all(closing_report.warnings(results))
        return 0 if all(result.summary for result in results) else 1


def _say_all(messages: list[str]) -> None:
    for message in messages:
        say(message)


def _print_table(title: str, rows: list[list[str]]) -> None:
    from euler_cli.report.tables import console, table

    console(stderr=True).print(table(title, ["", ">files", ">rows", ">gaps", "how"], rows))
