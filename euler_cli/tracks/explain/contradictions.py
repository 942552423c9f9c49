"""Warn of options about the input that the file contradicts, or that have nothing to act on."""

from collections.abc import Iterator, Sequence

from euler_cli.cells.table import Table
from euler_cli.meaning import names, vocabulary
from euler_cli.notes import Note, warning
from euler_cli.rotation.orders import ORDERS, Order
from euler_cli.tracks.track import KIND_NAMES, TRIPLES, WITH_UNITS, Track, TrackOptions
from euler_cli.tracks.wording import column_list

_SEQUENCES = {order.axes for order in ORDERS}


def contradictions(tracks: Sequence[Track], options: TrackOptions, table: Table) -> list[Note]:
    notes = list(_of_unused_options(tracks, options))
    if options.kind in TRIPLES:
        notes += _of_other_kinds(tracks, table)
    if options.from_order and not table.facts.tracks:
        notes += _of_other_sequences(tracks, options.from_order, table)
    return notes


def _of_unused_options(tracks: Sequence[Track], options: TrackOptions) -> Iterator[Note]:
    """An option that one track follows is in use, even if others have labels of their own."""
    followed = {option for track in tracks for option in track.follows}
    kinds = {track.kind for track in tracks}
    if options.quat_order and "quat_order" not in followed:
        lettered = [track for track in tracks if track.kind == "quat" and len(track.refs) == 4]
        why = "No quaternion of four numbers was read"
        if lettered:
            letters = sorted(zip(lettered[0].refs, "wxyz", strict=True))
            why = f"The file labels its components {''.join(letter for _, letter in letters)}"
        yield warning(f"{why}, so --quat-order was not used. Leave it out.")
    if options.matrix_layout and "matrix_layout" not in followed:
        why = (
            "The file says where each entry belongs" if "matrix" in kinds else "No matrix was read"
        )
        yield warning(f"{why}, so --matrix-layout was not used. Leave it out.")
    if options.from_units and kinds.isdisjoint(WITH_UNITS):
        yield warning(
            "No angles were read, so --from-units was not used. The unit of the output is --units."
        )


def _of_other_kinds(tracks: Sequence[Track], table: Table) -> Iterator[Note]:
    """Warn once if the file's angles were read as a rotation vector, or the reverse."""
    stated = {frozenset(track.columns): track.kind for track in table.facts.tracks}
    for track in tracks:
        said = names.words(table.columns[track.columns[0]].label)
        kind = stated.get(frozenset(track.columns))
        if kind is None and said & vocabulary.ROTVEC:
            kind = "rotvec"
        elif kind is None and said & {"euler", "eul", "rpy", "ypr", *names.ATTITUDE_WORDS}:
            kind = "euler"
        if kind in TRIPLES and kind != track.kind:
            option = "--from rotvec" if track.kind == "rotvec" else "--from-order"
            yield warning(
                f"Read {column_list(table, track.columns)} as {KIND_NAMES[track.kind]} because of "
                f"{option}, but the file says {KIND_NAMES[kind]}. Leave it out to follow the file."
            )
            return


def _of_other_sequences(tracks: Sequence[Track], order: Order, table: Table) -> Iterator[Note]:
    """Warn once if the names give a sequence of axes that is not the order's.

    Listing x, y, z says nothing, and neither does listing the order's axes backwards.
    """
    for track in tracks:
        labels = [table.columns[column].label for column in track.columns]
        sequence = next(iter(sorted(names.words(labels[0]) & _SEQUENCES)), "")
        if not sequence and all(label.endswith(("_deg", "_rad")) for label in labels):
            # These are euler's own columns, which it lists in the sequence of their order.
            sequence = names.three_axes(labels)
        if sequence not in ("", "xyz", order.axes, order.axes[::-1]):
            yield warning(
                f"The names of {column_list(table, track.columns)} suggest the order "
                f"{sequence.upper()} or {sequence}, but they were read as {order}. "
                "Check --from-order."
            )
            return
