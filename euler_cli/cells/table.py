"""What every reader gives: named columns, what the file states about them, and batches."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli.streams.source import Source

Path = tuple[str | int, ...]


class CellKind(Enum):
    TEXT = auto()
    """The characters of a delimited file."""
    JSON = auto()
    """JSON text, or null where a record lacks the key."""
    TYPED = auto()
    """Arrow values of any type."""
    COMPUTED = auto()
    """Our own numbers, as the writer's `numbers` made them."""


@dataclass(frozen=True)
class Column:
    name: str
    """Unique in its table."""
    kind: CellKind
    path: Path
    """Where it stands in a nested record."""
    label: str = ""
    """The name as the file has it, which may repeat."""
    unit: str = ""
    hidden: bool = False
    """Marks the rows where a whole struct or object is null; no column of a flat table."""
    arrow_field: pa.Field = None


@dataclass(frozen=True)
class Stated:
    """A rotation that the file's own header declares."""

    name: str
    kind: str
    columns: tuple[int, ...]
    """As wxyz, as a matrix row by row, as xyz, or as `order` has them; or one packed column."""
    order: str | None = None
    units: str | None = None


@dataclass(frozen=True)
class ReadOptions:
    input_format: str | None = None
    section: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip_rows: int = 0
    no_header: bool = False


@dataclass(frozen=True)
class Request:
    """What to parse. A reader may leave other columns out, and numeric ones as text."""

    wanted: frozenset[int] | None = None
    numeric: frozenset[int] = frozenset()
    keep_empty_rows: bool = True


@dataclass
class Cells:
    rows: int
    arrays: dict[int, pa.Array]
    place: Callable[[int], str]
    """A row's place in the file: line 12, record 3."""
    broken: dict[int, str] = field(default_factory=dict)
    """Rows that are malformed as a whole, and how."""
    late: list[tuple[Column, pa.Array]] = field(default_factory=list)
    """Keys of piped JSON that turned up after the columns were settled."""
    numbers: dict[int, NDArray[np.float64]] = field(default_factory=dict)
    """Numeric columns that were parsed at once, and are not among `arrays`."""


PendingCells = Callable[[Request], Cells]
"""A piece of input that is cheap to cut, and that any thread may parse."""


class Table(ABC):
    """An opened input. Chunks looked at for detection are kept, so a pipe loses nothing."""

    def __init__(self, source: Source, format_name: str, columns: Sequence[Column]) -> None:
        self.source = source
        self.format = format_name
        self.columns = list(columns)
        self.dialect = ""
        self.has_header = True
        self.rate: float | None = None
        self.stated: list[Stated] | None = None
        """None where the format declares nothing, and names must tell."""
        self.section: str | None = None
        self.sections: list[str] = []
        """All tables of the file, the likeliest to hold rotations first."""
        self.open_section: Callable[[str], Table] = lambda _: self
        self.notes: list[str] = []
        self.samples: list[Cells] = []
        self._ahead: deque[PendingCells] = deque()
        self._rest = self._cut()

    @abstractmethod
    def _cut(self) -> Iterator[PendingCells]: ...

    def labels(self) -> tuple[str, ...]:
        """What detection reads: a label for each column, blank where the column is hidden."""
        return tuple("" if column.hidden else column.label for column in self.columns)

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


def unique_names(labels: Iterable[str]) -> list[str]:
    """x, x, x become x, x_2, x_3."""
    labels = list(labels)
    taken = set(labels)
    counts: dict[str, int] = {}
    names = []
    for label in labels:
        name = label
        while label in counts and name in taken:
            counts[label] += 1
            name = f"{label}_{counts[label]}"
        counts.setdefault(label, 1)
        taken.add(name)
        names.append(name)
    return names


def positional_names(count: int) -> list[str]:
    return [f"col{number}" for number in range(1, count + 1)]


def dotted(path: Path) -> str:
    return ".".join(map(str, path))
