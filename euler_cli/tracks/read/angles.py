"""Euler angles, rotation vectors and axes with angles: which number is which, in what unit."""

import re

import numpy as np

from euler_cli.cells.column import Ref
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError
from euler_cli.meaning import fit, names, vocabulary
from euler_cli.meaning.guess import Basis, Guess, best_founded, given
from euler_cli.notes import Note, warning
from euler_cli.phrases import UNIT_NAMES, listed
from euler_cli.rotation.algebra.validation import MAX_DRIFT
from euler_cli.rotation.orders import ATTITUDE, Order
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.track import Candidate, Labelling, Track, TrackOptions
from euler_cli.tracks.wording import column_labels, column_place

_OPTION = "--from-units"
_USUAL_AXES = ATTITUDE | {"heading": "z"}
_USUAL_SYMBOLS = {"r": "x", "p": "y", "h": "z", "phi": "x", "theta": "y", "psi": "z"}


def resolve_vector(candidate: Candidate, options: TrackOptions, evidence: Evidence) -> Track:
    """The track of a rotation vector, or a doubt if nothing gives its unit."""
    table = evidence.table
    refs = names.in_axis_order(candidate.refs, column_labels(table, candidate.refs))
    stated = _stated_unit(candidate, table)
    guess = _unit(stated, options)
    units = guess and guess.value
    read_as = f"rotation vector, {UNIT_NAMES.get(units or '', 'unit unknown')}"
    notes = guess.notes() if guess else ()
    track = Track("", "rotvec", refs, read_as, units=units or "rad", notes=notes)
    if stated or (units and options.kind):
        return track
    # Android's "rotation vector" is a quaternion's x, y and z, so it is never longer than 1.
    longest = np.fmax.reduce(np.hypot.reduce(evidence.numbers(refs), axis=0))
    may_be_android = longest <= 1 + MAX_DRIFT and names.is_rotation_vector(candidate.stem)
    android = "--from quat if it is Android's, which is a quaternion's x, y and z"
    if units:
        doubt = warning(
            f"Read the rotation vector as axis times angle. Give --from rotvec to confirm it, "
            f"or {android}."
        )
        return track._replace(notes=(doubt,)) if may_be_android else track
    otherwise = f"{android}; or " if may_be_android else ""
    refusal = EulerError(
        f"{column_place(table, candidate.columns)}: this looks like a rotation vector, "
        "but has no unit.",
        "Use --from-units rad (as OpenCV and SciPy write) or --from-units deg; "
        f"or {otherwise}choose other --columns.",
    )
    return track._replace(doubt=refusal, lacks="from_units")


def resolve_axis_angle(candidate: Candidate, options: TrackOptions, evidence: Evidence) -> Track:
    """The track with its numbers as x, y, z and the angle, whose unit is never guessed."""
    table = evidence.table
    refs = candidate.refs if candidate.letters else _with_angle_last(candidate.refs, evidence)
    guess = _unit(_stated_unit(candidate._replace(refs=refs[3:]), table), options)
    if guess:
        read_as = f"axis and angle, {UNIT_NAMES[guess.value]}"
        return Track("", candidate.kind, refs, read_as, units=guess.value, notes=guess.notes())
    doubt = EulerError(
        f"{column_place(table, candidate.columns)}: an axis and an angle, which has no unit.",
        "Use --from-units rad or --from-units deg.",
    )
    read_as = "axis and angle, unit unknown"
    return Track("", candidate.kind, refs, read_as, units="rad", doubt=doubt, lacks="from_units")


def _with_angle_last(refs: tuple[Ref, ...], evidence: Evidence) -> tuple[Ref, ...]:
    """The angle may come first. Its name shows that, or else the length of the other three."""
    labels = column_labels(evidence.table, refs) or [""] * 4
    is_first, is_last = (
        bool(names.words(labels[end]) & vocabulary.ANGLE) and not names.lettered_axes(labels[end])
        for end in (0, 3)
    )
    if is_first == is_last:
        values = evidence.numbers(refs)
        is_first = fit.are_unit(values[1:]).sum() > fit.are_unit(values[:3]).sum()
    axis, labels, angle = (
        (refs[1:], labels[1:], refs[0]) if is_first else (refs[:3], labels[:3], refs[3])
    )
    return (*names.in_axis_order(axis, labels), angle)


