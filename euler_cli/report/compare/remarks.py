"""What a reader should know before trusting the figures of a comparison."""

from collections.abc import Iterator

from euler_cli.notes import Note, warning
from euler_cli.phrases import listed
from euler_cli.report.compare.comparison import Comparison, Method, Pair

_ROUNDING_DEG = 0.01
_LOWER_THAN_EVO = Note(
    "These errors are lower than evo's would be, as --align fits more: it fits the rotations "
    "themselves, with a turn of the body as well as of the world."
)


def of_alignment(result: Comparison) -> Iterator[Note]:
    def of_tracks(pairs: list[Pair]) -> str:
        return f" of {listed(pair.title for pair in pairs)}" if len(result.pairs) > 1 else ""

    if loose := [pair for pair in result.pairs if pair.turns and not pair.turns.are_unique]:
        yield warning(
            f"The motion{of_tracks(loose)} is about one axis at most, so it cannot fix both turns: "
            "others fit it as well as those shown. Record turns about a second axis."
        )
    # A drift matters within the tolerance too, as aligning hides half of it.
    least_deg = min(result.method.tolerance_deg, _ROUNDING_DEG)
    imperfect = [pair for pair in result.pairs if (pair.errors.largest_deg or 0) > least_deg]
    if turning := [pair for pair in imperfect if pair.drift.heading_deg]:
        degrees = max((pair.drift.heading_deg or 0 for pair in turning), key=abs)
        yield Note(
            f"The error{of_tracks(turning)} grows with time, as from a drifting heading: B turns "
            f"{_amount(degrees, len(turning))}° from A between the first row and the last."
        )
    if slipping := [pair for pair in imperfect if pair.drift.clock]:
        gain = max((pair.drift.clock or 0 for pair in slipping), key=abs)
        yield Note(
            f"The error{of_tracks(slipping)} grows with time, as from a drifting clock: B's "
            f"{'gains' if gain > 0 else 'loses'} {_amount(gain, len(slipping))} "
            f"{'s' if result.by_time else 'rows'} on A's between the first row and the last."
        )
    yield _LOWER_THAN_EVO


def of_sparse_a(name_a: str, name_b: str, swapped_rms_deg: float, method: Method) -> Note:
    with_lag = ", and negate --lag" if method.lag_s else ""
    return warning(
        f"{name_a} has rows less often than {name_b}, and most of the error lies between them, "
        f"where it was interpolated. At its own times the RMS is {swapped_rms_deg:.6f}°. "
        f"Swap the two files{with_lag}."
    )


def _amount(value: float, tracks: int) -> str:
    return f"{'about' if tracks == 1 else 'up to about'} {float(f'{abs(value):.2g}'):g}"
