"""The lines and marks of one panel in matplotlib, and the legend that matches them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from euler_cli.report.plot.curves import Panel
from euler_cli.rotation.algebra.gaps import spans
from euler_cli.rotation.continuity.roughness import NEAR_LOCK_DEG
from euler_cli.rotation.types import Bools, Floats

# One for each hue of a panel, told apart with any kind of colour blindness (Okabe and Ito).
_COLOURS = ("#D55E00", "#009E73", "#0072B2", "#CC79A7", "#000000", "#E69F00", "#56B4E9")
# The lines and the legend are both made from these, so they cannot disagree.
_RAW: dict[str, Any] = {"color": "#B0B0B0", "linewidth": 0.8}
_LINE_WIDTH = 1.3
_LOCK: dict[str, Any] = {"color": "#F0E442", "alpha": 0.35, "linewidth": 0.4}
_GAP: dict[str, Any] = {"color": "#888888", "alpha": 0.35, "linewidth": 0.4}


def draw_panel(axes: Any, panel: Panel, curves: list[int]) -> None:
    """`curves` says which of its three."""
    for index in curves:
        colour, bounds = _COLOURS[panel.hues[index]], panel.values[:, index]
        if panel.raw is not None:
            axes.plot(*_strokes(panel.x, panel.raw[:, index], panel.raw_gaps), **_RAW)
        axes.plot(
            *_strokes(panel.x, bounds, panel.gaps), color=colour, linewidth=_LINE_WIDTH, zorder=3
        )
        # A line needs two points, so a lone row between gaps gets a dot.
        lone = _is_lone(panel.gaps) & np.isfinite(bounds[0])
        axes.plot(panel.x[lone], bounds[0, lone], ".", color=colour, markersize=2)
    for marked, style, height in ((panel.near_lock, _LOCK, 1.0), (panel.gaps, _GAP, 0.04)):
        if marked.any():
            bars = _bars(panel.x, marked)
            axes.broken_barh(bars, (0, height), transform=axes.get_xaxis_transform(), **style)
    axes.update_datalim([(panel.x[0], 0), (panel.x[-1], 0)], updatey=False)
    drawn = np.array([each[:, curves] for each in (panel.values, panel.raw) if each is not None])
    known = drawn[np.isfinite(drawn)]
    low, high = panel.scale(known.min(), known.max()) if len(known) else panel.scale(0, 0)
    axes.autoscale_view()
    axes.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))


def legend_keys(panels: Sequence[Panel], raw_label: str) -> list[Any]:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    # A panel whose signs differ from the others' says so in its own title.
    labels: dict[int, dict[str, None]] = {}
    for panel in panels:
        its_labels = panel.labels if panel.subtitle else panel.signed_labels
        for hue, label in zip(panel.hues, its_labels, strict=True):
            labels.setdefault(hue, {})[label] = None
    keys: list[Any] = [
        Line2D([], [], color=_COLOURS[hue], linewidth=_LINE_WIDTH, label=", ".join(names))
        for hue, names in labels.items()
    ]
    if panels[0].raw is not None:
        keys.append(Line2D([], [], label=raw_label, **_RAW))
    if any(panel.near_lock.any() for panel in panels):
        keys.append(Patch(label=f"within {NEAR_LOCK_DEG}° of gimbal lock", **_LOCK))
    if any(panel.gaps.any() for panel in panels):
        keys.append(Patch(label="gap", **_GAP))
    return keys


def _strokes(x: Floats, bounds: Floats, gaps: Bools) -> tuple[Floats, Floats]:
    """Through each bucket's two extremes, so no spike is lost, and broken where it has a gap."""
    least, greatest = bounds
    falling = np.diff(least + greatest, append=np.nan) < 0
    first, last = np.where(falling, [greatest, least], [least, greatest])
    points = np.stack([first, last, np.where(gaps, np.nan, last)], axis=1)
    return np.repeat(x, 3), points.ravel()


def _is_lone(gaps: Bools) -> Bools:
    """Buckets that no line leads to or from. A line breaks after each bucket that has a gap."""
    breaks = np.concatenate([[True], gaps, [True]])
    is_lone: Bools = breaks[:-2] & (breaks[2:] | gaps)
    return is_lone


def _bars(x: Floats, marked: Bools) -> list[tuple[float, float]]:
    """The start and width of each marked stretch, reaching halfway to its neighbours."""
    borders = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
    return [(borders[s.start], borders[s.stop] - borders[s.start]) for s in spans(marked)]
