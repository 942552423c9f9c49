"""Say which convention the producer's own angles follow."""

from rich.console import RenderableType

from euler_cli.phrases import UNIT_NAMES, listed
from euler_cli.report.inspect.figures import Report
from euler_cli.report.tables import paragraph, table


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
