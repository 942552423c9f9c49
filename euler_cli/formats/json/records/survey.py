"""Go through the records before converting them, to learn their leaves and their bodies."""

from collections.abc import Callable, Iterable, KeysView
from dataclasses import replace

from euler_cli import limits
from euler_cli.cells.column import Path
from euler_cli.formats.json.records.flattening import FlatRecord, Flattener, without_indices
from euler_cli.formats.json.records.leaves import Leaves
from euler_cli.meaning.bodies import IdSurvey

_EMPTY = ("null", "{}", "[]")


class RecordSurvey:
    """What one pass over the records shows. With `is_bare`, they are arrays and not objects."""

    def __init__(self, flattener: Flattener, is_bare: bool, file: str) -> None:
        self.flattener = flattener
        self.filled: dict[Path, bool] = {}
        """Every leaf seen, and whether it ever held more than a null."""
        self.lists: dict[Path, None] = {}
        """Every list that was opened."""
        self.doubts: dict[Path, None] = {}
        """The lists in which an index may hold more than one body."""
        self.first_fault: str | None = None
        self.rows: list[int] = []
        """How many records each piece has."""
        self._id_surveys: dict[Path, IdSurvey] = {}
        self._is_bare = is_bare
        self._file = file

    def add(self, leaves: Leaves) -> None:
        self.rows.append(leaves.rows)
        if leaves.broken and self.first_fault is None:
            row = min(leaves.broken)
            self.first_fault = f"{leaves.place(row)}: {leaves.broken[row]}"
        complete: KeysView[Path] | None = None
        for flat, records in leaves.examples():
            if self.has_fixed_length():
                break
            self.doubts.update(dict.fromkeys(flat.doubts))
            for path, lineup in flat.lineups.items():
                if path not in self._id_surveys:
                    self._id_surveys[path] = IdSurvey(lineup)
                self._id_surveys[path].add(lineup, records)
            if flat.leaves.keys() != complete:
                self._add_leaves(flat)
                is_complete = all(map(self.filled.get, flat.leaves))
                complete = flat.leaves.keys() if is_complete else None

    def has_fixed_length(self) -> bool:
        """In bare arrays only its place tells what a number is, so the first sets the length."""
        return self._is_bare and bool(self.filled) and isinstance(next(iter(self.filled))[0], str)

    def knows(self, leaves: Leaves) -> bool:
        """Whether these records would add nothing to the survey."""
        return self.has_fixed_length() or all(
            not (flat.lineups or flat.doubts)
            and all(
                path in self.filled and (self.filled[path] or leaf in _EMPTY)
                for path, leaf in flat.leaves.items()
            )
            for flat, _ in leaves.examples()
        )

    def body_lists(self) -> frozenset[Path]:
        return self.flattener.body_lists | set(map(without_indices, self._id_surveys))

    def conclude(self) -> bool:
        """Teach `flattener` what was seen. False if that moves leaves, so that they are stale."""
        if self.body_lists() != self.flattener.body_lists:
            self.flattener = Flattener(self.body_lists())
            return False
        numberings, moved = dict(self.flattener.numberings), set()
        for path in sorted(self._id_surveys, key=len):
            # A list within bodies that move has to be watched again, under the right index.
            if not any(path[:depth] in moved for depth in range(len(path))):
                numberings[path] = self._id_surveys[path].numbering()
                if numberings[path].moves:
                    moved.add(path)
                if numberings[path].is_doubtful:
                    self.doubts[path] = None
        self.flattener = replace(self.flattener, numberings=numberings)
        return not moved

    def _add_leaves(self, flat: FlatRecord) -> None:
        for path, leaf in flat.leaves.items():
            if not self.filled.get(path):
                self.filled[path] = leaf not in _EMPTY
        self.lists.update(dict.fromkeys(flat.orders))
        limits.check_columns(len(self.filled), self._file)


def survey(
    passes: Callable[[Flattener], Iterable[Leaves]], is_bare: bool, file: str
) -> RecordSurvey:
    """One pass is enough, unless bodies change places or a list shows its rotations late."""
    flattener = Flattener()
    while True:
        found = RecordSurvey(flattener, is_bare, file)
        for leaves in passes(flattener):
            found.add(leaves)
            # Most lists of bodies show in the first piece, when starting again costs little.
            if len(found.rows) == 1 and found.body_lists() != flattener.body_lists:
                break
        if found.conclude():
            return found
        flattener = found.flattener
