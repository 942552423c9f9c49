"""OptiTrack Motive: a line of settings, rows for type, name, ID and property, then `Frame,`."""

from euler_cli.cells.table import Stated
from euler_cli.formats.text.head import Head, Layout, NeedMore, Row, number
from euler_cli.formats.vendors.grouping import component_groups


def recognise(head: Head) -> Layout | None:
    delimiter = head.delimiter_after("Format Version")
    if not delimiter:
        return None
    rows = [row for row in head.rows(delimiter) if row.width and not row.comment]
    firsts = [row.cells[0].lower() for row in rows]
    if "frame" not in firsts[:-1] and not head.final:
        raise NeedMore
    if "frame" not in firsts or "format version" not in firsts:
        return None
    top, at = firsts.index("format version"), firsts.index("frame")
    if at - top < 4:
        return None
    cells = rows[top].cells
    settings = {key.lower(): value for key, value in zip(cells[::2], cells[1::2], strict=False)}
    axes, properties = rows[at], rows[at - 1]
    names = next((row for row in rows[top:at] if row.cell(1).lower() == "name"), rows[top + 2])
    labels = [
        "_".join(filter(None, [names.cell(n), properties.cell(n), axes.cell(n)]))
        if properties.cell(n)
        else axes.cell(n)
        for n in range(max(axes.width, properties.width))
    ]
    rate = settings.get("export frame rate") or settings.get("capture frame rate", "")
    return Layout(
        head.dialect(delimiter, rows[at + 1 :]),
        list(labels),
        axes.line + 1,
        producer="OptiTrack Motive",
        rate=number(rate),
        stated=_rotations(names, properties, axes, settings.get("rotation type", "")),
    )


def _rotations(names: Row, properties: Row, axes: Row, rotation_type: str) -> list[Stated]:
    # Motive's Euler angles are about the body's own axes, and are listed X, Y, Z in any order.
    order = rotation_type.upper() if sorted(rotation_type.upper()) == list("XYZ") else None
    groups = component_groups(
        (n, names.cell(n), axes.cell(n).lower())
        for n, cell in enumerate(properties.cells)
        if cell.lower() == "rotation"
    )
    return [
        Stated(name, "quat", tuple(at[letter] for letter in "wxyz"))
        if "w" in at
        else Stated(name, "euler", tuple(at[a] for a in (order or "xyz").lower()), order, "deg")
        for name, at in groups
    ]
