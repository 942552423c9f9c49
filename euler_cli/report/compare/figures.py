"""Whether two files hold the same rotations."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace

import numpy as np

from euler_cli.errors import EulerError
from euler_cli.formats.opening import open_table
from euler_cli.motion.opening import read_options, recording_of
from euler_cli.motion.recording import Recording
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.progress import Progress
from euler_cli.rotation import quaternions
from euler_cli.rotation.types import Floats
from euler_cli.streams.source import Source

# What B might be instead of A, as the order and signs of A's components.
_MIX_UPS = [
    ("inverted", (0, 1, 2, 3), -1),
    ("with its quaternion order swapped (wxyz and xyzw)", (1, 2, 3, 0), 1),
    ("with its quaternion order swapped (wxyz and xyzw)", (3, 0, 1, 2), 1),
]
# A mix-up is worth naming even where rounding alone exceeds a strict tolerance.
_MIX_UP_DEG = 0.05


@dataclass
class Pair:
    names: tuple[str, str]
    compared: int = 0
    largest_deg: float = 0.0
    worst_row: int | None = None
    squares: float = 0.0
    gaps_differ: int = 0
    first_gap_row: int | None = None
    mix_ups: list[int] = field(default_factory=lambda: list(range(len(_MIX_UPS))))
    """Those that every row so far bears out."""

    @property
    def rms_deg(self) -> float:
        return float(np.sqrt(self.squares / max(self.compared, 1)))

    @property
    def mix_up(self) -> str | None:
        return _MIX_UPS[self.mix_ups[0]][0] if self.mix_ups else None

    def add(self, a: Floats, b: Floats, first_row: int, tolerance_deg: float) -> None:
        uneven = np.flatnonzero(np.isnan(a[0]) != np.isnan(b[0]))
        self.gaps_differ += len(uneven)
        if len(uneven) and self.first_gap_row is None:
            self.first_gap_row = first_row + int(uneven[0])
        apart = np.degrees(quaternions.distance(a, b))
        self.compared += int(np.count_nonzero(~np.isnan(apart)))
        apart = np.nan_to_num(apart)
        self.squares += float(apart @ apart)
        if apart.max() > self.largest_deg:
            self.largest_deg, self.worst_row = float(apart.max()), first_row + int(apart.argmax())
        limit = np.radians(max(tolerance_deg, _MIX_UP_DEG))
        self.mix_ups = [
            n for n in self.mix_ups if not (quaternions.distance(_mixed(a, n), b) > limit).any()
        ]


@dataclass
class Comparison:
    files: tuple[str, str]
    readings: tuple[str, str]
    tolerance_deg: float
    pairs: list[Pair]
    unpaired: tuple[list[str], list[str]]
    rows: tuple[int, int] = (0, 0)
    notes: list[Note] = field(default_factory=list)

    @property
    def beyond(self) -> list[Pair]:
        return [pair for pair in self.pairs if pair.largest_deg > self.tolerance_deg]

    @property
    def is_same(self) -> bool:
        gaps_differ = any(pair.gaps_differ for pair in self.pairs)
        return not (
            self.beyond or gaps_differ or any(self.unpaired) or self.rows[0] != self.rows[1]
        )


def compare_files(
    paths: tuple[str, str],
    options: tuple[Options, Options],
    tolerance_deg: float,
    progress: Progress | None = None,
) -> Comparison:
    with ExitStack() as stack:
        a, b = (
            _open(stack.enter_context(Source.open(p)), o)
            for p, o in zip(paths, options, strict=True)
        )
        names_a, names_b = a.selection.names, b.selection.names
        matched = _paired(names_a, names_b)
        result = Comparison(
            (a.name, b.name),
            (a.read_as(), b.read_as()),
            tolerance_deg,
            [Pair((names_a[i], names_b[j])) for i, j in matched.items()],
            (
                [name for n, name in enumerate(names_a) if n not in matched],
                [name for n, name in enumerate(names_b) if n not in matched.values()],
            ),
        )
        streams = [
            (batch.rotations.quat() for batch in r.batches(stack.enter_context(r.workers())))
            for r in (a, b)
        ]
        for left, right in _side_by_side(*streams):
            done = result.rows[0]
            if left.size and right.size:
                for pair, (i, j) in zip(result.pairs, matched.items(), strict=True):
                    pair.add(left[:, i], right[:, j], done + 1, tolerance_deg)
            result.rows = done + left.shape[-1], result.rows[1] + right.shape[-1]
            if progress:
                progress(result.rows[0], a.table.fraction_done(result.rows[0]))
        result.notes = [note.about(r.name) for r in (a, b) for note in r.notes()]
        return result


def _open(source: Source, options: Options) -> Recording:
    """The files may differ in kind, so each takes only those hints that apply to it."""
    table = open_table(source, read_options(options))
    unhinted = replace(options, from_=None, from_order=None, columns=())
    if not (options.from_ or options.columns):
        with suppress(EulerError):
            return recording_of(table, unhinted)
    try:
        return recording_of(table, options)
    except EulerError:
        for other in (replace(options, columns=()), unhinted):
            with suppress(EulerError):
                recording = recording_of(table, other)
                recording.context.notes.append(
                    Note("--columns or --from does not fit it, so its tracks were detected.")
                )
                return recording
        raise


def _paired(left: list[str], right: list[str]) -> dict[int, int]:
    """By name; what is left, by position, unless the names show that a track is missing."""
    places = {name: index for index, name in enumerate(right)}
    pairs = {index: places[name] for index, name in enumerate(left) if name in places}
    rest_left = [index for index in range(len(left)) if index not in pairs]
    rest_right = sorted(set(range(len(right))) - set(pairs.values()))
    if not pairs or len(rest_left) == len(rest_right):
        pairs.update(zip(rest_left, rest_right, strict=False))
    return dict(sorted(pairs.items()))


def _side_by_side(
    left: Iterator[Floats], right: Iterator[Floats]
) -> Iterator[tuple[Floats, Floats]]:
    """Equal runs of rows from two streams; once one ends, the other's beside nothing."""
    nothing = np.empty((4, 0, 0))
    a = b = nothing
    while True:
        a = a if a.size else next(left, nothing)
        b = b if b.size else next(right, nothing)
        if not (a.size or b.size):
            return
        count = min(block.shape[-1] for block in (a, b) if block.size)
        yield a[..., :count], b[..., :count]
        a, b = a[..., count:], b[..., count:]


def _mixed(q: Floats, mix_up: int) -> Floats:
    _, order, sign = _MIX_UPS[mix_up]
    mixed = q.take(order, axis=0)
    mixed[0] *= sign
    return mixed
