import io
import shutil
import sqlite3
from contextlib import closing

import mcap.writer
import numpy as np
import pyarrow.parquet
import pytest
from rosbags import rosbag1
from rosbags.typesys import Stores

from euler_cli import limits
from tests.formats.binary.recordings import (
    FIRST_STAMP,
    OTHER_TURNS,
    STEP_NS,
    TURNS,
    Ros,
    angles,
    header,
    imu_topic,
    pose,
    quaternion,
)
from tests.support import about, close, wxyz

ONE, OTHER = angles(TURNS), angles(OTHER_TURNS)
IMU = {"/imu": imu_topic()}
BARE_TOPIC = "geometry_msgs/msg/Quaternion", [quaternion(turn) for turn in TURNS]
STAMPS = [str(FIRST_STAMP + row * STEP_NS) for row in range(40)]
# Two bodies that each turn through 180 degrees, in opposite ways.
SPINS = np.arange(100, 300, 20.0)
LEFT, RIGHT = about("z", SPINS), about("z", -SPINS)


@pytest.mark.parametrize(
    ("version", "compression", "storage"),
    [
        *((1, compression, None) for compression in (None, "BZ2", "LZ4")),
        *((2, compression, "SQLITE3") for compression in (None, "FILE", "MESSAGE")),
        *((2, compression, "MCAP") for compression in (None, "FILE", "STORAGE")),
    ],
)
def test_every_container(euler, block_bytes, version, compression, storage):
    bag = Ros(version).write("take", IMU, compression, storage)
    block_bytes(1000)
    alone = list(bag.glob("take*")) if bag.is_dir() else []
    for path in (bag, *alone):
        run = euler("convert", path, "--strict")
        assert close(run.angles, ONE) and run.column("header.stamp_ns") == STAMPS
        assert run.column("bag_time_ns")[0] == str(FIRST_STAMP + 5)


def test_stamps_stay_exact_in_parquet(euler):
    assert euler("convert", Ros(1).write("take.bag", IMU), "-o", "out.parquet").code == 0
    stamps = pyarrow.parquet.read_table("out.parquet")["header.stamp_ns"].to_pylist()
    assert list(map(str, stamps)) == STAMPS


def written_by_mcap(ros, **settings):
    file, (kind, messages) = io.BytesIO(), imu_topic()
    writer = mcap.writer.Writer(file, chunk_size=2000, **settings)
    writer.start()
    name, encoding = (kind.replace("/msg", ""), "ros1") if ros.version == 1 else (kind, "cdr")
    text = ros.store.generate_msgdef(kind, ros_version=ros.version)[0].encode()
    imu = writer.register_channel(
        "/imu", encoding, writer.register_schema(name, f"ros{ros.version}msg", text)
    )
    log = writer.register_channel(
        "/log", "json", writer.register_schema("Log", "jsonschema", b"{}")
    )
    for row in np.random.default_rng(0).permutation(40).tolist():
        writer.add_message(imu, row, ros.encoded(kind, messages[row]), row)
        writer.add_message(log, row, b"{}", row)
    writer.finish()
    return file.getvalue()


BARE = {"use_statistics": False, "repeat_channels": False, "repeat_schemas": False}


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"compression": mcap.writer.CompressionType.LZ4},
        {"use_chunking": False},
        BARE,
        {"index_types": mcap.writer.IndexType.NONE, **BARE},
    ],
)
def test_mcap_of_any_layout_comes_in_the_order_of_time(convert, version, settings):
    content = written_by_mcap(Ros(version), **settings)
    assert close(convert(content, "--section", "imu", "--strict").angles, ONE)
    assert convert(content, "--section", "/log").refused("no rotations found")


def test_definitions_in_idl(euler):
    path = next(Ros(2).write("take", {"/q": BARE_TOPIC}).glob("*.db3"))
    members = "".join(f"double {letter};\n" for letter in "xyzw")
    idl = (
        f"{'=' * 80}\nIDL: geometry_msgs/msg/Quaternion\n"
        f"module geometry_msgs {{\nmodule msg {{\nstruct Quaternion {{\n{members}}};\n}};\n}};\n"
    )
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE message_definitions SET encoded_message_definition = ?", [idl])
    assert close(euler("convert", path, "--strict").angles, ONE)


def test_a_ros1_bag_written_out_of_order(euler):
    ros, (kind, messages) = Ros(1), imu_topic()
    with rosbag1.Writer("take.bag") as writer:
        writer.chunk_threshold = 2000
        link = writer.add_connection("/imu", kind, typestore=ros.store)
        for row in np.random.default_rng(0).permutation(40).tolist():
            writer.write(link, row, ros.encoded(kind, messages[row]))
    assert close(euler("convert", "take.bag").angles, ONE)


