"""A .gltf is JSON, whose lists are sections as in any document, beside its animations."""

from functools import partial
from typing import Any

import numpy as np

from euler_cli.cells.column import unique_names
from euler_cli.cells.table import ReadOptions, Section, Table
from euler_cli.errors import EulerError
from euler_cli.formats.json.collections import Keys, sections_of, take_records
from euler_cli.formats.json.document import DocumentTable
from euler_cli.formats.json.records.columnwise import is_objects
from euler_cli.formats.json.values import Raw, dumps
from euler_cli.notes import warning
from euler_cli.streams.source import Source


def is_gltf(document: Any) -> bool:
    asset = document.get("asset") if isinstance(document, dict) else None
    return isinstance(asset, dict) and "version" in asset and is_objects(document.get("nodes"))


def gltf_sections(source: Source, document: Any, options: ReadOptions) -> list[Section[Table]]:
    """The animations of a glTF, and its lists. If none turns anything, its nodes are read."""

    def open_at(path: Keys | None) -> Table:
        table = DocumentTable(source, "json", take_records(document, path))
        _follow_standard(table, document, options)
        return table

    places = sections_of(document)
    takes = []
    # A list can be read whatever state the animations are in.
    if document.get("animations") and options.section not in places:
        from euler_cli.formats.animation.reader import animation_sections

        takes = animation_sections(source, dumps(document).encode(errors="replace"))
    names = unique_names([*places, *(take.name for take in takes)])[len(places) :]
    has_motion = any(take.rank is not None for take in takes)
    return [
        *(take._replace(name=name) for take, name in zip(takes, names, strict=True)),
        *(
            Section(name, None if has_motion else (name == "nodes",), partial(open_at, path))
            for name, path in places.items()
        ),
    ]


def _follow_standard(table: Table, document: dict[str, Any], options: ReadOptions) -> None:
    """Follow what the glTF standard says of the nodes."""
    file, nodes = table.source.name, document["nodes"]
    if document.get("animations") and options.section is None:
        table.notes.append(
            warning(
                "No animation of the glTF turns anything, so these are the rest poses of its "
                "nodes. --section nodes asks for them."
            )
        )
    # Only a translation would show that a matrix is listed by columns.
    grids = _numbers(nodes, "matrix", 16).reshape(-1, 4, 4)
    is_ambiguous = not grids[:, 3, :3].any() and (grids != grids.transpose(0, 2, 1)).any()
    if is_ambiguous and options.matrix_layout is None:
        raise EulerError(
            f"{file}: a glTF lists each matrix by columns, and these would be read by rows.",
            "Add --matrix-layout column-major.",
            "matrix_layout",
        )
    if options.quat_order is None:
        rotations = (n for n, column in enumerate(table.columns) if column.path == ("rotation",))
        table.facts = table.facts._replace(quat_orders=dict.fromkeys(rotations, "xyzw"))


def _numbers(nodes: list[dict[str, Any]], key: str, count: int) -> np.ndarray[Any, Any]:
    """A row for each node that has `count` numbers under `key`."""
    lists = [node[key] for node in nodes if isinstance(node.get(key), list)]
    rows = [row for row in lists if len(row) == count and all(type(cell) is Raw for cell in row)]
    return np.array([[float(cell) for cell in row] for row in rows]).reshape(-1, count)
