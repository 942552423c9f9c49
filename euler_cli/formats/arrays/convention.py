"""The arrays of an .npz that euler wrote, and the words in which it states each track's form.

They are "quat wxyz", "quat xyzw", "matrix", "rotvec deg" or "euler ZYX rad". Euler angles of which
some are negated end in their signs, as "euler ZXY deg -++" does.
"""

import re

import numpy as np

from euler_cli.cells.column import unique_names
from euler_cli.cells.facts import Stated
from euler_cli.cells.table import Table
from euler_cli.formats.arrays.archive import Archive
from euler_cli.formats.arrays.table import ArrayTable, ColumnSource
from euler_cli.rotation.orders import QUAT_ORDERS, parse_order

ROTATIONS = "rotations"
POSITIONS = "positions"
VELOCITIES = "angular_velocities"
TIMES = "times"
NAMES = "names"
CONVENTION = "convention"
RATE = "rate_hz"

_WORDS = re.compile(
    rf"quat (?P<letters>{'|'.join(QUAT_ORDERS)})|matrix"
    r"|(?:rotvec|euler (?P<order>[xyz]{3}|[XYZ]{3})) (?P<units>deg|rad)(?: (?P<signs>[+-]{3}))?"
)


def spelled(track: Stated | None, units: str) -> str:
    """The words for a track. Only swing and twist are no rotation that can be stated."""
    if track is None:
        return f"swing-twist {units}"
    words = [track.kind, track.order, track.units]
    if track.kind == "quat":
        words.append(
            "".join(letter for _, letter in sorted(zip(track.columns, "wxyz", strict=True)))
        )
    if -1 in track.signs:
        words.append("".join("-" if sign < 0 else "+" for sign in track.signs))
    return " ".join(filter(None, words))


def stated_table(archive: Archive) -> Table | None:
    """The table of an archive that states its tracks in these words; None for any other."""
    named = {array.path: array for array in archive.arrays}
    rotations, names, words = (named.get((key,)) for key in (ROTATIONS, NAMES, CONVENTION))
    if not (rotations and names and words and rotations.is_numeric and len(rotations.shape) == 3):
        return None
    rows, count, width = rotations.shape
    tracks = unique_names(names.strings())
    forms = [form for each in words.strings() if (form := _WORDS.fullmatch(each))]
    if not 0 < count == len(tracks) == len(forms) or any(len(_labels(f)) > width for f in forms):
        return None

    labels = [
        _titled(track, label)
        for track, form in zip(tracks, forms, strict=True)
        for label in [*_labels(form), *(f"extra{n}" for n in range(1, width))][:width]
    ]
    sources = [ColumnSource(rotations, 0, labels)]
    vectors = {}
    for key, initial in ((POSITIONS, "t"), (VELOCITIES, "w")):
        array = named.get((key,))
        if array and array.is_numeric and array.shape == (rows, count, 3):
            vectors[key] = array
            labels = [_titled(track, initial + axis) for track in tracks for axis in "xyz"]
            sources.append(ColumnSource(array, 0, labels))
    table = ArrayTable(archive, rotations.path, sources, rows)

    stated = []
    for number, (track, form) in enumerate(zip(tracks, forms, strict=True)):
        letters = form["letters"]
        places = [letters.index(each) for each in "wxyz"] if letters else range(len(_labels(form)))
        columns = table.columns_of(rotations, number * width + np.array(places))
        signs = tuple(-1 if sign == "-" else 1 for sign in form["signs"] or "+++")
        position: tuple[int, ...] = ()
        if POSITIONS in vectors:
            position = table.columns_of(vectors[POSITIONS], 3 * number + np.arange(3))
        kind = form[0].split()[0]
        stated.append(Stated(track, kind, columns, form["order"], form["units"], signs, position))
    table.facts = table.facts._replace(tracks=stated)
    return table


def _labels(form: re.Match[str]) -> list[str]:
    if form["letters"]:
        return [f"q{letter}" for letter in form["letters"]]
    if form["order"]:
        return [f"{axis}_{form['units']}" for axis in parse_order(form["order"]).labels]
    if form["units"]:
        return [f"v{axis}_{form['units']}" for axis in "xyz"]
    return [f"r{row}{column}" for row in "123" for column in "123"]


def _titled(track: str, label: str) -> str:
    return f"{track}_{label}" if track else label
