"""A glitch changes no row outside itself, and motion that is no glitch is followed as ever."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from benchmarks.glitches import glitchy_take
from euler_cli import smooth
from euler_cli.rotation.angles.shortest_turn import ShortestTurn
from tests.rotation.test_continuity import abbas, margins, smoothed
from tests.support import (
    ORDERS,
    about,
    apart,
    close,
    from_angles,
    lines,
    noisy,
    quat_csv,
    wander,
    wxyz,
)

# Out by the first, on to the second and back: that way round encloses a lock.
SWAPS = Rotation.from_rotvec([[110, 0, 60], [-60, 120, 0]], degrees=True)


def swapped(rotations, *starts):
    """With two wrong poses, each for three rows, from each start on; and which rows are right."""
    quats, is_right = rotations.as_quat(), np.ones(len(rotations), bool)
    for start in starts:
        rows = slice(start, start + 6)
        quats[rows] = (rotations[rows] * SWAPS[[0, 0, 0, 1, 1, 1]]).as_quat()
        is_right[rows] = False
    return Rotation.from_quat(quats), is_right


@pytest.mark.parametrize("order", ORDERS)
def test_the_rows_around_glitches_are_those_of_the_clean_take(order):
    clean, measured, is_wrong = glitchy_take(ORDERS.index(order))
    angles = smoothed(measured, order)
    assert close(angles[~is_wrong], abbas(clean, order)[~is_wrong], 1e-8)
    assert apart(from_angles(order, angles), measured).max() < 1e-7


@pytest.mark.parametrize(
    "options",
    ["--solution both", "--solution second", "--reference 720,0,-360", "--to quat", "--to rotvec"],
)
def test_with_any_solution_reference_or_quantity(convert, options):
    clean, measured, is_wrong = glitchy_take(3)
    expected, got = (
        np.array(convert(quat_csv(take), "--smooth", *options.split()).table[1:])
        for take in (clean, measured)
    )
    assert (got[~is_wrong] == expected[~is_wrong]).all()


def test_a_glitch_that_goes_right_round_leaves_the_sign_alone(convert):
    turns = np.r_[np.zeros(20), 100, 250, np.zeros(20)]
    run = convert(quat_csv(about("x", turns)), "--smooth", "--to", "quat")
    assert run.numbers("qw")[turns == 0, 0].tolist() == [1] * 40


def test_the_steadier_goes_on_as_if_the_glitch_had_not_been():
    dwelling = noisy(from_angles("xyz", [[10, 90, 30]] * 120), 0.05, 0)
    measured, is_right = swapped(dwelling, 30, 37, 80)
    expected = smoothed(dwelling[is_right], "xyz", lock_tolerance=0.25)
    assert close(smoothed(measured, "xyz", lock_tolerance=0.25)[is_right], expected, 1e-9)


@pytest.mark.parametrize("options", ["--lock-tolerance 2 --solution both", "--to quat"])
def test_the_same_bytes_at_any_batch_size_and_in_groups(convert, block_bytes, options):
    dwelling = noisy(from_angles("xyz", [[10, 90, 30]] * 150), 0.05, 0)
    bodies = [wxyz(swapped(take, 20, 27, 70, 120)[0]) for take in (dwelling, wander(150, 1, 4))]
    for quats in bodies:
        quats[60:70] = quats[76:80] = np.nan
    options = ["--smooth", "--precision", "full", "--keep", "none", *options.split()]
    alone = [convert(quat_csv(quats), *options).table[1:] for quats in bodies]
    rows = [[name, *quats[n]] for n in range(150) for name, quats in zip("ab", bodies, strict=True)]
    for size in (100, 700, 1 << 20):
        block_bytes(size)
        table = convert(lines("who,qw,qx,qy,qz", rows), *options, "--group-by", "who").table[1:]
        assert [[row[-4:] for row in table[n::2]] for n in (0, 1)] == [
            [row[-4:] for row in body] for body in alone
        ]


def test_a_body_that_was_hidden_around_its_glitch_is_found_again():
    yaw = 3.0 * np.arange(150)
    measured, is_right = swapped(about("z", yaw), 60)
    angles = measured.as_euler("xyz", degrees=True)
    angles[48:60] = angles[66:80] = np.nan
    is_right &= ~np.isnan(angles[:, 0])
    assert close(smooth(angles)[is_right], np.c_[0 * yaw, 0 * yaw, yaw][is_right], 1e-8)


def test_a_glitch_after_a_real_cut_goes_back_to_the_new_motion():
    yaw = np.r_[np.zeros(100), 100 + 4.0 * np.arange(100)]
    measured, is_right = swapped(about("z", yaw), 160)
    assert close(smoothed(measured, "xyz")[is_right, 2], yaw[is_right], 1e-8)


@pytest.mark.parametrize(
    "yaw",
    [
        pytest.param(np.r_[np.zeros(50), 40 * np.arange(60)], id="a spin from rest"),
        pytest.param(np.r_[np.zeros(50), 140 * np.arange(60)], id="a very fast spin from rest"),
        pytest.param(np.r_[np.zeros(50), np.repeat(45 * np.arange(30), 2)], id="doubled rows"),
        pytest.param(np.repeat(90 * np.arange(12), 10), id="held keys"),
        pytest.param(np.repeat(120 * np.arange(9), 30), id="keys held long"),
        pytest.param(100 * np.arange(40), id="sparse keys"),
        pytest.param(np.where(np.arange(300) % 27 < 3, 5 * np.arange(300), np.nan), id="glimpses"),
    ],
)
def test_a_spin_in_large_steps_keeps_its_winding(yaw):
    given = np.c_[0 * yaw + 10, 0 * yaw + 20, yaw]
    assert close(smooth(given), given, 1e-8)


def test_a_cut_switches_solution_only_if_its_way_passes_near_lock():
    def after_a_cut(before, after):
        return smooth(np.repeat([before, after], 20, axis=0))[-1]

    assert close(after_a_cut([0, 60, 0], [5, 120, 10]), [5, 120, 10], 1e-8)
    assert close(after_a_cut([0, 10, 0], [130, -20, -140]), [130, -20, -140], 1e-8)


def test_the_shortest_turn_agrees_with_slerp():
    for seed in range(20):
        ends = Rotation.random(2, seed)
        way = Slerp([0, 1], ends)(np.linspace(0, 1, 2000))
        angles = np.unwrap(way.as_euler("xyz"), axis=0)
        turn = ShortestTurn(*ends.as_euler("xyz")[:, :, None])
        assert close(turn.outer_changes[:, 0], (angles[-1] - angles[0])[::2], 1e-9)
        assert close(turn.length_rad, (ends[0].inv() * ends[1]).magnitude(), 1e-9)
        margin = margins(way, "xyz").min()
        assert margin - 0.01 <= np.degrees(turn.lock_margin_rad[0]) <= 1.1 * margin + 0.01


def started_wrong(rows, *wrong_poses):
    """A slow motion whose first rows are wrong, by each of these angles for so many rows."""
    truth = np.c_[60 + 0.2 * np.arange(80), np.full(80, 20), np.full(80, 80)]
    wrong = np.repeat(wrong_poses, rows, axis=0)
    return from_angles("xyz", np.r_[wrong, truth]), from_angles("xyz", truth)


@pytest.mark.parametrize(
    "options",
    ["", "--solution both", "--reference 720,0,-360", "--to quat", "--lock-tolerance 2"],
)
@pytest.mark.parametrize(("rows", "poses"), [(2, 1), (15, 1), (4, 2)])
def test_after_a_false_start_the_take_is_as_without_it(convert, block_bytes, options, rows, poses):
    measured, truth = started_wrong(rows, *[[-135, 10, 70], [170, -60, -150]][:poses])
    options = ["--smooth", "--keep", "none", *options.split()]
    expected = convert(quat_csv(truth), *options).table[1:]
    for size in (200, 1 << 20):
        block_bytes(size)
        assert convert(quat_csv(measured), *options).table[-80:] == expected


@pytest.mark.parametrize(
    "yaw",
    [
        pytest.param(np.repeat([170, 260], 16), id="a first pose that lasts"),
        pytest.param(np.repeat([170, 215], 5), id="a small jump"),
        pytest.param(np.r_[100, 105, 110, [np.nan] * 24, 235, 240], id="hidden while turning"),
    ],
)
def test_a_start_that_is_not_false_keeps_its_winding(yaw):
    given = np.c_[0 * yaw, 0 * yaw, yaw]
    assert close(smooth(given), given, 1e-8)


def test_a_glitch_soon_after_a_right_start_goes_back_to_it():
    yaw = 178 + np.arange(60.0)
    measured, is_right = swapped(about("z", yaw), 4)
    assert close(smoothed(measured, "xyz")[is_right, 2], yaw[is_right], 1e-8)
