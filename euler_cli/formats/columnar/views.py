"""Arrow's view types become ordinary ones, as most of its functions cannot take them."""

from functools import partial

import pyarrow as pa

from euler_cli.formats.columnar.contents import Contents
from euler_cli.formats.columnar.leaves import leaf_types, with_leaves_changed

_ORDINARY = {pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}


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
