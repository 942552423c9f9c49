"""Read a Unity animation clip (.anim): a row for each key of each rotation curve."""

from functools import partial
from typing import Any

from euler_cli.cells.table import Section, Table
from euler_cli.errors import EulerError
from euler_cli.formats.json.collections import take_records
from euler_cli.formats.json.document import DocumentTable
from euler_cli.notes import warning
from euler_cli.streams.source import Source

# Each list of curves, and what the values of its keys are called in the table.
_CURVE_LISTS = {"m_RotationCurves": "rotation", "m_EulerCurves": "euler"}


def is_clip(document: Any) -> bool:
    return bool(_CURVE_LISTS.keys() & _mapping(_mapping(document).get("AnimationClip")).keys())


def clip_sections(source: Source, document: Any, wanted: str | None) -> list[Section[Table]]:
    """A section for the curves of quaternions, and one for those of Euler angles."""
    clip = document["AnimationClip"]
    every = {name: _keys(clip.get(name), label) for name, label in _CURVE_LISTS.items()}
    filled = {name: records for name, records in every.items() if records}
    if not filled:
        raise EulerError(
            f"{source.name} is a Unity animation clip without plain rotation curves, "
            "as humanoid and compressed clips are.",
            "Export it as FBX, save that as BVH in Blender, and convert the BVH.",
        )
    if len(filled) > 1 and wanted is None:
        source.notes.append(
            warning(
                "Only the clip's curves of quaternions were converted. For the others, "
                "give --section m_EulerCurves --from-order unity."
            )
        )
    return [Section(name, (), partial(_table, source, keys)) for name, keys in filled.items()]


def _table(source: Source, records: list[dict[str, Any]]) -> Table:
    table = DocumentTable(source, "yaml", take_records(records, ()))
    # Each curve has its own times, so the bodies follow one another and share no rows.
    has_several = any(record["path"] != records[0]["path"] for record in records)
    table.facts = table.facts._replace(is_animation=True, body_column=0 if has_several else None)
    return table


def _keys(curves: Any, label: str) -> list[dict[str, Any]]:
    """A record for each key, without its slopes. The root's curve has an empty path."""
    return [
        {"path": str(curve.get("path") or "."), "time": key.get("time"), label: key.get("value")}
        for curve in _mappings(curves)
        for key in _mappings(_mapping(curve.get("curve")).get("m_Curve"))
    ]


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _mappings(value: Any) -> list[dict[str, Any]]:
    return list(map(_mapping, value)) if isinstance(value, list) else []
