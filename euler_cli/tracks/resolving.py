"""Settle how a candidate is to be read: by its names, by the options, or not at all."""

from dataclasses import replace

import numpy as np

from euler_cli.cells.column import Ref, packed_refs
from euler_cli.cells.table import Stated, Table
from euler_cli.errors import EulerError
from euler_cli.notes import Note, warning
from euler_cli.phrases import UNIT_NAMES, listed
from euler_cli.rotation.orders import Order, parse_order
from euler_cli.rotation.validation import MAX_DRIFT
from euler_cli.tracks import names
from euler_cli.tracks.decoding import column_list
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.track import Candidate, Track, TrackOptions


def resolve(candidate: Candidate, options: TrackOptions, evidence: Evidence) -> Track:
    """A track without a name yet. What cannot be settled becomes its `doubt`."""
    if candidate.kind == "quat":
        return _quaternion(candidate, options, evidence.table)
    if candidate.kind == "matrix":
        return _matrix(candidate, options, evidence)
    if candidate.kind == "rotvec":
        return _rotation_vector(candidate, options, evidence.table)
    return _euler(candidate, options, evidence)


def resolve_stated(stated: Stated, options: TrackOptions, evidence: Evidence) -> Track:
    refs = tuple(map(Ref, stated.columns))
    refs = packed_refs(refs[0].column, 4) if len(refs) == 1 else refs
    doubt = None
    labels = {"quat": "wxyz", "matrix": "stated"}.get(stated.kind, "xyz")
    if not stated.is_labelled:
        labels = ""
    if stated.order:
        order = parse_order(stated.order, f"{evidence.table.source.name}: the order")
        if options.from_order not in (None, order, order if order.repeats else order.twin):
            doubt = EulerError(
                f"{evidence.table.source.name} states that its angles are {order}, "
                f"but --from-order says {options.from_order}.",
                "Leave out --from-order, or overrule the file by adding --columns.",
            )
        options, labels = replace(options, from_order=order), order.axes
    candidate = Candidate(stated.kind, refs, labels=labels, unit=stated.units)
    track = resolve(candidate, options, evidence)
    return replace(
        track,
        name=stated.name,
        translation=track.translation or tuple(map(Ref, stated.position)),
        signs=stated.signs,
        doubt=doubt or track.doubt,
    )


def _place(candidate: Candidate, table: Table) -> str:
    return f"{table.source.name}, {column_list(table, sorted(candidate.columns))}"


def _quaternion(candidate: Candidate, options: TrackOptions, table: Table) -> Track:
    labels, notes, doubt = candidate.labels, [], None
    if labels in ("wxyz", "xyzw"):
        order = labels
    elif options.quat_order:
        order = options.quat_order
    elif labels == "q0":
        order = "wxyz"
        notes.append(Note("q0..q3 read as scalar-first (wxyz); --quat-order xyzw overrides."))
    elif labels == "tum":
        order = "xyzw"
        notes.append(
            Note("With no header, the 8 numbers were taken for TUM: t tx ty tz qx qy qz qw.")
        )
    else:
        order = "wxyz"
        doubt = EulerError(
            f"{_place(candidate, table)}: nothing says which of the four numbers is the scalar.",
            "Use --quat-order wxyz (scalar first) or --quat-order xyzw (scalar last); "
            "`euler inspect` shows both.",
        )
    refs = tuple(candidate.refs[order.index(letter)] for letter in "wxyz")
    as_listed = "".join(letter for _, letter in sorted(zip(refs, "wxyz", strict=True)))
    if options.quat_order not in (None, order, as_listed) and labels:
        notes.append(
            warning(f"The file labels its components {as_listed}, so --quat-order was not used.")
        )
    how = as_listed if as_listed in ("wxyz", "xyzw") else "by its names"
    read_as = "quaternion, order unknown" if doubt else f"quaternion {how}"
    return Track(
        "",
        "quat",
        refs,
        read_as,
        notes=tuple(notes),
        doubt=doubt,
        lacks="quat_order" if doubt else "",
    )


