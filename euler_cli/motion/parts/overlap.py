"""Put the parts of --merge on the first one's clock, and find the time that all of them cover."""

from collections.abc import Sequence
from fractions import Fraction

from euler_cli.errors import EulerError
from euler_cli.motion.parts.reading import BY_ROW, Part
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted, listed, printable
from euler_cli.timing.reading import DAY_S

_PACKET_COUNTER_RANGE = 2**16
# Starts this near to a whole period apart lie on either side of a clock's wrap.
_NEARLY_A_PERIOD = 7 / 8


class CommonTime:
    """Times here are those of the first part's timeline."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self._parts = parts
        first = parts[0]
        if not first.clock:
            _require_equal_lengths(parts)
        self.shifts_s = [_shift_s(part, first) for part in parts]
        """What to add to the times of each part."""
        pairs = list(zip(parts, self.shifts_s, strict=True))
        starts = [part.timeline.first_s + shift for part, shift in pairs]
        ends = [part.timeline.last_s + shift for part, shift in pairs]
        self._start_s, self._end_s = max(starts), min(ends)
        self._step_s = min(part.timeline.usual_step_s for part in parts)
        self.chunks = list(first.timeline.within(self._start_s, self._end_s, self._step_s))
        """The first part's rows in that time."""
        if not self.chunks:
            late, early = parts[starts.index(self._start_s)], parts[ends.index(self._end_s)]
            raise self._no_overlap(late, early)

    def notes(self) -> list[Note]:
        parts, first = self._parts, self._parts[0]
        if len(parts) == 1:
            return []
        if not first.clock:
            return [Note(f"Merged {len(parts)} parts row by row, as --time none says.")]
        clocks = listed(dict.fromkeys(part.clock.name for part in parts), 3)
        text = (
            f"Merged {len(parts)} parts by {clocks}, at the times of {_name(first)}. "
            f"They overlap for {self._length(max(self._end_s - self._start_s, 0))}"
        )
        outside = [
            f"{counted(rows, 'row')} of {_name(part)}"
            for part, shift in zip(parts, self.shifts_s, strict=True)
            if (rows := self._rows_outside(part, shift))
        ]
        text += f"; left out {listed(outside, 6)}." if outside else ", and no row was left out."
        return [Note(text), *self._doubts()]

    def _length(self, seconds: float) -> str:
        clock = self._parts[0].clock
        if clock.is_unit_doubtful:
            return f"{seconds / clock.unit_s:,.6g} units of {printable(clock.name)}"
        return f"{seconds:,.6g} s" if seconds < 1e6 else f"{seconds / DAY_S:,.0f} days"

    def _rows_outside(self, part: Part, shift_s: float) -> int:
        inside = part.timeline.within(self._start_s - shift_s, self._end_s - shift_s, self._step_s)
        return part.timeline.rows - sum(len(rows) for _, rows in inside)

    def _doubts(self) -> list[Note]:
        notes = []
        if unsynced := [part.title for part in self._parts if part.is_unsynced]:
            notes.append(
                warning(
                    f"{listed(unsynced, 3)}: SyncStatus is Un-synced, so the sensors share no "
                    f"clock, and rows of different moments may be joined. {BY_ROW}"
                )
            )
        # A unit that is wrong for all parts alike still joins the right rows.
        if len({(part.clock.unit_s, part.clock.is_unit_doubtful) for part in self._parts}) > 1:
            notes += (p.clock.note().about(p.title) for p in self._parts if p.clock.doubt)
        return notes

    def _no_overlap(self, late: Part, early: Part) -> EulerError:
        length = self._length(abs(self._end_s - self._start_s))
        if self._start_s <= self._end_s:
            return EulerError(
                f"{self._parts[0].title} has no row in the {length} that all parts cover.",
                "Put another part first, or leave out the shortest.",
            )
        is_unsynced = any(part.is_unsynced for part in self._parts)
        return EulerError(
            f"The clocks do not overlap: {late.title} starts {length} after {early.title} ends."
            + (" SyncStatus is Un-synced." if is_unsynced else ""),
            f"{BY_ROW} If they are takes, one after another, use --stack.",
        )


def _name(part: Part) -> str:
    return printable(part.tracks[0].name) if len(part.tracks) == 1 else part.title


def _shift_s(part: Part, first: Part) -> float:
    shift = part.origin_s - first.origin_s
    period = _period_s(first)
    if period and period == _period_s(part):
        apart = float(shift) + part.timeline.first_s - first.timeline.first_s
        if _NEARLY_A_PERIOD * period < abs(apart) < period:
            shift -= period if apart > 0 else -period
    return float(shift)


def _period_s(part: Part) -> Fraction:
    """After how long its clock starts again from 0; 0 if it never does."""
    clock = part.clock
    if clock.starts_again_at_midnight:
        return Fraction(DAY_S)
    counts = _PACKET_COUNTER_RANGE if clock.is_packet_counter else 0
    return (clock.wraps_at or counts) * clock.unit_s


def _require_equal_lengths(parts: Sequence[Part]) -> None:
    first = parts[0]
    if other := next((p for p in parts if p.timeline.rows != first.timeline.rows), None):
        raise EulerError(
            f"--time none pairs the parts by row, but {first.title} has "
            f"{counted(first.timeline.rows, 'row')} and {other.title} has {other.timeline.rows:,}.",
            "Leave out --time none to join them by their clocks, or cut them to the same moments.",
        )
