"""What the tagged lines of g2o's pose graphs and ArduPilot's text logs hold."""

import re

from euler_cli.cells.column import positional_names
from euler_cli.cells.facts import Stated
from euler_cli.cells.table import ReadOptions
from euler_cli.formats.text.layout.head import Head
from euler_cli.formats.text.layout.layout import Layout
from euler_cli.formats.text.parsing.dialect import RUNS

_POSE = ["tx", "ty", "tz", "qx", "qy", "qz", "qw"]
_VERTEX = "VERTEX_SE3:QUAT"
# An edge ends in the upper triangle of its information matrix.
_INFORMATION = [f"information{row}{column}" for row in range(6) for column in range(row, 6)]
NAMES = {
    _VERTEX: ["tag", "id", *_POSE],
    "EDGE_SE3:QUAT": ["tag", "from", "to", *_POSE, *_INFORMATION],
}
"""The columns of g2o's lines."""
ATTITUDES = (_VERTEX, "ATT")
"""The tags that are read unless --section names another."""
DECLARATION = "FMT"
"""ArduPilot's tag for a line that names the columns of another."""
_DECLARES = r"(?m)^FMT, *\d+, *\d+, *\w+,"


def delimiter_of(head: Head) -> str | None:
    """The delimiter, if the text is a pose graph or an ArduPilot log."""
    if "_SE3:QUAT" in head.text and re.search(r"(?m)^(?:VERTEX|EDGE)_SE3:QUAT[ \t]", head.text):
        return RUNS
    return "," if DECLARATION in head.text and re.search(_DECLARES, head.text) else None


def declared_names(cells: list[str]) -> dict[str, list[str]]:
    """The tag and its columns, from the cells FMT, number, length, tag, types and names."""
    if len(cells) < 6:
        return {}
    return {cells[3].strip(): ["tag", *filter(None, map(str.strip, cells[5:]))]}


def describe(layout: Layout, tag: str, is_only_tag: bool, options: ReadOptions) -> None:
    """Add what the format states about the lines with this tag."""
    if not layout.facts.has_header:
        return
    if tag not in NAMES:
        layout.producer = "ArduPilot"
        if tag == "ATT":
            is_angle = (re.search("Roll|Pitch|Yaw", str(label)) for label in layout.labels)
            layout.units = ["deg" if found else "" for found in is_angle]
        return
    x = layout.labels.index("tx")
    layout.producer = "g2o"
    stated = Stated("", "quat", (x + 6, x + 3, x + 4, x + 5), position=(x, x + 1, x + 2))
    layout.facts = layout.facts._replace(tracks=[stated])
    # Lines of one kind are a plain table too, and scripts that read it so know it by colN.
    is_by_name = any(name in spec for spec in options.columns for name in _POSE)
    if is_only_tag and (options.columns or options.quat_order) and not is_by_name:
        layout.labels = list(positional_names(len(layout.labels)))
