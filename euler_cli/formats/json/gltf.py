"""A glTF scene is JSON, but only the rest poses of its nodes are. Its animations are binary."""

from functools import partial
from typing import Any

import numpy as np

from euler_cli.cells.table import ReadOptions, Section, Table
from euler_cli.errors import EulerError
from euler_cli.formats.json.collections import Keys, sections_of, take_records
from euler_cli.formats.json.document import DocumentTable
from euler_cli.formats.json.records.columnwise import is_objects
from euler_cli.formats.json.values import Raw
from euler_cli.notes import warning
from euler_cli.streams.source import Source

_EXPORT = "Open it in Blender and export the animation as BVH, or its rotations as CSV."


def is_gltf(document: Any) -> bool:
    asset = document.get("asset") if isinstance(document, dict) else None
    return isinstance(asset, dict) and "version" in asset and is_objects(document.get("nodes"))


def gltf_sections(source: Source, document: Any, options: ReadOptions) -> list[Section[Table]]:
    """The lists of a glTF, of which its nodes are read unless another is named."""

    def open_at(path: Keys | None) -> Table:
        table = DocumentTable(source, "json", take_records(document, path))
        _follow_standard(table, document, options)
        return table

    places = sections_of(document).items()
    return [Section(name, (name == "nodes",), partial(open_at, path)) for name, path in places]


def _follow_standard(table: Table, document: dict[str, Any], options: ReadOptions) -> None:
    """Follow what the glTF standard says of the nodes, and say that no animation is read."""
    file, nodes = table.source.name, document["nodes"]
    quats_xyzw, matrices = _numbers(nodes, "rotation", 4), _numbers(nodes, "matrix", 16)
    if document.get("animations"):
        is_turned = quats_xyzw[:, :3].any() or (matrices != np.eye(4).ravel()).any()
        if not (is_turned or (options.quat_order and len(quats_xyzw))):
            raise EulerError(f"{file} is a glTF animation, and those cannot be read.", _EXPORT)
        table.notes.append(
            warning(
                "These are the rest poses of the glTF's nodes. Its animation cannot be read. "
                + _EXPORT
            )
        )
    # Only a translation would show that a matrix is listed by columns.
    grids = matrices.reshape(-1, 4, 4)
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
