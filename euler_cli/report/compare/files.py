"""Whether two files hold the same rotations."""

from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from euler_cli.motion.recording import Recording
from euler_cli.notes import Note
from euler_cli.options.idle import idle_options
from euler_cli.progress import Progress
from euler_cli.report.compare import missing_clock
from euler_cli.report.compare.array_store import ArrayStore
from euler_cli.report.compare.by_lookup import Lookup
from euler_cli.report.compare.comparison import Comparison, Method
from euler_cli.report.compare.inputs import Input, open_both
from euler_cli.report.compare.side_by_side import compare_side_by_side

if TYPE_CHECKING:
    from euler_cli.report.compare.output import Output


@dataclass(frozen=True)
class File:
    """How one of the two was read."""

    name: str
    read_as: str
    clock: str | None
    """None where rows were compared by their places."""
    has_one_track: bool
    turns_come_last: bool
    """Whether --turn-world and --turn-body would act on the very rotations that were compared."""


def compare_files(
    inputs: tuple[Input, Input],
    method: Method,
    progress: Progress | None = None,
    output: "Output | None" = None,
) -> tuple[list[File], Comparison]:
    must_use_time = method.by == "time" or method.lag_s is not None
    may_use_time = must_use_time or (method.align and method.by is None)
    with ExitStack() as stack:
        a, b = both = open_both(inputs, may_use_time, stack, progress)
        by_time = may_use_time and bool(a.clock and b.clock)
        if must_use_time and not by_time:
            raise missing_clock.refusal(b if a.clock else a)
        of_clock = [missing_clock.note(b if a.clock else a)] if may_use_time and not by_time else []
        store = stack.enter_context(closing(ArrayStore()))
        begun = output.begin(a, b, by_time, method.up) if output else None
        listener = begun.add if begun else None
        if by_time or method.align or (a.groups and b.groups):
            result = Lookup(both, method, by_time, store, progress, listener).compare()
        else:
            result = compare_side_by_side(a, b, method, store, progress, listener)
        notes = [note.about(each.name) for each in both for note in _notes(each, by_time)]
        notes += [*_idle_options(a, b), *of_clock, *result.notes]
        result.notes = list(dict.fromkeys([*notes, *(begun.end(result) if begun else [])]))
        return [_file(each, by_time) for each in both], result


def _idle_options(a: Recording, b: Recording) -> list[Note]:
    # The comparison itself uses the vertical and the clock, whether or not a step does.
    others = replace(a.options, up=None, rate=None, time=None, time_unit=None)
    # An option for text tables is in use if either file is one.
    of_a, of_b = (set(idle_options(others, each.table.format, "text")) for each in (a, b))
    return sorted(of_a & of_b, key=str)


def _notes(recording: Recording, by_time: bool) -> list[Note]:
    return [*recording.notes(), recording.clock.note()] if by_time else recording.notes()


def _file(recording: Recording, by_time: bool) -> File:
    clock = recording.clock.why if by_time else None
    options = recording.options
    is_relative = options.zero_heading or options.calibrate or options.joints or options.zero
    turns_come_last = not (is_relative or recording.context.is_local)
    has_one_track = len(recording.tracks) == 1
    return File(recording.name, recording.read_as(), clock, has_one_track, turns_come_last)
