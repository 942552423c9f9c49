"""The order and signs of each track's angles: by --order and --signs, the skeleton or --isb."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from euler_cli.motion.recording import Recording
from euler_cli.motion.selection import matching
from euler_cli.notes import Note, warning
from euler_cli.options.options import DEFAULT_ORDER
from euler_cli.options.values import ForTracks
from euler_cli.phrases import NO_NAME, listed
from euler_cli.rotation.orders import THREE_AXIS_ORDERS, Order, parse_order

Value = TypeVar("Value")
_AS_THEY_ARE = (1, 1, 1)


class AngleOrder(NamedTuple):
    order: Order
    signs: tuple[int, ...] = _AS_THEY_ARE
    is_backwards: bool = False
    """The user gave the twin of `order`, so options with a value for each angle run backwards."""


def angle_orders(
    recording: Recording, for_bvh: bool = False, own_by_default: bool = False
) -> tuple[list[AngleOrder], list[Note]]:
    """One for each written track, and notes on how they were chosen.

    With `own_by_default`, as in BVH, a track for which none is given keeps that of the file.
    """
    options, selection = recording.options, recording.selection
    asked = _for_each_track(options.order, recording, "--order")
    signs = _for_each_track(options.signs, recording, "--signs")
    notes = [*_spare_isb_joints(asked, "--order", recording)]
    notes += _spare_isb_joints(signs, "--signs", recording)
    has_own = for_bvh or own_by_default
    own = [_own_order(recording, index) if has_own else None for index in range(len(asked))]

    # A plain `best` is one order for all its tracks, as a table reads better so.
    wanting = [n for n, given in enumerate(asked) if given and given.value is None]
    together = [n for n in wanting if not for_bvh and (given := asked[n]) and given.pattern is None]
    best = {n: _best(recording, [n], own[n]) for n in wanting if n not in together}
    if together:
        best |= dict.fromkeys(together, _best(recording, together, None))

    chosen = []
    for index, (given, sign) in enumerate(zip(asked, signs, strict=True)):
        order = best[index][0] if index in best else given.value if given else own[index]
        order = order or DEFAULT_ORDER
        # BVH is intrinsic, which any order is when listed backwards.
        is_twinned = for_bvh and not order.intrinsic
        chosen.append(
            AngleOrder(
                order.twin if is_twinned else order,
                sign.value if sign else _AS_THEY_ARE,
                is_backwards=is_twinned and index not in best,
            )
        )
    for index, joint in selection.isb.items():
        chosen[index] = AngleOrder(joint.order, joint.signs)
    if margins := {index: margin for index, (_, margin) in best.items()}:
        notes.append(_best_note(chosen, margins, selection.names))
    return chosen, notes


def _own_order(recording: Recording, written: int) -> Order | None:
    """The order that the skeleton gives a track's joint, or without one that of its angles."""
    source, figure = recording.selection.source_of(written), recording.context.figure
    if source is None or figure is None:
        return source.order if source else None
    bone = figure.bone_of.get(source.name)
    order = None if bone is None else figure.bones[bone].order
    return parse_order(order) if order else None


def _spare_isb_joints(
    given: list[ForTracks[Value] | None], option: str, recording: Recording
) -> list[Note]:
    """Take an option's values from the joints of --isb, and warn of one that served no other."""
    joints = recording.selection.isb
    withheld = {given[index] for index in joints} - {None}
    for index in joints:
        given[index] = None
    if withheld <= set(given):
        return []
    return [warning(f"{option} did nothing to the joints of --isb, which follow the standard.")]


def _for_each_track(
    given: Sequence[ForTracks[Value]], recording: Recording, option: str
) -> list[ForTracks[Value] | None]:
    """The last glob that matches a track wins. A value with no glob serves the rest."""
    names = recording.selection.names
    plain = [item for item in given if item.pattern is None]
    found: list[ForTracks[Value] | None] = [plain[-1] if plain else None] * len(names)
    # A glob may name tracks that --track leaves out, but must name some track.
    known = [*names, *(track.name for track in recording.tracks if track.name not in names)]
    for item in given:
        if item.pattern is not None:
            for index in matching(item.pattern, known, recording.name, option):
                if index < len(names):
                    found[index] = item
    return found


def _best(recording: Recording, tracks: list[int], own: Order | None) -> tuple[Order, float]:
    """The order that keeps these tracks farthest from lock, and how far in degrees."""
    assert recording.lock_margins is not None
    nearest = np.fmin.reduce(recording.lock_margins[:, tracks], axis=1)
    margins = np.nan_to_num(np.degrees(nearest), nan=90).round(3)
    equals = [THREE_AXIS_ORDERS[index] for index in np.flatnonzero(margins == margins.max())]
    return own if own and own.twin in equals else equals[0], float(margins.max())


def _best_note(chosen: list[AngleOrder], margins: dict[int, float], names: list[str]) -> Note:
    orders = {index: chosen[index].order for index in sorted(margins)}
    least = f"{min(margins.values()):.0f}° from gimbal lock"
    if len(set(orders.values())) == 1:
        return Note(f"--order best chose {next(iter(orders.values()))}, which stays {least}.")
    each = listed(f"{order} for {names[index] or NO_NAME}" for index, order in orders.items())
    return Note(f"--order best chose {each}. All stay at least {least}.")
