"""What is said at the end of a run over many files. Each thing is said once, with its files."""

import os
import shlex
from collections import Counter, defaultdict
from collections.abc import Sequence

from euler_cli.convert.summary import Summary
from euler_cli.errors import EulerError
from euler_cli.formats.catalog import DATA_EXTENSIONS, format_by_extension
from euler_cli.jobs.job import Result
from euler_cli.jobs.search import FileSearch
from euler_cli.notes import Level, Note
from euler_cli.phrases import counted, listed, printable
from euler_cli.streams.paths import split_name

_MOST_REMARKS = 10
_MOST_FILES_OF_A_REMARK = 3
# A message about all the files lists them only if they are this few.
_FEW_FILES = 10
_MOST_EXTENSIONS = 8


def errors(results: Sequence[Result]) -> list[str]:
    files: dict[str, list[str]] = defaultdict(list)
    for result in results:
        if result.summary is None:
            files[result.error].append(result.source)
    messages = []
    for error, names in files.items():
        names_its_file = len(names) == 1 and names[0] in error
        subject = "" if names_its_file else f"{_every(names, len(results))}: "
        messages.append(f"Error: {subject}{error}")
    if other := next((result for result in results if result.lacks_rotations), None):
        name = shlex.quote(os.path.basename(other.source))
        messages.append(f"To leave out a file that is no take, add for example --exclude {name}")
    return messages


def warnings(results: Sequence[Result]) -> list[str]:
    """Every warning, however many there are, each with all its files."""
    converted = sum(result.summary is not None for result in results)
    return [
        str(note.about(_every(names, converted, "converted file")))
        for note, names in _files_by_note(results, Level.WARNING)
    ]


def remarks(results: Sequence[Result]) -> list[str]:
    messages = [
        str(note.about(listed(names, _MOST_FILES_OF_A_REMARK)))
        for note, names in _files_by_note(results, Level.REMARK)
    ]
    if len(messages) > _MOST_REMARKS:
        more = counted(len(messages) - _MOST_REMARKS, "more remark")
        messages[_MOST_REMARKS:] = [f"And {more}; a file converted alone shows its own."]
    return messages


def rows(results: Sequence[Result], skipped: int, search: FileSearch, done: str) -> list[list[str]]:
    """The rows of the closing table: what happened, to how many files, rows and gaps, and how."""
    alike: dict[str, list[Summary]] = defaultdict(list)
    for summary in filter(None, (result.summary for result in results)):
        alike[f"{summary.read_as} -> {summary.written_as}"].append(summary)
    table = []
    for how, summaries in alike.items():
        totals = len(summaries), sum(s.rows for s in summaries), sum(s.gaps for s in summaries)
        table.append([done, *(f"{total:,}" for total in totals), how])
    unconverted = [
        ("skipped", skipped, "the output exists"),
        ("excluded", len(search.excluded), "files and folders that match --exclude"),
        ("passed over", len(search.passed_over), _passed_over(search.passed_over)),
        ("failed", sum(result.summary is None for result in results), "see the errors above"),
    ]
    return table + [[what, f"{count:,}", "", "", why] for what, count, why in unconverted if count]


def nothing_found(inputs: Sequence[str], search: FileSearch) -> EulerError:
    remedies = [
        f"Folders are searched for {' '.join(sorted(DATA_EXTENSIONS))}; name other files, "
        "or a glob."
    ]
    if search.passed_over:
        remedies.append(f"Passed over: {_passed_over(search.passed_over)}.")
    if search.excluded:
        remedies.append(f"--exclude left out {listed(sorted(search.excluded), 3)}.")
    return EulerError(f"No data files found in {', '.join(inputs)}.", "\n".join(remedies))


def _passed_over(paths: Sequence[str]) -> str:
    """Which extensions were passed over, and how to take the likeliest of them."""
    if not paths:
        return ""
    kinds = Counter(map(_kind, paths))
    counts = listed((f"{count:,} {kind}" for kind, count in kinds.most_common()), _MOST_EXTENSIONS)
    example = max(paths, key=lambda path: (_is_readable(path), kinds[_kind(path)]))
    extension = "" if os.path.isdir(example) else split_name(example)[1]
    pattern = f"*{extension}" if extension else os.path.basename(example)
    return f'{counts}; --include takes them, as in --include "{pattern}"'


def _kind(path: str) -> str:
    if os.path.isdir(path):
        return "ROS 2 bag"
    return split_name(path)[1].lower() or "with no extension"


def _is_readable(path: str) -> bool:
    return os.path.isdir(path) or format_by_extension(path) is not None


def _files_by_note(results: Sequence[Result], level: Level) -> list[tuple[Note, list[str]]]:
    """The notes of one level, each with the files that it is about; the commonest first."""
    files: dict[Note, list[str]] = defaultdict(list)
    for result in results:
        for note in _notes_of(result.summary) if result.summary else ():
            if note.level is level:
                files[note].append(result.source)
    return sorted(files.items(), key=lambda item: -len(item[1]))


def _notes_of(summary: Summary) -> list[Note]:
    notes = list(summary.notes)
    if summary.invalid:
        notes.append(Note(f"{counted(summary.invalid, 'invalid rotation')} blanked."))
    return notes


def _every(names: Sequence[str], total: int, noun: str = "file") -> str:
    if len(names) == total > _FEW_FILES:
        return f"All {counted(total, noun)}"
    return ", ".join(map(printable, names))
