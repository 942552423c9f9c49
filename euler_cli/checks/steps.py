"""Check that a step did not pass over many rows, for want of tracked neighbours."""

from collections.abc import Sequence

from euler_cli.notes import Note, warning
from euler_cli.phrases import listed
from euler_cli.rotation.types import Floats

# The edges of ordinary gaps cost a track less than this part of its rows, or only these few.
_MOST_MISSED, _FEW_ROWS = 0.1, 3


def shortfall_warnings(
    option: str, outcome: str, names: Sequence[str], tracked: Floats, missed: Floats
) -> list[Note]:
    """A warning, if the step left many rows as `outcome` says. The counts are for each track."""
    is_short = (missed > _MOST_MISSED * tracked) & (missed > _FEW_ROWS)
    if not is_short.any():
        return []
    share = missed[is_short].sum() / tracked[is_short].sum()
    short = (name for name, is_its in zip(names, is_short, strict=True) if is_its)
    of_tracks = f" of {listed(short, 4)}" if len(names) > 1 else ""
    return [
        warning(
            f"{option} left {share:.0%} of the tracked rows{of_tracks} {outcome}, as too few rows "
            "beside them are tracked. --fill-gaps N first bridges gaps of up to N rows, as where "
            "sensors take turns."
        )
    ]
