"""Write the inputs of the speed benchmark: `python -m benchmarks.data FOLDER ROWS`."""

import shutil
import sys
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray
from pyarrow import parquet
from scipy.spatial.transform import Rotation

RATE_HZ = 120
BONES = 60
TAKE_ROWS = 2_000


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


def write_all(folder: Path, rows: int) -> None:
    frame = narrow(rows)
    frame.write_csv(folder / "narrow.csv", float_precision=6)
    parquet.write_table(frame.to_arrow(), folder / "narrow.parquet")
    frame.head(rows // 5).write_ndjson(folder / "narrow.jsonl")
    frame.head(1_000).write_csv(folder / "small.csv", float_precision=6)
    narrow(rows, at_lock=True).write_csv(folder / "locked.csv", float_precision=6)
    write_motive(folder / "motive.csv", rows // 50)
    (folder / "takes").mkdir()
    for number in range(rows // 5_000):
        take = frame.slice(number * TAKE_ROWS, TAKE_ROWS)
        take.write_csv(folder / "takes" / f"{number:04}.csv", float_precision=6)
    write_tenfold(folder)


if __name__ == "__main__":
    write_all(Path(sys.argv[1]), int(sys.argv[2]))
