"""`euler convert --out-dir`: one progress bar, and one closing table."""

import os
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing

from euler_cli.cli.terminal import ProgressBar, say
from euler_cli.convert.output_format import named_format
from euler_cli.convert.summary import Summary
from euler_cli.extractors.registry import BUILT_IN, find_extractor
from euler_cli.jobs.planning import Result, plan_jobs
from euler_cli.jobs.running import run_jobs
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.phrases import counted

_MOST_NOTES = 10


def convert_archive(
    inputs: Sequence[str],
    out_dir: str,
    options: Options,
    processes: int | None,
    skip_existing: bool,
    scheduler: str | None,
    quiet: bool,
) -> int:
    # What is wrong with the options is said once, and not for every take.
    named_format("", options)
    if options.method not in BUILT_IN:
        find_extractor(options.method)
    planned = plan_jobs(inputs, out_dir, options)
    jobs = [job for job in planned if not (skip_existing and os.path.isfile(job.output))]
    results: list[Result] = []
    running = closing(run_jobs(jobs, processes, scheduler))
    with ProgressBar(out_dir, "files", wanted=not quiet) as progress, running as finishing:
        for result in finishing:
            results.append(result)
            progress(len(results), len(results) / len(jobs))
    results.sort(key=lambda result: result.source)
    failed = [result for result in results if result.summary is None]
    for result in failed:
        named = result.source in result.error
        say(f"Error: {result.error}" if named else f"Error: {result.source}: {result.error}")
    if not quiet:
        _print_table(results, len(planned) - len(jobs), out_dir)
    return 1 if failed else 0


def _print_table(results: list[Result], skipped: int, out_dir: str) -> None:
    from euler_cli.report.tables import console, table

    summaries = [result.summary for result in results if result.summary]
    rows = []
    for how in dict.fromkeys((summary.read_as, summary.written_as) for summary in summaries):
        alike = [summary for summary in summaries if (summary.read_as, summary.written_as) == how]
        sums = len(alike), sum(o.rows for o in alike), sum(o.gaps for o in alike)
        rows.append(["converted", *(f"{total:,}" for total in sums), " -> ".join(how)])
    rows += [["skipped", f"{skipped:,}", "", "", "the output exists"]] * bool(skipped)
    failures = len(results) - len(summaries)
    rows += [["failed", f"{failures:,}", "", "", "see the errors above"]] * bool(failures)
    console(stderr=True).print(
        table(f"Written to {out_dir}", ["", ">files", ">rows", ">gaps", "how"], rows)
    )
    notes = _gathered_notes(summaries)
    for note in notes[:_MOST_NOTES]:
        say(str(note))
    if len(notes) > _MOST_NOTES:
        say(
            f"And {counted(len(notes) - _MOST_NOTES, 'more remark')}; a file converted alone "
            "shows its own."
        )


def _gathered_notes(summaries: list[Summary]) -> list[Note]:
    """Each note once, with the file or the count of files that it is about; warnings first."""
    files: dict[Note, list[str]] = defaultdict(list)
    for summary in summaries:
        for note in summary.notes:
            files[note].append(summary.source)
        if summary.invalid:
            blanked = Note(f"{counted(summary.invalid, 'invalid rotation')} blanked.")
            files[blanked].append(summary.source)
    ranked = sorted(files.items(), key=lambda item: (-item[0].level, -len(item[1])))
    return [
        note.about(names[0] if len(names) == 1 else counted(len(names), "file"))
        for note, names in ranked
    ]
