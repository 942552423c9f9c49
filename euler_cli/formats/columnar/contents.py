"""The batches of a typed file, and changes to the plain arrays inside their columns."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import pyarrow as pa

from euler_cli.notes import Note

Change = Callable[[pa.Array], pa.Array]
_ORDINARY = {pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}


def with_leaves_changed(array: pa.Array, change: Change) -> pa.Array:
    """The same nesting round `change(leaf)` of each leaf, visited in the order of the schema.

    If every leaf comes back as it is, so does the array. A dictionary counts as a leaf.
    """
    kind = array.type
    if isinstance(kind, pa.BaseExtensionType):
        storage = array.storage
        changed = with_leaves_changed(storage, change)
        return array if changed is storage else changed
    if pa.types.is_struct(kind):
        old = [array.field(index) for index in range(kind.num_fields)]
        new = [with_leaves_changed(child, change) for child in old]
        if all(a is b for a, b in zip(old, new, strict=True)):
            return array
        fields = [field.with_type(child.type) for field, child in zip(kind, new, strict=True)]
        mask = array.is_null() if array.null_count else None
        return pa.StructArray.from_arrays(new, fields=fields, mask=mask)
    if not pa.types.is_nested(kind) or pa.types.is_union(kind):
        return change(array)
    values = array.values
    changed = with_leaves_changed(values, change)
    if changed is values:
        return array
    buffers = array.buffers()[: kind.num_buffers]
    return pa.Array.from_buffers(
        _list_of(changed.type, kind), len(array), buffers, -1, array.offset, [changed]
    )


def leaves_of(array: pa.Array) -> list[pa.Array]:
    leaves = []

    def collect(leaf: pa.Array) -> pa.Array:
        leaves.append(leaf)
        return leaf

    with_leaves_changed(array, collect)
    return leaves


def leaf_types(kind: pa.DataType) -> list[pa.DataType]:
    if isinstance(kind, pa.BaseExtensionType):
        return leaf_types(kind.storage_type)
    if not pa.types.is_nested(kind) or pa.types.is_union(kind):
        return [kind]
    return [leaf for index in range(kind.num_fields) for leaf in leaf_types(kind.field(index).type)]


def changed_schema(schema: pa.Schema, changes: dict[int, Change]) -> pa.Schema:
    """The schema that results from changing the columns at these indices."""
    for index, change in changes.items():
        field = schema.field(index)
        schema = schema.set(index, field.with_type(change(pa.nulls(0, field.type)).type))
    return schema


def changed_batch(batch: pa.RecordBatch, changes: dict[int, Change]) -> pa.RecordBatch:
    if not changes:
        return batch
    columns = [
        changes[n](cells) if n in changes else cells for n, cells in enumerate(batch.columns)
    ]
    return pa.RecordBatch.from_arrays(columns, batch.schema.names)


def _list_of(element: pa.DataType, like: pa.DataType) -> pa.DataType:
    """The same kind of list or map as `like`, with other elements."""
    if pa.types.is_map(like):
        return pa.map_(element.field(0), element.field(1), like.keys_sorted)
    field = like.value_field.with_type(element)
    if pa.types.is_fixed_size_list(like):
        return pa.list_(field, like.list_size)
    makers = {
        pa.ListType: pa.list_,
        pa.LargeListType: pa.large_list,
        pa.ListViewType: pa.list_view,
        pa.LargeListViewType: pa.large_list_view,
    }
    return makers[type(like)](field)


@dataclass(frozen=True)
class Contents:
    """Iterating gives the batches from the start."""

    schema: pa.Schema
    batches: Callable[[], Iterable[pa.RecordBatch]]
    column: Callable[[int], Iterable[pa.Array]]
    """One column from its start, which in Parquet costs less than all of them."""
    notes: list[Note] = field(default_factory=list)
    """May grow while the batches are read."""

    @classmethod
    def of(cls, schema: pa.Schema, batches: Callable[[], Iterable[pa.RecordBatch]]) -> "Contents":
        return cls(schema, batches, lambda index: (batch.column(index) for batch in batches()))

    def __iter__(self) -> Iterator[pa.RecordBatch]:
        return iter(self.batches())

    def changed(self, changes: dict[int, Change]) -> "Contents":
        """The same, with a function applied to each of the columns at these indices."""
        if not changes:
            return self

        def column(index: int) -> Iterable[pa.Array]:
            cells = self.column(index)
            return map(changes[index], cells) if index in changes else cells

        return replace(
            self,
            schema=changed_schema(self.schema, changes),
            batches=lambda: (changed_batch(batch, changes) for batch in self),
            column=column,
        )

    def renamed(self, names: Sequence[str]) -> "Contents":
        fields = [old.with_name(name) for old, name in zip(self.schema, names, strict=True)]
        return replace(self, schema=pa.schema(fields, self.schema.metadata))


def without_views(contents: Contents) -> Contents:
    """Polars writes all its text as views, in categories and lists too."""
    change = partial(with_leaves_changed, change=_ordinary)
    return contents.changed(
        {
            index: change
            for index, field in enumerate(contents.schema)
            if any(map(_is_view, leaf_types(field.type)))
        }
    )


def _is_view(kind: pa.DataType) -> bool:
    return (kind.value_type if pa.types.is_dictionary(kind) else kind) in _ORDINARY


def _ordinary(leaf: pa.Array) -> pa.Array:
    if not _is_view(leaf.type):
        return leaf
    if pa.types.is_dictionary(leaf.type):
        values = _ordinary(leaf.dictionary)
        return pa.DictionaryArray.from_arrays(leaf.indices, values, ordered=leaf.type.ordered)
    return leaf.cast(_ORDINARY[leaf.type])
