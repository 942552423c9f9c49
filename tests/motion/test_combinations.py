"""Seeded random combinations of all the steps, against a plain version written with SciPy."""

from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from tests.support import apart, close, from_angles, lines, wander, wxyz

NAMES = ["a", "b"]
HEADER = "who,time,mark," + ",".join(
    f"{name}_{part}" for name in NAMES for part in ("x", "y", "z", "qw", "qx", "qy", "qz")
)
AXES = {"x,-z,y": [[1, 0, 0], [0, 0, -1], [0, 1, 0]], "y,z,x": [[0, 1, 0], [0, 0, 1], [1, 0, 0]]}
MIRROR = {"z,-x,y": [[0, 0, 1], [-1, 0, 0], [0, 1, 0]]}


@dataclass
class Take:
    """One body's rows: for each track (rows, 3, 3) matrices and (rows, 3) positions."""

    times: np.ndarray
    marks: np.ndarray
    matrices: dict
    positions: dict
    velocities: dict | None = None

    def each(self, change, only=None):
        """`change` takes a track's matrices and positions, and gives new ones."""
        pairs = {
            name: change(m, self.positions[name])
            if only in (None, name)
            else (m, self.positions[name])
            for name, m in self.matrices.items()
        }
        matrices, positions = ({name: pair[n] for name, pair in pairs.items()} for n in (0, 1))
        return replace(self, matrices=matrices, positions=positions)


def tracked(values):
    return ~np.isnan(values.reshape(len(values), -1)[:, 0])


def times_vector(m, p):
    return (m @ p[..., None])[..., 0]


def transposed(m):
    return np.swapaxes(m, -1, -2)


def mean(matrices):
    return Rotation.from_matrix(matrices[tracked(matrices)]).mean().as_matrix()


def between(start, end, fraction):
    if np.isnan(start).any() or np.isnan(end).any():
        return np.nan
    if start.ndim == 1:
        return start + (end - start) * fraction
    return Slerp([0, 1], Rotation.from_matrix([start, end]))(fraction).as_matrix()


def filled(values, times, longest):
    values, known = values.copy(), np.flatnonzero(tracked(values))
    for start, end in pairwise(known):
        for row in range(start + 1, end) if end - start - 1 <= longest else ():
            fraction = (times[row] - times[start]) / (times[end] - times[start])
            values[row] = between(values[start], values[end], fraction)
    return values


def resampled(values, times, new_times):
    result = np.empty((len(new_times), *values.shape[1:]))
    for new, time in enumerate(new_times):
        row = np.searchsorted(times, time + 1e-9) - 1
        if abs(times[row] - time) < 1e-9:
            result[new] = values[row]
        else:
            fraction = (time - times[row]) / (times[row + 1] - times[row])
            result[new] = between(values[row], values[row + 1], fraction)
    return result


def velocity(matrices, times, axes):
    result, known = np.full((len(times), 3), np.nan), [*tracked(matrices), False]
    for row in np.flatnonzero(known):
        before, after = row - known[row - 1], row + known[row + 1]
        if before != after:
            first, last = Rotation.from_matrix(matrices[[before, after]])
            turn = first.inv() * last if axes == "body" else last * first.inv()
            result[row] = turn.as_rotvec(degrees=True) / (times[after] - times[before])
    return result


def invert(rng):
    def change(m, p):
        return transposed(m), -times_vector(transposed(m), p)

    return ["--invert"], lambda take, still: take.each(change)


def axes(rng):
    option = rng.choice(["--axes", "--world-axes", "--body-axes"])
    choices = AXES | MIRROR if option == "--axes" else AXES
    spelling = rng.choice(list(choices))
    world = np.eye(3) if option == "--body-axes" else np.array(choices[spelling])
    body = np.eye(3) if option == "--world-axes" else np.array(choices[spelling])
    return [option, spelling], lambda take, still: take.each(
        lambda m, p: (world @ m @ body.T, p @ world.T)
    )


def _turn(rng):
    angles, only = rng.integers(-80, 80, 3), rng.choice([None, "a", "b"])
    spelling = (f"{only}=" if only else "") + ",".join(map(str, angles))
    return spelling, from_angles("xyz", angles).as_matrix(), only


def turn_world(rng):
    spelling, turn, only = _turn(rng)
    return ["--turn-world", spelling], lambda take, still: take.each(
        lambda m, p: (turn @ m, p @ turn.T), only
    )


def turn_body(rng):
    spelling, turn, only = _turn(rng)
    return ["--turn-body", spelling], lambda take, still: take.each(
        lambda m, p: (m @ turn, p), only
    )


class VerticalAxis(Exception):
    pass


