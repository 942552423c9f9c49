"""What every reader gives: named columns, what the file states about them, and batches."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from euler_cli.cells.cells import Cells, PendingCells, Request
from euler_cli.cells.column import Column
from euler_cli.errors import EulerError
from euler_cli.notes import Note
from euler_cli.phrases import listed
from euler_cli.streams.source import Source


class Stated(NamedTuple):
    """A rotation that the file's own header declares."""

    name: str
    kind: str
    columns: tuple[int, ...]
    """As wxyz, as a matrix row by row, as xyz, or as `order` has them; or one packed column."""
    order: str | None = None
    units: str | None = None
    signs: tuple[int, ...] = (1, 1, 1)
    """Of Euler angles: -1 for each that the file holds negated."""
    position: tuple[int, ...] = ()
    """The columns of its x, y and z, if the header ties any to it."""
    is_labelled: bool = True
    """False where the file does not say which component is which, so that an option must."""


class Link(NamedTuple):
    """How a track hangs in a skeleton whose rotations are each relative to the parent."""

    parent: str | None
    """The nearest track above it; None for a root."""
    offset: tuple[float, ...]
    """Its place in the parent's axes, unless it has position columns."""
    obstacle: str = ""
    """A joint above it that moves but is no track, which hides where it is in the world."""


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


class Table(ABC):
    """An opened input. Cells looked at for detection are kept, so a pipe loses nothing."""

    def __init__(self, source: Source, format_name: str, columns: Sequence[Column]) -> None:
        self.source = source
        self.format = format_name
        self.columns = list(columns)
        self.dialect = ""
        self.delimiter = ""
        """What separates the cells of a text table; a space for runs of blanks."""
        self.has_header = True
        self.rate: float | None = None
        self.stated: list[Stated] | None = None
        """None where the format declares nothing, and names must tell."""
        self.states_all_tracks = True
        """False where columns outside `stated` may hold further rotations."""
        self.clock_column: int | None = None
        """The column to take for the time, where the format knows better than the names."""
        self.body_column: int | None = None
        """Where the format interleaves bodies, the column that tells them apart."""
        self.index_columns: tuple[int, ...] = ()
        """Columns that label the rows of a table in memory. They pass whatever --keep says."""
        self.has_local_rotations = False
        """The file says that its rotations are relative to each body's parent."""
        self.links: dict[str, Link] = {}
        """Where the file also gives the parents, the link of each track, by its name."""
        self.section: str | None = None
        self.sections: list[str] = []
        """All tables of the file, the likeliest to hold rotations first."""
        self.open_section: Callable[[str], Table] = lambda _: self
        self.notes: list[Note] = []
        self.samples: list[Cells] = []
        self._ahead: deque[PendingCells] = deque()
        self._rest = self._cut()

    @abstractmethod
    def _cut(self) -> Iterator[PendingCells]: ...

    def labels(self) -> tuple[str, ...]:
        """What detection reads: a label for each column, blank where the column is hidden."""
        return tuple("" if column.hidden else column.label for column in self.columns)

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
