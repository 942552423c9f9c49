"""What --align found, as options that can be given back."""

import numpy as np

from euler_cli.extractors import day
from euler_cli.report.compare.by_lookup import LAG_DECIMALS
from euler_cli.report.compare.comparison import Comparison, Pair
from euler_cli.rotation.types import Floats

# Enough that the rounding stays far below the default tolerance.
_TURN_DECIMALS = 4


def turn_angles(turn: Floats) -> list[float]:
    """A 3x3 turn in degrees and order xyz, as --turn-world and --turn-body take it."""
    # Rounding makes a quarter turn exact, so that gimbal lock gives it plain angles.
    entries = turn.round(6 if np.abs(turn[2, 0]) > 1 - 1e-10 else 15)
    if abs(entries[2, 0]) == 1:
        entries[2, 1:] = 0
    angles = np.degrees(day.extract(list(entries[..., None]))).ravel().round(_TURN_DECIMALS)
    return [180.0 if angle == -180 else angle + 0.0 for angle in angles.tolist()]


def turn_options(pair: Pair, has_one_track: bool) -> list[str]:
    """The words that make `euler convert` turn this track of A."""
    if pair.turns is None:
        return []
    prefix = "" if has_one_track else f"{pair.a.track_name}="
    world, body = (
        prefix + ",".join(_trimmed(f"{angle:.{_TURN_DECIMALS}f}") for angle in turn_angles(turn))
        for turn in (pair.turns.world, pair.turns.body)
    )
    return ["--turn-world", world, "--turn-body", body]


def lag_text(result: Comparison) -> str:
    """Printed from the exact fraction, as a float would lose digits of a lag since 1970."""
    units = round(abs(result.lag_s or 0) * 10**LAG_DECIMALS)
    whole, part = divmod(units, 10**LAG_DECIMALS)
    sign = "-" if units and (result.lag_s or 0) < 0 else ""
    return _trimmed(f"{sign}{whole}.{part:0{LAG_DECIMALS}}")


def _trimmed(number: str) -> str:
    return number.rstrip("0").rstrip(".")
