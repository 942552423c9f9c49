"""What a file states about its table. A reader reports these, and judges nothing."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple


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

    @property
    def is_sequence(self) -> bool:
        """Whether it is a first, second and third angle, about axes that the file leaves open."""
        return self.kind == "euler" and not (self.is_labelled or self.order)


class Link(NamedTuple):
    """How a track hangs in a skeleton whose rotations are each relative to the parent."""

    parent: str | None
    """The nearest track above it; None for a root."""
    offset: tuple[float, ...]
    """Its place in the parent's axes, unless it has position columns."""
    obstacle: str = ""
    """A joint above it that moves but is no track, which hides where it is in the world."""


class Facts(NamedTuple):
    """Every field has a default that says nothing, so a reader gives only what it knows."""

    tracks: Sequence[Stated] = ()
    """Empty where the format declares none, and names must tell."""
    states_all_tracks: bool = True
    """False where columns outside `tracks` may hold further rotations."""
    quat_orders: Mapping[int, str] = MappingProxyType({})
    """By column: the order that a title, a standard or the cells give for a quaternion there."""
    rate: float | None = None
    clock_column: int | None = None
    """The column to take for the time, where the format knows better than the names."""
    body_column: int | None = None
    """Where the format interleaves bodies, the column that tells them apart."""
    index_columns: tuple[int, ...] = ()
    """Columns that label the rows, as a data frame's index does. They pass whatever --keep says."""
    has_local_rotations: bool = False
    """The file says that its rotations are relative to each body's parent."""
    links: Mapping[str, Link] = MappingProxyType({})
    """Where the file also gives the parents, the link of each track, by its name."""
    is_animation: bool = False
    """Its poses may be keyed by hand, so that a snap to the rest pose is no tracking fault."""
    has_header: bool = True
    """False where the columns have only the names col1, col2 and so on."""
    has_keyed_rows: bool = False
    """Each row names its own fields, as in JSON, so a field may be left out or come late."""
    dialect: str = ""
    """How a text is laid out, in words for `inspect`."""
    delimiter: str = ""
    """What separates the cells of a text table; a space for runs of blanks."""
