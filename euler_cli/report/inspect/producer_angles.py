"""Find the producer's own angles in a file, and keep an even sample of them as it streams."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from euler_cli.cells.column import Ref, packed_refs
from euler_cli.cells.table import Table
from euler_cli.meaning import names, vocabulary
from euler_cli.motion.batch import Batch
from euler_cli.report.inspect.convention_search import Convention, find_convention
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.find.triples import listed_triples, triple_candidates
from euler_cli.tracks.track import Track

_SAMPLE_ROWS = 1024
_NEAREST_TRACKS = 3


class OwnAngles(NamedTuple):
    track: int
    """The written track that they fit best."""
    columns: list[str]
    convention: Convention


class ProducerAngles:
    def __init__(self, table: Table, tracks: Sequence[Track | None]) -> None:
        """There is one of `tracks` for each that is written; None for a joint."""
        self._table = table
        self._tracks = tracks
        used = {column for track in tracks if track for column in track.columns}
        self._triples = [
            refs
            for refs in dict.fromkeys(_triples(table))
            if used.isdisjoint(ref.column for ref in refs)
        ]
        self._stride = 1
        self._rows = 0
        self._quat = np.empty((4, len(tracks), 0))
        self._angles = np.empty((3, len(self._triples), 0))

    @property
    def columns(self) -> set[int]:
        return {ref.column for refs in self._triples for ref in refs}

    def add(self, batch: Batch) -> None:
        """Keep every `stride`th row, and double the stride whenever that makes too many."""
        if not self._triples:
            return
        picked = slice(-self._rows % self._stride, None, self._stride)
        angles = [[batch.cells.values(refs[n])[picked] for refs in self._triples] for n in range(3)]
        self._angles = np.concatenate([self._angles, angles], axis=-1)
        self._quat = np.concatenate([self._quat, batch.rotations.quat()[..., picked]], axis=-1)
        self._rows += batch.rows
        while self._quat.shape[-1] > 2 * _SAMPLE_ROWS:
            self._quat, self._angles = self._quat[..., ::2], self._angles[..., ::2]
            self._stride *= 2

    def conventions(self) -> list[OwnAngles]:
        """Angles that fit nothing are left out, if other angles fit the same track."""
        tried = list(filter(None, map(self._best_fit, range(len(self._triples)))))
        explained = {own.track for own in tried if own.convention.verdict != "none"}
        return [
            own for own in tried if own.convention.verdict != "none" or own.track not in explained
        ]

    def _best_fit(self, triple: int) -> OwnAngles | None:
        """Of the tracks whose columns stand nearest; the nearer, if two fit equally well."""
        refs = self._triples[triple]
        columns_apart = {
            index: min(abs(column - refs[0].column) for column in track.columns)
            for index, track in enumerate(self._tracks)
            if track
        }
        fits = [
            OwnAngles(index, [self._name(refs[n]) for n in found.columns], found)
            for index in sorted(columns_apart, key=columns_apart.__getitem__)[:_NEAREST_TRACKS]
            if (found := find_convention(self._quat[:, index], self._angles[:, triple]))
        ]
        return min(fits, key=lambda own: round(own.convention.rms_deg, 2), default=None)

    def _name(self, ref: Ref) -> str:
        name = self._table.columns[ref.column].name
        return f"{name}[{ref.element}]" if ref.size > 1 else name


def _triples(table: Table) -> Iterator[tuple[Ref, ...]]:
    labels = table.labels()
    for candidate in [*triple_candidates(labels), *listed_triples(labels)]:
        if candidate.kind == "euler" and candidate.naming:
            yield tuple(sorted(candidate.refs))
    evidence = Evidence(table)
    for index, label in enumerate(labels):
        if (
            names.words(label) & (vocabulary.EULER | vocabulary.ROTATION)
            and evidence.size_of(index) == 3
        ):
            yield packed_refs(index, 3)
