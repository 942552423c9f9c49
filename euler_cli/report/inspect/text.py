"""Lay an inspection out for a terminal of 80 columns."""

import re
from collections.abc import Iterator
from functools import partial

from rich.console import RenderableType

from euler_cli.phrases import NO_NAME, UNIT_NAMES, counted, listed
from euler_cli.report.inspect.figures import Report
from euler_cli.report.inspect.health import REAL_JUMP_DEG
from euler_cli.report.inspect.opening import named_sections
from euler_cli.report.tables import console, paragraph, plain, table
from euler_cli.rotation.continuity.glitches import USUAL_LONGEST

_SECTIONS_IN_FULL = 24
_MOST_SECTIONS = 100
_LONG_COLUMN_NAME = 12


def print_inspection(report: Report) -> None:
    out = console()
    commands = [each["command"] for each in report["readings"] or [report] if each["command"]]
    # Left for the terminal to wrap, so that each can be pasted as one line.
    print_commands = partial(out.print, plain("\n".join(commands)), soft_wrap=True)
    out.print(_file(report))
    out.print()
    if len(commands) == 1:
        out.print(plain("What to type; the reasons follow:", "bold"))
        print_commands()
        out.print()
    for part in _parts(report):
        out.print(part)
        out.print()
    if commands:
        out.print(
            plain("To convert it, one of:" if len(commands) > 1 else "To convert it:", "bold")
        )
        print_commands()
    elif report["problems"]:
        out.print(paragraph("Once that is settled, euler inspect ends with a command to paste."))
    else:
        out.print(paragraph("No row holds a rotation, so there is nothing to convert."))


def _parts(report: Report) -> Iterator[RenderableType]:
    for problem in report["problems"]:
        yield paragraph(f"As it stands, euler convert would refuse it: {problem}", "red")
    if len(sections := named_sections(report["sections"])) > 1:
        yield _sections(sections)
    if tracks := report["tracks"]:
        rows = [[_name(track), track["representation"], _columns(track)] for track in tracks]
        yield table(counted(len(tracks), "track"), ["track", "read as", "columns"], rows)
        yield from _health([track for track in tracks if track["columns"]], report["group_by"])
    if report["orders"]:
        yield from _poses(report)
    yield from map(own_angles, report["own_angles"])
    if report["notes"]:
        yield paragraph("\n".join(report["notes"]))
    if alternatives := report["readings"]:
        yield _alternatives(alternatives)
        for each in alternatives:
            yield from (own_angles(own, f"With {each['option']}: ") for own in each["own_angles"])
    # Of several commands, only the reasons that hold for all are given.
    first, *others = (each["advice"] for each in alternatives or [report])
    if reasons := [reason for reason in first if all(reason in other for other in others)]:
        yield paragraph("\n".join(reasons))


def _file(report: Report) -> RenderableType:
    rate, kind = report["rate_hz"], (report[key] for key in ("format", "dialect", "compression"))
    rows = [["format", "; ".join(filter(None, kind))]]
    if report["section"]:
        rows.append(["section", report["section"]])
    rows.append(["rows", f"{report['rows']:,} of {counted(len(report['columns']), 'column')}"])
    if report["group_by"]:
        rows.append(["bodies", f"{report['groups']:,}, told apart by {report['group_by']}"])
    rows.append(["rate", f"{rate:.6g} Hz" if rate else "not known"])
    return table(report["file"], ["", ""], rows)


def _sections(sections: list[str]) -> RenderableType:
    """Of many, those whose names differ only in their numbers are given as one."""
    families: dict[str, list[str]] = {}
    for name in sections:
        is_few = len(sections) <= _SECTIONS_IN_FULL
        families.setdefault(name if is_few else re.sub(r"\d+", "0", name), []).append(name)
    shown = [
        f"{first} (and {len(alike):,} like it)" if alike else first
        for first, *alike in families.values()
    ]
    text = f"Its {len(sections):,} sections, for --section, the likeliest first:\n"
    text += listed(shown, _MOST_SECTIONS, width=80 * _MOST_SECTIONS)
    if len(sections) > min(len(shown), _MOST_SECTIONS):
        text += "\n--json lists them all."
    return paragraph(text)


def _name(track: Report) -> str:
    return str(track["name"] or NO_NAME)


def _columns(track: Report) -> str:
    names = track["columns"]
    if len(names) <= 1 or len("".join(names)) < 30:
        return ", ".join(names)
    first, last = names[0], names[-1]
    if len(first) > _LONG_COLUMN_NAME:
        # The words with which both start are said once.
        starts = (first[: found.end()] for found in re.finditer(r"[^\w\[\]()]|_", first))
        last = last.removeprefix(max(filter(last.startswith, starts), key=len, default=""))
    return f"{first} .. {last}"


