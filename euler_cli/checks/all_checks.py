"""Run every check on the rows of one stream."""

from collections.abc import Collection, Sequence

from euler_cli.cells.table import Table
from euler_cli.checks.as_read import AsRead
from euler_cli.checks.bodies import BodyCheck
from euler_cli.checks.rows import RowCheck
from euler_cli.checks.values import ValueCheck
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.timing.clock import Clock
from euler_cli.tracks.track import Track, TrackOptions


class Checks:
    """Sees the batches as they were read, in order, and keeps only a bounded sample of them.

    `tracks` are all of the file's, and `read` those that are decoded. `clock` is the one that a
    step relies on, if any. `at_hand` is as for `BodyCheck`.
    """

    def __init__(
        self,
        table: Table,
        tracks: Sequence[Track],
        read: Sequence[Track],
        options: Options,
        clock: Clock | None,
        is_grouped: bool,
        at_hand: Collection[int] | None,
    ) -> None:
        self._options = options
        reading = track_options(options)
        self.values = ValueCheck(table, read, reading)
        bodies = None if is_grouped else BodyCheck(table, tracks, at_hand)
        self.bodies = bodies if bodies and bodies.columns else None
        self._rows = RowCheck(table, read, reading)
        self._turns = None
        if options.smooth and options.to == "euler" and any(t.kind == "euler" for t in read):
            from euler_cli.checks.turns import TurnCheck

            self._turns = TurnCheck(read)
        self._clock = None
        if clock and clock.counts_rows and options.time is None and not is_grouped:
            from euler_cli.checks.clock import ClockCheck

            self._clock = ClockCheck(table, clock, is_rate_given=options.rate is not None)
        self.columns = {n for check in (self.bodies, self._clock) if check for n in check.columns}
        """Those that the rows must have as they are, beside the rotations."""

    @property
    def body_column(self) -> str | None:
        """The column that tells apart bodies which were taken for one, once all rows are seen."""
        return self.bodies.column if self.bodies else None

    def see(self, as_read: AsRead) -> None:
        for check in (self.values, self.bodies, self._rows, self._turns, self._clock):
            if check:
                check.see(as_read)

    def notes(self, skipped_lines: int, follows_rows: bool) -> list[Note]:
        """`follows_rows` says that the result of a row depended on the rows round it."""
        return [
            *self._rows.notes(skipped_lines, self._options.section is not None),
            *self.values.notes(),
            *(self._turns.notes if self._turns else ()),
            *(self.bodies.notes(follows_rows) if self.bodies else ()),
            *(self._clock.notes() if self._clock else ()),
        ]


def track_options(options: Options) -> TrackOptions:
    """Those of the options that say where the rotations are, and how to read them."""
    return TrackOptions(
        options.input_kind,
        options.columns,
        options.quat_order,
        options.matrix_layout,
        options.from_order,
        options.from_units,
        options.normalize,
        is_selective=bool(options.track),
    )
