"""A track, the candidates that may become one, and the options that decide it."""

from enum import Enum, IntEnum, auto
from typing import NamedTuple

from euler_cli.cells.column import Ref
from euler_cli.errors import EulerError
from euler_cli.notes import Note
from euler_cli.rotation.orders import Order

TRIPLES = ("euler", "rotvec")
WITH_UNITS = (*TRIPLES, "axis-angle")
KIND_NAMES = {
    "quat": "quaternion",
    "matrix": "matrix",
    "rotvec": "rotation vector",
    "euler": "Euler angles",
    "axis-angle": "axis and angle",
}


class TrackOptions(NamedTuple):
    """The options that say where the rotations are, and how to read them."""

    kind: str | None = None
    columns: tuple[str, ...] = ()
    quat_order: str | None = None
    matrix_layout: str | None = None
    from_order: Order | None = None
    from_units: str | None = None
    normalize: bool = False
    is_selective: bool = False
    """The user picks among the tracks, so other rotations are left on purpose."""


class Naming(IntEnum):
    """How plainly the names say that columns are a rotation."""

    ANONYMOUS = 0
    """Taken on its values, and only if the file has nothing better."""
    LIKELY = 1
    """Taken on its values."""
    PLAIN = 2
    """Taken regardless; bad values are then an error."""


class Labelling(Enum):
    """What is known of the sequence of a candidate's numbers, other than by their letters."""

    FROM_ZERO = auto()
    """A quaternion numbered q0 to q3."""
    TUM = auto()
    """A quaternion without names, at the end of a row of eight that starts with a time."""
    ATTITUDE = auto()
    """Roll, pitch and yaw."""
    GRID = auto()
    """A matrix whose names give each entry's row and column. `refs` has them row by row."""
    STATED = auto()
    """A matrix that its format lays out. `refs` has it row by row."""
    UNKNOWN = auto()
    """A matrix of which its format says that it cannot tell rows from columns."""


class Candidate(NamedTuple):
    """Columns that may be a rotation, before it is settled how to read them."""

    kind: str
    refs: tuple[Ref, ...]
    naming: Naming = Naming.PLAIN
    stem: str = ""
    """What the names share."""
    letters: str = ""
    """The component or the axis of each of `refs`, as "wxyz" or "zxz", if the names give them."""
    labelling: Labelling | None = None
    """What else is known of which number is which."""
    unit: str | None = None
    is_chosen: bool = False
    """The user listed `refs` with --columns."""
    notes: tuple[Note, ...] = ()
    """What was assumed in picking these columns."""

    @property
    def is_labelled(self) -> bool:
        """Whether its names or its format say anything of which number is which."""
        return bool(self.letters) or self.labelling not in (None, Labelling.TUM)

    @property
    def columns(self) -> frozenset[int]:
        return frozenset(ref.column for ref in self.refs)


class Track(NamedTuple):
    """The columns of one rotation, and how to read them."""

    name: str
    kind: str
    refs: tuple[Ref, ...]
    """As wxyz, as a 3x3 row by row, as xyz, as xyz and an angle, or as `order` has them.

    A quaternion may have x, y and z alone, and then its w is the positive root.
    """
    read_as: str
    """How it was understood, for the summary."""
    order: Order | None = None
    units: str | None = None
    is_unit_assumed: bool = False
    """Its angles are read as degrees only because nothing gives their unit."""
    translation: tuple[Ref, ...] = ()
    """Its position as x, y, z, where a matrix or the file's header gives one."""
    border: tuple[Ref, ...] = ()
    """The 0, 0, 0, 1 of a 4x4."""
    is_layout_assumed: bool = False
    """It is a 4x4 whose first rows have no translation to tell its rows from its columns."""
    signs: tuple[int, ...] = (1, 1, 1)
    """Of Euler angles: -1 for each that the file holds negated."""
    notes: tuple[Note, ...] = ()
    """What was assumed in reading it."""
    follows: frozenset[str] = frozenset()
    """Which of quat_order and matrix_layout it was read by, or agrees with."""
    is_named: bool = False
    """Names or the file's header say that it is a rotation, whatever its values."""
    is_lettered: bool = False
    """The file gives each of its numbers a letter."""
    doubt: EulerError | None = None
    """What must be settled before it may be converted."""
    lacks: str = ""
    """The option that would settle the doubt, if one would."""

    @property
    def columns(self) -> list[int]:
        """The columns that its output replaces, in the order of the file."""
        return sorted({ref.column for ref in (*self.refs, *self.border)})

    @property
    def parsed_refs(self) -> tuple[Ref, ...]:
        """The numbers that `decode` and the checks need from every batch."""
        watched = self.translation if self.is_layout_assumed else ()
        return (*self.refs, *self.border, *watched)
