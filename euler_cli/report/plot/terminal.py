"""Draw curves in the terminal, in braille dots."""

from collections.abc import Iterator

import numpy as np
from rich.text import Text

from euler_cli.phrases import printable
from euler_cli.report.plot.curves import Curves, Panel
from euler_cli.report.tables import console, plain
from euler_cli.rotation.roughness import NEAR_LOCK_DEG
from euler_cli.rotation.types import Bools, Floats, Ints

_STYLES = ("red", "green", "bright_blue")
_DOT_BITS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])
_GUTTER = 12
_IN_FULL = 3


def print_sketch(curves: Curves) -> None:
    out = console()
    braille = out.encoding.startswith("utf")
    width = max(out.width, 40)
    out.print(plain(f"{curves.title}: {curves.convention}", "bold"))
    few = len(curves.panels) <= _IN_FULL
    for panel in curves.panels:
        lines = (
            _tall(curves, panel, width, braille) if few else _flat(curves, panel, width, braille)
        )
        out.print(Text("\n").join(lines), soft_wrap=True)
    key = [
        f"Across: {curves.x_label}, {curves.panels[0].x[0]:.6g} to {curves.panels[0].x[-1]:.6g}."
    ] * (not few)
    key += [f"! within {NEAR_LOCK_DEG}° of gimbal lock."] * any(
        p.near_lock.any() for p in curves.panels
    )
    key += ["x gap."] * any(panel.gaps.any() for panel in curves.panels)
    key += ["Dim: without --smooth."] * (
        few and curves.panels[0].raw is not None and bool(out.color_system)
    )
    if key:
        out.print(plain(" ".join(key)))


def _tall(curves: Curves, panel: Panel, width: int, braille: bool) -> Iterator[Text]:
    """Three charts, one above another."""
    cells, height = width - _GUTTER - 1, 6 if len(curves.panels) == 1 else 4
    if panel.title:
        yield plain(panel.title, "bold")
    raw = panel.raw if console().color_system else None
    for angle, label in enumerate(curves.labels):
        rows, low, high = _chart(panel, angle, raw, cells, height, braille)
        sides = [f"{high:.5g}", *[""] * (height - 2), f"{low:.5g}"]
        sides[height // 2 - 1] = f"{label} ({curves.units})"
        for side, row in zip(sides, rows, strict=True):
            yield Text.assemble(f"{side:>{_GUTTER - 1}}|", row)
        yield Text.assemble(f"{'+':>{_GUTTER}}", _marks(panel, cells))
    first, last = f"{panel.x[0]:.6g}", f"{panel.x[-1]:.6g}"
    yield Text(
        " " * _GUTTER + first + printable(curves.x_label).center(cells - len(first + last)) + last
    )


def _flat(curves: Curves, panel: Panel, width: int, braille: bool) -> Iterator[Text]:
    """Three small charts, side by side."""
    cells = (width - 5) // 3
    charts = [_chart(panel, angle, None, cells, 2, braille) for angle in range(3)]
    yield plain(panel.title, "bold")
    yield from (Text("  ").join(chart[0][line] for chart in charts) for line in range(2))
    yield Text("  ").join([_marks(panel, cells)] * 3)
    spans = (
        f"{name} {low:.4g} to {high:.4g}"
        for name, (_, low, high) in zip(curves.labels, charts, strict=True)
    )
    yield Text("  ".join(span.ljust(cells) for span in spans).rstrip())


def _chart(
    panel: Panel, angle: int, raw: Floats | None, cells: int, height: int, braille: bool
) -> tuple[list[Text], float, float]:
    layers = [
        _columns(panel, bounds[:, angle], 2 * cells)
        for bounds in (panel.angles, raw)
        if bounds is not None
    ]
    values = np.concatenate(layers, axis=None)
    values = values[np.isfinite(values)].round(6) + 0.0
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    curve, faint = (_dots(layer, low, high, height) for layer in (layers[0], layers[-1]))
    rows = [Text() for _ in range(height)]
    for row, codes, behind in zip(rows, curve.tolist(), faint.tolist(), strict=True):
        for code, other in zip(codes, behind, strict=True):
            shape = (
                " " if not (code or other) else chr(0x2800 + (code or other)) if braille else "*"
            )
            row.append(shape, _STYLES[angle] if code else "dim")
    return rows, low, high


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
    fractions = (high - columns) / (high - low) if high > low else columns * 0 + 0.5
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
        line.append(*(("x", "bold") if gap else ("!", "yellow") if lock else ("-", "dim")))
    return line
