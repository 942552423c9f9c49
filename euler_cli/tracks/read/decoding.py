"""From a batch's cells to checked rotations, with all tracks of one kind in one call."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from euler_cli.cells.cells import Cells
from euler_cli.rotation.algebra import quaternions, validation
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.algebra.validation import MAX_DRIFT, Fault
from euler_cli.rotation.types import Bools, Floats
from euler_cli.tracks.track import Track


class Decoded(NamedTuple):
    rotations: Rotations
    """Invalid cells are gaps here."""
    invalid: Bools
    """Shaped (tracks, rows), as the fields below are."""
    drift: Floats
    markers: Bools
    """Gaps that the file marks with an impossible number, such as -9999."""


def decode(cells: Cells, tracks: Sequence[Track], normalize: bool) -> Decoded:
    alike: dict[object, list[int]] = {}
    for index, track in enumerate(tracks):
        how = track.kind, len(track.refs), track.order, track.units, track.signs
        alike.setdefault(how, []).append(index)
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
            spoiled[index] |= has_stray_border(cells, track)
    if spoiled.any():
        raw[:, spoiled] = np.nan
    values, faults, drift = checked(raw, model, normalize)
    markers = faults == Fault.MARKER.value
    invalid = spoiled | (faults.astype(bool) ^ markers)
    return Decoded(_rotations(values, model), invalid, drift, markers)


def _rotations(values: Floats, track: Track) -> Rotations:
    """The rotations that the checked numbers of tracks like this one stand for."""
    if track.kind == "axis-angle":
        angle_rad = _in_radians(values[3], track.units)
        return Rotations(quaternions.from_axis_angle(values[:3], angle_rad))
    if track.kind == "rotvec":
        vectors = np.radians(values) if track.units == "deg" else values
        return Rotations(quaternions.from_rotvec(vectors))
    if track.order:
        angles_rad = _in_radians(values, track.units)
        if -1 in track.signs:
            angles_rad = angles_rad * np.array(track.signs)[:, None, None]
        return Rotations.from_euler(angles_rad, track.order)
    return Rotations(values)


def _in_radians(angles: Floats, units: str | None) -> Floats:
    # Whole turns go first, while that is still exact.
    return np.radians(np.fmod(angles, 720)) if units == "deg" else angles


def checked(raw: Floats, track: Track, normalize: bool) -> validation.Checked:
    """Sort the numbers of tracks like this one, shaped (refs, tracks, rows)."""
    if track.kind == "quat" and len(raw) == 3:
        return validation.check_vector_parts(raw)
    if track.kind == "quat":
        return validation.check_quaternions(raw, normalize)
    if track.kind == "matrix":
        return validation.check_matrices(raw.reshape(3, 3, *raw.shape[1:]), normalize)
    if track.kind == "axis-angle":
        return validation.check_axis_angles(raw)
    return validation.check_angles(raw)


def has_stray_border(cells: Cells, track: Track) -> Bools:
    """Rows whose 4x4 has numbers where its zeros should be: it is transposed, or a projection."""
    astray = np.zeros(cells.rows, bool)
    for ref in track.border[:3]:
        astray |= np.abs(cells.values(ref)) > MAX_DRIFT
    if astray.any():
        astray &= ~validation.markers(np.array([cells.values(ref) for ref in track.refs]))
    return astray
