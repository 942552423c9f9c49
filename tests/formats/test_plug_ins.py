"""Readers that others add."""

import gzip
import os
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pytest

from euler_cli import EulerError, register_reader
from euler_cli.formats import plug_ins
from tests.support import ANGLES, POSES, ROOT, close, quat_csv, spawn

TEXT = quat_csv(POSES)


@pytest.fixture(autouse=True)
def _no_lasting_registrations(monkeypatch):
    monkeypatch.setattr(plug_ins, "_registered", {})


def row_by_row(path):
    print("a plug-in may chatter")
    yield from pyarrow.csv.read_csv(path).to_batches(1)


def indexed(path):
    return pd.read_csv(path, index_col="time")


@pytest.mark.parametrize(
    "reader",
    [
        pyarrow.csv.read_csv,
        pyarrow.csv.open_csv,
        pd.read_csv,
        pl.read_csv,
        row_by_row,
        indexed,
    ],
)
def test_any_kind_of_table_gets_detection_and_steps(convert, reader):
    register_reader("Mine", reader)
    run = convert(TEXT, "--invert", "--resample", 100, "--strict", name="take.MINE")
    assert close(run.angles, POSES.inv().as_euler("xyz", degrees=True))
    assert close(run.numbers("time").ravel(), [0, 0.01, 0.02])


def test_a_compressed_file_is_unpacked_for_it(convert):
    register_reader(".mine", lambda path: pd.read_csv(path, compression=None))
    assert close(convert(gzip.compress(TEXT.encode()), name="take.mine.gz").angles, ANGLES)


def fails_late(path):
    yield from pyarrow.csv.read_csv(path).to_batches(1)
    raise OSError("bad checksum")


@pytest.mark.parametrize(
    ("reader", "cause"),
    [
        (lambda path: 1 / 0, "division by zero"),
        (lambda path: sys.exit("no licence"), "no licence"),
        (lambda path: "rows", "it gave str"),
        (lambda path: iter([]), "no rows"),
        (lambda path: iter([1]), "it gave int"),
        (lambda path: iter([pa.record_batch({n: [1]}) for n in "ab"]), "differ"),
        (fails_late, "bad checksum"),
    ],
)
def test_a_failure_names_the_plug_in_and_the_cause(convert, reader, cause):
    register_reader(".mine", reader)
    run = convert(TEXT, "-o", "out.csv", name="take.mine")
    assert run.code == 1 and not Path("out.csv").exists()
    said = " ".join(run.err.split())
    assert "plug-in for .mine" in said and cause in said
    assert close(convert(TEXT, "--input-format", "csv", name="take.mine").angles, ANGLES)


@pytest.mark.parametrize("extension", [".csv", "JSON", ".gz", "", ".a.b", None])
def test_built_in_extensions_cannot_be_taken(extension):
    with pytest.raises(EulerError, match="cannot name a new format"):
        register_reader(extension, pd.read_csv)


def test_a_plug_in_is_loaded_only_for_its_extension(tmp_path):
    info = Path("broken-1.0.dist-info")
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: broken\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[euler_cli.readers]\nbad = broken:go\n")
    Path("broken.py").write_text("raise ImportError('no licence key')\n")
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    for name in ("take.bad", "take.dat"):
        Path(name).write_text(TEXT)
    assert spawn("convert", "take.bad", env=env).refused("broken:go", "no licence key")
    assert close(spawn("convert", "take.dat", env=env).angles, ANGLES)
    assert "broken:go" in spawn("list", "formats", env=env).out


def ardupilot_log(angles_deg):
    """Formats for the format itself and for ATT, and then a message for each row."""
    declarations = [
        (128, 89, b"FMT", b"BBnNZ", b"Type,Length,Name,Format,Columns"),
        (64, 23, b"ATT", b"Qfff", b"TimeUS,Roll,Pitch,Yaw"),
    ]
    log = b"".join(b"\xa3\x95\x80" + struct.pack("<BB4s16s64s", *each) for each in declarations)
    rows = (struct.pack("<Qfff", 40_000 * n, *row) for n, row in enumerate(angles_deg, 1))
    return log + b"".join(b"\xa3\x95\x40" + row for row in rows)


def test_the_example_package_reads_ardupilot_in_worker_processes(tmp_path, convert):
    log = ardupilot_log(ANGLES)
    assert convert(log, name="flight.bin").refused("examples/ardupilot_reader")
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation"]
    subprocess.run([*install, "--target", "site", ROOT / "examples/ardupilot_reader"], check=True)
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path / "site"), str(ROOT)])}
    Path("logs").mkdir()
    for name in ("a.BIN", "b.bin"):
        Path("logs", name).write_bytes(log)
    options = "--include", "*.bin", "--from-order", "ZYX", "--jobs", 2, "--strict"
    run = spawn("convert", "logs", "--out-dir", "out", *options, env=env)
    assert run.code == 0, run.err
    outputs = sorted(Path("out").iterdir())
    assert len(outputs) == 2
    for output in outputs:
        assert close(np.loadtxt(output, delimiter=",", skiprows=1)[:, 1:], ANGLES, 1e-4)
    assert "25 Hz" in spawn("inspect", "logs/b.bin", env=env).out