def zero_heading(rng):
    axis, base = rng.choice(["x", "y", "-z"]), rng.choice([None, "a"])
    forward = np.eye(3)["xyz".index(axis[-1])] * (-1 if "-" in axis else 1)

    def apply(take, still):
        def change(m, p):
            pointing = still(take.matrices[base] if base else m, take.times) @ forward
            if abs(pointing[2]) > np.cos(np.radians(10)):
                raise VerticalAxis
            turn = Rotation.from_rotvec([0, 0, -np.arctan2(pointing[1], pointing[0])]).as_matrix()
            return turn @ m, p @ turn.T

        return take.each(change)

    return ["--zero-heading", f"{base}={axis}" if base else axis], apply


def calibrate(rng):
    return ["--calibrate"], lambda take, still: take.each(
        lambda m, p: (m @ still(m, take.times).T, p)
    )


def joint(rng):
    def apply(take, still):
        undo, reach = transposed(take.matrices["a"]), take.positions["b"] - take.positions["a"]
        return replace(
            take,
            matrices=take.matrices | {"j": undo @ take.matrices["b"]},
            positions=take.positions | {"j": times_vector(undo, reach)},
        )

    return ["--joint", "j", "a", "b"], apply


def isb(rng):
    """A knee, told in the segments' own axes: forwards, z up, and right."""
    side, axis = rng.choice(["right", "left"]), rng.choice(["x", "y", "-x", "-y"])
    forward = np.eye(3)["xyz".index(axis[-1])] * (-1 if "-" in axis else 1)
    standard = np.array([forward, [0, 0, 1], np.cross(forward, [0, 0, 1])])

    def apply(take, still):
        undo, reach = transposed(take.matrices["a"]), take.positions["b"] - take.positions["a"]
        knee, name = standard @ undo @ take.matrices["b"] @ standard.T, f"{side}_knee"
        return replace(
            take,
            matrices=take.matrices | {name: knee},
            positions=take.positions | {name: times_vector(undo, reach) @ standard.T},
        )

    return ["--isb", f"{side}-knee", "a", "b", "--forward", axis, "--track", "?"], apply


def zero(rng):
    rows = int(rng.integers(1, 6))

    def change(m, p):
        first = np.flatnonzero(tracked(m))[:rows]
        undo = mean(m[first]).T
        return undo @ m, (p - p[first].mean(axis=0)) @ undo.T

    return ["--zero", rows], lambda take, still: take.each(change)


def fill_gaps(rng):
    longest = int(rng.integers(1, 4))
    return ["--fill-gaps", longest], lambda take, still: take.each(
        lambda *pose: tuple(filled(values, take.times, longest) for values in pose)
    )


def resample(rng):
    rate = rng.choice([25, 100, 160])

    def apply(take, still):
        times = take.times
        new_times = times[0] + np.arange(int((times[-1] - times[0]) * rate + 1e-7) + 1) / rate
        marks = take.marks[np.searchsorted(times, new_times + 1e-9) - 1]
        take = take.each(lambda *pose: tuple(resampled(v, times, new_times) for v in pose))
        return replace(take, times=new_times, marks=marks)

    return ["--resample", rate], apply


def with_velocity(rng):
    frame = rng.choice(["body", "world"])
    return ["--velocity", frame], lambda take, still: replace(
        take, velocities={n: velocity(m, take.times, frame) for n, m in take.matrices.items()}
    )


def keep_between(rng):
    is_timed = rng.random() < 0.5

    def apply(take, still):
        rows = (take.times > 0.0999) & (take.times < 0.3001) if is_timed else slice(2, 8)
        velocities = take.velocities and {n: v[rows] for n, v in take.velocities.items()}
        take = take.each(lambda m, p: (m[rows], p[rows]))
        return replace(take, times=take.times[rows], marks=take.marks[rows], velocities=velocities)

    return ["--between", "0.1s-0.3s" if is_timed else "3-8"], apply


KNEE_SIGNS = {"right_knee": [-1, 1, 1], "left_knee": [-1, -1, -1]}
STEPS = [invert, axes, turn_world, turn_body, zero_heading, calibrate, joint, isb, zero]
STEPS += [fill_gaps, resample, with_velocity, keep_between]
STILLS = {
    None: lambda m, times: m[tracked(m)][0],
    "3-12": lambda m, times: mean(m[2:12]),
    "0.05s-0.2s": lambda m, times: mean(m[(times > 0.0499) & (times < 0.2001)]),
}


def random_take(rng, rows=40):
    times = np.cumsum(rng.integers(6, 15, rows)) / 1000
    matrices = {name: wander(rows, rng.integers(1000), 1.5).as_matrix() for name in NAMES}
    positions = {name: rng.normal(size=(rows, 3)).round(3) for name in NAMES}
    for name in NAMES:
        lost = rng.random(rows) < 0.15
        matrices[name][lost] = positions[name][lost] = np.nan
    return Take(times, np.arange(rows), matrices, positions)


