"""Time whole processes. This one stays small, as a child's peak memory starts at its parent's."""

import os
import random
import shutil
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

EULER = [sys.executable, "-m", "euler_cli", "convert", "--smooth", "-q"]
# A command that has run this long in all has averaged out the machine's moods.
_ENOUGH_S = 15


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    megabytes: float


def in_turn(commands: Mapping[str, Sequence[str]], rounds: int) -> dict[str, Cost]:
    """Median costs. The commands alternate, so that a machine's moods fall on all alike."""
    costs: dict[str, list[Cost]] = {name: [] for name in commands}
    turns = list(commands.items())
    for number in range(rounds):
        for name, command in turns:
            if sum(cost.seconds for cost in costs[name]) < _ENOUGH_S:
                costs[name].append(_run(command))
        # Whoever follows a long, hungry run finds the caches cold, so the order changes.
        random.Random(number).shuffle(turns)
    return {name: Cost(*map(median, zip(*runs, strict=True))) for name, runs in costs.items()}


def latencies_ms(header: str, row: str, count: int = 300) -> list[float]:
    """From writing a row into an open pipe to reading its angles."""
    with subprocess.Popen(EULER, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdin and process.stdout
        time.sleep(1)  # Start-up has a figure of its own.
        waits = []
        for number in range(count):
            opening = header * (number == 0)
            start = time.perf_counter()
            process.stdin.write((opening + row).encode())
            process.stdin.flush()
            for _ in range(1 + bool(opening)):
                if not process.stdout.readline():
                    raise RuntimeError("euler ended early")
            waits.append(1000 * (time.perf_counter() - start))
            time.sleep(0.005)
    return waits


def _run(command: Sequence[str]) -> Cost:
    for old in Path().glob("out*"):
        shutil.rmtree(old) if old.is_dir() else old.unlink()
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(command[0], list(command), os.environ), 0)
    seconds = time.perf_counter() - start
    if status:
        raise RuntimeError(f"failed: {' '.join(command)}")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(seconds, usage.ru_utime + usage.ru_stime, peak_bytes / 1e6)
