"""Speed and memory, beside what users would write instead: `python -m benchmarks.speed`."""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from fnmatch import fnmatch
from functools import partial
from importlib.metadata import version
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.measure import EULER, Cost, in_turn, latencies_ms
from benchmarks.tables import print_table
from euler_cli.threads import usable_cores

ROOT = Path(__file__).resolve().parent.parent
LIBRARIES = ("numpy", "pyarrow", "polars", "duckdb", "pandas", "scipy")
POLARS, DUCKDB = {"Polars": "polars_query"}, {"DuckDB": "duckdb_query"}
PANDAS = {"pandas and SciPy": "pandas_scipy"}
# The options that each input needs, beside those of every run.
OPTIONS = {"quats.npy": "--quat-order xyzw", "imu.bag": "--keep time"}
BY_BODY = "--group-by body"
LOWPASS = "--lowpass 6"
REPAIRS = "--despike 15 --fill-gaps 15"
COSTS = ["seconds", "processor seconds", "peak MB"]
FIFTH = "fifth"
"""The folder of inputs at a fifth of their size."""

Lines = Iterator[list[str]]


class Table(NamedTuple):
    headings: list[str]
    works: Mapping[str, Callable[[], Lines]]
    """By the names that --only takes."""


class Bench:
    """Measures pieces of work in the current folder, and writes each input when first needed.

    A `line` is the name of an input, and then any options for it.
    """

    def __init__(self, rows: int, rounds: int) -> None:
        self.rows = rows
        self._rounds = rounds

    def beside_peers(self, work: str, line: str, peers: Mapping[str, str]) -> Lines:
        source = line.split()[0]
        commands = {"euler": self._ours(line)}
        for name, script in peers.items():
            path = ROOT / "benchmarks" / "peers" / f"{script}.py"
            commands[name] = [sys.executable, str(path), source, _output_for(source)]
        return self._compared(work, commands)

    def beside_itself(self, work: str, lines: Mapping[str, str]) -> Lines:
        return self._compared(work, {name: self._ours(line) for name, line in lines.items()})

    def harder(self, take: str, line: str, rotations: int | None = None) -> Lines:
        commands = {"hard": self._ours(line), "plain": self._ours("narrow.csv")}
        hard, plain = in_turn(commands, min(self._rounds, 3)).values()
        ratio = hard.seconds / (rotations or self.rows) / (plain.seconds / self.rows)
        yield [take, *_cells(hard), f"{ratio:.2f}"]

    def growth(self, name: str, line: str) -> Lines:
        commands = {"small": self._ours(f"{FIFTH}/{line}"), "large": self._ours(line)}
        small, large = in_turn(commands, min(self._rounds, 3)).values()
        megabytes = (f"{cost.megabytes:.0f}" for cost in (small, large))
        yield [name, f"{large.seconds / small.seconds:.1f}", *megabytes]

    def _compared(self, work: str, commands: Mapping[str, list[str]]) -> Lines:
        (first, our_cost), *others = in_turn(commands, self._rounds).items()
        yield [work, first, *_cells(our_cost), ""]
        for name, cost in others:
            yield ["", name, *_cells(cost), f"{our_cost.seconds / cost.seconds:.2f}"]

    def _ours(self, line: str) -> list[str]:
        source, *options = line.split()
        path = Path(source)
        if not path.exists():
            rows = self.rows // 5 if path.parent.name == FIFTH else self.rows
            _run_module("data", source, rows)
            os.sync()
        options += OPTIONS.get(path.name, "").split()
        return [*EULER, source, "-o" if path.suffix else "--out-dir", _output_for(source), *options]


def peers(bench: Bench) -> Table:
    rows = bench.rows
    works = {
        "csv": (f"{rows:,} rows, CSV", "narrow.csv", POLARS | DUCKDB | PANDAS),
        "parquet": (f"{rows:,} rows, Parquet", "narrow.parquet", POLARS | DUCKDB | PANDAS),
        "jsonl": (f"{rows // 5:,} records, JSON Lines", "narrow.jsonl", PANDAS),
        "json": (f"{rows // 5:,} records, JSON on one line", "one_line.json", DUCKDB),
        "indented": (f"{rows // 5:,} records, indented JSON", "pretty.json", DUCKDB),
        "lowpass": (
            f"{rows:,} rows, `{LOWPASS}`",
            f"narrow.csv {LOWPASS}",
            {"pandas and SciPy": "filter_scipy"},
        ),
        "npy": (f"{rows:,} rows, `.npy`", "quats.npy", {"NumPy and SciPy": "numpy_scipy"}),
        "bag": (
            f"{rows // 25:,} messages, ROS bag",
            "imu.bag",
            {"rosbags and SciPy": "rosbags_scipy"},
        ),
        "small": ("1,000 rows, CSV", "small.csv", PANDAS),
        "folder": (f"{rows // 5_000:,} takes of 2,000 rows", "takes", PANDAS),
    }
    return Table(
        ["work", "tool", *COSTS, "euler's time ÷ this tool's"],
        {name: partial(bench.beside_peers, *work) for name, work in works.items()},
    )


def calls(_: Bench) -> Table:
    def timed(count: int) -> Lines:
        ours, scipy = map(float, _run_module("calls", count).split())
        yield [f"{count:,}", f"{ours * 1e6:,.0f}", f"{scipy * 1e6:,.0f}", f"{ours / scipy:.2f}"]

    return Table(
        ["rotations in a call", "`to_euler`, µs", "SciPy, µs", "euler's time ÷ SciPy's"],
        {str(count): partial(timed, count) for count in (1, 1_000, 1_000_000)},
    )


