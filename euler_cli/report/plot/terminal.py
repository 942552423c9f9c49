"""Draw curves in the terminal, in braille dots."""

from collections.abc import Iterator

import numpy as np
from rich.cells import cell_len
from rich.text import Text

from euler_cli.phrases import printable
from euler_cli.report.plot.curves import Curves, Panel
from euler_cli.report.tables import console, paragraph
from euler_cli.rotation.continuity.roughness import NEAR_LOCK_DEG
from euler_cli.rotation.types import Bools, Floats, Ints

_STYLES = ("red", "green", "bright_blue", "magenta")
_DOT_BITS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])
_LEAST_GUTTER = 12
_FEWEST_CELLS = 20
_MOST_IN_FULL = 3


def print_curves(curves: Curves) -> None:
    out = console()
    braille = out.encoding.startswith("utf")
    width = max(out.width, 40)
    out.print(paragraph(f"{curves.title}: {curves.convention}", "bold"))
    is_in_full = len(curves.panels) <= _MOST_IN_FULL
    shows_raw = is_in_full and curves.panels[0].raw is not None and bool(out.color_system)
    for panel in curves.panels:
        if panel.heading:
            out.print(paragraph(panel.heading, "bold"))
        if is_in_full:
            lines = _tall(curves, panel, panel.raw if shows_raw else None, width, braille)
        else:
            lines = _flat(panel, width, braille)
        out.print(Text("\n").join(lines), soft_wrap=True)
    if key := " ".join(_key(curves, is_in_full, shows_raw)):
        out.print(paragraph(key))


def _key(curves: Curves, is_in_full: bool, shows_raw: bool) -> Iterator[str]:
    if not is_in_full:
        x = curves.panels[0].x
        yield f"Across: {curves.x_label}, {x[0]:.6g} to {x[-1]:.6g}."
    if any(panel.near_lock.any() for panel in curves.panels):
        yield f"! within {NEAR_LOCK_DEG}° of gimbal lock."
    if any(panel.gaps.any() for panel in curves.panels):
        yield "x gap."
    if shows_raw:
        yield f"Dim: {curves.raw_label}."


def _tall(
    curves: Curves, panel: Panel, raw: Floats | None, width: int, braille: bool
) -> Iterator[Text]:
    """Three charts, one above another."""
    longest = max(cell_len(label) for each in curves.panels for label in _captions(each))
    gutter = max(_LEAST_GUTTER, longest + 1)
    cells, height = max(width - gutter - 1, _FEWEST_CELLS), 6 if len(curves.panels) == 1 else 4
    for index, caption in enumerate(_captions(panel)):
        rows, least, greatest = _chart(panel, index, raw, cells, height, braille)
        low, high = panel.scale(least, greatest)
        sides = [f"{high:.5g}", *[""] * (height - 2), f"{low:.5g}"]
        sides[height // 2 - 1] = caption
        for side, row in zip(sides, rows, strict=True):
            yield Text.assemble(" " * (gutter - 1 - cell_len(side)), f"{side}|", row)
        yield Text.assemble(f"{'+':>{gutter}}", _marks(panel, cells))
    first, last = f"{panel.x[0]:.6g}", f"{panel.x[-1]:.6g}"
    middle = printable(curves.x_label).center(cells - len(first + last))
    yield Text(" " * gutter + first + middle + last)


def _captions(panel: Panel) -> list[str]:
    return [f"{label} ({panel.units})" for label in panel.signed_labels]


def _flat(panel: Panel, width: int, braille: bool) -> Iterator[Text]:
    """Three small charts, side by side."""
    cells = (width - 5) // 3
    charts = [_chart(panel, index, None, cells, 2, braille) for index in range(3)]
    yield from (Text("  ").join(rows[line] for rows, _, _ in charts) for line in range(2))
    yield Text("  ").join([_marks(panel, cells)] * 3)
    ranges = (
        f"{label} {least:.4g} to {greatest:.4g}"
        for label, (_, least, greatest) in zip(panel.signed_labels, charts, strict=True)
    )
    yield Text("  ".join(text.ljust(cells) for text in ranges).rstrip())


def _chart(
    panel: Panel, index: int, raw: Floats | None, cells: int, height: int, braille: bool
) -> tuple[list[Text], float, float]:
    """Its lines, and the least and the greatest value in it."""
    layers = [
        _columns(panel, bounds[:, index], 2 * cells)
        for bounds in (panel.values, raw)
        if bounds is not None
    ]
    values = np.concatenate(layers, axis=None)
    values = values[np.isfinite(values)].round(panel.decimals) + 0.0
    least, greatest = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    low, high = panel.scale(least, greatest)
    curve, faint = (
        _dots(layer.round(panel.decimals), low, high, height) for layer in (layers[0], layers[-1])
    )
    style = _STYLES[panel.hues[index]]
    rows = [Text() for _ in range(height)]
    for row, codes, behind in zip(rows, curve.tolist(), faint.tolist(), strict=True):
        for code, other in zip(codes, behind, strict=True):
            row.append(_character(code or other, braille), style if code else "dim")
    return rows, least, greatest


def _character(code: int, braille: bool) -> str:
    if not code:
        return " "
    return chr(0x2800 + code) if braille else "*"


def _columns(panel: Panel, bounds: Floats, count: int) -> Floats:
    """The least and greatest value in each column of dots, with the lines between buckets."""
    places = _places(panel, count)
    least, greatest = np.full((2, count), np.nan)
    np.fmin.at(least, places, bounds[0])
    np.fmax.at(greatest, places, bounds[1])
    middles = (bounds[0] + bounds[1]) / 2
    crossings = np.interp(np.arange(count - 1) + 0.5, places, middles)
    for side in (slice(None, -1), slice(1, None)):
        least[side], greatest[side] = (
            np.fmin(least[side], crossings),
            np.fmax(greatest[side], crossings),
        )
    return np.stack([least, greatest])


def _places(panel: Panel, count: int) -> Ints:
    span = panel.x[-1] - panel.x[0] or 1
    places: Ints = np.rint((panel.x - panel.x[0]) / span * (count - 1)).astype(np.int64)
    return places


def _dots(columns: Floats, low: float, high: float, height: int) -> Ints:
    """The braille code of each cell."""
    fractions = (high - columns) / (high - low)
    bottom, top = np.rint(fractions.clip(0, 1) * (4 * height - 1))
    levels = np.arange(4 * height)[:, None]
    lit = ((levels >= top) & (levels <= bottom)).reshape(height, 4, -1, 2)
    codes: Ints = (lit * _DOT_BITS[None, :, None]).sum(axis=(1, 3))
    return codes


def _marks(panel: Panel, cells: int) -> Text:
    def touched(marked: Bools) -> Bools:
        return np.isin(np.arange(cells), _places(panel, 2 * cells)[marked] // 2)

    line = Text()
    for lock, gap in zip(touched(panel.near_lock), touched(panel.gaps), strict=True):
        if gap:
            line.append("x", "bold")
        elif lock:
            line.append("!", "yellow")
        else:
            line.append("-", "dim")
    return line
