"""A table whose columns are the leaves of nested records."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.cells import Cells, PendingCells, Request
from euler_cli.cells.column import CellKind, Column, Path, dotted, unique_names
from euler_cli.cells.facts import Facts
from euler_cli.cells.nesting import ORDER
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError
from euler_cli.formats.json.records.flattening import Flattener, titled
from euler_cli.formats.json.records.leaves import Leaves, Piece
from euler_cli.formats.json.records.survey import RecordSurvey, survey
from euler_cli.meaning.bodies import Numbering
from euler_cli.notes import Note, warning
from euler_cli.phrases import listed, printable
from euler_cli.streams.source import Source
from euler_cli.threads import Workers, usable_cores


def who_is_who(numberings: dict[Path, Numbering]) -> Note | None:
    """A remark that names the body behind each track's number, if bodies change places."""
    pairs = [
        f"{dotted(titled((*path, index)))} is {name}"
        for path, numbering in numberings.items()
        if numbering.moves
        for name, index in numbering.indices.items()
    ]
    return Note(f"Bodies are followed by id or name: {listed(pairs, 6)}.") if pairs else None


def doubt_about(path: Path, numbering: Numbering, is_live: bool) -> Note:
    """The warning for a list in which one track may hold more than one body."""
    name = printable(dotted(titled(path))) if path else "each record"
    if numbering.key is None:
        return warning(
            f"The list of bodies in {name} changes, and no id or name could follow them, so they "
            "are matched by place and a track may mix bodies. Give each body a lasting id, or "
            "write a record for each body and use --group-by."
        )
    key = printable(dotted(numbering.key))
    if is_live:
        return warning(
            f"The {key} of a body in {name} was not in the first records of the pipe, so it may "
            "share a track with another body. Name the file instead of piping it."
        )
    return warning(
        f"A body in {name} has no {key}, so it may share a track with another body. "
        f"Give every body its {key}."
    )


class RecordTable(Table):
    """A table of nested records. Its columns come from all of a file, or the start of a pipe."""

    def __init__(self, source: Source, format_name: str, is_bare: bool) -> None:
        """With `is_bare`, the records are arrays and not objects."""
        facts = Facts(has_header=not is_bare, has_keyed_rows=True)
        super().__init__(source, format_name, [], facts)
        self._survey = RecordSurvey(Flattener(), False, source.name)
        self._paths: list[Path] = []
        """Where each column comes from. Detection may rename the columns of bare arrays."""
        self._kept: list[tuple[Leaves, dict[Path, pa.Array]]] = []
        """The pieces that the survey parsed, with their columns, if they fit in memory."""
        self._held: list[Piece] | None = None
        """The first pieces of a pipe, for as long as they may still add columns."""

    @abstractmethod
    def _pieces(self) -> Iterator[Piece]:
        """The records from the start. Of a pipe, they are asked for only once."""

    def _survey_file(self, keep_cells: bool) -> None:
        """Find the columns. `keep_cells` saves parsing twice, for a file that fits in memory."""
        kept: list[tuple[Leaves, dict[Path, pa.Array]]] = []

        def flatten_all(flattener: Flattener) -> Iterator[Leaves]:
            kept.clear()
            for leaves in self._flatten_all(flattener):
                yield leaves
                if keep_cells:
                    kept.append((replace(leaves, templated=[], singles={}), leaves.columns()))

        self._adopt(survey(flatten_all, not self.facts.has_header, self.source.name))
        self._warn_of(self._survey.doubts)
        self._add_note(who_is_who(self._survey.flattener.numberings))
        self._kept = kept
        if self._survey.first_fault and not self.columns:
            remedy = "No other record can be read either. Repair the file, or export it again."
            if self.source.notes:
                remedy += " If its text is in another code page, name that with --encoding."
            raise EulerError(f"{self.source.name} {self._survey.first_fault}.", remedy)

    def _flatten_all(self, flattener: Flattener) -> Iterator[Leaves]:
        pieces = self._pieces()
        # The survey may start again after the first piece, so no thread reads on until then.
        yield from (piece(flattener) for piece in islice(pieces, 1))
        with Workers(1 if self.is_small() else usable_cores()) as workers:
            yield from workers.map(pieces, lambda piece: piece(flattener))

    def _survey_pipe(self) -> None:
        self._held = []
        self.look_ahead()

    def look_ahead(self) -> bool:
        before = self._survey
        more = super().look_ahead()
        if self._survey is not before:
            self.samples = [parse(Request()) for parse in self._ahead]
        return more

    def pending(self) -> Iterator[PendingCells]:
        self._held = None
        return super().pending()

    def _cut(self) -> Iterator[PendingCells]:
        if self._kept:
            yield from (partial(self._cells, *each) for each in self._kept)
            return
        for piece in self._pieces():
            if self._held is not None:
                self._learn_from(piece, self._held)
            yield partial(self._parse, piece)

    def _learn_from(self, piece: Piece, held: list[Piece]) -> None:
        def flatten_held(flattener: Flattener) -> Iterator[Leaves]:
            return (each(flattener) for each in held)

        held.append(piece)
        if len(held) == 1 or not self._survey.knows(piece(self._survey.flattener)):
            self._adopt(survey(flatten_held, not self.facts.has_header, self.source.name))

    def _adopt(self, found: RecordSurvey) -> None:
        self._survey = found
        # The order of each list travels with its rows, for the sake of JSON output.
        filled = found.filled | {(*path, ORDER): False for path in found.lists}
        parents = {path[:depth] for path in filled for depth in range(1, len(path))}
        self._paths = list(filled)
        names = unique_names(dotted(titled(path)) for path in filled)
        self.columns = []
        for name, path in zip(names, filled, strict=True):
            hidden = not filled[path] and (path in parents or path[-1] == ORDER)
            label = dotted(titled(path))
            self.columns.append(Column(name, CellKind.JSON, titled(path), label, hidden=hidden))

    def _parse(self, piece: Piece, request: Request) -> Cells:
        leaves = piece(self._survey.flattener)
        if self.source.live:
            self._warn_of(path for flat, _ in leaves.examples() for path in flat.doubts)
        return self._cells(leaves, leaves.columns(), request)

    def _cells(self, leaves: Leaves, by_path: dict[Path, pa.Array], _: Request) -> Cells:
        absent = pa.nulls(leaves.rows, pa.string())
        found = {index: by_path.get(path, absent) for index, path in enumerate(self._paths)}
        known = set(self._paths)
        late = [
            (Column(dotted(titled(path)), CellKind.JSON, titled(path)), array)
            for path, array in by_path.items()
            if path not in known and path[-1] != ORDER
        ]
        broken = leaves.broken
        if self._survey.has_fixed_length():
            paths = list(self._survey.filled)
            first, last = by_path.get(paths[0], absent), by_path.get(paths[-1], absent)
            uneven = arrays.nulls(first) != arrays.nulls(last)
            while late:
                uneven |= ~arrays.nulls(late.pop()[1])
            why = f"the array does not have {len(paths)} values, as the first one has"
            broken = dict.fromkeys(np.flatnonzero(uneven).tolist(), why) | broken
        return Cells(leaves.rows, found, leaves.place, broken, late, skipped=leaves.skipped)

    def _warn_of(self, doubts: Iterable[Path]) -> None:
        numberings = self._survey.flattener.numberings
        for path in dict.fromkeys(doubts):
            self._add_note(doubt_about(path, numberings[path], self.source.live))

    def _add_note(self, note: Note | None) -> None:
        if note and note not in self.notes:
            self.notes.append(note)
