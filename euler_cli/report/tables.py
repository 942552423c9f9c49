"""Tables in which every cell is plain text, whatever a file called its columns."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderableType
from rich.segment import Segment
from rich.style import Style
from rich.text import Text

from euler_cli.phrases import printable

_BETWEEN = "  "
# Text that is wrapped narrower than this is harder to read than a name on a line of its own.
_NARROWEST_TEXT = 24


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit with 1.

    def print(self, *objects: Any, **settings: Any) -> None:
        # A word that is wider than the terminal is left for it to fold, and not cut off.
        super().print(*objects, **settings, crop=False)


def console(stderr: bool = False) -> Console:
    return _Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def plain(text: str, style: str = "") -> Text:
    return Text("\n".join(map(printable, text.split("\n"))), style)


def paragraph(text: str, style: str = "") -> RenderableType:
    """Text that wraps between words only, so that a name or a path can be copied whole."""
    return _Paragraph([printable(line) for line in text.split("\n")], style)


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> RenderableType:
    """A heading that starts with > is over numbers, which align right."""
    return _Table(title, headings, rows)


@dataclass
class _Paragraph:
    lines: list[str]
    style: str

    def __rich_console__(self, _: Console, options: ConsoleOptions) -> Iterator[Segment]:
        for line in self.lines:
            for part in _wrapped(line, options.max_width):
                yield from _line(part, self.style)


class _Table:
    """No word is ever split: cells wrap between words, and a long first cell gets its own line."""

    def __init__(self, title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        self._title = printable(title)
        self._is_number = [heading.startswith(">") for heading in headings]
        self._headings = [heading.removeprefix(">").split("\n") for heading in headings]
        self._rows = [[printable(cell) for cell in row] for row in rows]

    def __rich_console__(self, _: Console, options: ConsoleOptions) -> Iterator[Segment]:
        widths = self._widths(options.max_width)
        if self._title:
            for part in _wrapped(self._title, options.max_width):
                yield from _line(part, "bold")
        if any(map(any, self._headings)):
            # Headings of several lines all end on the last.
            upwards = zip_longest(*(lines[::-1] for lines in self._headings), fillvalue="")
            for cells in reversed(list(upwards)):
                yield from _line(self._joined(cells, widths), "bold")
            rule = "-" if options.ascii_only else "─"
            yield from _line(rule * min(_total(widths), options.max_width))
        for first, *others in self._rows:
            has_own_line = cell_len(first) > widths[0]
            if has_own_line:
                yield from _line(first)
            columns = [["" if has_own_line else first], *map(_wrapped, others, widths[1:])]
            for cells in zip_longest(*columns, fillvalue=""):
                yield from _line(self._joined(cells, widths))

    def _widths(self, room: int) -> list[int]:
        columns = [
            [*heading, *(row[index] for row in self._rows)]
            for index, heading in enumerate(self._headings)
        ]
        widths = [max(map(cell_len, column)) for column in columns]
        # Text gives way from the right, and the names in the first column last of all.
        for index in reversed(range(len(widths))):
            excess = _total(widths) - room
            if excess <= 0 or self._is_number[index]:
                continue
            least = max(map(cell_len, self._headings[0]))
            if index:
                words = (word for cell in columns[index] for word in cell.split())
                least = max(_NARROWEST_TEXT, max(map(cell_len, words), default=0))
            widths[index] = min(widths[index], max(least, widths[index] - excess))
        return widths

    def _joined(self, cells: Sequence[str], widths: list[int]) -> str:
        padded = []
        for cell, width, is_number in zip(cells, widths, self._is_number, strict=True):
            padding = " " * (width - cell_len(cell))
            padded.append(padding + cell if is_number else cell + padding)
        return _BETWEEN.join(padded).rstrip()


def _total(widths: list[int]) -> int:
    return sum(widths) + len(_BETWEEN) * (len(widths) - 1)


def _wrapped(text: str, width: int) -> list[str]:
    first, *words = text.split(" ")
    lines = [first]
    for word in words:
        if cell_len(lines[-1]) + 1 + cell_len(word) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def _line(text: str, style: str = "") -> Iterator[Segment]:
    yield Segment(text, Style.parse(style) if style else None)
    yield Segment.line()
