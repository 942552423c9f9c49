"""Time --merge of many sensors against converting each: `python -m benchmarks.merging [ROWS]`."""

import contextlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import EULER, in_turn
from benchmarks.tables import print_table

SENSORS = 17
ROWS = 500_000
ROUNDS = 3


def write_sensors(folder: str, rows: int) -> None:
    """Each sensor's clock is a little later than the last, so every pose is interpolated."""
    import polars as pl

    from benchmarks.data import RATE_HZ, narrow

    Path(folder).mkdir()
    take = narrow(rows)
    for sensor in range(SENSORS):
        late = (pl.col("time") + sensor / SENSORS / RATE_HZ).round(6)
        take.with_columns(late).write_csv(f"{folder}/sensor{sensor}.csv")


def main(rows: int) -> None:
    os.environ["PYTHONPATH"] = str(Path(__file__).resolve().parent.parent)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        # Another process writes them, as a child's peak memory starts at its parent's.
        for name, count in (("short", rows // 4), ("long", rows)):
            code = f"from benchmarks.merging import write_sensors; write_sensors({name!r}, {count})"
            subprocess.run([sys.executable, "-c", code], check=True)
        each = "each by itself"
        commands = {
            each: [*EULER, "long", "--out-dir", "out"],
            "merged": [*EULER, "long", "--merge", "-o", "out.csv"],
            "merged, a quarter of the rows": [*EULER, "short", "--merge", "-o", "out.csv"],
        }
        costs = in_turn(commands, ROUNDS)
    print_table(
        [f"{SENSORS} sensors of {rows:,} rows", "seconds", "ratio", "peak MB"],
        (
            [
                name,
                f"{cost.seconds:.2f}",
                f"{cost.seconds / costs[each].seconds:.2f}",
                f"{cost.megabytes:.0f}",
            ]
            for name, cost in costs.items()
        ),
    )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else ROWS)
