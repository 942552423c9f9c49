"""The options that suit a file. Each is advised only once the rows have shown that it helps."""

from dataclasses import dataclass, field, replace
from math import radians
from typing import Any

import numpy as np

from euler_cli.convert.angle_orders import AngleOrder
from euler_cli.convert.curve_notes import NOISE_TOLERANCE_DEG
from euler_cli.convert.euler_angles import EulerAngles
from euler_cli.options.options import DEFAULT_ORDER
from euler_cli.report.inspect.opening import Opener
from euler_cli.report.inspect.survey import Survey
from euler_cli.rotation.continuity.chains import Chains
from euler_cli.rotation.continuity.glitches import USUAL_LONGEST
from euler_cli.rotation.continuity.roughness import NEAR_LOCK_DEG, Roughness
from euler_cli.rotation.orders import Order

# Nearer to lock than this, an order doubles the noise of the outer angles.
_CLEAR_OF_LOCK_DEG = 30
# Another order is plainly better if it gains this much, or half of it and doubles the margin.
_PLAIN_GAIN_DEG = 10


@dataclass
class Advice:
    options: dict[str, Any] = field(default_factory=dict)
    """As keywords."""
    reasons: list[str] = field(default_factory=list)

    def add(self, reason: str, **options: Any) -> None:
        self.options |= options
        self.reasons.append(reason)


def advise(survey: Survey, opener: Opener) -> Advice | None:
    """None if no options would make `euler convert` give a sound result."""
    if not _can_be_converted(survey):
        return None
    advice, health, options = Advice(), survey.health, survey.recording.options
    if health.invalid.any():
        advice.options["on_invalid"] = "gap"
    familiar = _familiar_order(survey)
    if health.rows == 1:
        advice.options["order"] = str(familiar)
        return advice
    if not health.is_a_motion:
        advice.add(
            "The rows look like separate poses and not one motion, so they are not smoothed.",
            order=str(familiar),
        )
        return advice
    if health.glitches.any() and not options.despike:
        survey = _advise_on_glitches(advice, survey, opener)
    if len(survey.recording.selection.isb) == len(survey.recording.selection.names):
        # These joints have the orders of the standard.
        advice.options["smooth"] = True
        return advice
    order = _advise_order(advice, survey, familiar)
    advice.options["smooth"] = True
    if survey.poses.margin_deg(order) < NEAR_LOCK_DEG:
        _advise_near_lock(advice, survey, order, opener)
    return advice


def _can_be_converted(survey: Survey) -> bool:
    health, tracks = survey.health, survey.recording.selection.read
    if not (survey.is_complete and survey.ranking()) or any(track.doubt for track in tracks):
        return False
    if survey.recording.checks and survey.recording.checks.values.refutations():
        return False
    # Unless its names vouch for a track, a few valid rows among many invalid ones are chance.
    return all(
        track.is_named or valid >= invalid
        for track, valid, invalid in zip(tracks, health.valid, health.invalid, strict=True)
    )


def _familiar_order(survey: Survey) -> Order:
    """The one order that the file's angles have, if any; else xyz, for roll, pitch and yaw."""
    orders = {track.order for track in survey.recording.selection.read if track.order}
    if not orders:
        conventions = (own.convention for own in survey.own_angles)
        found = {c.order for c in conventions if c.verdict == "found" and not c.inverse}
        # The producer's yaw, pitch and roll are the default's roll, pitch and yaw.
        orders = {DEFAULT_ORDER if order == DEFAULT_ORDER.twin else order for order in found}
    return orders.pop() if len(orders) == 1 else DEFAULT_ORDER


def _advise_on_glitches(advice: Advice, survey: Survey, opener: Opener) -> Survey:
    """Gives the survey of what is left, as a glitch may be all that brings an order near lock."""
    despike = f"--despike {USUAL_LONGEST}"
    if not survey.health.are_glitches_sure:
        advice.add(f"The rows are far apart, so the glitches may be real. If not, add {despike}.")
        return survey
    reason = f"{despike} blanks the glitches."
    if survey.health.can_be_bridged:
        reason += f" To bridge them, and any other gap as short, add --fill-gaps {USUAL_LONGEST}."
    advice.add(reason, despike=USUAL_LONGEST)
    options = replace(survey.recording.options, despike=USUAL_LONGEST)
    return Survey(opener.recording(options), opener.progress)


def _advise_order(advice: Advice, survey: Survey, familiar: Order) -> Order:
    margin = survey.poses.margin_deg(familiar)
    best, best_margin = next(iter(survey.ranking()), (familiar, margin))
    gain = best_margin - margin
    is_plainly_better = gain >= _PLAIN_GAIN_DEG or gain >= max(_PLAIN_GAIN_DEG / 2, margin)
    which = "The default order" if familiar == DEFAULT_ORDER else "The file's own order"
    if "despike" in advice.options:
        which = f"Without them, {which.lower()}"
    if margin >= _CLEAR_OF_LOCK_DEG:
        advice.add(f"{which}, {familiar}, stays {margin:.0f}° from lock.", order=str(familiar))
        return familiar
    finding = f"{which}, {familiar}, comes within {margin:.1f}° of lock"
    if not is_plainly_better:
        advice.add(f"{finding}, but no other is much better.", order=str(familiar))
        return familiar
    advice.add(
        f"{finding}, so {best} is advised: it stays {best_margin:.0f}° away.", order=str(best)
    )
    return best


def _advise_near_lock(advice: Advice, survey: Survey, order: Order, opener: Opener) -> None:
    tracks = range(len(survey.recording.selection.names))
    each_best = min(ranking[0][1] for n in tracks if (ranking := survey.ranking([n])))
    if each_best > NEAR_LOCK_DEG and len(tracks) > 1:
        advice.add(
            'With --order "*=best", each track gets an order of its own, and all stay '
            f"{each_best:.0f}° from lock."
        )
    if _tolerance_cures_swings(survey, order, opener):
        advice.add(
            f"--lock-tolerance {NOISE_TOLERANCE_DEG} stops the angles swinging near lock, and "
            f"moves no pose by more than {NOISE_TOLERANCE_DEG}°.",
            lock_tolerance=NOISE_TOLERANCE_DEG,
        )


def _tolerance_cures_swings(survey: Survey, order: Order, opener: Opener) -> bool:
    options = replace(survey.recording.options, smooth=True)
    recording = opener.recording(options)
    quantity = EulerAngles(options, [AngleOrder(order)] * len(recording.selection.names))
    roughness = Roughness(order)
    with recording.workers() as workers:
        for batch in recording.batches(workers, progress=opener.progress):
            angles = quantity.follow(batch, quantity.prepare(batch))
            chains = Chains(np.isnan(angles[0]), batch.groups)
            roughness.watch(chains.gather(angles), chains)
    return bool(roughness.swings) and roughness.is_cured_by(radians(NOISE_TOLERANCE_DEG), 2)
