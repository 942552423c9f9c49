"""What the arrays and attributes beside an array say of it: times, rate, names and positions."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from euler_cli.cells.column import Path, unique_names
from euler_cli.cells.table import ReadOptions
from euler_cli.formats.arrays.archive import Archive
from euler_cli.formats.arrays.stored import Stored
from euler_cli.meaning import statements, vocabulary
from euler_cli.meaning.names import letter_words
from euler_cli.meaning.shapes import AxisRoles, long_axes, triple
from euler_cli.meaning.skeletons import OF_THE_ROOT
from euler_cli.timing.columns import may_name_clock

_TURNING = vocabulary.ANY_ROTATION | {"q", "r", "rvec", "rvecs"}


def series_beside(archive: Archive, path: Path, rows: int, across: tuple[int, ...]) -> list[Stored]:
    """The arrays in the same group that hold one value for each row.

    `across` counts the columns and the tracks. A list of so many names is about those.
    """
    return [
        array
        for array in archive.groups.get(path[:-1], ())
        if _is_series(array, rows) and array.path != path
        if not (_holds_names(array) and rows in across)
    ]


def rest_of_pose(archive: Archive, members: list[Stored]) -> list[Stored]:
    """For the series orientation/w to z, those beside that group, and those of position/x to z."""
    group, rows = members[0].path[:-1], members[0].size
    if not (group and letter_words(str(group[-1])) <= _TURNING):
        return []
    return [
        array
        for place, arrays in archive.groups.items()
        if place == group[:-1]
        or (
            place[:-1] == group[:-1]
            and place
            and letter_words(str(place[-1])) & vocabulary.POSITION
        )
        for array in arrays
        if _is_series(array, rows) and place != group
    ]


def clock(archive: Archive, path: Path, rows: int) -> Stored | None:
    """The nearest array of times. Of several side by side, the one that is named alike."""
    places = [path[:depth] for depth in range(len(path) - 1, -1, -1)]
    # APDM keeps /Processed/ID/Orientation apart from /Sensors/ID/Time.
    cousins = [group for group in archive.groups if group[1:] == path[1:-1] and len(group) > 1]
    if len(cousins) == 2:
        places += cousins
    for place in places:
        times = [
            array
            for array in archive.groups.get(place, ())
            if _is_series(array, rows) and not array.is_text and may_name_clock(array.leaf)
        ]
        if times:
            return _named_alike(times, path)
    return None


def rate(archive: Archive, path: Path) -> float | None:
    """The frame rate that the nearest setting gives."""
    settings = (
        array
        for array in archive.nearby(path)
        if array.size == 1
        if statements.names_rate(array.leaf) or statements.names_interval(array.leaf)
    )
    rates = (statements.rate_of_setting(array.leaf, _number(array)) for array in settings)
    return next(filter(None, rates), None)


def _number(array: Stored) -> float:
    """The one value of a setting, which may be stored as text. NaN if it is no number."""
    try:
        return float(array.whole().item()) if array.is_numeric or array.is_text else math.nan
    except ValueError:
        return math.nan


def unit(archive: Archive, array: Stored) -> str:
    stated = (a for a in archive.attributes(array.path) if a.leaf.lower() in ("unit", "units"))
    return next((text for attribute in stated for text in attribute.strings()), "")


def track_names(archive: Archive, array: Stored, count: int) -> list[str]:
    """From a list of as many names as there are tracks; else numbered. A lone track has none."""
    if count == 1:
        nearby = archive.groups[array.path[:-1]] if "RigidBodies" in array.path else []
    else:
        nearby = list(archive.nearby(array.path))
    lists = [other for other in nearby if _holds_names(other) and len(other.strings()) == count]
    names = _named_alike(lists, array.path).strings() if lists else [""] * count
    if count == 1:
        return names
    return unique_names(name or f"joint{number}" for number, name in enumerate(names))


def headings(archive: Archive, array: Stored, width: int) -> list[str] | None:
    """The names of its columns, from an attribute or an array that lists them."""
    own = [
        other
        for other in archive.attributes(array.path)
        if letter_words(other.leaf) & vocabulary.NAME_LISTS
    ]
    listing = [
        other
        for other in archive.nearby(array.path)
        if letter_words(other.leaf) & vocabulary.HEADING_LISTS
    ]
    # Beside block0_values, pandas keeps the names in block0_items.
    items = array.leaf.replace("_values", "_items")
    pandas = [other for other in archive.groups[array.path[:-1]] if other.leaf == items]
    for other in (*listing, *own, *pandas):
        names = other.strings()
        if len(names) == 1:
            names = re.split(r"\s*[,;]\s*" if re.search("[,;]", names[0]) else r"\s+", names[0])
        if len(names) == width and all(names):
            return names
    return None


def quaternion_order(archive: Archive, array: Stored) -> str | None:
    """As its name, one of its attributes, or a setting about quaternions states it."""
    texts = [" ".join(letter_words(array.leaf) & {"wxyz", "xyzw"})]
    texts += [" ".join(attribute.strings()) for attribute in archive.attributes(array.path)]
    for other in archive.nearby(array.path):
        said = letter_words(other.leaf)
        is_about_rotations = (
            said & (vocabulary.QUATERNION | vocabulary.ROTATION) or said <= vocabulary.CONVENTION
        )
        if said & vocabulary.CONVENTION and is_about_rotations:
            texts.append(" ".join(other.strings()))
    orders = (statements.quat_order_in_text(text, is_about_quaternion=True) for text in texts)
    return next(filter(None, orders), None)


def positions(archive: Archive, array: Stored, roles: AxisRoles) -> tuple[Stored, AxisRoles] | None:
    """The sibling that is to body_rotations as body_positions is, and the roles of its axes."""
    subject = letter_words(array.leaf) - _TURNING
    if roles.form.position or roles.is_packed:
        return None
    after = roles.axis + len(roles.form.shape)
    shape = (*array.shape[: roles.axis], 3, *array.shape[after:])
    time_axis = roles.time_axis
    if time_axis is not None and time_axis >= after:
        time_axis -= len(roles.form.shape) - 1
    found = [
        other
        for other in archive.groups[array.path[:-1]]
        if _squeezed(other.shape) == _squeezed(shape) and other.is_numeric and other is not array
        if letter_words(other.leaf) & vocabulary.POSITION
        if letter_words(other.leaf) - vocabulary.POSITION == subject
        if re.findall(r"\d+", other.leaf) == re.findall(r"\d+", array.leaf)
    ]
    if len(found) != 1:
        return None
    # Axes of length 1 may differ: OpenCV's translations are N by 3 by 1.
    own_axis = dict(zip(long_axes(shape), long_axes(found[0].shape), strict=True))
    time_axis = None if time_axis is None else own_axis.get(time_axis)
    return found[0], AxisRoles(found[0].shape, triple("position"), own_axis[roles.axis], time_axis)


def root_position(archive: Archive, array: Stored, rows: int) -> Stored | None:
    """The sibling with one position a row for the whole figure, as SMPL's trans."""
    found = [
        other
        for other in archive.groups[array.path[:-1]]
        if other.shape == (rows, 3) and other.is_numeric and other is not array
        if (said := letter_words(other.leaf) - OF_THE_ROOT) and said <= vocabulary.POSITION
    ]
    return found[0] if len(found) == 1 else None


