"""`euler list`."""

import click

from euler_cli.cli.command import command
from euler_cli.errors import EulerError, UsageError
from euler_cli.extractors.registry import BUILT_IN, find_extractor, method_names
from euler_cli.formats.catalog import FORMATS
from euler_cli.formats.plug_ins import plug_ins
from euler_cli.rotation.orders import ATTITUDE, LABELLED_PRESETS, ORDERS, PRESETS, parse_order
from euler_cli.streams.paths import COMPRESSIONS

Listing = tuple[list[str], list[list[str]], str]
"""Headings, rows, and a closing remark."""


def _methods() -> Listing:
    rows = []
    for name in method_names():
        try:
            about = " ".join((find_extractor(name).__doc__ or "").strip().split("\n\n")[0].split())
        except EulerError as error:
            about = f"Broken. {error.finding}"
        origin = "default" if name == BUILT_IN[0] else "built in" if name in BUILT_IN else "plug-in"
        rows.append([name, origin, about])
    return ["method", "", "about"], rows, "Choose one with --method."


def _orders() -> Listing:
    rows = [
        [
            str(order),
            order.long_name,
            ("r" if order.intrinsic else "s") + order.axes,
            order.product,
            ", ".join(name for name, meaning in PRESETS.items() if meaning == str(order)),
        ]
        for order in ORDERS
    ]
    return (
        ["order", "in words", "tf", "R for angles a, b, c", "presets"],
        rows,
        "Lower case turns about fixed axes, upper case about the body's own.",
    )


def _presets() -> Listing:
    rows = []
    for order in map(parse_order, PRESETS):
        attitude = order.attitude_axes
        rows.append(
            [
                order.preset,
                str(order),
                ", ".join("xyz" if order.lists_xyz else order.axes),
                ", ".join(attitude[name] for name in ATTITUDE) if attitude else "not defined",
            ]
        )
    return (
        ["preset", "order", "unnamed angles are about", "roll, pitch, yaw are about"],
        rows,
        "A preset names an order, and says which axis each angle in a file is about. It changes "
        "no axes, handedness, signs or units, and the output still lists its angles in the "
        "order's own sequence. Another order in an application's own spelling is written as "
        f"blender:ZXY, for {', '.join(LABELLED_PRESETS)}.",
    )


def _formats() -> Listing:
    rows = [
        [name, " ".join(entry.extensions), "read, write" if entry.writer else "read", entry.about]
        for name, entry in FORMATS.items()
    ]
    rows += [
        [each.extension[1:], each.extension, "read", f"Plug-in: {each.origin}"]
        for each in plug_ins()
    ]
    return (
        ["format", "extensions", "", "about"],
        rows,
        "Input is judged by its content. Text includes exports of OptiTrack, Vicon, Qualisys, "
        "Xsens, Movella, OpenSim, APDM, TUM, KITTI, EuRoC, ROS, PX4, ArduPilot, COLMAP and g2o, "
        f"and printed matrices. A file may be compressed: {' '.join(COMPRESSIONS)}. A format "
        "that needs a library says how to install it. A plug-in can add a format by its "
        "extension. --to same writes a file back in its own layout, where that can be written.",
    )


_LISTINGS = {
    "methods": {"Methods": _methods},
    "orders": {"Orders": _orders, "Presets": _presets},
    "formats": {"Formats": _formats},
}
_OTHER_NAMES = {"presets": "orders", "conventions": "orders"}


@command(
    "list",
    [
        click.Argument(
            ["what"],
            required=False,
            metavar=f"[{'|'.join(_LISTINGS)}]",
            shell_complete=lambda _, __, typed: [w for w in _LISTINGS if w.startswith(typed)],
        )
    ],
)
def listing(what: str | None) -> int:
    """List the methods, orders and formats.

    \b
    euler list orders
    euler list
    """
    from euler_cli.report.tables import console, plain, table

    names = list(_LISTINGS) if what is None else [_listing_meant(what)]
    out = console()
    for number, (title, make) in enumerate(p for name in names for p in _LISTINGS[name].items()):
        headings, rows, remark = make()
        if number:
            out.print()
        out.print(table(title, headings, rows), plain(f"\n{remark}"))
    return 0


def _listing_meant(typed: str) -> str:
    meanings = {name: name for name in _LISTINGS} | _OTHER_NAMES
    if name := meanings.get(typed.lower().removesuffix("s") + "s"):
        return name
    raise UsageError(f"There is no list of {typed!r}.", f"Give one of {', '.join(_LISTINGS)}.")
