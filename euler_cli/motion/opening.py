"""Open an input as a recording."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields, replace

from euler_cli.cells.table import ReadOptions, Table
from euler_cli.errors import EulerError, NoTrackError
from euler_cli.formats.opening import open_table
from euler_cli.motion.recording import Recording
from euler_cli.options.options import Options
from euler_cli.progress import Progress
from euler_cli.streams.source import Source

_MOST_SECTIONS_TRIED = 30


@contextmanager
def open_recording(
    path: str, options: Options, progress: Progress | None = None
) -> Iterator[Recording]:
    with Source.open(path) as source:
        if progress:
            progress.poll(source.fraction_done)
        yield recording_of(table_of(source, options), options)


def table_of(source: Source, options: Options) -> Table:
    table = open_table(source, read_options(options))
    if options.section is not None and table.section is None:
        raise EulerError(
            f"{source.name} holds one table, so there is no section {options.section!r}.",
            "Leave out --section.",
        )
    return table


def recording_of(table: Table, options: Options, lenient: bool = False) -> Recording:
    """Of a file with several tables, and no --section, take the first that has rotations."""
    try:
        return Recording(table, options, lenient)
    except NoTrackError:
        for section in table.sections[1:_MOST_SECTIONS_TRIED] if options.section is None else ():
            with suppress(NoTrackError):
                return Recording(table.open_section(section), options, lenient)
        raise


def read_options(options: Options) -> ReadOptions:
    given = {field.name: getattr(options, field.name) for field in fields(ReadOptions)}
    return replace(ReadOptions(**given), from_=options.input_kind)
