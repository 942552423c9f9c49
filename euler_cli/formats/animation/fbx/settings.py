"""What an FBX file states about its clock, its axes and its unit."""

import math
from typing import NamedTuple

from euler_cli.formats.animation.fbx.properties import Properties
from euler_cli.formats.animation.fbx.records import FbxRecord
from euler_cli.notes import Note, warning

_CLASSIC_TICKS_PER_S = 46_186_158_000
_NEWER_TICKS_PER_S = 141_120_000
_CLASSIC_TIME_CODE = 127
_DEFAULT_RATE_HZ = 30.0
_NTSC = 1000 / 1001
_CUSTOM_MODE = 14
_RATE_OF_MODE = {
    0: _DEFAULT_RATE_HZ,
    1: 120,
    2: 100,
    3: 60,
    4: 50,
    5: 48,
    6: 30,
    7: 30,
    8: 30 * _NTSC,
    9: 30 * _NTSC,
    10: 25,
    11: 24,
    12: 1000,
    13: 24 * _NTSC,
    15: 96,
    16: 72,
    17: 60 * _NTSC,
    18: 120 * _NTSC,
}


class Settings(NamedTuple):
    ticks_per_s: int
    rate_hz: float
    up_axis: int | None
    centimetres_per_unit: float | None
    notes: list[Note]


def read_settings(root: FbxRecord) -> Settings:
    stated = Properties(root.child("GlobalSettings"))
    rate_hz, notes = _rate_hz(stated), []
    if not 0 < rate_hz < math.inf:
        rate_hz = _DEFAULT_RATE_HZ
        notes.append(
            warning(f"It states no frame rate, so its curves were sampled at {rate_hz:g} Hz.")
        )
    centimetres = stated.number("UnitScaleFactor", 0.0)
    unit = centimetres if 0 < centimetres < math.inf else None
    return Settings(_ticks_per_s(root), rate_hz, _up_axis(stated), unit, notes)


def _rate_hz(stated: Properties) -> float:
    """The frame rate, or 0 if none is known."""
    mode = stated.integer("TimeMode", -1)
    if mode == _CUSTOM_MODE:
        return stated.number("CustomFrameRate", 0.0)
    return float(_RATE_OF_MODE.get(mode, 0))


def _ticks_per_s(root: FbxRecord) -> int:
    time_code = root.child("FBXHeaderExtension").child("OtherFlags").child("TCDefinition")
    is_newer = time_code.values and time_code.integer(0) != _CLASSIC_TIME_CODE
    return _NEWER_TICKS_PER_S if is_newer else _CLASSIC_TICKS_PER_S


def _up_axis(stated: Properties) -> int | None:
    axis = stated.integer("UpAxis", -1)
    sign = -1 if stated.integer("UpAxisSign", 1) < 0 else 1
    return sign * (axis + 1) if 0 <= axis < 3 else None
