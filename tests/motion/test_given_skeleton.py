"""--skeleton and --from-global: tables and arrays as the joints of a skeleton, and as BVH."""

from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from euler_cli import convert_file, to_euler
from tests.formats.animation.fbx_files import TRANSLATION, Model, fbx
from tests.formats.test_bvh import SAMPLE, TEXT
from tests.motion.figures import bvh_places, frames, places
from tests.motion.test_skeleton import LEG
from tests.support import SAMPLES, about, apart, close, from_angles, lines, wander, wxyz

JOINTS = ["Hips", "Thigh", "Shank"]
VECTORS = ["--from", "rotvec", "--from-units", "rad"]
SMPL_PARENTS = [-1, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 9, 9, 12, 13, 14, 16, 17, 18, 19, 20, 21]
# A chain whose root and middle are turned at rest, and which has no animation.
RIG = fbx(
    [
        Model("base", None, {TRANSLATION: (1, 2, 3), "Lcl Rotation": (20, 30, 40)}),
        Model("rig:upper", 0, {TRANSLATION: (0, 10, 0)}),
        Model("twist", 1, {TRANSLATION: (4, 0, 1), "Lcl Rotation": (50, -20, 70)}),
        Model("rig:lower", 2, {TRANSLATION: (0, 5, 0)}),
        Model("tip", 3, {TRANSLATION: (0, 0, 7)}),
    ],
    {},
)
UPPER, LOWER, TIP = (wander(6, seed) for seed in range(3))


def table(times_s=None, **tracks):
    header = ",".join(f"{name}_q{part}" for name in tracks for part in "wxyz")
    quats = np.hstack([wxyz(rotations) for rotations in tracks.values()])
    times_s = np.arange(len(quats)) / 50 if times_s is None else times_s
    return lines(f"time,{header}", np.c_[times_s, quats])


def chain_in_the_world():
    """The rotations of upper, lower and tip, and the places of the last two."""
    base, twist = from_angles("xyz", [[20, 30, 40], [50, -20, 70]])
    upper = base * UPPER
    lower = upper * twist * LOWER
    place = np.add([1, 2, 3], base.apply([0, 10, 0])) + upper.apply([4, 0, 1])
    place += (upper * twist).apply([0, 5, 0])
    return [upper, lower, lower * TIP], np.stack([place, place + lower.apply([0, 0, 7])], axis=1)


@pytest.fixture
def on_rig(convert):
    """Children stand before their parents in this table, and its names lack the namespace."""
    Path("rig.fbx").write_bytes(RIG)
    text = table(tip=TIP, Lower=LOWER, upper=UPPER)
    return lambda *options: convert(text, "--skeleton", "rig.fbx", *options)


def smpl(joints=24, rows=7):
    poses = np.random.default_rng(joints).normal(0, 0.5, (rows, joints, 3))
    trans = np.arange(3.0 * rows).reshape(rows, 3)
    np.savez("body.npz", poses=poses.reshape(rows, -1), trans=trans, mocap_framerate=30.0)
    return [Rotation.from_rotvec(poses[:, joint]) for joint in range(joints)], trans


def rotations(run, track):
    return from_angles("xyz", run.numbers(*(f"{track}_r{axis}_deg" for axis in "xyz")))


@pytest.mark.parametrize(
    ("name", "there", "back"),
    [
        ("t.csv", "--order ZYX", "--from-order ZYX"),
        ("t.parquet", "", ""),
        ("t.jsonl", "--to matrix", ""),
        ("t.csv", "--to quat --global --positions", "--from-global"),
    ],
)
def test_a_bvh_comes_back_from_a_table(euler, block_bytes, name, there, back):
    block_bytes(2000)
    assert euler("convert", SAMPLE, *there.split(), "-o", name).code == 0
    run = euler("convert", name, "--skeleton", SAMPLE, *back.split(), "--strict", "-o", "out.bvh")
    assert run.code == 0, run.err
    assert (
        Path("out.bvh")
        .read_text()
        .startswith(TEXT.split("Frame Time")[0] + "Frame Time: 0.0166667\n")
    )
    assert close(frames("out.bvh"), frames(SAMPLE), 1e-4)


