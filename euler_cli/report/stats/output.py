"""The figures of several recordings as one table: in a file, or for a person to read."""

from collections.abc import Sequence
from contextlib import closing
from math import isnan

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import CellKind, Column
from euler_cli.formats.catalog import FORMATS, load
from euler_cli.formats.columnar.reader import TypedTable
from euler_cli.formats.writer import ByteSink, OutputPlan, Writer
from euler_cli.options.options import Options
from euler_cli.report.stats.measuring import AngleFigures
from euler_cli.streams.source import Source

ByFile = Sequence[tuple[str, Sequence[AngleFigures]]]
_FIGURES = ("min", "max", "range", "mean", "sd")
_SHOWN_DECIMALS = {"deg": 1, "rad": 3}


def write_figures(files: ByFile, options: Options, format_name: str, out: ByteSink) -> None:
    rows = [row for _, figures in files for row in figures]
    # A file's name may hold bytes that are no text.
    paths = [path.encode(errors="backslashreplace").decode() for path, each in files for _ in each]
    labels = {
        "file": arrays.from_strings(paths),
        "track": arrays.from_strings([row.track for row in rows]),
        "angle": arrays.from_strings([row.angle for row in rows]),
        "rows": arrays.from_numpy(np.array([row.rows for row in rows], np.int64)),
        "gaps": arrays.from_numpy(np.array([row.gaps for row in rows], np.int64)),
    }
    schema = pa.schema([(name, cells.type) for name, cells in labels.items()])
    table = TypedTable(Source.of_bytes("the figures", b""), "arrow", schema, [], 0)
    computed = [Column(name, CellKind.COMPUTED, (name,)) for name in _FIGURES]
    plan = OutputPlan(format_name, table, [*table.columns, *computed], excel=options.excel)
    writer: Writer = load(str(FORMATS[format_name].writer))(plan, out)
    with closing(writer):
        block = np.array([[getattr(row, name) for row in rows] for name in _FIGURES])
        numbers = writer.numbers(block, options.decimals(is_coarse=options.units == "deg"))
        writer.write(writer.encode([*labels.values(), *numbers], ()))
        writer.end()


def print_figures(files: ByFile, options: Options) -> None:
    """A table for each file, as its name would leave no room for the figures."""
    from euler_cli.report.tables import console, table

    decimals = _SHOWN_DECIMALS[options.units] if options.precision is None else options.precision
    style = "z" if decimals == "full" else f"z.{decimals}f"
    headings = ["track", "angle", ">rows", ">gaps", *(f">{name}" for name in _FIGURES)]

    def cells(row: AngleFigures) -> list[str]:
        figures = (getattr(row, name) for name in _FIGURES)
        shown = ["" if isnan(figure) else format(figure, style) for figure in figures]
        return [row.track, row.angle, f"{row.rows:,}", f"{row.gaps:,}", *shown]

    out = console()
    for number, (path, figures) in enumerate(files):
        if number:
            out.print()
        out.print(table(path, headings, map(cells, figures)))
