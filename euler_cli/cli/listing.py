"""`euler list`."""

import click

from euler_cli.cli.command import command
from euler_cli.errors import EulerError
from euler_cli.extractors.registry import BUILT_IN, find_extractor, method_names
from euler_cli.formats.catalog import FORMATS
from euler_cli.rotation.orders import LABELLED_PRESETS, ORDERS, PRESETS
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
        "Lower case turns about fixed axes, upper case about the body's own. A preset names an "
        "order and nothing else: not axes, handedness, signs or units. Another order in an "
        f"application's own spelling is written as blender:ZXY, for {', '.join(LABELLED_PRESETS)}.",
    )


def _formats() -> Listing:
    rows = [
        [name, " ".join(entry.extensions), "read, write" if entry.writer else "read", entry.about]
        for name, entry in FORMATS.items()
    ]
    return (
        ["format", "extensions", "", "about"],
        rows,
        "Input is judged by its content. Text includes exports of OptiTrack, Vicon, Qualisys, "
        "Xsens, Movella, OpenSim, APDM, TUM, KITTI, EuRoC, ROS and PX4. Any format may be "
        f"compressed: {' '.join(COMPRESSIONS)}.",
    )


_LISTINGS = {"methods": _methods, "orders": _orders, "formats": _formats}


@command(
    "list",
    [
        click.Argument(
            ["what"],
            type=click.Choice(list(_LISTINGS)),
            required=False,
            metavar=f"[{'|'.join(_LISTINGS)}]",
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

    out = console()
    for name in [what] if what else _LISTINGS:
        headings, rows, remark = _LISTINGS[name]()
        out.print(
            table(name.capitalize(), headings, rows), plain(f"\n{remark}" + "\n" * (not what))
        )
    return 0
