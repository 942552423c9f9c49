"""A planned call and the whole pipeline give the same bits, warnings and errors."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from euler_cli import EulerError, EulerWarning, register_extractor, to_euler
from euler_cli.api import array_conversion, planned
from euler_cli.extractors import day, registry

KEYWORDS = {
    "order": ["xyz", "ZYX", "zxz", "YXY", "XZY", "unity", "ZXY", "best", "xxz", {0: "zyx"}],
    "units": ["rad", "deg", "radians"],
    "smooth": [True, True, 1, False],
    "method": ["day", "shoemake", "slabaugh", "slabaugh", "unknown"],
    "solution": ["second", "both", "smallest"],
    "range": ["positive", "signed", ["signed", "signed", "positive"]],
    "signs": ["+-+", "---", (1, 1, -1), (True, 1, -1.0)],
    "reference": [(0, 0, 0), [170.0, -0.0, 400], "10,20,30"],
    "lock_zero": ["first", "third"],
    "lock_tolerance": [0, 0.25, 5, -1],
    "normalize": [True],
    "strict": [True],
    "on_invalid": ["blank", "error"],
}
RARE = [{"invert": True}, {"from_": "quat"}, {"from_": "matrix"}, {"quat_order": "wxyz"}]
RARE += [{"quat_order": None}, {"matrix_layout": "column-major"}, {"to": "euler"}, {"rate": 9}]
ROWS = [(), (), (1,), (2,), (3,), (4,), (7,), (40,), (300,), (0,)]
JOINTS = [(), (), (), (1,), (2,), (3,), (4,), (6,), (25,)]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def poses(rng, shape):
    """Quaternions as xyzw: scattered, drifting, at lock, on the seams or near half turns."""
    size = (*shape, 3)
    drifting = np.cumsum(rng.normal(0, 4, size), axis=0) + rng.uniform(-180, 180, 3)
    at_lock = drifting * [1, 0, 1] + [0, 90, 0] + rng.normal(0, pick(rng, [0, 1e-4]), size)
    kinds = [rng.uniform(-180, 180, size), drifting, drifting, at_lock]
    kinds += [90.0 * rng.integers(-2, 3, size), drifting * [0.05, 0, 0] + [172, 0, 0]]
    angles = pick(rng, kinds).reshape(-1, 3)
    return Rotation.from_euler("xyz", angles, degrees=True).as_quat().reshape(*shape, 4)


def with_identities(rng, quats):
    if quats.ndim > 1 and len(quats):
        start = rng.integers(len(quats))
        rows = [slice(1), slice(start, start + 2), slice(start, None, 3), slice(None)]
        quats[pick(rng, rows)] = 0, 0, 0, 1
    return quats


def as_axes_and_angles(rng, quats):
    axes = quats[..., :3] + 1e-9
    angles = rng.uniform(0, pick(rng, [0.02, 0.04, 0.2]), (*quats.shape[:-1], 1))
    return np.concatenate([axes / np.linalg.norm(axes, axis=-1, keepdims=True), angles], axis=-1)


def as_matrices(rng, quats):
    shape, (rows, columns) = quats.shape[:-1], pick(rng, [(3, 3), (3, 3), (3, 4), (4, 4), (4, 4)])
    matrices = np.zeros((*shape, 4, 4))
    matrices[..., :3, :3] = Rotation(quats.reshape(-1, 4)).as_matrix().reshape(*shape, 3, 3)
    matrices[..., :3, 3] = rng.normal(0, pick(rng, [0, 1e-3, 1, 1]), (*shape, 3))
    matrices[..., 3, 3] = 1
    matrices = matrices.swapaxes(-1, -2) if rng.random() < 0.1 else matrices
    matrices = matrices[..., :rows, :columns].copy()
    return matrices.reshape(*shape, rows * columns) if rng.random() < 0.2 else matrices


def spoiled(rng, numbers, leading):
    """With a fault in one number, in one rotation or in all."""
    if not numbers.size:
        return numbers
    place = tuple(rng.integers(numbers.shape))[: pick(rng, [0, leading, leading, numbers.ndim])]
    if rng.random() < 0.5:
        numbers[place] = pick(rng, [np.nan, np.inf, 0, -1, -9999, 1e30])
    else:
        numbers[place] *= pick(rng, [-1, 1.02, 1.04, 2, 16384])
    return numbers


def random_call(seed):
    rng = np.random.default_rng(seed)
    shape = pick(rng, ROWS)
    shape += pick(rng, JOINTS) if shape else ()
    keywords = {name: pick(rng, each) for name, each in KEYWORDS.items() if rng.random() < 0.17}
    keywords |= {"smooth": True} if rng.random() < 0.25 else {}
    numbers = poses(rng, shape)
    numbers = with_identities(rng, numbers) if rng.random() < 0.2 else numbers
    rare = pick(rng, RARE) if rng.random() < 0.15 else {}
    form = pick(rng, ["quat", "quat", "quat", "matrix", "matrix", "scipy", "axis"])
    if form == "scipy" and numbers.size:
        rotations = Rotation(numbers if numbers.ndim < 3 else numbers[:, 0])
        is_listed = shape and rng.random() < 0.3
        return list(rotations) if is_listed else rotations, keywords | rare
    if form == "matrix":
        numbers = as_matrices(rng, numbers)
    else:
        numbers = as_axes_and_angles(rng, numbers) if form == "axis" else numbers
        keywords["quat_order"] = pick(rng, ["xyzw", "xyzw", "wxyz"])
    numbers = numbers.round(pick(rng, [2, 3, 6, 15]))
    numbers = spoiled(rng, numbers, len(shape)) if rng.random() < 0.25 else numbers
    if shape and rng.random() < 0.2:
        numbers[rng.random(shape) < pick(rng, [0.1, 0.5, 0.9])] = np.nan
    holders = [np.asarray] * 4 + [np.asfortranarray, np.ndarray.tolist, np.ma.masked_invalid]
    return pick(rng, [*holders, lambda values: values.astype(np.float32)])(numbers), keywords | rare


def outcome(rotations, keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            angles = to_euler(rotations, **keywords)
            result = type(angles), angles.dtype, angles.shape, angles.tobytes()
        except EulerError as error:
            result = type(error), str(error)
    return result, [(each.category, str(each.message), each.filename) for each in caught]


@pytest.fixture
def is_planned(monkeypatch):
    """Checks that a call is the same both ways, and tells whether it kept out of the pipeline."""
    runs, convert_held = [], array_conversion.convert_held
    monkeypatch.setattr(
        array_conversion, "convert_held", lambda *given: runs.append(1) or convert_held(*given)
    )

    def check(rotations, keywords, label=None):
        runs.clear()
        quick = outcome(rotations, keywords)
        is_served = not runs and quick[0][0] is np.ndarray
        with monkeypatch.context() as patch:
            patch.setattr(array_conversion, "plan_for", lambda _: None)
            assert quick == outcome(rotations, keywords), (label, keywords)
        return is_served

    return check


def test_both_ways_agree_on_any_call(is_planned):
    seeds = range(500)
    served = sum(is_planned(*random_call(seed), label=seed) for seed in seeds)
    assert 0.25 < served / len(seeds) < 0.75


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize("shape", [(), (50,), (50, 5), (40_000,)])
def test_ordinary_calls_are_planned(is_planned, shape, smooth):
    steps = np.random.default_rng(1).normal(0, 0.1, (*shape, 3))
    rotations = Rotation.from_rotvec(1 + np.cumsum(steps, axis=0).reshape(-1, 3))
    quats, matrices = rotations.as_quat(), rotations.as_matrix()
    assert is_planned(quats.reshape(*shape, 4), {"quat_order": "xyzw", "smooth": smooth})
    assert is_planned(matrices.reshape(*shape, 3, 3), {"order": "ZYX", "smooth": smooth})
    assert is_planned(rotations, {"units": "rad", "smooth": smooth})


def test_the_borders_of_tiles_change_nothing(is_planned, monkeypatch):
    monkeypatch.setattr(planned, "_TILE", 11)
    assert sum(is_planned(*random_call(seed), label=seed) for seed in range(500, 600)) > 25


def test_an_identity_is_planned_unless_it_is_reached_by_a_jump(is_planned):
    def turning(degrees):
        return Rotation.from_euler("x", np.array(degrees)[:, None], degrees=True)

    assert is_planned(turning([0, 1, 2, 1, 0, -1]), {})
    with pytest.warns(EulerWarning, match="placeholders"):
        to_euler(turning([60, 61, 62, 0, 63]))


def test_a_method_that_is_registered_anew_is_used_at_once(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})
    rotation, used = Rotation.from_rotvec([0.1, 0.2, 0.3]), []
    with pytest.raises(EulerError, match="no method"):
        to_euler(rotation, method="mine")
    for version in (1, 2):
        register_extractor("mine", lambda m, n=version: used.append(n) or day.extract(m))
        assert np.allclose(to_euler(rotation, method="mine"), rotation.as_euler("xyz", True))
    assert used == [1, 2]


@pytest.mark.parametrize("smooth", [False, True])
def test_threads_share_a_plan_but_no_history(smooth):
    takes = [Rotation.random(500, random_state=seed) for seed in range(8)]
    alone = [to_euler(take, smooth=smooth) for take in takes]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda take: to_euler(take, smooth=smooth), takes * 5))
    assert np.array_equal(together, alone * 5)


def test_plans_do_not_pile_up():
    for degrees in range(200):
        to_euler([0, 0, 0, 1], quat_order="xyzw", reference=(degrees, 0, 0))
    assert planned._plan.cache_info().currsize < 100
