"""Vicon Tracker and Nexus: sections, each a title, a rate, names, `Frame,Sub Frame` and units."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from euler_cli.cells.column import unique_names
from euler_cli.cells.facts import Facts, Stated
from euler_cli.cells.table import Section
from euler_cli.formats.text.layout.head import Head, NeedMore
from euler_cli.formats.text.layout.layout import Layout
from euler_cli.formats.text.parsing.dialect import DELIMITERS
from euler_cli.formats.text.parsing.records import split_line
from euler_cli.formats.text.parsing.rows import TEXT, Row, number, spread
from euler_cli.formats.text.vendors.grouping import component_groups, position_beside
from euler_cli.meaning.names import angle_unit

_POSES = ("objects", "segments")
_TITLES = re.compile(
    r'(?i)"?(?:objects|segments|joints|devices|events|trajectories|model outputs)["\s,;]*'
)
_QUANTITY = r"(?i)^global angle\s*(?:\(([^)]*)\))?\s*"
_HELICAL = r"(?i).*(?:helical|axis|vector).*|rad\w*|deg\w*|"
_SAMPLE_ROWS = 8
_DATA_STARTS = frozenset(b"0123456789")


@dataclass
class _Titled:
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

    def headings(self, at: int) -> list[str]:
        """What stands over each column: its body, perhaps after `Global Angle (...)`."""
        return spread(self.rows[at - 1].cells if at > 1 else [], self.rows[at].width)

    def bodies(self, at: int) -> list[str]:
        return [re.sub(_QUANTITY, "", heading) for heading in self.headings(at)]

    def units(self, at: int) -> list[str]:
        below = self.rows[at + 1 : at + 2]
        return below[0].cells if below and not below[0].cells[0] else []

    def add(self, row: Row) -> None:
        if len(self.rows) < _SAMPLE_ROWS:
            self.rows.append(row)
            if self.axes is not None and len(self.rows) <= self.axes + 2:
                self.rotations = self._find_rotations(self.axes)
        if row.cells[0].isdigit():
            self.has_values |= any(row.cell(track.columns[0]) for track in self.rotations)

    def rank(self) -> tuple[bool, ...]:
        return self.has_values, bool(self.rotations), self.title.cells[0].lower() in _POSES

    def is_known(self) -> bool:
        return len(self.rows) >= _SAMPLE_ROWS and (self.has_values or not self.rotations)

    def _find_rotations(self, at: int) -> list[Stated]:
        bodies, axes = self.bodies(at), self.rows[at]
        units = [*self.units(at), *[""] * axes.width]
        headings = self.headings(at)
        rotations, positions = (
            component_groups(
                (n, bodies[n], cell[1].lower())
                for n, cell in enumerate(axes.cells)
                if len(cell) == 2 and cell[0].lower() == initial and cell[1].lower() in "wxyz"
            )
            for initial in "rt"
        )
        stated = []
        for name, columns in rotations:
            position = position_beside(name, columns, positions)
            xyz = columns["x"], columns["y"], columns["z"]
            if "w" in columns:
                stated.append(Stated(name, "quat", (columns["w"], *xyz), position=position))
            else:
                kind, unit = _kind_of_triple(headings[xyz[0]]), angle_unit(units[xyz[0]])
                stated.append(Stated(name, kind, xyz, units=unit, position=position))
        return stated


def recognise(head: Head) -> list[Section[Layout]] | None:
    delimiter = head.delimiter_after(rf'Frame"? *(?=[{"".join(DELIMITERS)}] *"?Sub ?Frame)')
    titled = any(_TITLES.fullmatch(line) for line in head.lines[:4])
    if titled and not delimiter and not head.final:
        raise NeedMore
    if not delimiter or not any(map(_is_title, head.rows(delimiter))):
        return None
    sections = [section for section in _scan(head, delimiter) if section.axes is not None]
    if not sections:
        return None
    # Where titles repeat, the likeliest section keeps the plain one.
    sections.sort(key=_Titled.rank, reverse=True)
    titles = unique_names(section.title.cells[0] for section in sections)
    return [
        Section(title, section.rank(), partial(_layout, head, delimiter, section))
        for title, section in zip(titles, sections, strict=True)
    ]


def _layout(head: Head, delimiter: str, section: _Titled) -> Layout:
    at = section.axes or 0
    axes, units = section.rows[at], section.units(at)
    bodies = section.bodies(at)
    pairs = zip(bodies, axes.cells, strict=False)
    last = at + bool(units)
    # Model outputs have joint angles as X, Y, Z beside the segments' RX, RY, RZ.
    # Their letters mean the first, second and third angle, whatever the axes are.
    joint_angles = [
        Stated(bodies[n], "euler", (n, n + 1, n + 2), units=angle_unit(unit), is_labelled=False)
        for n, unit in enumerate(units)
        if angle_unit(unit) and [cell.lower() for cell in axes.cells[n : n + 3]] == list("xyz")
    ]
    return Layout(
        head.dialect(delimiter, section.rows[last + 1 :]),
        [f"{body}_{axis}" if body else axis for body, axis in pairs],
        section.rows[last].line + 1,
        section.stop,
        units=units,
        may_end_at=frozenset(n for n in range(1, len(bodies)) if bodies[n] != bodies[n - 1]),
        producer="Vicon",
        facts=Facts(
            [*section.rotations, *joint_angles],
            states_all_tracks=not joint_angles,
            rate=number(section.rows[0].cells[0]),
        ),
    )


def _scan(head: Head, delimiter: str) -> list[_Titled]:
    """Every section of the file. All of it is read, as the one wanted may be anywhere."""
    sections: list[_Titled] = []
    last_filled = 0
    for line, text in _lines(head):
        if text[0] in _DATA_STARTS and (not sections or sections[-1].is_known()):
            last_filled = line
            continue
        row = Row(split_line(text.decode(), delimiter, line))
        if _is_title(row):
            if sections:
                sections[-1].stop = last_filled + 1
            sections.append(_Titled(row))
        elif sections and row.width and not row.comment:
            sections[-1].add(row)
        if row.width:
            last_filled = line
    return sections


def _lines(head: Head) -> Iterator[tuple[int, bytes]]:
    for block in head.whole_text():
        for line, text in enumerate(block.data.split(b"\n"), block.line):
            if text:
                yield line, text


def _is_title(row: Row) -> bool:
    return row.width == 1 and row.kinds[0] == TEXT and not row.comment


def _kind_of_triple(heading: str) -> str:
    """The kind of three components: a rotation vector ("helical"), unless the heading differs."""
    found = re.match(_QUANTITY, heading)
    return "rotvec" if re.fullmatch(_HELICAL, (found and found[1]) or "") else "euler"