def resolve_angles(candidate: Candidate, options: TrackOptions, evidence: Evidence) -> Track:
    """The track of Euler angles, in the sequence of --from-order, or a doubt without that."""
    table, refs, order = evidence.table, candidate.refs, options.from_order
    guess = _unit(_stated_unit(candidate, table), options) or Guess("deg", Basis.USUAL, _OPTION)
    units = guess.value
    if order is None:
        doubt = EulerError(
            f"{column_place(table, candidate.columns)}: these look like Euler angles, "
            "whose order is never guessed.",
            "Give --from-order (xyz, ZYX, motive, ...: see `euler list orders`), "
            "or --from rotvec for a rotation vector; or choose other --columns.",
        )
        any_order, read_as = Order("xyz", False), "Euler angles, order unknown"
        return Track("", "euler", refs, read_as, any_order, units, doubt=doubt, lacks="from_order")
    axes, note = _axes(candidate, order, table)
    track = Track(
        "",
        "euler",
        refs,
        f"{order.words}, {UNIT_NAMES[units]}",
        order,
        units,
        is_unit_assumed=guess.is_assumed,
        notes=(*([note] if note else []), *guess.notes()),
    )
    if axes == order.axes:
        return track
    if sorted(axes) == sorted(order.axes) and not order.repeats:
        return track._replace(refs=tuple(refs[axes.index(axis)] for axis in order.axes))
    if order.repeats:
        remedy = "Check --from-order. To take the columns as listed, give --columns by position."
    else:
        remedy = f"Give --from-order {axes.upper()} (intrinsic) or {axes} (extrinsic)."
    doubt = EulerError(
        f"{column_place(table, candidate.columns)}: the names say axes {', '.join(axes)}, "
        f"which --from-order {order} does not have.",
        remedy,
    )
    return track._replace(doubt=doubt)


def _axes(candidate: Candidate, order: Order, table: Table) -> tuple[str, Note | None]:
    """The axis of each of the candidate's numbers, and what to say if the names do not give it."""
    columns = tuple(ref.column for ref in candidate.refs)
    if any(stated.is_sequence and stated.columns == columns for stated in table.facts.tracks):
        return order.axes, None
    if candidate.letters:
        return candidate.letters, None
    labels = column_labels(table, candidate.refs)
    doubt = ""
    if not order.repeats and (named := names.three_axes(labels, order)):
        axes = named
    elif candidate.labelling is Labelling.ATTITUDE:
        attitude = order.attitude_axes or ATTITUDE
        axes = "".join(attitude[angle] for angle in ("roll", "pitch", "yaw"))
        in_file = "".join(axis for _, axis in sorted(zip(candidate.refs, axes, strict=True)))
        if not (order.attitude_axes or order in names.AEROSPACE or in_file == order.axes):
            doubt = "Producers differ on these axes; to set them, give --columns in the sequence"
    elif order.lists_xyz and _is_unnamed(candidate, labels):
        axes = "xyz"
    else:
        axes, doubt = order.axes, _doubt_of_sequence(candidate, labels, order)
    if not labels and order.axes == "xyz" and not doubt:
        return axes, None
    titles = [table.columns[ref.column].name for ref in candidate.refs]
    if candidate.refs[0].size > 1:
        titles = [f"{titles[0]}[{ref.element}]" for ref in candidate.refs]
    read = f"Read {listed(f'{title} about {a}' for title, a in zip(titles, axes, strict=True))}."
    if doubt:
        return axes, warning(f"{read} {doubt} of --from-order {order}.")
    return axes, Note(read)


def _is_unnamed(candidate: Candidate, labels: list[str]) -> bool:
    """Whether the numbers have no names, or only numbered ones, and stand in the file's order."""
    stems = {re.sub("[0-9]+", "", label) for label in labels}
    return len(stems) <= 1 and list(candidate.refs) == sorted(candidate.refs)


def _doubt_of_sequence(candidate: Candidate, labels: list[str], order: Order) -> str:
    """Why the numbers may not be listed in the order's sequence; empty if nothing suggests it."""
    if order.lists_xyz and order.axes != "xyz":
        return f"But {order.preset} lists x, y, z; to be sure, give --columns in the sequence"
    if order.repeats:
        is_astray = not candidate.is_chosen and bool(names.three_axes(labels, order))
    elif candidate.is_chosen and order not in names.AEROSPACE:
        is_astray = False
    else:
        usual = _USUAL_AXES if candidate.is_chosen else _USUAL_AXES | _USUAL_SYMBOLS
        suggested = [{usual[word] for word in names.words(each) & usual.keys()} for each in labels]
        # A word that all three share, such as the R of R_hip, says nothing of an axis.
        is_astray = not set.intersection(*suggested or [set()]) and any(
            axes and axis not in axes for axes, axis in zip(suggested, order.axes, strict=False)
        )
    return "The names suggest other axes; give --columns in the sequence" if is_astray else ""


def _stated_unit(candidate: Candidate, table: Table) -> str | None:
    column = table.columns[candidate.refs[0].column]
    in_name = next(filter(None, map(names.angle_unit, sorted(names.words(column.label)))), None)
    bracketed = names.angle_unit(names.split_unit(column.label)[1])
    return candidate.unit or names.angle_unit(column.unit) or bracketed or in_name


def _unit(stated: str | None, options: TrackOptions) -> Guess[str] | None:
    """The unit of the angles, if the option or the file gives it."""
    if stated is None or options.from_units is None:
        return given(options.from_units, _OPTION) or (
            Guess(stated, Basis.STATED, _OPTION) if stated else None
        )
    account = f"The file says that the unit of its angles is {UNIT_NAMES[stated]}"
    in_file = Guess(stated, Basis.STATED, _OPTION, account)
    return best_founded(
        given(options.from_units, _OPTION), in_file, read_as=UNIT_NAMES[options.from_units]
    )
