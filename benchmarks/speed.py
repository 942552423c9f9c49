"""Speed and memory, beside what users would write instead: `python -m benchmarks.speed`."""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from statistics import median

from benchmarks.measure import EULER, Cost, in_turn, latencies_ms
from benchmarks.tables import print_table
from euler_cli.threads import usable_cores

PEERS = Path(__file__).resolve().parent / "peers"
LIBRARIES = ("numpy", "pyarrow", "polars", "duckdb", "pandas", "scipy")


def ours(source: str, *options: str) -> list[str]:
    return [*EULER, source, "-o", "out" + Path(source).suffix, *options]


def peer(script: str, source: str, *extra: str) -> list[str]:
    return [
        sys.executable,
        str(PEERS / f"{script}.py"),
        source,
        "out" + Path(source).suffix,
        *extra,
    ]


def beside_peers(rows: int, rounds: int) -> Iterator[list[str]]:
    works = {
        f"{rows:,} rows, CSV": "narrow.csv",
        f"{rows:,} rows, Parquet": "narrow.parquet",
        f"{rows // 5:,} records, JSON Lines": "narrow.jsonl",
        "1,000 rows, CSV": "small.csv",
        f"{rows // 5_000:,} takes of 2,000 rows": "takes",
    }
    for work, source in works.items():
        commands = {
            "euler": [*EULER, source, "--out-dir", "out"] if source == "takes" else ours(source)
        }
        if source in ("narrow.csv", "narrow.parquet"):
            commands["Polars"] = peer("polars_query", source)
            commands["DuckDB"] = peer("duckdb_query", source)
            commands["floor: Polars, copy only"] = peer("polars_query", source, "copy")
        commands["pandas and SciPy"] = peer("pandas_scipy", source)
        costs = in_turn(commands, rounds)
        for name, cost in costs.items():
            ratio = costs["euler"].seconds / cost.seconds
            shown = "" if name == "euler" else f"{ratio:.2f} ({1 / ratio:.1f} times as fast)"
            yield [work if name == "euler" else "", name, *_cells(cost), shown]


def harder_takes(rows: int, rounds: int) -> Iterator[list[str]]:
    takes = {
        "the narrow CSV": (ours("narrow.csv"), rows),
        f"Motive, 60 bones with positions and gaps, {rows // 50:,} frames": (
            ours("motive.csv"),
            rows // 50 * 60,
        ),
        "at lock throughout, `--lock-tolerance 0.25`": (
            ours("locked.csv", "--lock-tolerance", "0.25"),
            rows,
        ),
    }
    costs = in_turn({name: command for name, (command, _) in takes.items()}, rounds)
    each = {name: costs[name].seconds / rotations for name, (_, rotations) in takes.items()}
    for name, cost in costs.items():
        yield [name, *_cells(cost), f"{each[name] / each['the narrow CSV']:.2f}"]


def growth(rounds: int) -> Iterator[list[str]]:
    for name, source in (
        ("CSV", "narrow.csv"),
        ("JSON Lines", "narrow.jsonl"),
        ("Parquet", "narrow.parquet"),
    ):
        once, tenfold = in_turn(
            {"1": ours(source), "10": ours(f"tenfold_{source}")}, rounds
        ).values()
        yield [
            name,
            f"{once.megabytes:.0f}",
            f"{tenfold.megabytes:.0f}",
            f"{tenfold.seconds / once.seconds:.1f}",
        ]


def live() -> Iterator[list[str]]:
    streams = {
        "CSV": ("time,qw,qx,qy,qz\n", "0.5,0.5,0.5,0.5,0.5\n"),
        "JSON Lines": ("", '{"time":0.5,"qw":0.5,"qx":0.5,"qy":0.5,"qz":0.5}\n'),
    }
    for name, stream in streams.items():
        first, *later = latencies_ms(*stream)
        yield [name, *(f"{wait:.1f}" for wait in (first, median(later), max(later)))]


def _cells(cost: Cost) -> list[str]:
    return [f"{cost.seconds:.2f}", f"{cost.megabytes:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5_000_000, help="of the narrow take")
    parser.add_argument("--rounds", type=int, default=5)
    given = parser.parse_args()
    libraries = ", ".join(f"{name} {version(name)}" for name in LIBRARIES)
    print(
        f"{usable_cores()} cores, {platform.machine()}, Python {platform.python_version()}, "
        f"{libraries}\n"
    )
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [sys.executable, "-m", "benchmarks.data", folder, str(given.rows)], check=True
        )
        os.sync()
        os.chdir(folder)
        print_table(
            ["work", "tool", "seconds", "peak MB", "euler's time over its"],
            beside_peers(given.rows, given.rounds),
        )
        print_table(
            ["take", "seconds", "peak MB", "time per rotation"],
            harder_takes(given.rows, given.rounds),
        )
        print_table(
            ["format", "peak MB", "at 10 times the rows", "time grows by"],
            growth(min(given.rounds, 3)),
        )
        print_table(["open pipe", "first row, ms", "median, ms", "worst, ms"], live())


if __name__ == "__main__":
    main()
