"""Write OpenSim's .sto and .mot: quaternions as OpenSense reads them, or else angles."""

from collections.abc import Sequence
from typing import Any

import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import Column, unique_names
from euler_cli.cells.compute import pc
from euler_cli.cells.numbers import read_numbers
from euler_cli.cells.table import Table
from euler_cli.formats.text.writer import unquoted_lines, with_nan
from euler_cli.formats.writer import TextWriter
from euler_cli.streams.temporary import TemporaryStore

_NAMELESS = "orientation"


class OpenSimWriter(TextWriter):
    """The header has the count of rows or their rate, so they wait in a temporary file."""

    @classmethod
    def restores(cls, table: Table, same_rows: bool) -> bool:
        return True

    def begin(self) -> None:
        plan = self.plan
        self._fields = [(column.name, [index]) for index, column in enumerate(self.columns)]
        """The label of each field, and the columns whose numbers share it."""
        if plan.as_input:
            self._has_quaternions = bool(plan.table.facts.tracks)
            self._in_degrees = any(column.unit == "deg" for column in self.columns)
        else:
            self._has_quaternions = any(track.kind == "quat" for track in plan.stated)
            self._in_degrees = plan.units == "deg"
            if self._has_quaternions:
                self._fields[1:] = [(t.name or _NAMELESS, list(t.columns)) for t in plan.stated]
        self._held = TemporaryStore("the rows")
        self._rows = 0
        self._first_s = self._last_s = 0.0

    def encode(
        self, cells: Sequence[pa.Array], late: Sequence[tuple[Column, pa.Array]]
    ) -> tuple[pa.Buffer, pa.Array]:
        fields = [
            pc.binary_join_element_wise(*(with_nan(cells[n]) for n in columns), arrays.text(","))
            for _, columns in self._fields
        ]
        return unquoted_lines(fields, "\t"), fields[0]

    def write(self, encoded: Any) -> None:
        lines, times = encoded
        seconds = read_numbers(times).values
        self._first_s = self._first_s if self._rows else seconds[0]
        self._last_s = seconds[-1]
        self._rows += len(seconds)
        self._held.append(lines)

    def end(self) -> None:
        # OpenSim's older reader parts labels at any blank.
        labels = unique_names("_".join(label.split()) for label, _ in self._fields)
        lines = [*self._settings(), "endheader", "\t".join(labels), ""]
        self.out.write("\n".join(lines).encode(errors="backslashreplace"))
        for piece in self._held.pieces():
            self.out.write(piece)

    def close(self) -> None:
        self._held.close()

    def _settings(self) -> list[str]:
        if not self._has_quaternions:
            sizes = [f"nRows={self._rows}", f"nColumns={len(self._fields)}"]
            unit = f"inDegrees={'yes' if self._in_degrees else 'no'}"
            return ["Coordinates", "version=1", *sizes, unit]
        span_s = self._last_s - self._first_s
        rate = self.plan.rate or ((self._rows - 1) / span_s if span_s > 0 else None)
        stated = [f"DataRate={rate:.6f}"] if rate else []
        return [*stated, "DataType=Quaternion", "version=3", "OpenSimVersion=4.1"]
