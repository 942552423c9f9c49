"""What holds for each binary recording: any name, pipes, every command, and damage."""

import bz2
import gzip
import json
import lzma
import pickle
import random
import struct
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pytest

from tests.formats.binary import recordings
from tests.formats.binary.recordings import TURNS, Ros, angles, imu_topic, poses
from tests.support import SAMPLES, close, spawn, wxyz

IMU = {"/imu": imu_topic()}
QUATS = wxyz(TURNS)
WRITERS = {
    "npy": lambda: recordings.npy(poses(TURNS)),
    "npz": lambda: recordings.npz(T=poses(TURNS), fps=30),
    "mat": lambda: recordings.mat(False, take={"name": "walk", "T": poses(TURNS)}),
    "compressed mat": lambda: recordings.mat(T=poses(TURNS)),
    "v7.3 mat": lambda: recordings.mat_v73(take={"name": "walk", "T": poses(TURNS)}),
    "hdf5": lambda: recordings.hdf5({"demo/T": poses(TURNS)}, [("demo", "fps", 30)]),
    "c3d": lambda: recordings.c3d({"hand": poses(TURNS)}),
    "mvnx": lambda: recordings.mvnx({"orientation": np.c_[QUATS, QUATS]}),
    "ulog": lambda: recordings.ulog({("vehicle_attitude", 0): {"q": QUATS}}),
    "bag": lambda: Ros(1).write("written", IMU).read_bytes(),
    "db3": lambda: next(Ros(2).write("written", IMU).glob("*.db3")).read_bytes(),
    "mcap": lambda: next(Ros(2).write("written", IMU, None, "MCAP").glob("*.mcap")).read_bytes(),
}
every_format = pytest.mark.parametrize("name", WRITERS)


def is_the_take(run):
    return close(run.angles[:, :3], angles(TURNS), 1e-4)


@every_format
def test_every_command_under_any_name(convert, euler, name):
    content = WRITERS[name]()
    assert is_the_take(convert(gzip.compress(content), "--strict", name="packed"))
    assert is_the_take(convert(content, "--strict", name="take.txt"))
    report = json.loads(euler("inspect", "take.txt", "--json").out)
    assert (report["format"], report["rows"]) == (name.split()[-1], 40)
    assert euler("compare", "take.txt", "packed").code == 0
    assert euler("plot", "take.txt").code == 0
    for output in ("out.parquet", "out.json"):
        assert euler("convert", "take.txt", "-o", output).code == 0
    assert is_the_take(euler("convert", "out.parquet"))


@pytest.mark.parametrize("name", ["npz", "mvnx", "db3"])
def test_from_a_pipe(name):
    content = WRITERS[name]()
    assert is_the_take(spawn("convert", stdin=bz2.compress(content) if name == "db3" else content))


@every_format
def test_a_cut_file_never_gives_fewer_rows_in_silence(convert, name):
    content, rng = WRITERS[name](), random.Random(name)
    lengths = {*rng.sample(range(len(content)), 25), *rng.sample(range(600), 8), len(content) - 1}
    # A ULog has no mark at its end, so one that is cut between two messages is a whole log.
    ends_of_messages = range(len(content), 0, -29) if name == "ulog" else ()
    for length in sorted(lengths.difference(ends_of_messages)):
        run = convert(content[:length])
        if run.code:
            assert run.refused("take.csv"), length
        else:
            assert "Warning:" in run.err or is_the_take(run), length


@every_format
def test_damage_is_reported_in_our_words(convert, name):
    content, rng = WRITERS[name](), random.Random(name)
    for _ in range(30):
        damaged = bytearray(content)
        for _ in range(rng.choice([1, 2, 8])):
            # Most of the structure is near the two ends.
            place = round(rng.betavariate(0.4, 0.6) * (len(content) - 1))
            damaged[place] = rng.choice([0, 255, 127, rng.randrange(256)])
        run = convert(bytes(damaged), "--keep", "none")
        if run.code:
            assert run.refused("take.csv")
        else:
            assert run.header[0].endswith("_deg")
            assert len(run.angles) == 40 or "Warning:" in run.err