def _health(tracks: list[Report], group_by: str | None) -> Iterator[RenderableType]:
    if not tracks:
        return
    has_glitches = any(track["glitches"] for track in tracks)
    rows = [_health_cells(track, has_glitches) for track in tracks]
    title = f"Health, following each {group_by} by itself" if group_by else "Health"
    yield table(title, list(rows[0]), (list(row.values()) for row in rows))
    key = []
    if any(track["jumps"] for track in tracks):
        key.append(
            f"A real jump is a turn of over {REAL_JUMP_DEG}° in one row: no smoothing removes it."
        )
    if has_glitches:
        key.append(
            f"A glitch is up to {USUAL_LONGEST} rows that jump away from the motion and back."
        )
    if key:
        yield paragraph("\n".join(key))


def _health_cells(track: Report, with_glitches: bool) -> dict[str, str]:
    """By their headings."""
    cells = {
        "track": _name(track),
        ">gaps": f"{track['gaps']:,}",
        ">invalid": f"{track['invalid']:,}",
        ">worst\ndrift": f"{track['worst_drift']:.2g}"
        if track["kind"] in ("quat", "matrix")
        else "-",
        ">sign\nflips": f"{track['sign_flips']:,}" if track["kind"] == "quat" else "-",
        ">real\njumps": f"{track['jumps']:,}",
        ">largest\nstep": f"{track['largest_step_deg']:.1f}°",
        ">at row": f"{track['largest_step_row']:,}" if track["largest_step_row"] else "-",
    }
    if with_glitches:
        cells[">glitches"] = f"{track['glitches']:,}"
    return cells


def _poses(report: Report) -> Iterator[RenderableType]:
    """The margins of the orders that matter: the advised one, the default and the best."""
    twins = {each["order"]: each["same_as"] for each in report["orders"]}
    advised = [order for order, twin in twins.items() if report["advised_order"] in (order, twin)]
    shown = list(dict.fromkeys([*advised, "xyz", report["best_order"]]))
    bodies = report["bodies"]
    has_upright = any(body["upright_axis"] for body in bodies)

    def row(name: str, figures: Report) -> list[str]:
        margins = {each["order"]: f"{each['lock_margin_deg']:.1f}°" for each in figures["orders"]}
        best = figures["best_order"]
        cells = [name, *(margins.get(order, "-") for order in shown)]
        cells.append(f"{best} ({margins[best]})" if best else "-")
        if axis := figures.get("upright_axis"):
            return [*cells, f"{axis} ({figures['upright_off_deg']:.0f}° off)"]
        return [*cells, "-"] if has_upright else cells

    rows = [
        row(": ".join(filter(None, [body["group"], body["track"]])) or NO_NAME, body)
        for body in bodies
    ]
    if len(rows) > 1:
        rows.append(row("whole file", report))
    headings = ["track", *(f">{order}\n{twins[order]}" for order in shown), "best\norder"]
    if has_upright:
        headings.append("axis up at\nthe start")
    yield table("Nearest approach to gimbal lock", headings, rows)
    key = "The upper-case order gives the same three angles, listed backwards."
    yield paragraph(f"{key}\nUp is {report['up']}; --up changes that." if has_upright else key)


def _alternatives(alternatives: list[Report]) -> RenderableType:
    rows = []
    for each in alternatives:
        angles = [f"{angle:.2f}°" for angle in each["first_angles_deg"] or ()] or ["-"] * 3
        rows.append([each["option"], *angles, each["best_order"] or "-"])
    headings = ["with", ">roll", ">pitch", ">yaw", "best order"]
    return table("The first pose, as each option would read it", headings, rows)


def own_angles(own: Report, lead: str = "") -> RenderableType:
    columns = listed(own["columns"])
    of_track = f" of {own['track']}" if own["track"] else ""
    if own["verdict"] == "none":
        return paragraph(
            f"{lead}{columns} are not the angles{of_track or ' of the rotation'}, in any order, "
            "signs, units or direction. They may have an offset, or be of something else."
        )
    if own["verdict"] == "too small":
        return paragraph(
            f"{lead}Several conventions fit {columns} equally well, and order {own['order']} is "
            "one of them. To tell them apart, the body must turn well about all three axes."
        )
    negated = [name for name, sign in zip(own["columns"], own["signs"], strict=True) if sign < 0]
    rows = [
        ["columns", columns],
        ["order", f"{own['order']} ({own['same_as']} if listed backwards)"],
        ["units", UNIT_NAMES[own["units"]]],
        ["signs", f"negated: {listed(negated)}" if negated else "as they stand"],
        ["direction", "the inverse rotation" if own["inverse"] else "the rotation as it stands"],
        ["match", f"within {own['max_error_deg']:.2g}°, with {_options(own)}"],
    ]
    return table(f"{lead}The producer's own angles{of_track}", ["", ""], rows)


def _options(own: Report) -> str:
    """Those with which `euler convert` gives the same numbers."""
    options = [f"--order {own['order']}"]
    if own["units"] == "rad":
        options.append("--units rad")
    if own["inverse"]:
        options.append("--invert")
    if -1 in own["signs"]:
        signs = "".join("-" if sign < 0 else "+" for sign in own["signs"])
        options.append(f"--signs {signs} --names a,b,c")
    return " ".join(options)