def _matrix(candidate: Candidate, options: TrackOptions, evidence: Evidence) -> Track:
    refs, layout, notes = candidate.refs, options.matrix_layout, []
    rows, columns = (4, 4) if len(refs) == 16 else (3, len(refs) // 3)
    by_rows = np.arange(len(refs)).reshape(rows, columns)
    transposed = layout == "column-major"
    if candidate.labels:
        # Labels say where each entry belongs. Only those listed by rows can be a row-vector matrix.
        transposed &= rows == columns and list(refs) == sorted(refs) and candidate.labels == "rows"
    if layout is None and rows == 4 and _ends_in_translation(refs, evidence):
        transposed = True
        notes.append(Note("The 4x4 has its translation last, so it was read as column-major."))
    grid = [
        [refs[n] for n in row]
        for row in (by_rows.reshape(columns, rows).T if transposed else by_rows)
    ]
    how = " column-major" if transposed else "" if candidate.labels else " row-major"
    return Track(
        "",
        "matrix",
        tuple(ref for row in grid[:3] for ref in row[:3]),
        f"matrix {rows}x{columns}{how}",
        translation=tuple(ref for row in grid[:3] for ref in row[3:]),
        border=tuple(grid[3]) if rows == 4 else (),
        notes=tuple(notes),
    )


def _ends_in_translation(refs: tuple[Ref, ...], evidence: Evidence) -> bool:
    for cells in evidence.samples():
        last_row, last_column = (
            sum(np.count_nonzero(np.abs(cells.values(ref)) > MAX_DRIFT) for ref in edge)
            for edge in (refs[12:15], refs[3:12:4])
        )
        if last_row or last_column:
            return bool(last_row > last_column)
    # A translation too small to be a fault still shows the layout.
    values = np.nan_to_num(evidence.numbers(refs))
    return bool(values[12:15].any() and not values[3:12:4].any())


def _rotation_vector(candidate: Candidate, options: TrackOptions, table: Table) -> Track:
    units = options.from_units or _stated_unit(candidate, table)
    doubt = EulerError(
        f"{_place(candidate, table)}: this looks like a rotation vector, but has no unit.",
        "Use --from-units rad (as OpenCV and SciPy write) or --from-units deg; "
        "or choose other --columns.",
    )
    read_as = f"rotation vector, {UNIT_NAMES.get(units or '', 'unit unknown')}"
    track = Track("", "rotvec", candidate.refs, read_as, units=units or "rad")
    return track if units else replace(track, doubt=doubt, lacks="from_units")


def _euler(candidate: Candidate, options: TrackOptions, evidence: Evidence) -> Track:
    table, refs, order = evidence.table, candidate.refs, options.from_order
    known_units = options.from_units or _stated_unit(candidate, table)
    units = known_units or "deg"
    if order is None:
        doubt = EulerError(
            f"{_place(candidate, table)}: these look like Euler angles, whose order is never "
            "guessed.",
            "Give --from-order (xyz, ZYX, motive, ...: see `euler list orders`), "
            "or --from rotvec for a rotation vector; or choose other --columns.",
        )
        any_order, read_as = Order("xyz", False), "Euler angles, order unknown"
        return Track("", "euler", refs, read_as, any_order, units, doubt=doubt, lacks="from_order")
    track = Track("", "euler", refs, f"{order.words}, {UNIT_NAMES[units]}", order, units)
    axes = candidate.labels.replace("rpy", "xyz")
    if sorted(axes) == sorted(order.axes) and not order.repeats:
        refs = tuple(refs[axes.index(axis)] for axis in order.axes)
    elif axes not in ("", order.axes):
        doubt = EulerError(
            f"{_place(candidate, table)}: the names say axes {', '.join(axes)}, "
            f"which --from-order {order} does not have.",
            "Check --from-order. To take the columns as listed, give --columns by position.",
        )
        return replace(track, doubt=doubt)
    notes = []
    if candidate.labels in ("", "rpy") and table.has_header and refs[0].size == 1:
        pairs = zip(refs, order.axes, strict=True)
        notes.append(
            Note(f"Read {listed(f'{table.columns[r.column].name} about {a}' for r, a in pairs)}.")
        )
    if (
        not known_units
        and 0 < np.fmax.reduce(np.abs(evidence.numbers(refs)), axis=None) <= 2 * np.pi
    ):
        notes.append(
            Note("The angles were read as degrees; if they are radians, add --from-units rad.")
        )
    return replace(track, refs=refs, notes=tuple(notes))


def _stated_unit(candidate: Candidate, table: Table) -> str | None:
    column = table.columns[candidate.refs[0].column]
    in_name = next(filter(None, map(names.angle_unit, sorted(names.words(column.label)))), None)
    bracketed = names.angle_unit(names.split_unit(column.label)[1])
    return candidate.unit or names.angle_unit(column.unit) or bracketed or in_name
