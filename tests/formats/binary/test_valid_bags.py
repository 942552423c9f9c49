"""Bags that their specifications allow, though our libraries or a crash make them awkward."""

import io
import json
import shutil
import sqlite3
import struct
from contextlib import closing
from pathlib import Path

import mcap.writer
import numpy as np
import pytest

from tests.formats.binary.recordings import TURNS, Ros, angles, imu_topic
from tests.support import about, close

DEGREES = np.arange(10.0, 90, 10)
EXPECTED = np.outer(DEGREES, [1, 0, 0])
XYZW = about("x", DEGREES).as_quat()
PACKED = [struct.pack("<4d", *quat) for quat in XYZW]
CDR = b"\0\1\0\0"
RULE = "=" * 80
QUATERNION = f"\n{RULE}\nMSG: geometry_msgs/Quaternion\n" + "".join(
    f"float64 {letter}\n" for letter in "xyzw"
)
ORIENTATION = "geometry_msgs/Quaternion orientation\n"


def written(*topics, **settings):
    """An MCAP file of topics, each a name, an encoding, a definition and messages."""
    file = io.BytesIO()
    writer = mcap.writer.Writer(file, **settings)
    writer.start()
    for name, encoding, definition, messages in topics:
        schema = writer.register_schema("p/msg/A", "", definition.encode())
        channel = writer.register_channel(name, encoding, schema)
        for row, message in enumerate(messages):
            writer.add_message(channel, row * 10_000_000, message, 0)
    writer.finish()
    return file.getvalue()


def json_topic(name, messages, **style):
    return name, "json", "{}", [json.dumps(message, **style).encode() for message in messages]


def named(quat):
    return dict(zip("xyzw", quat, strict=True))


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_idl_as_ros_generates_it(convert, line_end):
    idl = f"""{RULE}
IDL: p/msg/A
// generated from rosidl_adapter/resource/msg.idl.em
#ifndef P_A
#include "geometry_msgs/msg/Quaternion.idl"

module p {{ module msg {{
  module A_Constants {{ const uint8 IDLE = 0; }};
  /* A pose. */
  @verbatim (language="comment", text=
    "Item #1" "\\n"
    "# of 2")
  struct A {{ geometry_msgs::msg::Quaternion orientation; }};
}}; }};
  #endif
{RULE}
IDL: geometry_msgs/msg/Quaternion
module geometry_msgs {{ module msg {{
  struct Quaternion {{ double x; double y; double z; @default (value=1.0) double w; }};
}}; }};
""".replace("\n", line_end)
    content = written(("/p", "cdr", idl, [CDR + quat for quat in PACKED]))
    assert close(convert(content, "--strict").angles, EXPECTED)


@pytest.mark.parametrize(
    "constant", ["uint8 idle=0", " uint8 ModeIdle = 0 # at rest", "string name=a # b\r"]
)
def test_constants_of_any_name(convert, constant):
    content = written(("/p", "ros1", f"{constant}\n{ORIENTATION}{QUATERNION}", PACKED))
    assert close(convert(content, "--strict").angles, EXPECTED)


def test_fields_that_resemble_constants_stay(convert):
    definition = (
        f'{ORIENTATION}p/Modes modes\nuint8 mode # idle=0\nstring<=5 label "a=b"{QUATERNION}'
        f"{RULE}\nMSG: p/Modes\nuint8 idle=0\n"
    )
    # A message that has only constants still takes a byte in ROS 2.
    rest = struct.pack("<BBxxI3s", 0, 7, 3, b"ab\0")
    run = convert(written(("/p", "cdr", definition, [CDR + quat + rest for quat in PACKED])))
    assert (run.column("mode"), run.column("label")) == (["7"] * 8, ["ab"] * 8)


def test_a_definition_that_cannot_be_parsed_is_not_called_damage(convert):
    run = convert(written(("/p", "ros1", f"{ORIENTATION}float64[[ odd{QUATERNION}", PACKED)))
    assert run.refused("rosbags cannot parse", "/p", "Could not parse") and "damaged" not in run.err


@pytest.mark.parametrize(
    ("encoding", "kind", "parts", "nanoseconds"),
    [
        ("ros1", "time", (2**31 + 5, 7), (2**31 + 5) * 10**9 + 7),
        ("ros1", "duration", (2**32 - 2, 2**32 - 7), -2 * 10**9 - 7),
        ("cdr", "builtin_interfaces/Time", (2**32 - 2, 7), -2 * 10**9 + 7),
    ],
)
def test_only_the_times_of_ros1_are_unsigned(convert, encoding, kind, parts, nanoseconds):
    definition, lead = f"{ORIENTATION}{kind} at{QUATERNION}", b""
    if encoding == "cdr":
        definition, lead = f"{definition}{RULE}\nMSG: {kind}\nint32 sec\nuint32 nanosec\n", CDR
    messages = [lead + quat + struct.pack("<II", *parts) for quat in PACKED]
    run = convert(written(("/p", encoding, definition, messages)))
    assert run.column("at_ns") == [str(nanoseconds)] * 8


@pytest.mark.parametrize("version", [1, 2])
def test_strings_that_are_not_utf8_in_standard_types(euler, version):
    kind, messages = imu_topic()
    for message, frame in zip(messages, ["Kn#e", "Knäuel"] * 20, strict=True):
        message["header"]["frame_id"] = frame
    bag = Ros(version).write("take", {"/imu": (kind, messages)})
    path = next(bag.glob("*.db3")) if bag.is_dir() else bag
    path.write_bytes(path.read_bytes().replace(b"Kn#e", b"Kn\xe9e"))
    run = euler("convert", path, "--strict")
    assert close(run.angles, angles(TURNS))
    assert run.column("header.frame_id") == ["Knée", "Knäuel"] * 20


