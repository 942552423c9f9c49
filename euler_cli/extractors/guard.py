"""Stand between other people's extractors and the pipeline."""

import numpy as np

from euler_cli.errors import EulerError, reason
from euler_cli.rotation.angles.solutions import folded
from euler_cli.rotation.types import Entries, Extractor, Floats


def guarded(name: str, extractor: Extractor) -> Extractor:
    """`extractor`, fed copies without gaps, and held to its contract."""

    def extract(m: Entries) -> tuple[Floats, Floats, Floats]:
        tracked = ~np.isnan(m[0][0])
        angles = np.full((3, *tracked.shape), np.nan)
        if tracked.any():
            entries = np.array([[entry[tracked] for entry in row] for row in m])
            angles[:, tracked] = folded(_called(name, extractor, entries))[0]
        return angles[0], angles[1], angles[2]

    extract.__doc__ = extractor.__doc__
    return extract


def _called(name: str, extractor: Extractor, entries: Floats) -> Floats:
    expected = (3, entries.shape[-1])
    try:
        with np.errstate(all="ignore"):
            angles = np.array(extractor(entries), np.float64)  # type: ignore[arg-type]
        if angles.shape != expected:
            raise ValueError(f"it returned the shape {angles.shape}, not {expected}")
        if not np.isfinite(angles).all():
            raise ValueError("it returned NaN or infinity for a valid rotation")
    except (Exception, SystemExit) as error:
        raise EulerError(
            f"The method {name!r} failed: {reason(error)}.",
            "Report this to its author, or use --method day.",
        ) from error
    return angles
