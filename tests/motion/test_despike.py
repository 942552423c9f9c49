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


@pytest.mark.parametrize(
    ("wrong_rows", "expected"),
    [
        pytest.param(range(2), range(2), id="two rows"),
        pytest.param(range(15), range(15), id="as long as may be"),
        pytest.param(range(16), [], id="too long"),
        pytest.param([0, 1, 2, 6, 7], range(8), id="flickering"),
        pytest.param(range(3, 18), range(3, 18), id="a right start before a glitch"),
    ],
)
def test_a_false_start_is_blanked(wrong_rows, expected):
    assert blanked(with_errors(dict.fromkeys(wrong_rows, 170))) == list(expected)


def test_a_start_is_false_only_if_brief_and_followed_by_a_lasting_motion():
    assert blanked(about("z", np.repeat(90 * np.arange(8), 10))) == []
    assert blanked(about("z", np.repeat([0, 170], 5))) == []
    assert blanked(about("z", np.repeat([0, 170], [5, 50])), longest=4) == []
    assert blanked(about("z", np.repeat([0, 170], [20, 200])), longest=100) == []


def test_false_starts_of_late_bodies_at_any_batch_size(convert, block_bytes):
    quats = wxyz(with_errors({0: 170, 1: 170, 2: 170}, 40))
    bodies = {"a": quats, "b": np.r_[np.full((20, 4), np.nan), quats[:20]]}
    rows = [[name, *bodies[name][n]] for n in range(40) for name in "ab"]
    for size in (100, 900, 1 << 20):
        block_bytes(size)
        run = convert(lines("who,qw,qx,qy,qz", rows), "--despike", 15, "--group-by", "who")
        is_blank = np.isnan(run.angles[:, 0]).reshape(40, 2)
        assert is_blank.T.tolist() == [[n < first for n in range(40)] for first in (3, 23)]


def test_no_bridge_is_promised_for_a_false_start(convert):
    summary = convert(quat_csv(with_errors({0: 170, 1: 170}))).err
    assert "--despike 15 blanks it." in summary


def test_a_lasting_flip_is_named_with_the_length_that_blanks_it(convert):
    # The body turns by 100° while it is flipped, so it comes back far from where it left.
    measured = with_errors(dict.fromkeys(range(150, 250), 170), 400)
    advice = "rows 151 to 250 look like a lasting tracking flip: --despike 100 blanks them."
    assert advice in convert(quat_csv(measured), "--smooth").err
    assert blanked(measured, 100) == list(range(150, 250))
    assert blanked(measured, 99) == []
    two_cuts = about("x", np.repeat([0, 120, 240], 100))
    assert "--despike" not in convert(quat_csv(two_cuts), "--smooth").err
    turned_unseen = wxyz(about("z", np.r_[np.arange(200), np.arange(200, 0, -1)]))
    turned_unseen[50:150] = turned_unseen[250:350] = np.nan
    assert "--despike" not in convert(quat_csv(turned_unseen), "--smooth").err


def test_a_swing_whose_own_steps_are_large_is_no_glitch(convert):
    rest = np.tile([1, 4], 20)
    stride = about("z", np.r_[rest, 39, 55, 65, 57, 46, 37, rest])
    held = about("z", np.r_[rest, 39, 41, 39, 41, 39, 37, rest])
    assert "--despike" not in convert(quat_csv(stride)).err
    assert blanked(stride) == []
    assert blanked(held) == list(range(40, 46))
