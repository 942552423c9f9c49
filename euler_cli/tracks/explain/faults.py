"""Explain an invalid row, and advise only the repairs that would give a true result."""

import numpy as np

from euler_cli.cells.cells import Cells
from euler_cli.cells.column import Ref
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError
from euler_cli.meaning import fit
from euler_cli.phrases import shortened
from euler_cli.rotation.algebra.validation import Fault
from euler_cli.rotation.types import Floats
from euler_cli.tracks.evidence import sample_of
from euler_cli.tracks.explain.column_advice import column_advice
from euler_cli.tracks.read.decoding import checked, decode, has_stray_border
from euler_cli.tracks.track import Track
from euler_cli.tracks.wording import column_list

_BLANK = "--on-invalid gap to blank such rows"
# Among good rows, a quaternion further than this factor from unit length is not merely scaled.
_MOST_STRAY_SCALE = 4


def fault_error(
    cells: Cells, table: Table, track: Track, row: int, normalize: bool, is_first: bool
) -> EulerError:
    """Say why this row of this track is invalid. `is_first` says that no rows precede these."""
    has_valid_rows = not decode(cells, [track], normalize).rotations.gaps().all()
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
            finding, *remedy = _no_number(cells, ref, row)
            return error(f"{place}, {column_list(table, [ref.column])}: {finding}", *remedy)
    place += f", {column_list(table, track.columns)}"
    if has_stray_border(cells, track)[row]:
        return error(
            f"{place}: the 4x4 matrix does not end in 0, 0, 0, 1 as it is being read",
            _layout_remedy(cells, track, row),
            "matrix_layout",
        )
    raw = np.array([[cells.values(ref)[row]] for ref in track.refs])
    _, faults, drift = checked(raw[:, None], track, normalize)
    fault = Fault(int(faults[0, 0]))
    finding = f"{place}: {_finding(fault, raw, float(drift[0, 0]))}"
    if not (has_valid_rows or track.is_named) and (advice := column_advice(cells, table)):
        return EulerError(f"{finding}.", advice)
    if fault in (Fault.LENGTH, Fault.SKEWED) and _is_mendable(cells, track, raw, has_valid_rows):
        return error(finding, "Use --normalize for scaled data", "normalize")
    if fault is Fault.MIRROR:
        return error(finding, "Look for a flipped axis or swapped columns")
    return error(finding, "Correct it" if has_valid_rows else "Check --columns")


def _is_mendable(cells: Cells, track: Track, raw: Floats, has_valid_rows: bool) -> bool:
    """Whether --normalize would recover this row's rotation, and not invent one."""
    if track.kind == "matrix":
        return fit.are_scaled_rotations(raw)
    if len(raw) == 3:
        return False
    if not has_valid_rows:
        return track.is_named or fit.are_scaled(sample_of(cells, track.refs))
    is_filler = bool((raw == raw[0]).all())
    scale = np.hypot.reduce(raw.ravel())
    is_near = 1 / _MOST_STRAY_SCALE <= scale <= _MOST_STRAY_SCALE
    return bool(is_near and not is_filler)


def _layout_remedy(cells: Cells, track: Track, row: int) -> str:
    """Name the other layout only if the 4x4 has its zeros where that one expects them."""
    refs = [ref for ref in track.translation if ref.column in (*cells.arrays, *cells.floats)]
    if any(abs(cells.values(ref)[row]) > 0 for ref in refs):
        return "Check that it is a pose, and no projection"
    other = "row-major" if track.border[0] < track.refs[-1] else "column-major"
    return f"If its translation stands there, use --matrix-layout {other}"


def _no_number(cells: Cells, ref: Ref, row: int) -> tuple[str, str, str]:
    """The finding, the remedy, and the option that settles it."""
    cell = shortened(str(cells.arrays[ref.column][row].as_py()))
    if ref.size > 1:
        return f"{cell!r} is not {ref.size} numbers", "Correct it", ""
    if cell.replace(",", "", 1).strip("+- ").isdigit():
        return f"{cell!r} is not a number", "Use --decimal , for decimal commas", "decimal"
    return f"{cell!r} is not a number", "Correct it", ""


def _finding(fault: Fault, raw: Floats, drift: float) -> str:
    if fault is Fault.LENGTH and len(raw) == 3:
        return f"x, y and z have length {np.hypot.reduce(raw.ravel()):.6g}, which is more than 1"
    if fault is Fault.LENGTH:
        return f"quaternion length is {np.hypot.reduce(raw.ravel()):.6g}, not 1"
    if fault is Fault.SKEWED:
        return f"the matrix is {drift:.3g} from orthonormal, so it is scaled or skewed"
    if fault is Fault.MIRROR:
        return "the matrix is a mirror image (its determinant is negative), not a rotation"
    if fault is Fault.FLAT:
        return "the matrix is singular, not a rotation"
    return "a value is infinite or too large"