def groups(bench: Bench) -> Table:
    def filtered(count: int, source: str) -> tuple[str, dict[str, str]]:
        whole = f"{source} {LOWPASS}"
        lines = {"in groups": f"{whole} {BY_BODY}", "as one take": whole}
        return f"`{LOWPASS}` on {count:,} groups of 50 rows", lines

    repaired = {
        "taking turns": f"crowd.csv {BY_BODY} {REPAIRS}",
        "one after another": f"queue.csv {BY_BODY} {REPAIRS}",
    }
    works = {
        "lowpass": filtered(bench.rows // 1_000, "groups.csv"),
        "lowpass-tenfold": filtered(bench.rows // 100, "more_groups.csv"),
        "despike": (f"`{REPAIRS}` on {bench.rows // 100:,} groups of 20 rows", repaired),
    }
    return Table(
        ["work", "the rows", *COSTS, "the first time ÷ this"],
        {name: partial(bench.beside_itself, *work) for name, work in works.items()},
    )


def takes(bench: Bench) -> Table:
    frames = bench.rows // 50
    motive = f"Motive, 60 bones with positions and gaps, {frames:,} frames"
    works = {
        "lock": ("at lock throughout, `--lock-tolerance 0.25`", "locked.csv --lock-tolerance 0.25"),
        "unrelated": ("unrelated poses on every row", "unrelated.csv"),
        "comma": ("one row in 10,000 with a trailing comma", "trailing_comma.csv"),
        "short": ("one row in 10,000 cut short", "cut_short.csv --on-invalid gap"),
        "quote": ("one row in 10,000 with a stray quote", "stray_quote.csv"),
    }
    return Table(
        ["take", *COSTS, "time for each rotation ÷ the plain CSV's"],
        {
            "motive": partial(bench.harder, motive, "motive.csv", frames * 60),
            **{name: partial(bench.harder, *work) for name, work in works.items()},
        },
    )


def growth(bench: Bench) -> Table:
    works = {
        "csv": ("CSV", "narrow.csv"),
        "jsonl": ("JSON Lines", "narrow.jsonl"),
        "parquet": ("Parquet", "narrow.parquet"),
        "indented": ("indented JSON", "pretty.json"),
        "npy": ("`.npy`", "quats.npy"),
        "bag": ("ROS bag", "imu.bag"),
        "lowpass": (f"`{LOWPASS}`", f"narrow.csv {LOWPASS}"),
        "fill-gaps": ("`--fill-gaps 5` with `--group-by`", f"grouped.csv {BY_BODY} --fill-gaps 5"),
    }
    return Table(
        ["5 times the rows of", "times the time", "peak MB before", "peak MB after"],
        {name: partial(bench.growth, *work) for name, work in works.items()},
    )


def live(_: Bench) -> Table:
    def timed(name: str, header: str, row: str) -> Lines:
        first, *later = latencies_ms(header, row)
        yield [name, *(f"{wait:.1f}" for wait in (first, median(later), max(later)))]

    streams = {
        "csv": ("CSV", "time,qw,qx,qy,qz\n", "0.5,0.5,0.5,0.5,0.5\n"),
        "jsonl": ("JSON Lines", "", '{"time":0.5,"qw":0.5,"qx":0.5,"qy":0.5,"qz":0.5}\n'),
    }
    return Table(
        ["open pipe", "first row, ms", "median, ms", "worst, ms"],
        {name: partial(timed, *stream) for name, stream in streams.items()},
    )


def _cells(cost: Cost) -> list[str]:
    return [f"{cost.seconds:.2f}", f"{cost.processor_seconds:.2f}", f"{cost.megabytes:.0f}"]


def _output_for(source: str) -> str:
    suffix = Path(source).suffix
    return "out" + (suffix if suffix in ("", ".parquet", ".jsonl") else ".csv")


def _run_module(name: str, *arguments: object) -> str:
    """What it prints. It gets a process of its own, so that this one stays small."""
    command = [sys.executable, "-m", f"benchmarks.{name}", *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def _is_meant(name: str, pattern: str) -> bool:
    return fnmatch(name, pattern) or name.startswith(f"{pattern}/")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5_000_000, help="of the narrow take")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", nargs="+", default=["*"], help="tables, or rows as peers/csv")
    parser.add_argument("--list", action="store_true", help="name every row, and stop")
    given = parser.parse_args()
    bench = Bench(given.rows, given.rounds)
    tables = {make.__name__: make(bench) for make in (peers, calls, groups, takes, growth, live)}
    names = [f"{title}/{work}" for title, table in tables.items() for work in table.works]
    if given.list:
        print(*names, sep="\n")
        return
    chosen: set[str] = set()
    for pattern in given.only:
        if not (meant := [name for name in names if _is_meant(name, pattern)]):
            parser.error(f"no row is called {pattern}; --list names them")
        chosen.update(meant)

    libraries = ", ".join(f"{name} {version(name)}" for name in LIBRARIES)
    print(
        f"{usable_cores()} cores, {platform.machine()}, Python {platform.python_version()}, "
        f"{libraries}\n"
    )
    # Every process is to run the code of this tree, from whatever folder.
    os.environ["PYTHONPATH"] = str(ROOT)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for title, table in tables.items():
            if works := [run for work, run in table.works.items() if f"{title}/{work}" in chosen]:
                print_table(table.headings, (line for run in works for line in run()))


if __name__ == "__main__":
    main()
