"""Explain an invalid row, and advise only the repairs that would give a true result."""

from collections.abc import Iterator

import numpy as np

from euler_cli.cells.cells import Cells
from euler_cli.cells.column import Ref
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError, Hint, offering
from euler_cli.meaning import fit
from euler_cli.phrases import shortened
from euler_cli.rotation.algebra.validation import Fault
from euler_cli.rotation.types import Floats
from euler_cli.tracks.evidence import sample_of
from euler_cli.tracks.explain.column_advice import Offer, column_offers
from euler_cli.tracks.read.decoding import checked, decode, has_stray_border
from euler_cli.tracks.track import Track
from euler_cli.tracks.wording import column_list

_BLANK = "--on-invalid gap to blank such rows"
# Among good rows, a quaternion further than this factor from unit length is not merely scaled.
_MOST_STRAY_SCALE = 4
# A table of a time and a quaternion has no room for a rotation elsewhere.
_POSE_COLUMNS = 5


def fault_error(
    cells: Cells, table: Table, track: Track, row: int, normalize: bool, is_first: bool
) -> EulerError:
    """Say why this row of this track is invalid. `is_first` says that no rows precede these."""
    has_valid_rows = _has_valid_rows(cells, track, normalize)
    # A live pipe may bring valid rows yet.
    may_blank = has_valid_rows or not is_first or table.source.live
    place = f"{table.source.name} {cells.place(row)}"

    def error(finding: str, remedy: str, settled_by: str = "") -> EulerError:
        ending = f", or use {_BLANK}." if may_blank else "."
        return EulerError(f"{finding}.", remedy + ending, settled_by)

    if row in cells.broken:
        return error(f"{place}: {cells.broken[row]}", "Repair it")
    for ref in (*track.refs, *track.border):
        unreadable = cells.numbers(ref).unreadable
        if unreadable is not None and unreadable[row]:
            finding, remedy, option = _no_number(cells, ref, row)
            return error(f"{place}, {column_list(table, [ref.column])}: {finding}", remedy, option)
    place += f", {column_list(table, track.columns)}"
    if has_stray_border(cells, track)[row]:
        finding = f"{place}: the 4x4 matrix does not end in 0, 0, 0, 1 as it is being read"
        other = "row-major" if track.border[0] < track.refs[-1] else "column-major"
        remedy = f"If its translation stands there, use --matrix-layout {other}"
        hint = Hint({"matrix_layout": other}, error(finding, remedy, "matrix_layout"))
        return offering([hint], error(finding, "Check that it is a pose, and no projection"))
    raw = np.array([[cells.values(ref)[row]] for ref in track.refs])
    _, faults, drift = checked(raw[:, None], track, normalize)
    fault = Fault(int(faults[0, 0]))
    finding = f"{place}: {_finding(fault, raw, float(drift[0, 0]))}"
    hints = []
    if not has_valid_rows:
        offers = [
            *_axis_angle_offers(cells, track),
            *([] if track.is_named else column_offers(cells, table)),
        ]
        hints = [Hint(offer.options, EulerError(f"{finding}.", offer.words)) for offer in offers]
    if fault in (Fault.LENGTH, Fault.SKEWED) and _is_mendable(cells, track, raw, has_valid_rows):
        is_sure = has_valid_rows or (track.is_lettered and len(table.columns) <= _POSE_COLUMNS)
        other_place = "" if is_sure else ", or --columns if the rotations are elsewhere"
        repair = error(finding, f"Use --normalize for scaled data{other_place}", "normalize")
        hints.append(Hint({"normalize": True}, repair))
    if fault is Fault.MIRROR and _is_mirror(raw):
        return offering(hints, error(finding, "Look for a flipped axis or swapped columns"))
    if has_valid_rows:
        return offering(hints, error(finding, "Correct it"))
    return offering(hints, error(finding, "If the rotations are elsewhere, give --columns"))


def _has_valid_rows(cells: Cells, track: Track, normalize: bool) -> bool:
    """Whether some rows vouch for the track. Without a name, a few of zeros and ones do not."""
    decoded = decode(cells, [track], normalize)
    is_valid = ~decoded.rotations.gaps()[0]
    if track.is_named or is_valid.sum() >= decoded.invalid.sum() or not is_valid.any():
        return bool(is_valid.any())
    return not fit.is_trivial(np.array([cells.values(ref)[is_valid] for ref in track.refs]))


def _axis_angle_offers(cells: Cells, track: Track) -> Iterator[Offer]:
    """Offer another form for four numbers without letters, if the first three are a direction."""
    if track.kind == "quat" and len(track.refs) == 4 and not track.is_lettered:
        values = sample_of(cells, sorted(track.refs))
        if fit.are_directions(values[:3], may_be_whole=True):
            yield Offer(
                "The first three have length 1, as an axis has. If the fourth is its angle, give "
                "--from axis-angle with --from-units.",
                {"kind": "axis-angle", "from_units": "rad", "quat_order": None},
            )


def _is_mirror(entries: Floats) -> bool:
    """Whether a matrix would be a rotation, perhaps scaled, with one axis turned round."""
    return fit.are_scaled_rotations(-entries)


def _is_mendable(cells: Cells, track: Track, raw: Floats, has_valid_rows: bool) -> bool:
    """Whether --normalize would recover this row's rotation, and not invent one."""
    if track.kind == "matrix":
        return fit.are_scaled_rotations(raw)
    if len(raw) == 3 or track.kind != "quat":
        return False
    if not has_valid_rows:
        values = sample_of(cells, track.refs)
        return track.is_lettered or (
            (track.is_named or fit.are_scaled(values)) and not fit.are_one_large_number(values)
        )
    is_filler = bool((raw == raw[0]).all())
    scale = np.hypot.reduce(raw.ravel())
    is_near = 1 / _MOST_STRAY_SCALE <= scale <= _MOST_STRAY_SCALE
    return bool(is_near and not is_filler)


def _no_number(cells: Cells, ref: Ref, row: int) -> tuple[str, str, str]:
    """The finding, the remedy, and the option that settles it."""
    cell = shortened(str(cells.arrays[ref.column][row].as_py()))
    if ref.size > 1:
        return f"{cell!r} is not {ref.size} numbers", "Correct it", ""
    if cell.replace(",", "", 1).strip("+- ").isdigit():
        return f"{cell!r} is not a number", "Use --decimal , for decimal commas", "decimal"
    return f"{cell!r} is not a number", "Correct it", ""


def _finding(fault: Fault, raw: Floats, drift: float) -> str:
    if fault is Fault.NO_AXIS:
        return "the axis is 0, 0, 0, but the angle is not 0"
    if fault is Fault.LENGTH and len(raw) == 3:
        return f"x, y and z have length {np.hypot.reduce(raw.ravel()):.6g}, which is more than 1"
    if fault is Fault.LENGTH:
        return f"quaternion length is {np.hypot.reduce(raw.ravel()):.6g}, not 1"
    if fault in (Fault.SKEWED, Fault.MIRROR) and not (
        fit.are_scaled_rotations(raw) or _is_mirror(raw)
    ):
        return "these numbers are no rotation matrix, nor near one"
    if fault is Fault.SKEWED:
        return f"the matrix is {drift:.3g} from orthonormal, so it is scaled or skewed"
    if fault is Fault.MIRROR:
        return "the matrix is a mirror image (its determinant is negative), not a rotation"
    if fault is Fault.FLAT:
        return "the matrix is singular, not a rotation"
    return "a value is infinite or too large"
