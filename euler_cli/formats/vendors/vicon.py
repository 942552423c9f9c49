"""Vicon Tracker and Nexus: sections, each a title, a rate, names, `Frame,Sub Frame` and units."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from euler_cli.cells.column import unique_names
from euler_cli.cells.table import Stated
from euler_cli.formats.sections import choose_section
from euler_cli.formats.text.dialect import split_records
from euler_cli.formats.text.head import (
    DELIMITERS,
    TEXT,
    Head,
    Layout,
    NeedMore,
    Row,
    number,
    spread,
)
from euler_cli.formats.vendors.grouping import component_groups
from euler_cli.streams.lines import line_blocks

_POSES = ("objects", "segments")
_TITLES = re.compile(
    r'(?i)"?(?:objects|segments|joints|devices|events|trajectories|model outputs)["\s,;]*'
)
_QUANTITY = re.compile(r"(?i)^global angle\s*(?:\([^)]*\))?\s*")
_SAMPLE_ROWS = 8
_DATA_STARTS = frozenset(b"0123456789")


@dataclass
class _Section:
    title: Row
    rows: list[Row] = field(default_factory=list)
    """Its header, and its first rows of data."""
    stop: int | None = None
    rotations: list[Stated] = field(default_factory=list)
    has_values: bool = False

    @property
    def axes(self) -> int | None:
        """Where the `Frame,` row stands among `rows`."""
        return next(
            (n for n, row in enumerate(self.rows[:3]) if row.cells[0].lower() == "frame"), None
        )

    def bodies(self, at: int) -> list[str]:
        names = self.rows[at - 1].cells if at > 1 else []
        return [_QUANTITY.sub("", name) for name in spread(names, self.rows[at].width)]

    def units(self, at: int) -> list[str]:
        below = self.rows[at + 1 : at + 2]
        return below[0].cells if below and not below[0].cells[0] else []

    def add(self, row: Row) -> None:
        if len(self.rows) < _SAMPLE_ROWS:
            self.rows.append(row)
            self.rotations = [] if self.axes is None else self._find_rotations(self.axes)
        if row.cells[0].isdigit():
            self.has_values |= any(row.cell(track.columns[0]) for track in self.rotations)

    def is_known(self) -> bool:
        return len(self.rows) >= _SAMPLE_ROWS and (self.has_values or not self.rotations)

    def _find_rotations(self, at: int) -> list[Stated]:
        bodies, axes = self.bodies(at), self.rows[at]
        units = [*self.units(at), *[""] * axes.width]
        groups = component_groups(
            (n, bodies[n], cell[1].lower())
            for n, cell in enumerate(axes.cells)
            if re.fullmatch("(?i)r[wxyz]", cell)
        )
        # Three components are a rotation vector ("helical"), not Euler angles.
        return [
            Stated(name, "quat", tuple(at[letter] for letter in "wxyz"))
            if "w" in at
            else Stated(
                name, "rotvec", (at["x"], at["y"], at["z"]), units=_angle_unit(units[at["x"]])
            )
            for name, at in groups
        ]


def recognise(head: Head) -> Layout | None:
    delimiter = head.delimiter_after(rf'Frame"? *(?=[{"".join(DELIMITERS)}] *"?Sub ?Frame)')
    titled = any(_TITLES.fullmatch(line) for line in head.lines[:4])
    if titled and not delimiter and not head.final:
        raise NeedMore
    if not delimiter or not any(map(_is_title, head.rows(delimiter))):
        return None
    sections = [section for section in _scan(head, delimiter) if section.axes is not None]
    if not sections:
        return None
    sections.sort(
        key=lambda s: (not s.has_values, not s.rotations, s.title.cells[0].lower() not in _POSES)
    )
    titles = unique_names(section.title.cells[0] for section in sections)
    title = choose_section(head.options.section, titles, head.source.name)
    layout = _layout(head, delimiter, sections[titles.index(title)])
    layout.section, layout.sections = title, titles
    return layout


def _layout(head: Head, delimiter: str, section: _Section) -> Layout:
    at = section.axes or 0
    axes, units = section.rows[at], section.units(at)
    bodies = section.bodies(at)
    pairs = zip(bodies, axes.cells, strict=False)
    last = at + bool(units)
    return Layout(
        head.dialect(delimiter, section.rows[last + 1 :]),
        [f"{body}_{axis}" if body else axis for body, axis in pairs],
        section.rows[last].line + 1,
        section.stop,
        units=units,
        may_end_at=frozenset(n for n in range(1, len(bodies)) if bodies[n] != bodies[n - 1]),
        producer="Vicon",
        rate=number(section.rows[0].cells[0]),
        stated=section.rotations or None,
    )


def _scan(head: Head, delimiter: str) -> list[_Section]:
    """Read the whole file once, as the section wanted may be anywhere in it."""
    sections: list[_Section] = []
    head.source.spool()
    for line, text in _lines(head):
        if text[0] in _DATA_STARTS and (not sections or sections[-1].is_known()):
            continue
        row = Row(next(split_records(text.decode() + "\n", delimiter, line)))
        if _is_title(row):
            if sections:
                sections[-1].stop = line
            sections.append(_Section(row))
        elif sections and row.width and not row.comment:
            sections[-1].add(row)
    head.source.restart()
    return sections


def _lines(head: Head) -> Iterator[tuple[int, bytes]]:
    for block in line_blocks(head.source, head.options.encoding):
        for line, text in enumerate(block.data.split(b"\n"), block.line):
            if text and line > head.options.skip_rows:
                yield line, text


def _is_title(row: Row) -> bool:
    return row.width == 1 and row.kinds[0] == TEXT and not row.comment


def _angle_unit(unit: str) -> str | None:
    return {"deg": "deg", "°": "deg", "rad": "rad"}.get(unit.lower()[:3])
