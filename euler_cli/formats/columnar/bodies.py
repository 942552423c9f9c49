"""Give each body in a list of structs a column of its own, following it by its name or id."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from euler_cli import limits
from euler_cli.cells import arrays
from euler_cli.cells.column import Path, unique_names
from euler_cli.cells.compute import pc
from euler_cli.cells.printing import printed
from euler_cli.formats.columnar.contents import Contents
from euler_cli.meaning.bodies import IdSurvey, Lineup, id_rank, title_keys
from euler_cli.meaning.names import rotation_sizes, spell_rotation
from euler_cli.notes import warning
from euler_cli.phrases import printable
from euler_cli.rotation.types import Ints


class _Bodies(NamedTuple):
    """The bodies of one column of lists."""

    key: str | None
    """The field that tells them apart. Without one, their places in the list must do."""
    ids: list[str]
    """The value of that field for each."""
    titles: list[str]
    """What the column of each is called."""


def with_bodies_spread(contents: Contents, file: str) -> Contents:
    """Each list of structs with rotations becomes a struct that has a field for each body."""
    changes = {}
    for index, field in enumerate(contents.schema):
        if arrays.is_list(field.type) and _may_hold_rotation(field.type.value_type):
            changes[index] = partial(_spread, bodies=_find_bodies(contents, index, file))
    return contents.changed(dict(changes))


def _may_hold_rotation(kind: pa.DataType) -> bool:
    """Whether a struct, at any depth, has the names of a rotation."""
    if not pa.types.is_struct(kind):
        return False
    nested = (field for field in kind if pa.types.is_nested(field.type))
    return spell_rotation(tuple(field.name for field in kind)) or any(
        rotation_sizes(field.name) or _may_hold_rotation(field.type) for field in nested
    )


def _find_bodies(contents: Contents, index: int, file: str) -> _Bodies:
    field = contents.schema.field(index)
    lengths = {int(n) for lists in contents.column(index) for n in np.unique(_lengths(lists))}
    longest = max(lengths | {1})
    limits.check_columns(longest * field.type.value_type.num_fields, file)
    plain = [child.name for child in field.type.value_type if not pa.types.is_nested(child.type)]
    naming = title_keys(plain)
    keys = [key for key in plain if id_rank(key) is not None or key in naming]
    most = longest + limits.ABSENT_BODIES
    ids = {key: found for key in keys if (found := _distinct_ids(contents, index, key, most))}
    if not ids:
        if longest > 1 and len(lengths - {0}) > 1:
            contents.notes.append(
                warning(
                    f"The lists in {printable(field.name)} differ in length, and no name or id "
                    "tells their bodies apart. Each place in the list was taken for one body."
                )
            )
        return _Bodies(None, [], [str(place) for place in range(longest)])
    title_key = next((key for key in naming if key in ids), None)
    if list(ids) == [title_key]:
        return _Bodies(title_key, ids[title_key], ids[title_key])
    return _followed(contents, index, ids, title_key, longest)


def _followed(
    contents: Contents, index: int, ids: dict[str, list[str]], title_key: str | None, longest: int
) -> _Bodies:
    """Choose among the keys that tell the bodies apart, as for the lists of JSON."""
    survey = None
    title_of: dict[tuple[str, str | None], str | None] = {}
    for lineup, rows in _lineups(contents, index, list(ids)):
        survey = survey or IdSurvey(lineup)
        survey.add(lineup, rows)
        for key in ids if title_key else ():
            for name, title in zip(lineup.ids[key,], lineup.ids[title_key or "",], strict=True):
                title_of.setdefault((key, name), title)
    numbering = survey.numbering() if survey else None
    if title_key:
        key = (
            str(numbering.key[0]) if numbering and numbering.key and numbering.moves else title_key
        )
        return _Bodies(key, ids[key], unique_names(str(title_of[key, name]) for name in ids[key]))
    if not (numbering and numbering.key and numbering.moves):
        return _Bodies(None, [], [str(place) for place in range(longest)])
    in_order = sorted(numbering.indices, key=numbering.indices.__getitem__)
    return _Bodies(str(numbering.key[0]), in_order, [str(numbering.indices[n]) for n in in_order])


def _lineups(contents: Contents, index: int, keys: list[str]) -> Iterator[tuple[Lineup, int]]:
    """Who is in the lists: each lineup of a batch once, with the number of rows that have it."""
    for lists in contents.column(index):
        rows, places, items = _items(lists)
        if not len(rows):
            continue
        coded = [_ids(items, key).dictionary_encode() for key in keys]
        codes = np.full((len(lists), len(keys), int(places.max()) + 1), -1, np.int32)
        for number, column in enumerate(coded):
            codes[rows, number, places] = arrays.values_of(column.indices, np.int32)
        # Rows are compared as bytes, which is many times quicker than number by number.
        as_bytes = codes.reshape(len(lists), -1).view(f"V{codes[0].nbytes}").ravel()
        _, firsts, counts = np.unique(as_bytes, return_index=True, return_counts=True)
        # The code -1 takes the None at the end.
        values = [[*column.dictionary.to_pylist(), None] for column in coded]
        for first, count in sorted(zip(firsts.tolist(), counts.tolist(), strict=True)):
            by_key = zip(keys, values, codes[first].tolist(), strict=True)
            ids: dict[Path, list[str | None]] = {
                (key,): [names[code] for code in own] for key, names, own in by_key
            }
            yield Lineup(tuple((codes[first, 0] >= 0).tolist()), ids), count


def _distinct_ids(contents: Contents, index: int, key: str, most: int) -> list[str] | None:
    """The values of a field as they first appear; None if they do not tell the bodies apart."""
    ids: dict[str, None] = {}
    for lists in contents.column(index):
        rows, _, items = _items(lists)
        coded = _ids(items, key).dictionary_encode()
        ids.update(dict.fromkeys(coded.dictionary.to_pylist()))
        if coded.null_count or len(ids) > most:
            return None
        pairs = rows * most + arrays.values_of(coded.indices, np.int32)
        if len(np.unique(pairs)) < len(pairs):
            return None
    return list(ids)


def _spread(lists: pa.Array, bodies: _Bodies) -> pa.Array:
    rows, body_of_item, items = _items(lists)
    if bodies.key is not None:
        found = pc.index_in(_ids(items, bodies.key), value_set=arrays.from_strings(bodies.ids))
        body_of_item = arrays.values_of(found, np.int32)
    item_of_body = np.full((len(bodies.titles), len(lists)), -1)
    item_of_body[body_of_item, rows] = np.arange(len(items))
    children = [items.take(arrays.from_numpy(item, item < 0)) for item in item_of_body]
    return pa.StructArray.from_arrays(children, bodies.titles, mask=lists.is_null())


def _items(lists: pa.Array) -> tuple[Ints, Ints, pa.Array]:
    """The row of each item that is not null, its place in its list, and the items themselves."""
    lengths, items = _lengths(lists), lists.flatten()
    rows = np.repeat(np.arange(len(lists)), lengths)
    places = np.arange(len(rows)) - (np.cumsum(lengths) - lengths)[rows]
    present = ~arrays.nulls(items)
    return rows[present], places[present], items.drop_null()


def _lengths(lists: pa.Array) -> Ints:
    return np.nan_to_num(arrays.to_floats(pc.list_value_length(lists))).astype(np.int64)


def _ids(items: pa.Array, key: str) -> pa.Array:
    return printed(arrays.plain(items.field(key)))
