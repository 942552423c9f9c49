"""--to swing-twist."""

import json

import numpy as np
import pyarrow.parquet

from tests.support import POSES, about, close, quat_csv, wxyz


def test_worked_values(convert):
    run = convert(quat_csv(POSES), "--to", "swing-twist", "--strict")
    assert run.header == ["time", "total_deg", "swing_deg", "twist_deg"]
    assert close(run.angles[0], [35.817, 22.269, 28.232], 1e-3)


def test_other_axes_and_units(convert):
    text, options = quat_csv(about("x", [40])), ["--to", "swing-twist", "--twist-axis"]
    assert close(convert(text, *options, "x").angles, [[40, 0, 40]])
    assert close(convert(text, *options, "-x").angles, [[40, 0, -40]])
    assert close(convert(text, *options, "y", "--units", "rad").angles, np.radians([[40, 40, 0]]))
    assert "--twist-axis did nothing" in convert(text, "--twist-axis", "x").err


def test_smoothing_lets_the_twist_wind_on_across_gaps_and_batches(convert, block_bytes):
    block_bytes(200)
    twist = np.arange(0.0, 900, 25)
    quats = wxyz(about("z", twist) * about("x", [20]))
    quats[7] = twist[7] = np.nan
    run = convert(quat_csv(quats), "--to", "swing-twist", "--smooth")
    assert close(run.angles[:, 2], twist)


def test_parquet_does_not_call_it_a_rotation(convert, euler):
    assert convert(quat_csv(POSES), "--to", "swing-twist", "-o", "out.parquet").code == 0
    record = json.loads(pyarrow.parquet.read_schema("out.parquet").metadata[b"euler"])
    assert (record["version"], record["tracks"]) == (1, [])
    assert euler("convert", "out.parquet").refused()
