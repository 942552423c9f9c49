"""Draw curves with matplotlib."""

import io
import math
import warnings
from typing import Any

import numpy as np

from euler_cli.errors import require
from euler_cli.phrases import printable, shortened
from euler_cli.report.plot.curves import Curves, Panel
from euler_cli.rotation.roughness import NEAR_LOCK_DEG
from euler_cli.rotation.types import Bools, Floats

# Told apart with any kind of colour blindness (Okabe and Ito).
_COLOURS = ("#D55E00", "#009E73", "#0072B2")
_LOCK, _GAP, _RAW = "#F0E442", "#888888", "#B0B0B0"
_STYLE: Any = {
    # Names are text, even with dollar signs in them.
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "axes.xmargin": 0.005,
    "axes.formatter.useoffset": False,
    "svg.fonttype": "none",
}
_STACKED = 4


def check_available() -> None:
    require("matplotlib", "plot", "Drawing to a file")


def draw(curves: Curves, image_format: str) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    out = io.BytesIO()
    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(dpi=130)
        if len(curves.panels) == 1:
            _one_track(figure, curves)
        else:
            _many_tracks(figure, curves)
        _caption(figure, curves)
        figure.savefig(out, format=image_format)
    return out.getvalue()


def _one_track(figure: Any, curves: Curves) -> None:
    figure.set_size_inches(10, 6.5)
    panel = curves.panels[0]
    stack = figure.subplots(3, sharex=True)
    for angle, axes in enumerate(stack):
        _draw_panel(axes, panel, [angle])
        axes.set_ylabel(f"{curves.labels[angle]} ({curves.units})")
    stack[-1].set_xlabel(printable(curves.x_label))
    _margins(figure, between=0.12)


def _many_tracks(figure: Any, curves: Curves) -> None:
    count = len(curves.panels)
    columns = 1 if count <= _STACKED else math.ceil(math.sqrt(count / 2))
    rows = math.ceil(count / columns)
    figure.set_size_inches(max(10, 3.4 * columns), 1.4 + rows * (2.0 if columns == 1 else 1.5))
    grid = figure.subplots(rows, columns, squeeze=False).ravel()
    for index, (axes, panel) in enumerate(zip(grid, curves.panels, strict=False)):
        _draw_panel(axes, panel, [0, 1, 2])
        axes.set_title(printable(shortened(panel.title, 40)), loc="left", fontsize=9, pad=2, y=1)
        axes.locator_params(nbins=4 if columns > 1 else 8)
        axes.tick_params(labelsize=7)
        axes.set_ylabel(curves.units if index % columns == 0 else "")
        axes.set_xlabel(printable(curves.x_label) if index >= count - columns else "")
    for unused in grid[count:]:
        unused.remove()
    _margins(figure, between=0.45)


def _margins(figure: Any, between: float) -> None:
    """Set in inches by hand: automatic layout takes many seconds for fifty panels."""
    width, height = figure.get_size_inches()
    figure.subplots_adjust(
        0.85 / width, 0.55 / height, 1 - 0.2 / width, 1 - 0.85 / height, 0.2, between
    )


def _draw_panel(axes: Any, panel: Panel, angles: list[int]) -> None:
    for angle in angles:
        colour = _COLOURS[angle]
        if panel.raw is not None:
            faint = {"color": _RAW} if len(angles) == 1 else {"color": colour, "alpha": 0.25}
            axes.plot(*_strokes(panel, panel.raw[:, angle]), linewidth=0.8, **faint)
        axes.plot(*_strokes(panel, panel.angles[:, angle]), color=colour, linewidth=1.3, zorder=3)
        # A line needs two points, so a lone row between gaps gets a dot.
        lone = _lone(panel, angle)
        axes.plot(panel.x[lone], panel.angles[0, angle, lone], ".", color=colour, markersize=2)
    for marked, colour, height in ((panel.near_lock, _LOCK, 1.0), (panel.gaps, _GAP, 0.04)):
        if marked.any():
            spans = _spans(panel.x, marked)
            axes.broken_barh(
                spans,
                (0, height),
                transform=axes.get_xaxis_transform(),
                color=colour,
                alpha=0.35,
                linewidth=0.4,
            )
    axes.update_datalim([(panel.x[0], 0), (panel.x[-1], 0)], updatey=False)
    axes.autoscale_view()


def _strokes(panel: Panel, bounds: Floats) -> tuple[Floats, Floats]:
    """Through each bucket's two extremes, so no spike is lost, and broken where it has a gap."""
    least, greatest = bounds
    falling = np.diff(least + greatest, append=np.nan) < 0
    first, last = np.where(falling, [greatest, least], [least, greatest])
    points = np.stack([first, last, np.where(panel.gaps, np.nan, last)], axis=1)
    return np.repeat(panel.x, 3), points.ravel()


def _lone(panel: Panel, angle: int) -> Bools:
    cut = np.concatenate([[True], panel.gaps, [True]])
    lone: Bools = cut[:-2] & (cut[2:] | panel.gaps) & np.isfinite(panel.angles[0, angle])
    return lone


def _spans(x: Floats, marked: Bools) -> list[tuple[float, float]]:
    borders = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
    edges = borders[np.flatnonzero(np.diff(marked, prepend=False, append=False))]
    return list(zip(edges[::2], edges[1::2] - edges[::2], strict=True))


def _caption(figure: Any, curves: Curves) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    panels = curves.panels
    keys: list[Any] = [
        Line2D([], [], color=c, label=label)
        for c, label in zip(_COLOURS, curves.labels, strict=True)
    ]
    if panels[0].raw is not None:
        keys.append(Line2D([], [], color=_RAW, linewidth=0.8, label="without --smooth"))
    if any(panel.near_lock.any() for panel in panels):
        keys.append(Patch(color=_LOCK, alpha=0.35, label=f"within {NEAR_LOCK_DEG}° of gimbal lock"))
    if any(panel.gaps.any() for panel in panels):
        keys.append(Patch(color=_GAP, alpha=0.35, label="gap"))
    names = [
        curves.title[-60:],
        panels[0].title[:40] if len(panels) == 1 else "",
        curves.convention,
    ]
    height = figure.get_size_inches()[1]
    figure.suptitle(printable(": ".join(filter(None, names))), y=1 - 0.1 / height, fontsize=11)
    figure.legend(
        handles=keys,
        ncols=len(keys),
        frameon=False,
        loc="upper center",
        bbox_to_anchor=(0.5, 1 - 0.3 / height),
    )
