"""Write the inputs of the speed benchmark: `python -m benchmarks.data FOLDER ROWS`."""

import json
import shutil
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
    x, y, z, w = quaternions(rows, 0, at_lock).T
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


def write_odd_rows(folder: Path) -> None:
    """The narrow CSV with one row in 10,000 spoiled, a file for each way."""
    rows = (folder / "narrow.csv").read_bytes().split(b"\n")
    for name, spoil in ODD_ROWS.items():
        odd = list(rows)
        odd[5_000:-1:10_000] = map(spoil, rows[5_000:-1:10_000])
        (folder / name).write_bytes(b"\n".join(odd))


def write_documents(folder: Path, frame: pl.DataFrame) -> None:
    records = frame.to_dicts()
    (folder / "one_line.json").write_text(json.dumps(records))
    (folder / "pretty.json").write_text(json.dumps(records, indent=2))


def write_grouped(path: Path, frame: pl.DataFrame) -> None:
    """Bodies that come and go, some lost on their last rows, which keeps their gaps open."""
    row = np.arange(len(frame))
    is_lost = pl.Series((row % 100 < 8) | (row % 1_000 >= 996))
    quats = (pl.when(~is_lost).then(pl.col(name)) for name in ("qw", "qx", "qy", "qz"))
    bodies = pl.Series(row // 1_000 * 4 + row % 4)
    frame.with_columns(*quats, body=bodies).write_csv(path, float_precision=6)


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


def write_tenfold(folder: Path) -> None:
    for name, has_header in (("narrow.csv", True), ("narrow.jsonl", False)):
        with (folder / f"tenfold_{name}").open("wb") as out:
            for copy in range(10):
                with (folder / name).open("rb") as file:
                    if has_header and copy:
                        file.readline()
                    shutil.copyfileobj(file, out)
    table = parquet.read_table(folder / "narrow.parquet")
    with parquet.ParquetWriter(folder / "tenfold_narrow.parquet", table.schema) as writer:
        for _ in range(10):
            writer.write_table(table)


def write_fifths(folder: Path, frame: pl.DataFrame, quats: NDArray[np.float64]) -> None:
    """Some inputs at a fifth of their size, to show whether memory grows with the rows."""
    folder.mkdir()
    frame.write_csv(folder / "narrow.csv", float_precision=6)
    write_documents(folder, frame.head(len(frame) // 5))
    write_grouped(folder / "grouped.csv", frame)
    np.save(folder / "quats.npy", quats[: len(frame)])
    write_bag(folder / "imu.bag", quats[: len(frame) // 25])


def write_all(folder: Path, rows: int) -> None:
    frame = narrow(rows)
    frame.write_csv(folder / "narrow.csv", float_precision=6)
    parquet.write_table(frame.to_arrow(), folder / "narrow.parquet")
    frame.head(rows // 5).write_ndjson(folder / "narrow.jsonl")
    frame.head(1_000).write_csv(folder / "small.csv", float_precision=6)
    narrow(rows, at_lock=True).write_csv(folder / "locked.csv", float_precision=6)
    shuffled = frame.sample(fraction=1, shuffle=True, seed=0).with_columns(frame["time"])
    shuffled.write_csv(folder / "unrelated.csv", float_precision=6)
    write_motive(folder / "motive.csv", rows // 50)
    (folder / "takes").mkdir()
    for number in range(rows // 5_000):
        take = frame.slice(number * TAKE_ROWS, TAKE_ROWS)
        take.write_csv(folder / "takes" / f"{number:04}.csv", float_precision=6)
    write_tenfold(folder)
    write_odd_rows(folder)
    write_documents(folder, frame.head(rows // 5))
    write_grouped(folder / "grouped.csv", frame)
    quats = frame.select("qx", "qy", "qz", "qw").to_numpy(order="c")
    np.save(folder / "quats.npy", quats)
    write_bag(folder / "imu.bag", quats[: rows // 25])
    write_fifths(folder / "fifth", frame.head(rows // 5), quats)


if __name__ == "__main__":
    write_all(Path(sys.argv[1]), int(sys.argv[2]))
