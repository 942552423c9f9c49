"""What one file of arrays holds, whichever format it has."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from euler_cli import limits
from euler_cli.cells.column import Path
from euler_cli.formats.arrays.stored import Stored
from euler_cli.notes import Note
from euler_cli.streams.source import Source


@dataclass
class Archive:
    source: Source
    format: str
    kind: str
    """What to call the file in a message."""
    arrays: list[Stored] = field(default_factory=list)
    unread: dict[Path, tuple[str, str]] = field(default_factory=dict)
    """For each thing that is not read: what it is, and what the user can do."""
    attributes: Callable[[Path], list[Stored]] = lambda _: []
    """Those of an HDF5 group or dataset, each as a small array inside it."""
    grids: dict[Path, tuple[int, ...]] = field(default_factory=dict)
    """The shapes of MATLAB's cell and struct arrays, whose elements are numbered down columns."""
    notes: list[Note] = field(default_factory=list)

    @property
    def is_matlab(self) -> bool:
        return self.format == "mat"

    @cached_property
    def groups(self) -> dict[Path, list[Stored]]:
        """The arrays by the path of what holds them."""
        members = defaultdict(list)
        for array in self.arrays:
            members[array.path[:-1]].append(array)
        return dict(members)

    def check_limits(self, depth: int) -> None:
        """Refuse a file whose listing, now `depth` deep, has too many arrays or levels."""
        file = self.source.name
        if len(self.arrays) > limits.ARRAYS:
            raise limits.exceeded(file, "the number of arrays", f"{limits.ARRAYS:,}")
        if depth > limits.NESTING_DEPTH:
            raise limits.exceeded(file, "the depth of its nesting", f"{limits.NESTING_DEPTH}")

    def name(self, path: Path) -> str:
        """A path as the file's users write it: /data/poses in HDF5, trial(2).R in MATLAB."""
        if self.format == "hdf5":
            return "/" + "/".join(map(str, path))
        joint = "." if self.is_matlab else "/"
        steps = (f"({key})" if isinstance(key, int) else f"{joint}{key}" for key in path)
        return "".join(steps).removeprefix(joint)

    def nearby(self, path: Path) -> Iterator[Stored]:
        """What may describe an array: its attributes and siblings, then those above."""
        for depth in range(len(path), -1, -1):
            yield from self.attributes(path[:depth])
            yield from self.groups.get(path[:depth], ())
