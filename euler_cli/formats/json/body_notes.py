"""What the user is told about the bodies in lists."""

from euler_cli.cells.column import Path, dotted
from euler_cli.formats.json.bodies import Seating
from euler_cli.formats.json.flattening import titled
from euler_cli.notes import Note, warning
from euler_cli.phrases import listed, printable


def who_is_who(seatings: dict[Path, Seating]) -> Note | None:
    """Where bodies change places, the number in a track's name no longer tells which it is."""
    pairs = [
        f"{dotted(titled((*path, seat)))} is {name}"
        for path, seating in seatings.items()
        if seating.moves
        for name, seat in seating.seats.items()
    ]
    return Note(f"Bodies are followed by id or name: {listed(pairs, 6)}.") if pairs else None


def doubt_about(path: Path, seating: Seating, is_live: bool) -> Note:
    """The warning for a list in which one track may hold more than one body."""
    name = printable(dotted(titled(path))) if path else "each record"
    if seating.key is None:
        return warning(
            f"The list of bodies in {name} changes, and no id or name could follow them, so they "
            "are matched by place and a track may mix bodies. Give each body a lasting id, or "
            "write a record for each body and use --group-by."
        )
    key = printable(dotted(seating.key))
    if is_live:
        return warning(
            f"The {key} of a body in {name} was not in the first records of the pipe, so it may "
            "share a track with another body. Name the file instead of piping it."
        )
    return warning(
        f"A body in {name} has no {key}, so it may share a track with another body. "
        f"Give every body its {key}."
    )