def test_hinges_and_untidy_names_come_back_too(convert, euler):
    text = LEG.replace("CHANNELS 3 Zrotation Xrotation Yrotation", "CHANNELS 1 Xrotation", 1)
    text = text.replace("0 -30 0 0 50", "-30 0 50").replace("0 90 0 0 0", "0 90 0")
    convert(text.replace("Shin", "__Hips"), "--to", "quat", "-o", "t.csv", name="in.bvh")
    assert euler("convert", "t.csv", "--skeleton", "in.bvh", "--strict", "-o", "out.bvh").code == 0
    assert close(frames("out.bvh"), frames("in.bvh"))
    assert euler("convert", "t.csv", "--skeleton", "in.bvh", "--global").refused("Thigh above it")


def test_joints_without_a_track_stay_at_rest(on_rig):
    in_world, expected = chain_in_the_world()
    run = on_rig("--global", "--positions", "--strict")
    assert "stay at rest: base, twist." in run.err
    assert apart(rotations(run, "tip"), in_world[2]).max() < 1e-5
    assert close(places(run, ["Lower", "tip"]), expected, 1e-5)
    joint = on_rig("--joint", "J", "upper", "tip", "--track", "J")
    assert apart(rotations(joint, "J"), in_world[0].inv() * in_world[2]).max() < 1e-5


@pytest.mark.parametrize(
    ("options", "world"),
    [
        ("", np.eye(3)),
        ("--calibrate --still 3", np.eye(3)),
        ("--positions --axes x,y,-z", np.diag([1, 1, -1])),
        ("--positions --world-axes z,x,y", [[0, 0, 1], [1, 0, 0], [0, 1, 0]]),
        ("--positions --body-axes z,x,y --calibrate", np.eye(3)),
        ("--positions --turn-world 10,20,30", from_angles("xyz", [10, 20, 30]).as_matrix()),
        ("--positions --turn-world 0,0,90 --axes y,x,z --calibrate", np.diag([-1, 1, 1])),
    ],
)
def test_a_bvh_with_joints_at_rest_has_them_all_in_place(on_rig, options, world):
    assert on_rig(*options.split(), "-o", "out.bvh").code == 0
    expected = chain_in_the_world()[1] @ np.transpose(world)
    assert close(bvh_places("out.bvh", ["rig:lower", "tip"]), expected, 2e-4)


def test_rotations_in_the_world_become_local(convert):
    Path("rig.fbx").write_bytes(RIG)
    (upper, lower, tip), expected = chain_in_the_world()
    text, options = (
        table(upper=upper, lower=lower, tip=tip),
        ["--skeleton", "rig.fbx", "--from-global"],
    )
    assert (
        apart(rotations(convert(text, *options, "--track", "lower"), "lower"), LOWER).max() < 1e-5
    )
    run = convert(text, *options, "--global", "--positions")
    assert close(places(run, ["lower", "tip"]), expected, 1e-5)
    passive = table(upper=upper.inv(), lower=lower.inv(), tip=tip.inv())
    assert apart(rotations(convert(passive, *options, "--invert"), "tip"), TIP).max() < 1e-5


def test_a_gap_above_a_joint_does_not_reach_it_from_the_world(convert):
    text = table(Hips=UPPER, Thigh=LOWER, Shank=TIP).splitlines()
    cells = text[2].split(",")
    text[2] = ",".join([cells[0], "", "", "", "", *cells[5:]])
    options = ["--skeleton", SAMPLE, "--from-global", "--joint", "J", "Thigh", "Shank"]
    run = convert("\n".join(text), *options, "--track", "J")
    assert apart(rotations(run, "J"), LOWER.inv() * TIP).max() < 1e-5


