"""From a batch's cells to checked rotations, with all tracks of one kind in one call."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from euler_cli.cells.cells import Cells
from euler_cli.cells.column import Ref
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError
from euler_cli.phrases import listed, shortened
from euler_cli.rotation import quaternions, validation
from euler_cli.rotation.rotations import Rotations
from euler_cli.rotation.types import Bools, Floats
from euler_cli.rotation.validation import MAX_DRIFT, Fault
from euler_cli.tracks.track import Track

_BLANK = "--on-invalid gap to blank such rows."


@dataclass
class Decoded:
    rotations: Rotations
    """Invalid cells are gaps here."""
    invalid: Bools
    drift: Floats
    markers: Bools
    """Gaps that the file marks with an impossible number, such as -9999."""


def decode(cells: Cells, tracks: Sequence[Track], normalize: bool) -> Decoded:
    alike: dict[object, list[int]] = {}
    for index, track in enumerate(tracks):
        alike.setdefault((track.kind, track.order, track.units, track.signs), []).append(index)
    parts = [
        _decode_alike(cells, [tracks[n] for n in group], normalize) for group in alike.values()
    ]
    if len(parts) == 1:
        return parts[0]
    back = np.argsort([index for group in alike.values() for index in group])
    return Decoded(
        Rotations.stacked([part.rotations for part in parts]).tracks(back.tolist()),
        np.concatenate([part.invalid for part in parts])[back],
        np.concatenate([part.drift for part in parts])[back],
        np.concatenate([part.markers for part in parts])[back],
    )


def explain(
    cells: Cells, table: Table, track: Track, row: int, normalize: bool, is_first: bool = False
) -> EulerError:
    """Why this row of this track is invalid. `is_first` says that no rows precede these cells."""
    place = f"{table.source.name} {cells.place(row)}"
    if row in cells.broken:
        return EulerError(f"{place}: {cells.broken[row]}.", f"Repair it, or use {_BLANK}")
    for ref in (*track.refs, *track.border):
        unreadable = cells.numbers(ref).unreadable
        if unreadable is not None and unreadable[row]:
            return _no_number(f"{place}, {column_list(table, [ref.column])}", cells, ref, row)
    place += f", {column_list(table, track.columns)}"
    if _astray(cells, track)[row]:
        return EulerError(
            f"{place}: the 4x4 matrix does not end in 0, 0, 0, 1 as it is being read.",
            "If its translation is in the last row, use --matrix-layout column-major; "
            f"else {_BLANK}",
        )
    raw = np.array([[[cells.values(ref)[row]]] for ref in track.refs])
    checked = _checked(raw, track, normalize)
    fault = Fault(int(checked.faults[0, 0]))
    finding, remedy = _finding(fault, raw, float(checked.drift[0, 0]))
    is_scaled = fault in (Fault.LENGTH, Fault.SKEWED)
    return EulerError(f"{place}: {finding}.", remedy + _BLANK, "normalize" if is_scaled else "")


def column_list(table: Table, columns: Sequence[int]) -> str:
    names = [table.columns[index].name for index in columns]
    names = [f"{names[0]}..{names[-1]}"] if len(names) > 4 else names
    return f"column{'s' * (len(columns) > 1)} {listed(names, separator=',')}"


def _decode_alike(cells: Cells, tracks: Sequence[Track], normalize: bool) -> Decoded:
    model, rows = tracks[0], cells.rows
    raw = np.empty((len(model.refs), len(tracks), rows))
    spoiled = np.zeros((len(tracks), rows), bool)
    spoiled[:, list(cells.broken)] = True
    for index, track in enumerate(tracks):
        for component, ref in enumerate(track.refs):
            raw[component, index] = cells.values(ref)
        for ref in (*track.refs, *track.border):
            if (unreadable := cells.numbers(ref).unreadable) is not None:
                spoiled[index] |= unreadable
        if track.border:
            spoiled[index] |= _astray(cells, track)
    if spoiled.any():
        raw[:, spoiled] = np.nan
    values, faults, drift = _checked(raw, model, normalize)
    if model.units == "deg":
        # Whole turns go first, while that is still exact.
        values = np.radians(np.fmod(values, 720) if model.order else values)
    if -1 in model.signs:
        values = values * np.array(model.signs)[:, None, None]
    if model.order:
        rotations = Rotations.from_euler(values, model.order)
    else:
        rotations = Rotations(quaternions.from_rotvec(values) if model.kind == "rotvec" else values)
    markers = faults == Fault.MARKER.value
    return Decoded(rotations, spoiled | (faults.astype(bool) ^ markers), drift, markers)


def _checked(raw: Floats, track: Track, normalize: bool) -> validation.Checked:
    if track.kind == "quat":
        return validation.check_quaternions(raw, normalize)
    if track.kind == "matrix":
        return validation.check_matrices(raw.reshape(3, 3, *raw.shape[1:]), normalize)
    return validation.check_angles(raw)


def _astray(cells: Cells, track: Track) -> Bools:
    """Rows whose 4x4 has numbers where its zeros should be: it is transposed, or a projection."""
    astray = np.zeros(cells.rows, bool)
    for ref in track.border[:3]:
        astray |= np.abs(cells.values(ref)) > MAX_DRIFT
    if astray.any():
        astray &= ~validation.markers(np.array([cells.values(ref) for ref in track.refs]))
    return astray


def _no_number(place: str, cells: Cells, ref: Ref, row: int) -> EulerError:
    cell = shortened(str(cells.arrays[ref.column][row].as_py()))
    expected = "is not a number" if ref.size == 1 else f"is not {ref.size} numbers"
    is_local = ref.size == 1 and cell.replace(",", "", 1).strip("+- ").isdigit()
    remedy = "Use --decimal , for decimal commas, or " if is_local else "Correct it, or use "
    return EulerError(f"{place}: {cell!r} {expected}.", remedy + _BLANK)


def _finding(fault: Fault, raw: Floats, drift: float) -> tuple[str, str]:
    scaled = "Use --normalize for scaled data, or "
    if fault is Fault.LENGTH:
        return f"quaternion length is {np.hypot.reduce(raw.ravel()):.6g}, not 1", scaled
    if fault is Fault.SKEWED:
        return f"the matrix is {drift:.3g} from orthonormal, so it is scaled or skewed", scaled
    if fault is Fault.MIRROR:
        return (
            "the matrix is a mirror image (its determinant is negative), not a rotation",
            "Look for a flipped axis or swapped columns, or use ",
        )
    if fault is Fault.FLAT:
        return "the matrix is singular, not a rotation", "Check --columns, or use "
    return "a value is infinite or too large", "Correct it, or use "
