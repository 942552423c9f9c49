"""What a file states about its table. A reader reports these, and judges nothing."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from euler_cli.notes import Note

Vector = tuple[float, ...]
NO_TURN = (1.0, 0.0, 0.0, 0.0)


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


class Bone(NamedTuple):
    """One joint of a skeleton. Its track, if it has one, is its rotation in its parent's axes."""

    name: str
    parent: int | None
    """An earlier bone; None for a root."""
    offset: Vector
    """Its place in the parent's axes, unless it has a position of its own. NaN if unknown."""
    rest_wxyz: Vector = NO_TURN
    """Its rotation when nothing drives it."""
    order: str | None = None
    """The intrinsic order of its own three angles, such as ZXY, if it has any."""
    ends: tuple[Vector, ...] = ()
    """The tips that hang from it and are no joints, in its own axes."""
    channels: tuple[str, ...] | None = None
    """The only ways in which it moves, named as in BVH. None where the format sets no limit."""

    @property
    def takes_rotation(self) -> bool:
        return self.channels is None or self.order is not None


class Skeleton(NamedTuple):
    bones: Sequence[Bone]
    """Their names are unique. From a file they are depth first, as in BVH."""
    has_offsets: bool = True
    up_axis: int | None = None
    """The world's vertical, if stated: 1, 2, 3 for x, y, z, or their negatives."""
    notes: Sequence[Note] = ()
    """For those who use its positions: their unit, and what rigid bones cannot hold."""
    rate_hz: float | None = None
    """Of a BVH: its frame rate, which a table that was made from it shows only rounded."""
    lines: Sequence[str] = ()
    """Of a BVH: all before its first frame, so that it can be written again as it was spelled."""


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
    skeleton: Skeleton | None = None
    """Where the file also gives the parents. Each track drives the bone of its name."""
    is_animation: bool = False
    """Its poses may be keyed by hand, so that a snap to the rest pose is no tracking fault."""
    has_curved_keys: bool = False
    """Its rows are keys, between which the motion steps or follows splines."""
    has_header: bool = True
    """False where the columns have only the names col1, col2 and so on."""
    has_keyed_rows: bool = False
    """Each row names its own fields, as in JSON, so a field may be left out or come late."""
    dialect: str = ""
    """How a text is laid out, in words for `inspect`."""
    delimiter: str = ""
    """What separates the cells of a text table; a space for runs of blanks."""
