"""What -o asks for: the errors row by row, as a table or as a picture."""

from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from typing import Any, NamedTuple

from euler_cli.convert.output_format import refuse_binary_on_terminal
from euler_cli.errors import EulerError, UsageError
from euler_cli.formats.catalog import FORMATS, format_by_extension
from euler_cli.motion.recording import Recording
from euler_cli.notes import Note
from euler_cli.report.compare.comparison import Comparison
from euler_cli.report.compare.error_table import ErrorTable
from euler_cli.report.compare.row_errors import Listener
from euler_cli.report.plot import image
from euler_cli.streams.destination import Destination, refuse_overwriting
from euler_cli.streams.paths import split_name

_TABLE_FORMATS = ("csv", "tsv", "json", "jsonl", "parquet", "arrow", "feather")


class Begun(NamedTuple):
    add: Listener
    end: Callable[[Comparison], list[Note]]
    """Writes the rest, and gives what there is to say of it."""


class _PatientDestination(Destination):
    """Goes on when the reader of a pipe leaves, as the exit code must still give the verdict."""

    def write(self, data: Any) -> None:
        with suppress(BrokenPipeError):
            super().write(data)


class Output:
    """Refuses at once what cannot be written. The file appears if `stack` ends without an error."""

    def __init__(self, path: str, inputs: list[str], stack: ExitStack) -> None:
        self._format, self._stack = _format_of(path), stack
        for each in inputs:
            refuse_overwriting(each, path)
        if self._format in image.IMAGE_FORMATS:
            image.check_available()
        self._destination = stack.enter_context(_PatientDestination(path))
        if self._format in _TABLE_FORMATS:
            refuse_binary_on_terminal(self._format, self._destination.is_terminal())

    def begin(self, a: Recording, b: Recording, by_time: bool, up: int) -> Begun:
        if self._format in image.IMAGE_FORMATS:
            return self._picture(a.name, b.name, up)
        table = ErrorTable(self._format, self._destination, b.table.source, by_time)
        self._stack.enter_context(closing(table))

        def end(_: Comparison) -> list[Note]:
            table.end()
            return []

        return Begun(table.add, end)

    def _picture(self, name_a: str, name_b: str, up: int) -> Begun:
        from euler_cli.report.compare.error_curves import ErrorCurves

        gathered = ErrorCurves(up)

        def end(result: Comparison) -> list[Note]:
            if not (all(result.rows) and result.pairs):
                empty = name_b if result.rows[0] else name_a
                raise EulerError(f"{empty} has no rows, so there is nothing to draw.")
            curves = gathered.curves(name_a, name_b, result)
            picture, of_fonts = image.draw(curves, self._format)
            self._destination.write(picture)
            return [*curves.notes, *of_fonts]

        return Begun(gathered.add, end)


def _format_of(path: str) -> str:
    extension = split_name(path)[1].lower()
    name = format_by_extension(path) or extension[1:] or "csv"
    if name not in (*_TABLE_FORMATS, *image.IMAGE_FORMATS):
        tables = ", ".join(FORMATS[each].extensions[0] for each in _TABLE_FORMATS)
        pictures = ", ".join(f".{each}" for each in image.IMAGE_FORMATS)
        raise UsageError(
            f"Cannot write the errors as {extension}.",
            f"End the name in one of {tables}; or for a picture {pictures}.",
        )
    return name
