"""What every reader gives: named columns, the facts about them, and their cells in pieces."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from euler_cli.cells.cells import Cells, PendingCells, Request
from euler_cli.cells.column import Column
from euler_cli.cells.facts import Facts
from euler_cli.errors import EulerError
from euler_cli.notes import Note
from euler_cli.phrases import listed
from euler_cli.streams.source import Source

Opened = TypeVar("Opened")


class Section(NamedTuple, Generic[Opened]):
    """One of the tables of a file: a sheet, a topic, an array, or a kind of line."""

    name: str
    rank: tuple[int, ...] | None
    """Higher for a likelier one, and the earlier of equals wins. With None, it must be named."""
    open: Callable[[], Opened]


class ReadOptions(NamedTuple):
    input_format: str | None = None
    section: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip_rows: int = 0
    no_header: bool = False
    from_: str | None = None
    """What the user says the input holds. An array's shape alone may not tell."""
    columns: tuple[str, ...] = ()
    """The values of --columns, whose positions must keep their meaning."""
    quat_order: str | None = None
    matrix_layout: str | None = None
    skeleton: str | None = None
    """With one, the position of the whole figure comes along with an array of its joints."""


class Table(ABC):
    """An opened input. Cells looked at for detection are kept, so a pipe loses nothing."""

    def __init__(
        self, source: Source, format_name: str, columns: Sequence[Column], facts: Facts
    ) -> None:
        self.source = source
        self.format = format_name
        self.columns = list(columns)
        self.facts = facts
        self.section: str | None = None
        """Its name, if it is one of the file's sections."""
        self.sections: list[Section[Table]] = []
        """The file's sections that may hold rotations, the likeliest first, and this one."""
        self.notes: list[Note] = []
        self.samples: list[Cells] = []
        self._ahead: deque[PendingCells] = deque()
        self._rest = self._cut()

    @abstractmethod
    def _cut(self) -> Iterator[PendingCells]: ...

    def section_names(self) -> list[str]:
        return [section.name for section in self.sections]

    def labels(self) -> tuple[str, ...]:
        """What detection reads: a label for each column, blank where the column is hidden."""
        return tuple("" if column.hidden else column.label for column in self.columns)

    def rename_columns(self, titles: dict[int, str]) -> None:
        for index, name in titles.items():
            self.columns[index] = self.columns[index]._replace(name=name, label=name, path=(name,))

    def find_column(self, wanted: str, option: str) -> int:
        """The column that an option names: exactly, in any letter case, or by position from 1."""
        visible = {n: column.name for n, column in enumerate(self.columns) if not column.hidden}
        found = [index for index, name in visible.items() if name == wanted]
        found += [index for index, name in visible.items() if name.casefold() == wanted.casefold()]
        found += [index for number, index in enumerate(visible, 1) if str(number) == wanted]
        if not found:
            raise EulerError(
                f"{self.source.name} has no column {wanted!r}.",
                f"Give {option} one of: {listed(visible.values(), 30)}.",
            )
        return found[0]

    def look_ahead(self) -> bool:
        """Add a batch to `samples`; False at the end of the input."""
        parse = next(self._rest, None)
        if parse is not None:
            self._ahead.append(parse)
            self.samples.append(parse(Request()))
        return parse is not None

    def limited_to(self, samples: list[Cells]) -> "Table":
        """A table with the same columns and facts, but only these rows, to try options on."""
        return _SampleTable(self, samples)

    def pending(self) -> Iterator[PendingCells]:
        self.samples = []
        while self._ahead:
            yield self._ahead.popleft()
        yield from self._rest

    def fraction_done(self, rows: int) -> float | None:
        return self.source.fraction_done()

    def is_small(self) -> bool:
        """Whether threads would cost more than they save."""
        return self.source.is_small()


class _SampleTable(Table):
    def __init__(self, whole: Table, samples: list[Cells]) -> None:
        super().__init__(whole.source, whole.format, whole.columns, whole.facts)
        self.section, self.sections, self.samples = whole.section, whole.sections, list(samples)

    def _cut(self) -> Iterator[PendingCells]:
        return iter(())
