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


# The options that each input needs, beside those of every run.
OPTIONS = {"quats.npy": ["--quat-order", "xyzw"], "imu.bag": ["--keep", "time"]}
GROUPED = ["--group-by", "body", "--fill-gaps", "5"]


def output_for(source: str) -> str:
    suffix = Path(source).suffix
    return "out" + (suffix if suffix in ("", ".parquet", ".jsonl") else ".csv")


def ours(source: str, *options: str) -> list[str]:
    to = "-o" if Path(source).suffix else "--out-dir"
    return [*EULER, source, to, output_for(source), *OPTIONS.get(Path(source).name, []), *options]


def peer(script: str, source: str, *extra: str) -> list[str]:
    return [sys.executable, str(PEERS / f"{script}.py"), source, output_for(source), *extra]


def beside_peers(rows: int, rounds: int) -> Iterator[list[str]]:
    engines = {"Polars": "polars_query", "DuckDB": "duckdb_query"}
    pandas = {"pandas and SciPy": "pandas_scipy"}
    duckdb = {"DuckDB": "duckdb_query"}
    works = [
        (f"{rows:,} rows, CSV", ["narrow.csv"], engines | pandas),
        (f"{rows:,} rows, Parquet", ["narrow.parquet"], engines | pandas),
        (f"{rows // 5:,} records, JSON Lines", ["narrow.jsonl"], pandas),
        (f"{rows // 5:,} records, JSON on one line", ["one_line.json"], duckdb),
        (f"{rows // 5:,} records, indented JSON", ["pretty.json"], duckdb),
        (
            f"{rows:,} rows, `--lowpass 6`",
            ["narrow.csv", "--lowpass", "6"],
            {"pandas and SciPy": "filter_scipy"},
        ),
        (f"{rows:,} rows, `.npy`", ["quats.npy"], {"NumPy and SciPy": "numpy_scipy"}),
        (f"{rows // 25:,} messages, ROS bag", ["imu.bag"], {"rosbags and SciPy": "rosbags_scipy"}),
        ("1,000 rows, CSV", ["small.csv"], pandas),
        (f"{rows // 5_000:,} takes of 2,000 rows", ["takes"], pandas),
    ]
    for work, arguments, peers in works:
        commands = {name: peer(script, arguments[0]) for name, script in peers.items()}
        costs = in_turn({"euler": ours(*arguments), **commands}, rounds)
        our_cost = costs.pop("euler")
        yield [work, "euler", *_cells(our_cost), ""]
        for name, cost in costs.items():
            yield ["", name, *_cells(cost), f"{our_cost.seconds / cost.seconds:.2f}"]


def harder_takes(rows: int, rounds: int) -> Iterator[list[str]]:
    takes = {
        "the CSV above": (ours("narrow.csv"), rows),
        f"Motive, 60 bones with positions and gaps, {rows // 50:,} frames": (
            ours("motive.csv"),
            rows // 50 * 60,
        ),
        "at lock throughout, `--lock-tolerance 0.25`": (
            ours("locked.csv", "--lock-tolerance", "0.25"),
            rows,
        ),
        "unrelated poses on every row": (ours("unrelated.csv"), rows),
        "one row in 10,000 with a trailing comma": (ours("trailing_comma.csv"), rows),
        "one row in 10,000 cut short": (ours("cut_short.csv", "--on-invalid", "gap"), rows),
        "one row in 10,000 with a stray quote": (ours("stray_quote.csv"), rows),
    }
    costs = in_turn({name: command for name, (command, _) in takes.items()}, rounds)
    each = {name: costs[name].seconds / rotations for name, (_, rotations) in takes.items()}
    for name, cost in costs.items():
        yield [name, *_cells(cost), f"{each[name] / each['the CSV above']:.2f}"]


def growth(_rows: int, rounds: int) -> Iterator[list[str]]:
    pairs = {
        "CSV": (10, ours("narrow.csv"), ours("tenfold_narrow.csv")),
        "JSON Lines": (10, ours("narrow.jsonl"), ours("tenfold_narrow.jsonl")),
        "Parquet": (10, ours("narrow.parquet"), ours("tenfold_narrow.parquet")),
    }
    for name, (source, *options) in {
        "indented JSON": ["pretty.json"],
        "`.npy`": ["quats.npy"],
        "ROS bag": ["imu.bag"],
        "`--lowpass 6`": ["narrow.csv", "--lowpass", "6"],
        "`--fill-gaps 5` with `--group-by`": ["grouped.csv", *GROUPED],
    }.items():
        pairs[name] = 5, ours(f"fifth/{source}", *options), ours(source, *options)
    for name, (factor, small, large) in pairs.items():
        before, after = in_turn({"small": small, "large": large}, min(rounds, 3)).values()
        megabytes = (f"{cost.megabytes:.0f}" for cost in (before, after))
        yield [name, str(factor), f"{after.seconds / before.seconds:.1f}", *megabytes]


def live(_rows: int, _rounds: int) -> Iterator[list[str]]:
    streams = {
        "CSV": ("time,qw,qx,qy,qz\n", "0.5,0.5,0.5,0.5,0.5\n"),
        "JSON Lines": ("", '{"time":0.5,"qw":0.5,"qx":0.5,"qy":0.5,"qz":0.5}\n'),
    }
    for name, stream in streams.items():
        first, *later = latencies_ms(*stream)
        yield [name, *(f"{wait:.1f}" for wait in (first, median(later), max(later)))]


def _cells(cost: Cost) -> list[str]:
    return [f"{cost.seconds:.2f}", f"{cost.megabytes:.0f}"]


TABLES = {
    "peers": (["work", "tool", "seconds", "peak MB", "euler's time ÷ this tool's"], beside_peers),
    "takes": (["take", "seconds", "peak MB", "time for each rotation"], harder_takes),
    "growth": (
        ["input", "times the rows", "times the time", "peak MB before", "peak MB after"],
        growth,
    ),
    "live": (["open pipe", "first row, ms", "median, ms", "worst, ms"], live),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5_000_000, help="of the narrow take")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", choices=TABLES, nargs="+", default=list(TABLES))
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
        for headings, measure in map(TABLES.__getitem__, given.only):
            print_table(headings, measure(given.rows, given.rounds))


if __name__ == "__main__":
    main()
