"""The batches of a typed file, which can be read as often as a question about it needs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import pyarrow as pa

from euler_cli.formats.columnar.leaves import Change, changed_batch, changed_schema
from euler_cli.notes import Note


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