def test_the_likeliest_topic_moves_and_is_no_goal(euler):
    goals = [{"header": header(n), "pose": pose(turn)} for n, turn in enumerate(OTHER_TURNS)]
    topics = {
        "/depth": imu_topic(about("z", np.zeros(60))),
        "/filler": ("sensor_msgs/msg/Imu", [{"orientation": {"w": 195.0}}] * 70),
        "/goal": ("geometry_msgs/msg/PoseStamped", goals * 2),
        "/text": ("std_msgs/msg/String", [{"data": "hello"}]),
        **IMU,
    }
    run = euler("convert", Ros(1).write("take.bag", topics), "--strict")
    assert close(run.angles, ONE) and "/goal, /depth, /filler." in " ".join(run.err.split())
    assert euler("convert", "take.bag", "--section", "/gps").refused("no section", "/imu")
    text_alone = Ros(1).write("text.bag", {"/text": topics["/text"]})
    assert euler("convert", text_alone).refused("no rotations", "/text")


def _elements(make):
    """Messages that list the two bodies, in an order that changes from one to the next."""
    pairs = [[make(1, left), make(2, right)] for left, right in zip(LEFT, RIGHT, strict=True)]
    return [pair[:: -1 if row % 2 else 1] for row, pair in enumerate(pairs)]


def _transform(body, turn):
    return {"child_frame_id": f"b{body}", "transform": {"rotation": quaternion(turn)}}


MODELS = {"gazebo_msgs/msg/ModelStates": "string[] name\ngeometry_msgs/Pose[] pose"}
LISTS = {
    "tf2_msgs/msg/TFMessage": [{"transforms": pair} for pair in _elements(_transform)],
    "visualization_msgs/msg/MarkerArray": [
        {"markers": pair}
        for pair in _elements(lambda body, turn: {"ns": f"n{body}", "id": 0, "pose": pose(turn)})
    ],
    "gazebo_msgs/msg/ModelStates": [
        {"name": [name for name, _ in pair], "pose": [each for _, each in pair]}
        for pair in _elements(lambda body, turn: (f"b{body}", pose(turn)))
    ],
    "geometry_msgs/msg/PoseArray": [
        {"poses": [pose(left), pose(right)]} for left, right in zip(LEFT, RIGHT, strict=True)
    ],
    "geometry_msgs/msg/TransformStamped": [one for pair in _elements(_transform) for one in pair],
}


@pytest.mark.parametrize("kind", LISTS)
def test_each_body_in_a_list_has_its_own_history(euler, kind):
    bag = Ros(2, MODELS).write("take", {"/bodies": (kind, LISTS[kind])})
    got = euler("convert", bag, "--smooth", "--strict").angles[:, 2]
    assert close(got[got > 0], SPINS) and close(got[got < 0], -SPINS)


def test_a_path_gives_a_row_for_each_pose(euler):
    stamped = [{"header": header(n), "pose": pose(turn, n)} for n, turn in enumerate(TURNS)]
    paths = [{"poses": []}, {"header": header(50), "poses": stamped}]
    run = euler("convert", Ros(1).write("take.bag", {"/path": ("nav_msgs/msg/Path", paths)}))
    assert close(run.angles, ONE) and run.column("poses.header.stamp_ns") == STAMPS
    assert run.column("message") == ["2"] * 40 and "1 message had an empty list" in run.err


def test_custom_messages(euler):
    definitions = {
        "lab/msg/Rig": "geometry_msgs/Pose from\nsensor_msgs/Imu imu\n"
        "geometry_msgs/Quaternion[] more",
        "lab/msg/Attitude": "uint64 timestamp\nfloat64[4] q",
    }
    rigs = [
        {"from": pose(turn), "imu": {"orientation": quaternion(other)}, "more": [quaternion(turn)]}
        for turn, other in zip(TURNS, OTHER_TURNS, strict=True)
    ]
    topics = {
        "/rig": ("lab/msg/Rig", rigs),
        "/px4": ("lab/msg/Attitude", [{"q": q} for q in wxyz(TURNS)]),
        "/bare": BARE_TOPIC,
        "/list": ("std_msgs/msg/Float64MultiArray", [{"data": q} for q in wxyz(TURNS)]),
    }
    bag = Ros(2, definitions).write("take", topics)
    run = euler("convert", bag, "--section", "/rig")
    assert close(run.angles, np.c_[ONE, OTHER]) and {"from_rx_deg", "imu_rx_deg"} < set(run.header)
    for options in (["/rig:more"], ["/px4"], ["/bare"], ["/list", "--columns", "data"]):
        run = euler("convert", bag, "--quat-order", "wxyz", "--section", *options)
        assert close(run.angles, ONE), options
    assert close(euler("convert", Ros(1).write("bare", {"/q": BARE_TOPIC})).angles, ONE)


def test_quaternions_that_no_type_announces(euler):
    definitions = {
        "lab/msg/Body": "string name\nfloat64 qx\nfloat64 qy\nfloat64 qz\nfloat64 qw",
        "lab/msg/Bodies": "lab/Body[] bodies",
        "lab/msg/Vector4": "float64 x\nfloat64 y\nfloat64 z\nfloat64 w",
        "lab/msg/Hand": "lab/Vector4 orientation",
    }
    bodies = [{f"q{axis}": value for axis, value in quaternion(turn).items()} for turn in TURNS]
    topics = {
        "list": ("lab/msg/Bodies", [{"bodies": [body]} for body in bodies]),
        "hand": ("lab/msg/Hand", [{"orientation": quaternion(turn)} for turn in TURNS]),
    }
    for name, topic in topics.items():
        bag = Ros(2, definitions).write(name, {"/topic": topic})
        assert close(euler("convert", bag, "--strict").angles, ONE)