@pytest.mark.parametrize("still", ["40", "1-3"])
def test_a_new_rest_pose_moves_no_joint(euler, block_bytes, still):
    block_bytes(1500)
    assert euler("convert", SAMPLE, "--calibrate", "--still", still, "-o", "out.bvh").code == 0
    assert close(bvh_places("out.bvh", JOINTS), bvh_places(SAMPLE, JOINTS), 2e-3)
    assert close(frames("out.bvh")[39 if still == "40" else 1, 3:], 0, 0.01)


def test_end_sites_follow_the_new_rest_pose(convert):
    out = convert(LEG, "--calibrate", "--still", 2, "--output-format", "bvh").out
    last = [line.split()[1:] for line in out.splitlines() if "OFFSET" in line][-1]
    assert close(np.array(last, float), from_angles("YX", [45, 20]).apply([0, -40, 0]))


def test_tracks_pair_by_name_or_else_in_order(convert):
    def pairing(*names):
        text = table(**{name: about("x", [10 * n, 0]) for n, name in enumerate(names, 1)})
        return convert(text, "--skeleton", SAMPLE, "--global")

    assert close(pairing("shank", "hips", "thigh").angles[0, ::3], [60, 20, 50])
    numbered, named = pairing("s1", "s2", "s3"), pairing("pelvis", "Thigh", "calf")
    assert close(numbered.numbers("Shank_rx_deg")[0], 60) and "Warning" not in numbered.err
    assert named.table == numbered.table and "pelvis with Hips, calf with Shank" in named.err
    assert "no joint for prop" in pairing("Thigh", "prop", "Hips").err
    assert pairing("s1", "s2").refused("2 tracks", "3 joints")


def test_an_array_does_not_pair_by_its_numbered_names(euler):
    Path("rig.bvh").write_text(
        LEG.replace("Hips", "joint1").replace("Thigh", "joint2").replace("Shin", "joint3")
    )
    poses, trans = smpl(3)
    assert (
        euler("convert", "body.npz", *VECTORS, "--skeleton", "rig.bvh", "-o", "out.bvh").code == 0
    )
    expected = np.hstack([trans, *(pose.as_euler("ZXY", degrees=True) for pose in poses)])
    assert close(frames("out.bvh"), expected)


def test_the_frame_time_comes_from_the_clock(convert):
    def written(times_s, *options):
        text = table(times_s, Hips=about("x", np.zeros(len(times_s))))
        return convert(text, "--skeleton", SAMPLE, "--output-format", "bvh", *options)

    assert "Frame Time: 0.008" in written(np.round(np.arange(40) / 120, 3)).out
    dropped = np.delete(np.arange(40) / 100, 20)
    slowing = np.r_[np.arange(20) / 100, 0.2 + np.arange(20) / 90]
    for times_s in (dropped, slowing, np.zeros(3)):
        assert written(times_s).refused("not evenly spaced", "--resample", "--rate")
    assert "Frames: 39\nFrame Time: 0.01\n" in written(dropped, "--rate", 100, "--strict").out
    assert "Frames: 40\n" in written(dropped, "--resample", 100).out
    untimed = "Hips_qw,Hips_qx,Hips_qy,Hips_qz\n1,0,0,0\n"
    assert convert(untimed, "--skeleton", SAMPLE, "-o", "out.bvh").refused("--rate")