def test_foreign_names_in_a_list_stay_apart_and_damage_is_still_refused(convert):
    definition = f"string[] names\ngeometry_msgs/Quaternion[] turns{QUATERNION}"
    names = struct.pack("<IIcIcI", 2, 1, b"\xe9", 1, b"\xe8", 2)
    messages = [names + quat + quat for quat in PACKED]
    run = convert(written(("/p", "ros1", definition, messages)))
    assert run.column("names") == ["é", "è"] * 8 and close(run.angles[::2], EXPECTED)
    assert convert(written(("/p", "ros1", definition, [messages[0][:-1]]))).refused("damaged")


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize("size", [300, 1 << 20])
def test_json_topics(convert, block_bytes, indent, size):
    poses = [{"pose": {"orientation": named(quat)}} for quat in TURNS.as_quat()]
    content = written(
        json_topic("/log", [{"text": "ready"}] * 50),
        json_topic("/goal", poses[:1] * 50),
        json_topic("/pose", poses, indent=indent),
    )
    block_bytes(size)
    run = convert(content, "--strict")
    assert close(run.angles, angles(TURNS)) and run.column("bag_time_ns")[1] == "10000000"


@pytest.mark.parametrize("is_listed", [True, False])
def test_json_transforms_follow_each_child(convert, is_listed):
    spins = np.arange(100, 300, 20.0)
    pairs = [
        [
            {"child_frame_id": name, "rotation": named(about("z", [sign * spin]).as_quat()[0])}
            for name, sign in (("left", 1), ("right", -1))
        ]
        for spin in spins
    ]
    singles = [transform for pair in pairs for transform in pair]
    messages = [{"transforms": pair} for pair in [[], *pairs]] if is_listed else singles
    run = convert(written(json_topic("/tf", messages)), "--smooth", "--strict")
    assert close(run.angles[:, 2], np.c_[spins, -spins].ravel())


def test_a_broken_json_message_is_placed(convert):
    *about_topic, messages = json_topic("/pose", [{"rotation": named(quat)} for quat in XYZW])
    messages[2] = messages[2][:-5]
    assert convert(written((*about_topic, messages))).refused("/pose message 3")


def test_protobuf_is_named_at_once(convert):
    topics = [(name, "protobuf", "", [b"\x08\x01"]) for name in ("/pose", "/tf")]
    assert convert(written(*topics)).refused("Protobuf", "/pose", "/tf")
    assert convert(written(json_topic("/log", [{"a": 1}]), *topics)).refused("Protobuf", "/log")


@pytest.mark.parametrize(
    "settings",
    [
        {"use_chunking": False},
        {"compression": mcap.writer.CompressionType.NONE},
        {"compression": mcap.writer.CompressionType.ZSTD, "chunk_size": 150},
        {"compression": mcap.writer.CompressionType.LZ4, "chunk_size": 150},
    ],
)
def test_an_mcap_is_read_up_to_a_cut(convert, settings):
    content = written(("/p", "ros1", ORIENTATION + QUATERNION, PACKED), **settings)
    counts = []
    for length in [*range(20, len(content), 43), len(content) - 1]:
        run = convert(content[:length])
        if run.code:
            assert run.refused("breaks off before") and not counts, length
        else:
            counts.append(len(run.angles))
            assert "Warning: " in run.err and "breaks off" in run.err
            assert close(run.angles, EXPECTED[: counts[-1]])
    assert counts == sorted(counts) and counts[0] < 4 and counts[-1] == 8
    assert convert(content, "--strict").code == 0


def test_a_compressed_chunk_is_read_up_to_a_cut(convert):
    rows = np.random.default_rng(0).uniform(-80, 80, 10_000)
    messages = [struct.pack("<4d", *quat) for quat in about("x", rows).as_quat()]
    content = written(
        ("/p", "ros1", ORIENTATION + QUATERNION, messages), index_types=mcap.writer.IndexType.NONE
    )
    got = convert(content[: len(content) * 3 // 4]).angles[:, 0]
    assert 5_000 < len(got) < 7_500 and close(got, rows[: len(got)])


@pytest.mark.parametrize("has_tables", [True, False])
def test_a_database_is_read_with_its_wal_file(euler, has_tables):
    whole = next(Ros(2).write("whole", {"/imu": imu_topic()}).glob("*.db3"))
    with closing(sqlite3.connect(whole)) as old, closing(sqlite3.connect("open.db3")) as new:
        new.execute("PRAGMA journal_mode = WAL")
        new.executescript("\n".join(old.iterdump()))
        if has_tables:
            last = new.execute("SELECT * FROM messages WHERE id > 30").fetchall()
            new.executescript("DELETE FROM messages WHERE id > 30; PRAGMA wal_checkpoint(TRUNCATE)")
            with new:
                new.executemany("INSERT INTO messages VALUES (?, ?, ?, ?)", last)
        Path("crashed").mkdir()
        for ending in ("", "-wal"):
            shutil.copy(f"open.db3{ending}", f"crashed/take.db3{ending}")
    before = {path: path.read_bytes() for path in Path("crashed").iterdir()}
    assert close(euler("convert", "crashed/take.db3", "--strict").angles, angles(TURNS))
    assert before == {path: path.read_bytes() for path in Path("crashed").iterdir()}
    if has_tables:
        Path("crashed/take.db3-wal").write_bytes(b"spoiled" * 1000)
        run = euler("convert", "crashed/take.db3")
        assert len(run.angles) == 30 and "may be missing" in run.err
