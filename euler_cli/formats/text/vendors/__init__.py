"""Headers that general rules cannot read, because they state what the columns mean.

Each rule takes the head of a text and returns its layout, or None for another producer's file.
"""

from collections.abc import Callable

from euler_cli.formats.text.layout.head import Head
from euler_cli.formats.text.layout.layout import Found
from euler_cli.formats.text.vendors import lammps, motive, opensim, qualisys, vicon

VENDORS: tuple[Callable[[Head], Found | None], ...] = (
    motive.recognise,
    vicon.recognise,
    qualisys.recognise,
    opensim.recognise,
    lammps.recognise,
)
