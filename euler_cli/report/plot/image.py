"""Draw curves with matplotlib."""

import io
import math
import warnings
from typing import Any

from euler_cli.errors import require
from euler_cli.notes import Note
from euler_cli.phrases import printable
from euler_cli.report.plot.curves import Curves, Panel
from euler_cli.report.plot.lettering import fitted, fonts_for
from euler_cli.report.plot.panel_drawing import draw_panel, legend_keys

IMAGE_FORMATS = ("png", "svg", "pdf")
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
    # An offset or a power of ten would be printed where a panel's title stands.
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-12, 12),
    "svg.fonttype": "none",
}
_MOST_STACKED = 4
_TITLE_POINTS, _PANEL_TITLE_POINTS = 11, 9


def check_available() -> None:
    require("matplotlib", "plot", "Drawing to a file")


def draw(curves: Curves, image_format: str) -> tuple[bytes, list[Note]]:
    """The image, and a warning if no installed font can print its names."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    names = [curves.title, curves.x_label, *(panel.title for panel in curves.panels)]
    # An SVG holds its text as text, and its viewer finds the fonts.
    families, notes = fonts_for("" if image_format == "svg" else printable("".join(names)))
    out = io.BytesIO()
    with rc_context(_STYLE | {"font.family": families}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|.* does not support .* natively")
        figure = Figure(dpi=130)
        is_one_track = curves.tracks == 1
        if is_one_track:
            _one_track(figure, curves)
        else:
            _many_tracks(figure, curves)
        _caption(figure, curves, is_one_track)
        figure.savefig(out, format=image_format)
    return out.getvalue(), notes


def _one_track(figure: Any, curves: Curves) -> None:
    """A chart for each angle, and beside them one for each curve of a second panel."""
    figure.set_size_inches(6 + 4 * len(curves.panels), 6.7)
    grid = figure.subplots(3, len(curves.panels), sharex=True, squeeze=False)
    for panel, column in zip(curves.panels, grid.T, strict=True):
        for index, axes in enumerate(column):
            draw_panel(axes, panel, [index])
            axes.set_ylabel(f"{panel.signed_labels[index]} ({panel.units})")
        column[-1].set_xlabel(printable(curves.x_label))
    _margins(figure, between=0.12)


def _many_tracks(figure: Any, curves: Curves) -> None:
    count = len(curves.panels)
    columns = 1 if count <= _MOST_STACKED else math.ceil(math.sqrt(count / 2))
    # A track's velocity stands beside its angles.
    columns += -columns % (count // curves.tracks)
    rows = math.ceil(count / columns)
    figure.set_size_inches(max(10, 3.6 * columns), 1.6 + rows * (2.0 if rows <= 4 else 1.5))
    grid = figure.subplots(rows, columns, squeeze=False).ravel()
    _margins(figure, between=0.45)
    has_one_unit = count == curves.tracks
    for index, (axes, panel) in enumerate(zip(grid, curves.panels, strict=False)):
        draw_panel(axes, panel, [0, 1, 2])
        _entitle(axes, panel, figure.get_size_inches()[0] * axes.get_position().width)
        axes.locator_params(nbins=4 if columns > 2 else 7)
        axes.tick_params(labelsize=7)
        axes.set_ylabel(panel.units if index % columns == 0 or not has_one_unit else "")
        axes.set_xlabel(printable(curves.x_label) if index >= count - columns else "")
    for unused in grid[count:]:
        unused.remove()


def _entitle(axes: Any, panel: Panel, width_inches: float) -> None:
    title = fitted(panel.title, panel.subtitle, width_inches, _PANEL_TITLE_POINTS)
    axes.set_title(title, loc="left", fontsize=_PANEL_TITLE_POINTS, pad=2, y=1)


def _margins(figure: Any, between: float) -> None:
    """Set in inches by hand: automatic layout takes many seconds for fifty panels."""
    width, height = figure.get_size_inches()
    figure.subplots_adjust(
        left=0.85 / width,
        bottom=0.55 / height,
        right=1 - 0.2 / width,
        top=1 - 1.05 / height,
        wspace=0.22,
        hspace=between,
    )


def _caption(figure: Any, curves: Curves, is_one_track: bool) -> None:
    width, height = figure.get_size_inches()
    track = curves.panels[0].title if is_one_track else ""
    title = fitted(": ".join(filter(None, [curves.title, track])), "", width - 0.4, _TITLE_POINTS)
    figure.suptitle(title, y=1 - 0.1 / height, fontsize=_TITLE_POINTS)
    figure.text(0.5, 1 - 0.32 / height, printable(curves.convention), ha="center", va="top")
    keys = legend_keys(curves.panels, curves.raw_label)
    figure.legend(
        handles=keys,
        ncols=len(keys),
        frameon=False,
        columnspacing=1.2,
        loc="upper center",
        bbox_to_anchor=(0.5, 1 - 0.45 / height),
    )
