"""Find the producer's own angles in a file, and keep an even sample of them as it streams."""

from collections.abc import Iterator, Sequence

import numpy as np

from euler_cli.cells.column import Ref, packed_refs
from euler_cli.cells.table import Table
from euler_cli.motion.batch import Batch
from euler_cli.report.inspect.convention_search import Convention, find_convention
from euler_cli.tracks import components, names
from euler_cli.tracks.by_name import triple_candidates
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.track import Track

_SAMPLE_ROWS = 1024
_NEAREST_TRACKS = 3
_GREEK = (("phi", "theta", "psi"), ("alpha", "beta", "gamma"))


class ProducerAngles:
    def __init__(self, table: Table, tracks: Sequence[Track | None]) -> None:
        self._table = table
        self._tracks = tracks
        used = {column for track in tracks if track for column in track.columns}
        self._triples = [
            refs for refs in _triples(table) if used.isdisjoint(ref.column for ref in refs)
        ]
        self._stride = 1
        self._rows = 0
        self._quat = np.empty((4, len(tracks), 0))
        self._angles = np.empty((3, len(self._triples), 0))

    @property
    def columns(self) -> set[int]:
        return {ref.column for refs in self._triples for ref in refs}

    def add(self, batch: Batch) -> None:
        if self._triples:
            picked = slice(-self._rows % self._stride, None, self._stride)
            angles = [
                [batch.cells.values(refs[n])[picked] for refs in self._triples] for n in range(3)
            ]
            self._angles = np.concatenate([self._angles, angles], axis=-1)
            self._quat = np.concatenate([self._quat, batch.rotations.quat()[..., picked]], axis=-1)
            self._rows += batch.rows
        while self._quat.shape[-1] > 2 * _SAMPLE_ROWS:
            self._quat, self._angles, self._stride = (
                self._quat[..., ::2],
                self._angles[..., ::2],
                2 * self._stride,
            )

    def conventions(self, among: range) -> Iterator[tuple[int, list[str], Convention]]:
        """For each set of angles: the nearby track that it fits best, its columns, and how."""
        for index, refs in enumerate(self._triples):
            apart = {
                n: min(abs(column - refs[0].column) for column in track.columns)
                for n in among
                if (track := self._tracks[n])
            }
            tried = [
                (n, found)
                for n in sorted(apart, key=apart.__getitem__)[:_NEAREST_TRACKS]
                if (found := find_convention(self._quat[:, n], self._angles[:, index]))
            ]
            if tried:
                nearest, best = min(tried, key=lambda pair: round(pair[1].rms_deg, 2))
                yield nearest, [self._name(refs[n]) for n in best.columns], best

    def _name(self, ref: Ref) -> str:
        name = self._table.columns[ref.column].name
        return f"{name}[{ref.element}]" if ref.size > 1 else name


def _triples(table: Table) -> Iterator[tuple[Ref, ...]]:
    labels = table.labels()
    for candidate in triple_candidates(labels):
        if candidate.kind == "euler" and candidate.naming:
            yield tuple(sorted(candidate.refs))
    for group in components.groups(labels, components.indices):
        if len(group.members) == 3 and names.words(group.before) & names.EULER:
            yield tuple(Ref(member.column) for member in group.members)
    for letters in _GREEK:
        found = [n for n, label in enumerate(labels) if names.words(label) & set(letters)]
        if len(found) == 3:
            yield tuple(map(Ref, found))
    evidence = Evidence(table)
    for index, label in enumerate(labels):
        if names.words(label) & (names.EULER | names.ROTATION) and evidence.size_of(index) == 3:
            yield packed_refs(index, 3)
