import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.glitches import glitchy_take
from euler_cli import to_euler
from tests.support import SAMPLES, about, apart, close, from_angles, lines, quat_csv, wander, wxyz


def blanked(rotations, longest=15):
    quats = wxyz(rotations) if isinstance(rotations, Rotation) else rotations
    angles = to_euler(quats, quat_order="wxyz", despike=longest)
    return np.flatnonzero(np.isnan(angles[:, 0]) & ~np.isnan(quats[:, 0])).tolist()


def with_errors(errors, rows=100):
    """A slow turn that is wrong by some degrees about x on some rows."""
    wrong = np.zeros(rows)
    wrong[list(errors)] = list(errors.values())
    return about("z", np.arange(rows)) * about("x", wrong)


@pytest.mark.parametrize("seed", range(12))
def test_just_the_wrong_rows_are_blanked_and_can_be_bridged(seed):
    clean, measured, is_wrong = glitchy_take(seed)
    assert blanked(measured) == np.flatnonzero(is_wrong).tolist()
    angles = to_euler(wxyz(measured), quat_order="wxyz", despike=15, fill_gaps=15)
    assert apart(from_angles("xyz", angles), clean).max() < 3


@pytest.mark.parametrize(
    "errors",
    [
        pytest.param({50: 180}, id="one row"),
        pytest.param({50: 90, 52: 90, 54: -120}, id="right rows between"),
        pytest.param({50: 20, 51: 150, 52: -90, 53: 18}, id="first and last hardly wrong"),
        pytest.param({50: 170, 51: 170, 52: 45, 53: 45}, id="a wrong pose near the motion"),
        pytest.param({3: 100, 98: 100}, id="near both ends"),
    ],
)
def test_kinds_of_glitch(errors):
    assert blanked(with_errors(errors)) == list(errors)


def test_a_stretch_longer_than_asked_stays():
    measured = with_errors(dict.fromkeys(range(40, 46), 120))
    assert blanked(measured, 6) == list(range(40, 46))
    assert blanked(measured, 5) == []


def test_a_glitch_among_gaps():
    quats = wxyz(with_errors({50: 150, 51: 150, 53: 150}))
    quats[30:50] = quats[52] = quats[54:70] = np.nan
    assert blanked(quats, 4) == [50, 51, 53]


def test_clean_motion_and_real_cuts_stay():
    rest, rows = np.zeros(60), np.arange(90)
    takes = [wander(300, 1, step) for step in (1, 20, 60, 150)]
    takes += [about("y", np.r_[rest, speed * rows]) for speed in (35, 60, 90, 120)]
    takes += [about("y", np.r_[rest, 80 * np.sin(rows / pace)]) for pace in (0.9, 1.3, 2, 3)]
    takes += [about("y", np.r_[rest, rest + 140]), Rotation.random(300, 0)]
    takes += [about("y", np.r_[rest, rest[:5] + 100, rest - 120])]
    assert [blanked(take) for take in takes] == [[]] * len(takes)


def test_matrices_that_stay_are_as_they_were_read():
    matrices = with_errors({50: 150}).as_matrix().round(3)
    expected = to_euler(matrices)
    expected[50] = np.nan
    assert close(to_euler(matrices, despike=3), expected, 0)


def test_groups_and_positions_at_any_batch_size(convert, block_bytes):
    errors = {"a": {20: 90, 21: 160}, "b": {21: 100, 58: 170}}
    bodies = {name: wxyz(with_errors(wrong, 60)) for name, wrong in errors.items()}
    rows = [[name, 1, 2, 3, *bodies[name][n]] for n in range(60) for name in "ab"]
    for size in (100, 900, 1 << 20):
        block_bytes(size)
        options = ["--despike", 4, "--group-by", "who", "--positions"]
        run = convert(lines("who,tx,ty,tz,qw,qx,qy,qz", rows), *options)
        blanks = [row.count("") for row in run.table[1:]]
        assert blanks == [6 if n in (40, 42, 43, 117) else 0 for n in range(120)]
        assert "Blanked 4 rows in 3 glitches." in run.err


def test_it_is_offered_only_where_there_are_glitches(euler, convert):
    take = SAMPLES / "glitch.csv"
    assert "2 stretches look like tracking glitches: --despike 15" in euler("convert", take).err
    cured = euler("convert", take, "--smooth", "--despike", 15, "--fill-gaps", 15)
    assert np.abs(np.diff(cured.angles, axis=0)).max() < 3
    assert "--despike" not in cured.err
    assert "--despike" not in convert(quat_csv(about("z", np.repeat([0, 140], 50)))).err


def test_it_is_not_offered_between_keys_that_are_far_apart(convert):
    wrong = about("x", np.where(np.arange(40) == 20, 170, 0))
    dense, sparse = (quat_csv(about("z", step * np.arange(40)) * wrong) for step in (1, 12))
    assert "--despike" in convert(dense).err
    assert "--despike" not in convert(sparse).err
    assert "Blanked 1 row" in convert(sparse, "--despike", 15).err
