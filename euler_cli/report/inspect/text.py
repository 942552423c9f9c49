"""Lay an inspection out for a terminal of 80 columns."""

from collections.abc import Iterator

from rich.console import RenderableType

from euler_cli.phrases import NO_NAME, UNIT_NAMES, counted, listed
from euler_cli.report.inspect.figures import Report
from euler_cli.report.tables import console, plain, table
from euler_cli.rotation.orders import THREE_AXIS_ORDERS


def print_inspection(report: Report) -> None:
    out = console()
    for part in _parts(report):
        out.print(part)
        out.print()
    commands = [reading["command"] for reading in report["readings"]] or [report["command"]]
    if commands[0]:
        out.print(plain("To convert it" + ", one of" * (len(commands) > 1) + ":", "bold"))
        # Left for the terminal to wrap, so that it can be pasted as one line.
        out.print(plain("\n".join(commands)), soft_wrap=True)


def _parts(report: Report) -> Iterator[RenderableType]:
    yield _file(report)
    if tracks := report["tracks"]:
        rows = [[t["name"] or NO_NAME, t["representation"], _columns(t["columns"])] for t in tracks]
        yield table(counted(len(tracks), "track"), ["track", "read as", "columns"], rows)
        yield _health([track for track in tracks if track["columns"]])
        if any(track.get("jumps") for track in tracks):
            yield plain("A real jump is a turn of over 30° in one row: no smoothing removes it.")
    if report["orders"]:
        yield from _orders(report)
    yield from map(_own_angles, report["own_angles"])
    if report["notes"]:
        yield plain("\n".join(report["notes"]))
    for problem in report["problems"]:
        yield plain(f"euler convert would refuse it: {problem}", "red")
    if report["readings"]:
        yield _alternatives(report["readings"])
        for reading in report["readings"]:
            yield from (
                _own_angles(own, f"With {reading['option']}: ") for own in reading["own_angles"]
            )


def _file(report: Report) -> RenderableType:
    rate = report["rate_hz"]
    rows = [
        [
            "format",
            "; ".join(filter(None, [report["format"], report["dialect"], report["compression"]])),
        ],
        ["rows", f"{report['rows']:,} of {counted(len(report['columns']), 'column')}"],
        ["rate", f"{rate:.6g} Hz" if rate else "not known"],
    ]
    if report["section"]:
        rows.insert(1, ["section", report["section"]])
    return table(report["file"], ["", ""], rows)


def _columns(names: list[str]) -> str:
    return (
        ", ".join(names)
        if len("".join(names)) < 30 or len(names) == 1
        else f"{names[0]} .. {names[-1]}"
    )


def _health(tracks: list[Report]) -> RenderableType:
    rows = [
        [
            track["name"] or NO_NAME,
            *(f"{track[key]:,}" for key in ("gaps", "invalid")),
            f"{track['worst_drift']:.2g}" if track["kind"] in ("quat", "matrix") else "-",
            f"{track['sign_flips']:,}" if track["kind"] == "quat" else "-",
            f"{track['jumps']:,}",
            f"{track['largest_step_deg']:.1f}°",
            f"{track['largest_step_row']:,}" if track["largest_step_row"] else "-",
        ]
        for track in tracks
    ]
    headings = [
        "track",
        ">gaps",
        ">invalid",
        ">worst\ndrift",
        ">sign\nflips",
        ">real\njumps",
        ">largest\nstep",
        ">at row",
    ]
    return table("Health", headings, rows)


def _orders(report: Report) -> Iterator[RenderableType]:
    ranked = [entry["order"] for entry in report["orders"]]
    twins = {str(order): str(order.twin) for order in THREE_AXIS_ORDERS}

    def row(name: str, figures: Report) -> list[str]:
        margins = {
            entry["order"]: f"{entry['lock_margin_deg']:.1f}°" for entry in figures["orders"]
        }
        return [name, *(margins.get(order, "-") for order in ranked), figures["best_order"] or "-"]

    rows = [row(track["name"] or NO_NAME, track) for track in report["tracks"]]
    rows += [row("whole file", report)] * (len(rows) > 1)
    headings = ["track", *(f">{order}\n{twins[order]}" for order in ranked), "best"]
    yield table("Nearest approach to gimbal lock, best order first", headings, rows)
    yield plain("The upper-case order gives the same three angles, listed backwards.")


def _own_angles(own: Report, lead: str = "") -> RenderableType:
    columns = listed(own["columns"])
    of_track = f" of {own['track']}" if own["track"] else ""
    if own["verdict"] == "none":
        return plain(
            f"{lead}No order, signs, units or direction make {columns} the "
            f"angles{of_track or ' of the rotation'}."
        )
    if own["verdict"] == "too small":
        return plain(
            f"{lead}The motion is too small to tell the convention of {columns}, or turns about "
            f"too few axes. Several fit equally well; one is order {own['order']}."
        )
    negated = [name for name, sign in zip(own["columns"], own["signs"], strict=True) if sign < 0]
    options = (
        f"--order {own['order']}"
        + " --units rad" * (own["units"] == "rad")
        + " --invert" * own["inverse"]
    )
    rows = [
        ["columns", columns],
        ["order", f"{own['order']} ({own['same_as']} if listed backwards)"],
        ["units", UNIT_NAMES[own["units"]]],
        ["signs", f"negated: {listed(negated)}" if negated else "as they stand"],
        ["direction", "the inverse rotation" if own["inverse"] else "the rotation as it stands"],
        [
            "match",
            f"within {own['max_error_deg']:.2g}°, with "
            f"{options}{', but for those signs' * bool(negated)}",
        ],
    ]
    return table(f"{lead}The producer's own angles{of_track}", ["", ""], rows)


def _alternatives(readings: list[Report]) -> RenderableType:
    rows = [
        [
            reading["option"],
            *(f"{angle:.2f}°" for angle in reading["first_angles_deg"] or [float("nan")] * 3),
            reading["best_order"] or "-",
        ]
        for reading in readings
    ]
    return table(
        "What each reading makes of the first pose",
        ["with", ">roll", ">pitch", ">yaw", "best order"],
        rows,
    )
