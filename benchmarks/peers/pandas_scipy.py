"""The usual script. Given two folders, it loops over the files of the first."""

import sys
from pathlib import Path

import pandas as pd
from scipy.spatial.transform import Rotation


def convert(source: Path, output: Path) -> None:
    if source.suffix == ".jsonl":
        frame = pd.read_json(source, lines=True, dtype=False)
    else:
        frame = pd.read_parquet(source) if source.suffix == ".parquet" else pd.read_csv(source)
    quats = frame[["qx", "qy", "qz", "qw"]].to_numpy(copy=True)
    result = frame[["time"]].copy()
    result[["rx_deg", "ry_deg", "rz_deg"]] = Rotation.from_quat(quats).as_euler("xyz", degrees=True)
    if output.suffix == ".jsonl":
        result.to_json(output, orient="records", lines=True, double_precision=6)
    elif output.suffix == ".parquet":
        result.to_parquet(output, index=False)
    else:
        # Rounding first is quicker than float_format.
        result.round(6).to_csv(output, index=False)


source, output = map(Path, sys.argv[1:])
if source.is_dir():
    output.mkdir()
    for take in sorted(source.iterdir()):
        convert(take, output / take.name)
else:
    convert(source, output)
