"""How far apart paired tracks are, added up as their rows go by."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from euler_cli.report.compare.array_store import ArrayStore, StoredArray, median
from euler_cli.report.compare.mix_ups import MixUp
from euler_cli.report.compare.row_errors import RowErrors
from euler_cli.rotation.types import Floats

# A mix-up is worth naming even where rounding alone exceeds a strict tolerance.
_MIX_UP_DEG = 0.05


@dataclass(frozen=True)
class Errors:
    """The angles between one pair of tracks. They are None if no row has both."""

    compared: int
    largest_deg: float | None
    rms_deg: float | None
    mean_deg: float | None
    median_deg: float | None
    worst_row: int | None
    gaps_differ: int
    first_gap_row: int | None
    heading_rms_deg: float | None = None
    inclination_rms_deg: float | None = None


class ErrorSums:
    def __init__(
        self, pairs: int, mix_ups: Sequence[MixUp], tolerance_deg: float, store: ArrayStore
    ) -> None:
        self._compared, self._gaps_differ = np.zeros((2, pairs), np.int64)
        self._worst_row, self._first_gap_row = np.zeros((2, pairs), np.int64)
        self._largest, self._sums = np.zeros((2, pairs))
        self._squares = np.zeros((3, pairs))
        self._store = store
        self._angles: list[StoredArray] = []
        self._mix_ups = mix_ups
        self._slack = np.radians(max(tolerance_deg, _MIX_UP_DEG))
        self._is_borne_out, self._is_refuted = np.zeros((2, len(mix_ups), pairs), bool)

    def add(self, errors: RowErrors) -> None:
        a, b, rows = errors.a, errors.b, errors.numbers
        is_one_sided = np.isnan(a[0]) != np.isnan(b[0])
        is_first = is_one_sided.any(axis=1) & (self._gaps_differ == 0)
        self._first_gap_row[is_first] = rows[is_one_sided.argmax(axis=1)[is_first]]
        self._gaps_differ += is_one_sided.sum(axis=1)

        angles = errors.degrees[0]
        self._angles.append(self._store.put(angles))
        self._compared += (~np.isnan(angles)).sum(axis=1)
        angles = np.nan_to_num(angles)
        self._sums += angles.sum(axis=1)
        self._squares += np.nansum(errors.degrees**2, axis=-1)
        is_worse = angles.max(axis=1) > self._largest
        self._largest[is_worse] = angles.max(axis=1)[is_worse]
        self._worst_row[is_worse] = rows[angles.argmax(axis=1)[is_worse]]

        for index, mix_up in enumerate(self._mix_ups):
            if len(open_pairs := np.flatnonzero(~self._is_refuted[index])):
                left_over = mix_up.left_over(a[:, open_pairs], b[:, open_pairs])
                self._is_refuted[index, open_pairs] = (left_over > self._slack).any(axis=1)
                self._is_borne_out[index, open_pairs] |= (left_over <= self._slack).any(axis=1)

    def errors(self, pair: int) -> Errors:
        count = int(self._compared[pair])
        gaps = int(self._gaps_differ[pair]), int(self._first_gap_row[pair]) or None
        if not count:
            return Errors(0, None, None, None, None, None, *gaps)
        rms, heading_rms, inclination_rms = np.sqrt(self._squares[:, pair] / count).tolist()
        return Errors(
            count,
            float(self._largest[pair]),
            rms,
            float(self._sums[pair] / count),
            median(partial(self._angles_of, pair), count),
            int(self._worst_row[pair]) or None,
            *gaps,
            heading_rms,
            inclination_rms,
        )

    def mix_up(self, pair: int) -> str:
        """The sentence of the first mix-up that every row bears out, if there is one."""
        fitting = np.flatnonzero(self._is_borne_out[:, pair] & ~self._is_refuted[:, pair])
        # A track that is within the same slack as it stands is rounded, not mixed up.
        is_far_off = self._largest[pair] > 1
        return self._mix_ups[fitting[0]].sentence if len(fitting) and is_far_off else ""

    def _angles_of(self, pair: int) -> Iterator[Floats]:
        for stored in self._angles:
            angles = self._store.get(stored.part(pair))
            yield angles[~np.isnan(angles)]