def test_the_points_of_a_trajectory_have_their_own_times(euler):
    points = [
        {
            "time_from_start": {"nanosec": row * STEP_NS},
            "transforms": [{"rotation": quaternion(turn)}],
        }
        for row, turn in enumerate(about("z", np.arange(40) / 2))
    ]
    message = {"header": header(0), "points": points}
    bag = Ros(2).write(
        "take", {"/plan": ("trajectory_msgs/msg/MultiDOFJointTrajectory", [message])}
    )
    run = euler("convert", bag, "--velocity", "world", "--keep", "none", "--strict")
    assert close(run.numbers(run.header[-1]), 50, 1e-4)


def test_the_clock_is_the_stamp_unless_that_is_unset(euler):
    def lowpass(name, stamp_of):
        kind, messages = imu_topic()
        messages = [{**each, "header": stamp_of(row)} for row, each in enumerate(messages)]
        return euler("convert", Ros(1).write(name, {"/imu": (kind, messages)}), "--lowpass", 5)

    simulated = lowpass("simulated.bag", lambda row: {"stamp": {"nanosec": row * 2 * STEP_NS}})
    assert "50 Hz" in simulated.err
    unset = lowpass("unset.bag", lambda _: {})
    assert "100 Hz" in unset.err and "the clock is bag_time_ns" in " ".join(unset.err.split())


def test_an_imu_that_disowns_its_orientation(euler):
    kind, messages = imu_topic()
    messages = [{**each, "orientation_covariance": [-1.0] + [0.0] * 8} for each in messages]
    run = euler("convert", Ros(1).write("take.bag", {"/imu": (kind, messages)}))
    assert "Warning: This IMU says" in run.err


@pytest.mark.parametrize(
    "forgetting",
    [
        "DROP TABLE message_definitions",
        "UPDATE message_definitions SET encoding = '', encoded_message_definition = ''",
    ],
)
def test_a_lone_db3_without_definitions(euler, forgetting):
    ros = Ros(2, {"lab/msg/Secret": "geometry_msgs/Quaternion q"}, Stores.ROS2_FOXY)
    markers = [{"pose": pose(turn)} for turn in OTHER_TURNS]
    topics = {"/secret": ("lab/msg/Secret", [{}]), "/m": ("visualization_msgs/msg/Marker", markers)}
    path = shutil.copy(next(ros.write("take", {**IMU, **topics}).glob("*.db3")), "run #1.db3")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(forgetting)
    assert close(euler("convert", path, "--section", "/imu", "--strict").angles, ONE)
    assert close(euler("convert", path, "--section", "/m").angles, OTHER)
    assert euler("convert", path, "--section", "/secret").refused("does not define")
    assert "Warning: These topics cannot be decoded" in euler("convert", path).err


def test_a_folder_of_several_files(euler):
    first, second = (Ros(2).write(name, IMU) for name in ("take", "more"))
    shutil.copy(second / "more.db3", first)
    listing = "rosbag2_bagfile_information:\n  message_count: {}\n  relative_file_paths: {}\n"
    metadata = first / "metadata.yaml"
    metadata.write_text(listing.format(80, "[take/take.db3, more.db3]"))
    assert close(euler("convert", first, "--strict").angles, np.r_[ONE, ONE])
    assert close(euler("convert", metadata, "--strict").angles, np.r_[ONE, ONE])
    metadata.write_text(listing.format(80, "[take.db3]"))
    assert "Warning: metadata.yaml counts 80" in euler("convert", first).err
    metadata.write_text(listing.format(80, "[take.db3, lost.db3]"))
    assert euler("convert", first).refused("lost.db3", "whole bag")
    metadata.write_text("")
    assert euler("convert", first).refused("does not describe a bag", "reindex")


def test_chunks_have_a_limit(euler, convert, monkeypatch):
    monkeypatch.setattr(limits, "CHUNK_BYTES", 2100)
    topics = {"/imu": ("geometry_msgs/msg/PoseStamped", [{"header": {"frame_id": "a" * 9000}}])}
    assert euler("convert", Ros(1).write("take.bag", topics, "BZ2")).refused("limit")
    assert convert(written_by_mcap(Ros(2))).refused("limit")


def test_an_unclosed_ros1_bag_says_how_to_repair_it(convert):
    content = Ros(1).write("take.bag", IMU).read_bytes()
    at = content.index(b"index_pos=") + 10
    assert convert(content[:at] + bytes(8) + content[at + 8 :]).refused("rosbag reindex")


def test_other_databases_are_named(euler):
    with closing(sqlite3.connect("notes.db")) as database, database:
        database.execute("CREATE TABLE notes (text)")
    assert euler("convert", "notes.db").refused("only ROS 2 bags")
