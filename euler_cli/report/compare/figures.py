"""A comparison as JSON has it."""

from dataclasses import asdict
from typing import Any

from euler_cli.notes import Level
from euler_cli.report.compare.alignment import turn_angles, turn_options
from euler_cli.report.compare.comparison import Comparison, Pair, verdict
from euler_cli.report.compare.files import File
from euler_cli.rotation.axes import axis_name

VERSION = 1


def figures(files: list[File], result: Comparison) -> dict[str, Any]:
    a, b = (
        {
            "file": file.name,
            "rows": rows,
            "read_as": file.read_as,
            "clock": file.clock,
            "unpaired": [member.name for member in unpaired],
        }
        for file, rows, unpaired in zip(files, result.rows, result.unpaired, strict=True)
    )
    return {
        "version": VERSION,
        "same": result.is_same,
        "tolerance_deg": result.method.tolerance_deg,
        "by": "time" if result.by_time else "row",
        "up": axis_name(result.method.up),
        "lag_s": None if result.lag_s is None else float(result.lag_s),
        "a": a,
        "b": b,
        "tracks": [_track(pair, files[0]) for pair in result.pairs],
        "verdict": list(verdict(result)),
        "notes": [note.text for note in result.notes if note.level < Level.WARNING],
        "warnings": [note.text for note in result.notes if note.level is Level.WARNING],
    }


def _track(pair: Pair, a: File) -> dict[str, Any]:
    found = {"a": pair.a.name, "b": pair.b.name, **asdict(pair.errors)}
    if pair.turns:
        found |= {
            "turn_world_deg": turn_angles(pair.turns.world),
            "turn_body_deg": turn_angles(pair.turns.body),
            "turns_are_unique": pair.turns.are_unique,
            "options": turn_options(pair, a.has_one_track),
        }
    return found