def test_smpl_has_its_parents_names_and_position(euler):
    poses, trans = smpl()
    command = ["convert", "body.npz", *VECTORS, "--skeleton", "smpl"]
    in_world = []
    for pose, parent in zip(poses, SMPL_PARENTS, strict=True):
        in_world.append(pose if parent < 0 else in_world[parent] * pose)
    run = euler(*command, "--global")
    found = from_angles("xyz", run.angles.reshape(-1, 24, 3).swapaxes(0, 1).reshape(-1, 3))
    assert apart(found, Rotation.concatenate(in_world)).max() < 1e-5
    for ends in (["joint1", "joint4"], ["left_hip", "left_knee"]):
        assert apart(rotations(euler(*command, "--joint", "K", *ends), "K"), poses[4]).max() < 1e-5
    turned = euler(*command, "--world-axes", "x,-z,y", "--positions")
    assert apart(rotations(turned, "pelvis"), about("x", [90] * 7) * poses[0]).max() < 1e-5
    assert apart(rotations(turned, "neck"), poses[12]).max() < 1e-5
    assert close(turned.numbers("trans_x", "trans_y", "trans_z"), trans[:, [0, 2, 1]] * [1, -1, 1])
    assert "pelvis is not at the model's origin" in turned.err
    assert euler(*command, "-o", "out.bvh").refused("lengths of the bones")


@pytest.mark.parametrize(
    ("joints", "child", "parent", "number"),
    [(52, "right_index1", "right_wrist", 37), (55, "left_thumb3", "left_thumb2", 39)],
)
def test_the_hands_of_larger_models(euler, joints, child, parent, number):
    poses, _ = smpl(joints)
    run = euler(
        "convert", "body.npz", *VECTORS, "--skeleton", "smpl", "--joint", "J", parent, child
    )
    assert apart(rotations(run, "J"), poses[number]).max() < 1e-5


@pytest.mark.parametrize(("joints", "is_like"), [(24, True), (23, False)])
def test_smpl_without_its_skeleton_is_warned_of(euler, joints, is_like):
    smpl(joints)
    command = ["convert", "body.npz", *VECTORS]
    assert ("--skeleton smpl" in euler(*command, "--joint", "K", "joint1", "joint4").err) == is_like
    assert "Warning" not in euler(*command).err
    assert euler(*command, "--skeleton", "smpl").code == (0 if is_like else 1)


def test_options_that_have_nothing_to_act_on(convert, euler):
    text = table(Hips=UPPER)
    assert "Warning: --from-global did nothing" in convert(text, "--from-global").err
    assert "Warning: --skeleton did nothing" in convert(text, "--skeleton", SAMPLE).err
    assert euler("convert", SAMPLE, "--from-global").refused("are local")
    assert convert(text, "--skeleton", "take.csv").refused("--skeleton", "holds no skeleton")
    assert convert(text, "--skeleton", "missing.bvh").refused("--skeleton", "missing.bvh")
    assert euler("convert", SAMPLES / "wave.glb", "--track", "Hips", "-o", "o.bvh").refused(
        "--track", code=2
    )
    Path("rig.bvh").write_text(LEG)
    assert convert(text, "--skeleton", "rig.bvh", "-o", "rig.bvh").code != 0
    assert Path("rig.bvh").read_text() == LEG


def test_the_other_commands_and_python(euler):
    euler("convert", SAMPLE, "--global", "--to", "quat", "-o", "world.csv")
    options = ["--skeleton", SAMPLE, "--from-global"]
    assert euler("compare", "world.csv", SAMPLE).code == 1
    assert euler("compare", "world.csv", SAMPLE, *options).code == 0
    assert "--from-global" in euler("inspect", "world.csv", *options).out
    for command in ("stats", "plot"):
        assert euler(command, "world.csv", *options).out != euler(command, "world.csv").out != ""
    convert_file("world.csv", "out.bvh", skeleton=SAMPLE, from_global=True)
    assert close(frames("out.bvh"), frames(SAMPLE), 1e-4)
    quats = np.stack([wxyz(each) for each in (UPPER, LOWER, TIP)], axis=1)
    angles = to_euler(quats, quat_order="wxyz", skeleton=SAMPLE, global_=True, order={2: "ZXY"})
    assert apart(from_angles("ZXY", angles[:, 2]), UPPER * LOWER * TIP).max() < 1e-6
