"""What the checks see."""

from typing import NamedTuple

from euler_cli.cells.cells import Cells
from euler_cli.rotation.types import Floats, Ints
from euler_cli.tracks.read.decoding import Decoded


class AsRead(NamedTuple):
    """The rows of a batch before any step, for those who check the file and change nothing."""

    cells: Cells
    decoded: Decoded
    times: Floats | None
    groups: Ints | None