def as_text(takes, rng):
    """The takes, shuffled into each other."""
    rows = []
    for who, take in enumerate(takes):
        columns = [np.full(len(take.times), who), take.times, take.marks]
        for name in NAMES:
            matrices = take.matrices[name]
            quats = np.full((len(matrices), 4), np.nan)
            quats[tracked(matrices)] = wxyz(Rotation.from_matrix(matrices[tracked(matrices)]))
            columns += [take.positions[name], quats * rng.choice([1, -1], (len(quats), 1))]
        rows.append(iter(np.column_stack(columns)))
    turns = rng.permutation([who for who, take in enumerate(takes) for _ in take.times])
    return lines(HEADER, [next(rows[who]) for who in turns])


def check(run, who, take, own_place="_"):
    mine = run.numbers("who")[:, 0] == who
    assert close(run.numbers("time", "mark")[mine], np.c_[take.times, take.marks], 1e-6)
    for name, matrices in take.matrices.items():
        order, labels = "xyz", ("rx", "ry", "rz")
        if name in KNEE_SIGNS:
            order, labels = "ZXY", ("flexion", "adduction", "rotation")
        angles = run.numbers(*(f"{name}_{label}_deg" for label in labels))[mine]
        angles *= KNEE_SIGNS.get(name, 1)
        known = tracked(matrices)
        assert (tracked(angles) == known).all()
        errors = apart(from_angles(order, angles[known]), Rotation.from_matrix(matrices[known]))
        assert errors.max() < 1e-8
        place = name + own_place if name in NAMES else f"{name}_t"
        assert close(
            run.numbers(*(place + axis for axis in "xyz"))[mine], take.positions[name], 1e-9
        )
        if take.velocities:
            found = run.numbers(*(f"{name}_w{axis}_deg_s" for axis in "xyz"))[mine]
            assert close(found, take.velocities[name], 1e-6)


def merged_take(rng):
    """Writes each track to a file with a clock of its own, and gives what --merge should make."""
    first, other = random_take(rng, 50), random_take(rng, 50)
    other = replace(other, times=other.times + rng.choice([-0.0204, 0.0005]))
    for name, take in zip(NAMES, (first, other), strict=True):
        rows = [line.split(",") for line in as_text([take], rng).splitlines()[1:]]
        own = slice(3, 10) if name == "a" else slice(10, 17)
        text = lines("who,time,mark,x,y,z,qw,qx,qy,qz", [row[:3] + row[own] for row in rows])
        Path(f"{name}.csv").write_text(text)
    rows = (first.times >= other.times[0]) & (first.times <= other.times[-1])
    times = first.times[rows]
    matrices, positions = (
        {"a": of_first["a"][rows], "b": resampled(of_other["b"], other.times, times)}
        for of_first, of_other in [
            (first.matrices, other.matrices),
            (first.positions, other.positions),
        ]
    )
    return Take(times, first.marks[rows], matrices, positions)


@pytest.mark.parametrize("seed", range(20))
def test_steps_on_merged_files(euler, block_bytes, seed):
    rng = np.random.default_rng(seed)
    steps = [step(rng) for step in STEPS if rng.random() < 0.45]
    still, take = list(STILLS)[seed % 3], merged_take(rng)
    options = [word for words, _ in steps for word in words]
    options += ["--positions", "--precision", "full", *(["--still", still] if still else [])]
    block_bytes(int(rng.choice([900, 10**6])))
    run = euler("convert", "a.csv", "b.csv", "--merge", *options)
    try:
        for _, apply in steps:
            take = apply(take, STILLS[still])
    except VerticalAxis:
        assert run.refused("vertical", "--up")
        return
    check(run, 0, take, own_place="_t")


@pytest.mark.parametrize("seed", range(len(STEPS) + 40))
def test_steps_alone_and_together(convert, block_bytes, monkeypatch, seed):
    rng = np.random.default_rng(seed)
    chosen = STEPS[seed : seed + 1] or [step for step in STEPS if rng.random() < 0.45]
    steps = [step(rng) for step in chosen]
    still = list(STILLS)[seed % 3]
    takes = [random_take(rng) for _ in range(1 + seed % 2)]
    text = as_text(takes, rng)
    options = [word for words, _ in steps for word in words]
    options += ["--positions", "--precision", "full"]
    options += ["--still", still] if still else []
    options += ["--group-by", "who"] if len(takes) > 1 else []

    run = convert(text, *options)
    try:
        for _, apply in steps:
            takes = [apply(take, STILLS[still]) for take in takes]
    except VerticalAxis:
        assert run.refused("vertical", "--up")
        return
    for who, take in enumerate(takes):
        check(run, who, take)
    block_bytes(int(rng.choice([200, 900, 3000])))
    monkeypatch.setattr("euler_cli.motion.holding.waiting.MOST_IN_MEMORY", 10)
    assert convert(text, *options).data == run.data
