"""Write one input of the speed benchmark: `python -m benchmarks.data PATH ROWS`."""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import numpy as np
import polars as pl
from numpy.typing import NDArray
from pyarrow import parquet
from rosbags.rosbag1 import Writer
from rosbags.typesys import Stores, get_typestore
from scipy.spatial.transform import Rotation

RATE_HZ = 120
BONES = 60
TAKE_ROWS = 2_000
SHORT_GROUP_ROWS = 50
CROWD_ROWS = 20
ODD_ROWS: dict[str, Callable[[bytes], bytes]] = {
    "trailing_comma.csv": lambda row: row + b",",
    "cut_short.csv": lambda row: row[: len(row) // 2],
    "stray_quote.csv": lambda row: row.replace(b",", b'",', 1),
}


def quaternions(rows: int, seed: int, at_lock: bool = False) -> NDArray[np.float64]:
    """A noisy body that wraps and goes over the pole, or one that stays at the pole; as xyzw."""
    rng = np.random.default_rng(seed)
    time = np.arange(rows)[:, None] / RATE_HZ + rng.uniform(0, 100, 3)
    angles = np.sin(time * [0.7, 0.31, 0.13]) * [150, 100, 200]
    if at_lock:
        angles[:, 1] = 90
    noise = Rotation.from_rotvec(rng.normal(0, 0.05, (rows, 3)), degrees=True)
    return np.asarray((Rotation.from_euler("xyz", angles, degrees=True) * noise).as_quat().round(6))


def narrow(rows: int, at_lock: bool = False) -> pl.DataFrame:
    """It is kept in the current folder, as it takes longer to make than to convert."""
    kept = Path(f"kept_{rows}_{at_lock}.npy")
    if not kept.exists():
        np.save(kept, quaternions(rows, 0, at_lock))
    x, y, z, w = np.load(kept).T
    time = (np.arange(rows) / RATE_HZ).round(6)
    return pl.DataFrame({"time": time, "qw": w, "qx": x, "qy": y, "qz": z})


def write_motive(path: Path, frames: int) -> None:
    """Each bone has a rotation and a position, and is hidden for 1% of the take."""
    rng = np.random.default_rng(1)
    columns = [pl.Series(np.arange(frames)), pl.Series(np.arange(frames) / RATE_HZ)]
    for bone in range(BONES):
        values = np.c_[quaternions(frames, bone), rng.normal(size=(frames, 3))]
        values[np.repeat(rng.random(frames // 20 + 1) < 0.01, 20)[:frames]] = np.nan
        columns += [pl.Series(column, nan_to_null=True) for column in values.T]
    header = [
        f"Format Version,1.23,Export Frame Rate,{RATE_HZ},Rotation Type,Quaternion\n",
        ",Type" + ",Bone" * 7 * BONES,
        ",Name" + "".join(f",Actor:Bone{bone}" * 7 for bone in range(BONES)),
        ",ID" + "".join(f",{bone}" * 7 for bone in range(BONES)),
        "," + (",Rotation" * 4 + ",Position" * 3) * BONES,
        "Frame,Time (Seconds)" + ",X,Y,Z,W,X,Y,Z" * BONES + "\n",
    ]
    with path.open("wb") as file:
        file.write("\n".join(header).encode())
        frame = pl.DataFrame({str(n): column for n, column in enumerate(columns)})
        frame.write_csv(file, include_header=False, float_precision=6)


def write_odd_rows(path: Path, rows: int) -> None:
    """The narrow CSV with one row in 10,000 spoiled, in the way that the file is named for."""
    lines = narrow(rows).write_csv(float_precision=6).encode().split(b"\n")
    lines[5_000:-1:10_000] = map(ODD_ROWS[path.name], lines[5_000:-1:10_000])
    path.write_bytes(b"\n".join(lines))


def write_document(path: Path, frame: pl.DataFrame, indent: int | None) -> None:
    path.write_text(json.dumps(frame.to_dicts(), indent=indent))


def write_grouped(path: Path, frame: pl.DataFrame) -> None:
    """Bodies that come and go, some lost on their last rows, which keeps their gaps open."""
    row = np.arange(len(frame))
    is_lost = pl.Series((row % 100 < 8) | (row % 1_000 >= 996))
    quats = (pl.when(~is_lost).then(pl.col(name)) for name in ("qw", "qx", "qy", "qz"))
    bodies = pl.Series(row // 1_000 * 4 + row % 4)
    write_csv(path, frame.with_columns(*quats, body=bodies))


def write_bag(path: Path, quats_xyzw: NDArray[np.float64]) -> None:
    store = get_typestore(Stores.ROS1_NOETIC)
    imu, header, time, quaternion, vector = (
        cast(Any, store.types[name])
        for name in (
            "sensor_msgs/msg/Imu",
            "std_msgs/msg/Header",
            "builtin_interfaces/msg/Time",
            "geometry_msgs/msg/Quaternion",
            "geometry_msgs/msg/Vector3",
        )
    )
    noise, unknown = np.random.default_rng(0).normal(size=(len(quats_xyzw), 6)), np.zeros(9)
    with Writer(path) as writer:
        topic = writer.add_connection("/imu", imu.__msgtype__, typestore=store)
        for row, (quat, others) in enumerate(zip(quats_xyzw, noise, strict=True)):
            stamp = 1_700_000_000 * 10**9 + row * 10**9 // RATE_HZ
            message = imu(
                header(row, time(*divmod(stamp, 10**9)), "imu"),
                *(quaternion(*quat), unknown),
                *(vector(*others[:3]), unknown),
                *(vector(*others[3:]), unknown),
            )
            writer.write(topic, stamp, store.serialize_ros1(message, imu.__msgtype__))


def write_takes(folder: Path, frame: pl.DataFrame) -> None:
    folder.mkdir()
    for number in range(len(frame) // 5_000):
        write_csv(folder / f"{number:04}.csv", frame.slice(number * TAKE_ROWS, TAKE_ROWS))


def write_csv(path: Path, frame: pl.DataFrame) -> None:
    frame.write_csv(path, float_precision=6)


def unrelated(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.sample(fraction=1, shuffle=True, seed=0).with_columns(frame["time"])


def xyzw(frame: pl.DataFrame) -> NDArray[np.float64]:
    return np.asarray(frame.select("qx", "qy", "qz", "qw").to_numpy(order="c"))


def short_groups(groups: int) -> pl.DataFrame:
    """One take, with a column that cuts it into short ones."""
    rows = groups * SHORT_GROUP_ROWS
    return narrow(rows).with_columns(body=pl.Series(np.arange(rows) // SHORT_GROUP_ROWS))


def crowd(bodies: int, takes_turns: bool) -> pl.DataFrame:
    """Short takes, of which one in ten has a glitch and one in seven a gap."""
    row = np.arange(bodies * CROWD_ROWS)
    quats = quaternions(len(row), 0)
    quats[10 :: 10 * CROWD_ROWS] = 0.5, -0.5, 0.5, 0.5
    quats[5 :: 7 * CROWD_ROWS] = np.nan
    body, frame = np.divmod(row, CROWD_ROWS)
    columns = dict(zip(("qx", "qy", "qz", "qw"), quats.T, strict=True))
    table = pl.DataFrame({"time": frame / RATE_HZ, "body": body, **columns}, nan_to_null=True)
    return table.sort("time", "body") if takes_turns else table


# Each is given its path, and the rows of the narrow take, by which all sizes go.
INPUTS: dict[str, Callable[[Path, int], object]] = {
    "narrow.csv": lambda path, rows: write_csv(path, narrow(rows)),
    "narrow.parquet": lambda path, rows: parquet.write_table(narrow(rows).to_arrow(), path),
    "narrow.jsonl": lambda path, rows: narrow(rows // 5).write_ndjson(path),
    "one_line.json": lambda path, rows: write_document(path, narrow(rows // 5), None),
    "pretty.json": lambda path, rows: write_document(path, narrow(rows // 5), 2),
    "quats.npy": lambda path, rows: np.save(path, xyzw(narrow(rows))),
    "imu.bag": lambda path, rows: write_bag(path, xyzw(narrow(rows // 25))),
    "small.csv": lambda path, _: write_csv(path, narrow(1_000)),
    "takes": lambda path, rows: write_takes(path, narrow(rows)),
    "locked.csv": lambda path, rows: write_csv(path, narrow(rows, at_lock=True)),
    "unrelated.csv": lambda path, rows: write_csv(path, unrelated(narrow(rows))),
    "motive.csv": lambda path, rows: write_motive(path, rows // 50),
    "grouped.csv": lambda path, rows: write_grouped(path, narrow(rows)),
    "groups.csv": lambda path, rows: write_csv(path, short_groups(rows // 1_000)),
    "more_groups.csv": lambda path, rows: write_csv(path, short_groups(rows // 100)),
    "crowd.csv": lambda path, rows: write_csv(path, crowd(rows // 100, takes_turns=True)),
    "queue.csv": lambda path, rows: write_csv(path, crowd(rows // 100, takes_turns=False)),
    **dict.fromkeys(ODD_ROWS, write_odd_rows),
}


if __name__ == "__main__":
    wanted = Path(sys.argv[1])
    wanted.parent.mkdir(exist_ok=True)
    INPUTS[wanted.name](wanted, int(sys.argv[2]))