def _squeezed(shape: tuple[int, ...]) -> list[int]:
    return [size for size in shape if size != 1]


def _is_series(array: Stored, rows: int) -> bool:
    return rows > 1 and array.is_vector and array.size == rows


def _holds_names(array: Stored) -> bool:
    return array.is_text and bool(letter_words(array.leaf) & vocabulary.NAME_LISTS)


def _named_alike(arrays: Iterable[Stored], path: Path) -> Stored:
    """The one that shares most words with the last name in the path, and has fewest others."""
    said = letter_words(str(path[-1])) if path else set()

    def likeness(array: Stored) -> tuple[int, int]:
        own = letter_words(array.leaf)
        return len(own & said), -len(own - said)

    return max(arrays, key=likeness)


def as_labelled(
    archive: Archive, array: Stored, roles: AxisRoles, options: ReadOptions
) -> AxisRoles:
    """The same roles, with the form labelled if the file says enough for that."""
    form = roles.form
    if form.is_labelled:
        return roles
    # Two axes are rows and columns, unless the user says otherwise. One axis could be either.
    if form.kind == "matrix" and len(form.shape) == 2 and not options.matrix_layout:
        return replace(roles, form=replace(form, is_labelled=True))
    if form.kind == "quat" and (order := quaternion_order(archive, array)):
        wxyz = tuple(form.rotation[order.index(letter)] for letter in "wxyz")
        return replace(roles, form=replace(form, rotation=wxyz, is_labelled=True))
    return roles