@pytest.mark.parametrize(
    ("content", "named", "advice"),
    [
        (
            b"; FBX 7.4.0 project file\n; ----\n\nFBXHeaderExtension:  {\n}\n",
            "ASCII FBX",
            "binary FBX",
        ),
        (b"\xa3\x95\x80\x80YFMT\0BBnNZ" + bytes(100), "ArduPilot", "ardupilot_reader"),
        (pickle.dumps({"poses": [0.0]}), "pickle", "numpy.savez"),
        (struct.pack("<5i", 0, 1, 4, 0, 2) + b"q\0" + bytes(32), "version 4", "-v7"),
        (b"#!OML:ASF a.asf\n:FULLY-SPECIFIED\n:DEGREES\n1\nroot 1 2 3 4 5 6\n", "AMC", "BVH"),
        (
            struct.pack("<QI7dI", 1, 7, 0.6, 0, -0.8, 1e-9, 10, -20, 30, 1) + b"a.jpg\0" + bytes(8),
            "COLMAP",
            "model_converter",
        ),
        (b'<?xml version="1.0"?>\n<a>\n <b id="0">1 0 0 0</b>\n</a>\n', "is XML", "CSV"),
        (lzma.compress(b"qw,qx,qy,qz\n1,0,0,0\n"), "xz", "Unpack"),
        (
            gzip.compress(gzip.compress(b"qw,qx,qy,qz\n1,0,0,0\n", mtime=0), mtime=0),
            "twice",
            "Unpack",
        ),
        (tarfile.TarInfo("take.csv").tobuf(), "tar archive", "Unpack"),
    ],
)
def test_unread_formats_are_named(convert, content, named, advice):
    assert convert(content).refused(named, advice)


@pytest.mark.parametrize(
    "text",
    [
        '<?xml version="1.0"?>\n<log>\n' + "<p>quat: 0.6, 0.8, 0, 0</p>\n" * 6 + "</log>\n",
        '<?xml version="1.0"?>\n<about rate="60"/>\nqw,qx,qy,qz\n' + "0.6,0.8,0,0\n" * 6,
        "<sensor>1</sensor>\n" + "0.6 0.8 0 0\n" * 6,
        "# :DEGREES\n" + "0.6 0.8 0 0\n" * 6,
    ],
)
def test_logs_that_resemble_unread_formats_are_read(convert, text):
    expected = [[np.degrees(2 * np.arctan2(0.8, 0.6)), 0, 0]] * 6
    assert close(convert(text, "--quat-order", "wxyz").angles, expected)


def test_an_mvnx_in_a_foreign_encoding_is_named_and_then_read(convert):
    body = WRITERS["mvnx"]().decode().rpartition("?>")[2]
    content = f'<?xml version="1.0" encoding="GBK"?><!-- 步行 -->{body}'.encode("gbk")
    assert convert(content).refused("Add --encoding GBK")
    assert is_the_take(convert(content, "--encoding", "GBK", "--strict"))


@pytest.mark.parametrize(
    ("name", "library", "extra"),
    [("hdf5", "h5py", "hdf5"), ("ulog", "pyulog", "ulog"), ("bag", "rosbags", "ros")],
)
def test_a_missing_library_is_named(name, library, extra):
    Path("take").write_bytes(WRITERS[name]())
    Path(f"{library}.py").write_text("raise ImportError")
    assert spawn("convert", "take").refused(library, extra)


def test_text_loads_none_of_these_readers():
    command = [sys.executable, "-X", "importtime", "-m", "euler_cli", "convert"]
    done = subprocess.run([*command, SAMPLES / "tumble.csv"], capture_output=True, text=True)
    assert done.returncode == 0 and "euler_cli.formats.signatures" in done.stderr
    for module in ("h5py", "rosbags", "pyulog", "formats.arrays", "formats.binary_table"):
        assert module not in done.stderr
