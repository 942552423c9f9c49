"""The same data gives the same rotations, clock and bodies, whichever format holds it."""

import io
import json
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import yaml

from euler_cli import to_euler
from tests.formats.binary.recordings import hdf5, mat, npy, npz
from tests.support import about, close, from_angles, lines, wxyz

ROWS = 12
TIMES = 5 + np.arange(ROWS) / 50
EXPOSURES = 0.002 + np.arange(ROWS) / 10_000
# Each hand turns about its own z, by 1° and by 3° a row.
HANDS = {
    "Left": from_angles("xyz", [10, 20, 30]) * about("z", np.arange(ROWS)),
    "Right": from_angles("xyz", [-70, 5, -120]) * about("z", 3 * np.arange(ROWS)),
}
QUATS = np.stack([wxyz(hand) for hand in HANDS.values()], axis=1)
EXPECTED = np.hstack([hand.as_euler("xyz", degrees=True) for hand in HANDS.values()])


def records(series):
    """The hands change places in their list on every other row."""
    found = []
    for row in range(ROWS):
        hands = [
            {"handedness": name, "rotation": dict(zip("wxyz", quat.tolist(), strict=True))}
            for name, quat in zip(HANDS, QUATS[row], strict=True)
        ]
        cells = {name: float(values[row]) for name, values in series.items()}
        found.append(cells | {"hands": hands[:: (-1) ** row]})
    return found


def as_csv(series, settings):
    names = [*series, *(f"{hand}_q{letter}" for hand in HANDS for letter in "wxyz")]
    preamble = "".join(f"# {key}: {value}\n" for key, value in settings.items())
    return preamble + lines(",".join(names), np.c_[*series.values(), QUATS.reshape(ROWS, -1)])


def as_parquet(series, settings):
    metadata = {key: str(value) for key, value in settings.items()}
    file = io.BytesIO()
    pq.write_table(pa.Table.from_pylist(records(series), metadata=metadata), file)
    return file.getvalue()


WRITERS = {
    "csv": as_csv,
    "json": lambda series, settings: json.dumps(settings | {"frames": records(series)}),
    "yaml": lambda series, settings: yaml.safe_dump(settings | {"frames": records(series)}),
    "parquet": as_parquet,
    "npz": lambda series, settings: npz(quat_wxyz=QUATS, **series, **settings),
    "h5": lambda series, settings: hdf5({"quat_wxyz": QUATS, **series, **settings}),
    "mat": lambda series, settings: mat(quat_wxyz=QUATS, **series, **settings),
}
CLOCKS = {
    "column": ({"exposure_time": EXPOSURES, "time": TIMES}, {}, 50),
    "milliseconds": ({"exposure_time": EXPOSURES, "time_ms": 1000 * TIMES}, {}, 50),
    "setting": ({"exposure_time": EXPOSURES}, {"fps": 80}, 80),
}


def speeds(rate):
    return np.tile([0, 0, rate, 0, 0, 3 * rate], (ROWS, 1))


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("ending", WRITERS)
def test_rotations_clock_and_bodies(convert, ending, clock):
    series, settings, rate = CLOCKS[clock]
    options = "--velocity", "body", "--keep", "none", "--output-format", "csv", "--strict"
    run = convert(WRITERS[ending](series, settings), *options, name=f"take.{ending}")
    assert close(run.angles, EXPECTED)
    assert close(run.numbers(*(n for n in run.header if n.endswith("_s"))), speeds(rate), 1e-4)


def test_a_python_array_agrees():
    found = to_euler(QUATS, quat_order="wxyz", velocity="body", rate=80)
    assert close(found[..., :3].reshape(ROWS, -1), EXPECTED)
    assert close(found[..., 3:].reshape(ROWS, -1), speeds(80), 1e-4)


def test_bodies_keep_their_column_names_in_parquet(convert):
    by_place = convert(as_parquet({}, {}), "--keep", "none", name="a.parquet").header
    assert by_place[::3] == ["hands.0_rx_deg", "hands.1_rx_deg"]
    rows = json.loads(json.dumps(records({})).replace("handedness", "name"))
    pq.write_table(pa.Table.from_pylist(rows), "b.parquet")
    run = convert(Path("b.parquet").read_bytes(), "--keep", "none", name="b.parquet")
    assert run.header[::3] == ["hands.Left_rx_deg", "hands.Right_rx_deg"]
    assert close(run.angles, EXPECTED)


def test_two_decimals_pass_in_text_and_in_arrays_alike(convert):
    places = np.random.default_rng(1).uniform(2, 5, (ROWS, 3))
    rows = np.c_[np.arange(ROWS) / 10, places, HANDS["Right"].as_quat()].round(2)
    text = convert(lines("", rows, " "), "--quat-order", "xyzw")
    assert close(convert(npy(rows), "--quat-order", "xyzw").angles, text.angles)
    assert close(text.angles, EXPECTED[:, 3:], 1.5)


def test_frames_come_first_in_a_file_as_in_python(convert):
    quats = QUATS[:5].swapaxes(0, 1)
    run = convert(npy(quats), "--quat-order", "wxyz", "--strict")
    assert close(run.angles, to_euler(quats, quat_order="wxyz").reshape(2, 15))


def test_joints_that_are_plainly_frames_bring_a_warning(convert):
    quats = np.stack([wxyz(hand[0] * about("z", np.arange(12))) for hand in HANDS.values()])
    run = convert(npy(quats), "--quat-order", "wxyz", "--strict")
    assert run.refused("more than one way")


@pytest.mark.parametrize("count", [3, 4, 5])
def test_a_few_quaternions_under_one_key_are_rows(convert, count):
    text = json.dumps({"orientation": QUATS[:count, 0].tolist()})
    run = convert(text, "--quat-order", "wxyz", "--output-format", "csv", name="a.json")
    assert close(run.angles, EXPECTED[:count, :3])


def test_a_matrix_without_a_translation_is_still_one_row(convert):
    matrix = np.eye(4)
    matrix[:3, :3] = HANDS["Left"][0].as_matrix()
    text = json.dumps({"orientation": matrix.tolist()})
    assert close(convert(text, "--output-format", "csv", name="a.json").angles, EXPECTED[:1, :3])


def test_values_overrule_the_word_that_starts_a_line(convert):
    rows = [[tag, *QUATS[row, n]] for row in range(ROWS) for n, tag in enumerate(["hand", "bat"])]
    assert close(convert(lines("", rows), "--quat-order", "wxyz").angles, EXPECTED.reshape(-1, 3))
    for row in rows[1::2]:
        row[1:] = 3.7, 0.2, 81, 25
    assert close(convert(lines("", rows), "--quat-order", "wxyz").angles, EXPECTED[:, :3])
