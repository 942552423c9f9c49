"""--to same: the columns stay where they are, under their own names if those say enough."""

from collections.abc import Iterator

from euler_cli.cells.column import Column, unique_names
from euler_cli.cells.table import Table
from euler_cli.convert.columns import Arrangement, Origin, Rewritten, kept_columns, still_stated
from euler_cli.convert.given_names import component_letter
from euler_cli.convert.own_form import OwnForm
from euler_cli.motion.recording import Recording
from euler_cli.notes import Note
from euler_cli.phrases import listed
from euler_cli.tracks.track import Track

_EDGES = ("r14", "r24", "r34", "r41", "r42", "r43", "r44")
"""The translation and the border of a 4x4."""


def arrange_in_place(
    recording: Recording, form: OwnForm, rewritten: dict[int, Column], nested: bool, as_input: bool
) -> Arrangement:
    """With `as_input`, the output says all that the input said of its columns."""
    table = recording.table
    places = kept_columns(recording, nested) | rewritten.keys()
    names: dict[int, str] = {}
    for number, track in enumerate(form.tracks):
        if track.kind == "matrix" and track.border:
            places.update(ref.column for ref in track.translation)
        if not as_input and _needs_its_header(track, table):
            names |= dict(_telling_names(track, form.labels(number), table))
    order = sorted(places)
    every_name = unique_names(names.get(index, table.columns[index].name) for index in order)
    columns = []
    for index, name in zip(order, every_name, strict=True):
        column = rewritten.get(index, table.columns[index])
        path = column.path if nested and index not in names else (name,)
        columns.append(column._replace(name=name, path=path))
    origins: list[Origin] = [Rewritten(index) if index in rewritten else index for index in order]
    stated = still_stated(table, {index: place for place, index in enumerate(order)})
    notes = []
    if names:
        shown = listed((names[index] for index in sorted(names)), 4)
        notes.append(Note(f"The new file has names that say which number is which: {shown}."))
    return Arrangement(columns, origins, stated, notes)


def _needs_its_header(track: Track, table: Table) -> bool:
    """Whether it took more than the names of its columns to read the track."""
    facts, columns = table.facts, [table.columns[ref.column] for ref in track.refs]
    if track.kind == "quat" and [component_letter(each.name) for each in columns] == list("wxyz"):
        return False
    first = track.refs[0].column
    is_stated = any(first in stated.columns for stated in facts.tracks)
    has_unit_apart = any(column.unit for column in columns)
    is_ordered = not facts.quat_orders.keys().isdisjoint(track.columns)
    return is_stated or has_unit_apart or is_ordered or not facts.has_header


def _telling_names(track: Track, labels: list[str], table: Table) -> Iterator[tuple[int, str]]:
    first = track.refs[0]
    if first.size == 1:
        edges = (
            zip((*track.translation, *track.border), _EDGES, strict=True) if track.border else ()
        )
        for ref, label in (*zip(track.refs, labels, strict=True), *edges):
            yield ref.column, "_".join(filter(None, [track.name, label]))
    elif track.kind == "quat" and first.size == len(labels) == 4:
        order = "".join(letter for _, letter in sorted(zip(track.refs, "wxyz", strict=True)))
        yield first.column, f"{table.columns[first.column].name}_{order}"
