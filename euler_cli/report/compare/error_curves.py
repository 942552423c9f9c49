"""Gather the curves of a comparison: B's angles over A's, and beside them the errors."""

from dataclasses import replace

import numpy as np

from euler_cli.extractors import day
from euler_cli.notes import Note
from euler_cli.phrases import counted
from euler_cli.report.compare.comparison import Comparison
from euler_cli.report.compare.pairing import PairedTrack, pair_name
from euler_cli.report.compare.row_errors import ERROR_NAMES, RowErrors
from euler_cli.report.plot.curves import Curves, Panel
from euler_cli.report.plot.envelope import Envelope
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.angle_stream import AngleRules, AngleStream, extract
from euler_cli.rotation.angles import solutions
from euler_cli.rotation.angles.canonical import lock_margin, to_written
from euler_cli.rotation.axes import axis_name
from euler_cli.rotation.continuity.chains import Chains
from euler_cli.rotation.continuity.roughness import NEAR_LOCK_DEG
from euler_cli.rotation.orders import Order
from euler_cli.rotation.types import Floats

_MOST_PAIRS = 60
# The channels of an envelope.
_A, _B, _ERRORS = slice(0, 3), slice(3, 6), slice(6, 9)
_A_GAP, _B_GAP, _NEAR_LOCK, _X = range(9, 13)
# The turn about the vertical comes last in each, so that no heading meets gimbal lock.
_ORDER_FOR_UP = ("yzx", "zxy", "xyz")
_LOCK_TOLERANCE_RAD = np.radians(0.001)


class ErrorCurves:
    def __init__(self, up: int) -> None:
        order = Order(_ORDER_FOR_UP[abs(up) - 1], intrinsic=False)
        self._rules = AngleRules(order, day.extract, "first", True, None, _LOCK_TOLERANCE_RAD, 2)
        self._drawn: dict[tuple[PairedTrack, PairedTrack], tuple[AngleStream, Envelope]] = {}

    def add(self, rows: RowErrors) -> None:
        for index, pair in enumerate(rows.pairs):
            if pair not in self._drawn and len(self._drawn) < _MOST_PAIRS:
                self._drawn[pair] = AngleStream(self._rules), Envelope()
            if pair in self._drawn:
                stream, envelope = self._drawn[pair]
                a, b = self._angles(rows.a[:, index], rows.b[:, index], stream)
                is_near_lock = lock_margin(b, self._rules.order) < np.radians(NEAR_LOCK_DEG)
                x = rows.numbers if rows.times is None else rows.times
                marks = [np.isnan(a[0]), np.isnan(b[0]), is_near_lock, x]
                channels = np.vstack([np.degrees(a), np.degrees(b), rows.degrees[:, index], *marks])
                envelope.add(channels[:, None])

    def curves(self, name_a: str, name_b: str, result: Comparison) -> Curves:
        bounds = {pair: envelope.bounds[:, :, 0] for pair, (_, envelope) in self._drawn.items()}
        start = min(each[0, _X, 0] for each in bounds.values()) if result.by_time else 0
        panels = [
            panel
            for pair, its_bounds in bounds.items()
            for panel in self._panels(pair_name(*pair), its_bounds, start)
        ]
        notes = []
        if len(result.pairs) > len(bounds):
            tracks = counted(len(result.pairs), "track")
            notes.append(Note(f"Drew the first {len(bounds)} of {tracks}; --track chooses."))
        return Curves(
            f"{name_a} (A) and {name_b} (B)",
            f"B in colour over A, as extrinsic {'-'.join(self._rules.order.axes)}; "
            f"the errors with {axis_name(result.method.up)} up",
            "time from start (s)" if result.by_time else "row",
            "A, aligned" if result.method.align else "A",
            len(bounds),
            panels,
            notes,
        )

    def _angles(self, a: Floats, b: Floats, stream: AngleStream) -> tuple[Floats, Floats]:
        """B's continuous angles, and those of A that lie nearest to them, in radians."""
        rules, is_gap = self._rules, np.isnan(b[0])
        # Where B has a gap, A stands in, so that A's own curve goes on.
        leading = np.where(is_gap, a, b)[:, None]
        chains = Chains(np.isnan(leading[0]))
        canonical = extract(quaternions.to_matrix(chains.gather(leading)), rules)
        followed = chains.scatter(stream.follow(canonical, chains))[:, 0]
        of_a = to_written(extract(quaternions.to_matrix(a), rules), rules.order)
        return solutions.nearest(of_a, followed, rules.order), np.where(is_gap, np.nan, followed)

    def _panels(self, title: str, bounds: Floats, start: float) -> tuple[Panel, Panel]:
        is_marked = bounds[1] > 0
        angles = Panel(
            title,
            "",
            self._rules.order.labels,
            (1, 1, 1),
            "deg",
            bounds[0, _X] - start,
            bounds[:, _B],
            bounds[:, _A],
            is_marked[_A_GAP],
            is_marked[_NEAR_LOCK],
            is_marked[_B_GAP],
        )
        return angles, replace(
            angles,
            subtitle="error",
            labels=tuple(f"{name} error" for name in ERROR_NAMES),
            values=bounds[:, _ERRORS],
            raw=None,
            near_lock=np.zeros_like(angles.near_lock),
            gaps=is_marked[_A_GAP] | is_marked[_B_GAP],
            is_of_axes=False,
        )
