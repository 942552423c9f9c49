"""The record of a file's rotations that Parquet and Arrow output carries in its schema."""

import json
from collections.abc import Sequence

from euler_cli.cells.column import Column
from euler_cli.cells.facts import Stated

KEY = b"euler"
# Version 2 adds `signs`. It is written only where an angle is negated, so that the first release
# reads every other file, and takes none of these for plain angles.
_PLAIN, _WITH_SIGNS = 1, 2
_SIZES = {"quat": 4, "matrix": 9, "rotvec": 3, "euler": 3}


def dump(stated: Sequence[Stated], columns: Sequence[Column], rate: float | None) -> bytes:
    tracks: list[dict[str, object]] = [
        {
            "name": track.name,
            "kind": track.kind,
            "columns": [columns[index].name for index in track.columns],
            "order": track.order,
            "units": track.units,
        }
        for track in stated
    ]
    has_signs = any(-1 in track.signs for track in stated)
    if has_signs:
        tracks = [
            {**entry, "signs": track.signs} for entry, track in zip(tracks, stated, strict=True)
        ]
    version = _WITH_SIGNS if has_signs else _PLAIN
    return json.dumps({"version": version, "rate_hz": rate, "tracks": tracks}).encode()


def load(text: bytes, columns: Sequence[Column]) -> tuple[list[Stated], float | None] | None:
    """The tracks whose columns are still there, and the rate; None if this is not understood."""
    positions = {column.name: index for index, column in enumerate(columns)}
    try:
        record = json.loads(text)
        if record["version"] not in (_PLAIN, _WITH_SIGNS):
            return None
        stated = [
            Stated(
                str(track["name"]),
                track["kind"],
                tuple(positions[name] for name in track["columns"]),
                track["order"] and str(track["order"]),
                {None: None, "deg": "deg", "rad": "rad"}[track["units"]],
                _signs(*track.get("signs", (1, 1, 1))),
            )
            for track in record["tracks"]
            if len(positions.keys() & track["columns"]) == _SIZES[track["kind"]]
        ]
        return stated, record["rate_hz"] and float(record["rate_hz"])
    except (ValueError, LookupError, TypeError, RecursionError):
        return None


def _signs(first: int, middle: int, third: int) -> tuple[int, ...]:
    return tuple({1: 1, -1: -1}[sign] for sign in (first, middle, third))
