"""Try the candidates of a table in turn, from the plainly named to the merely well-shaped."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from euler_cli.cells.cells import Cells
from euler_cli.errors import EulerError
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.find import axis_angles, by_name, packed, unnamed
from euler_cli.tracks.find.track_names import track_names
from euler_cli.tracks.find.triples import listed_triples, table_triples
from euler_cli.tracks.read.decoding import decode
from euler_cli.tracks.read.resolving import resolve
from euler_cli.tracks.track import TRIPLES, Candidate, Naming, Track, TrackOptions
from euler_cli.tracks.wording import column_list


class Rejection(NamedTuple):
    """A likely candidate whose values are mostly no rotations, and the first row that is none."""

    candidate: Candidate
    track: Track
    cells: Cells
    row: int


class Search:
    """One pass over the rows seen so far. Columns in `claimed` belong to other tracks."""

    def __init__(
        self, options: TrackOptions, evidence: Evidence, claimed: Collection[int] = ()
    ) -> None:
        self.options = options
        self.evidence = evidence
        self.table = evidence.table
        self.labels = self.table.labels()
        self.triples = table_triples(self.table)
        self.claimed = set(claimed)
        """The columns of all tracks so far."""
        self.rejected: list[Rejection] = []
        self.unsettled: list[Track] = []
        """Tracks that were left because they need an option."""
        self.blank: list[int] = []
        """Columns named like packed rotations, but empty in all rows seen."""
        self.in_cells: list[Candidate] = []
        """The candidates in columns of lists whose names hint at a rotation."""
        self.found: list[tuple[Candidate, Track]] = []
        self._taken = {(column, 0) for column in claimed}

    def run(self) -> bool:
        """Take all that are well named, or else the best of the rest. False if there is none."""
        if self.options.kind == axis_angles.KIND:
            self._consider(axis_angles.named_axis_angles(self.evidence, is_asked=True))
            if not self.found:
                self._consider(axis_angles.unnamed_axis_angles(self.evidence))
            return bool(self.found)
        self._consider(filter(self._is_wanted, self._flat()))
        self.in_cells = list(self._packed(hinted=True))
        self._consider(filter(self._is_wanted, self.in_cells))
        if not self.found:
            self._fall_back()
        return bool(self.found)

    def take_sound_ones(self) -> None:
        """Beside tracks that the file states, take only those that cannot make the run fail."""
        for candidates in (self._flat(), self._packed(hinted=True)):
            wanted = filter(self._is_wanted, candidates)
            likely = (candidate._replace(naming=Naming.LIKELY) for candidate in wanted)
            self._consider(likely, self.options.normalize)
        self.unsettled = [track for _, track in self.found if track.doubt]
        self.found = [(candidate, track) for candidate, track in self.found if not track.doubt]

    def tracks(self) -> list[Track]:
        """What was found, in the order of the file and with names."""
        self._doubt_shared_scalars()
        self.found.sort(key=lambda pair: min(pair[0].refs))
        if self.is_lone_and_unnamed():
            return [self.found[0][1]]
        names = track_names([(candidate.stem, candidate.kind) for candidate, _ in self.found])
        pairs = zip(self.found, names, strict=True)
        return [track._replace(name=name) for (_, track), name in pairs]

    def is_lone_and_unnamed(self) -> bool:
        """Whether one track was found, in a table without a header."""
        return len(self.found) == 1 and not self.table.facts.has_header

    def _fall_back(self) -> None:
        """Try each weaker kind of candidate, until one gives a track."""
        self._retry_scaled()
        for candidates in self._weaker_candidates():
            if self.found:
                return
            self._consider(candidates)
        self._retry_scaled()
        if not (self.found or self.rejected):
            # Each of these carries a doubt that names the option it lacks.
            triples = [*self.triples, *self.in_cells]
            self._consider(c for c in triples if c.kind in TRIPLES and c.naming)

    def _weaker_candidates(self) -> Iterator[Iterable[Candidate]]:
        """Each group is worked out only when those before it have failed."""
        options, evidence = self.options, self.evidence
        if options.kind is None:
            yield axis_angles.named_axis_angles(evidence, is_asked=False)
        if options.kind in TRIPLES:
            yield listed_triples(self.labels, options.from_order)
        yield unnamed.positional_candidates(options, evidence)
        if self.table.facts.has_header:
            named = by_name.rotation_candidates(self.labels)
            yield (candidate for candidate in named if candidate.naming is Naming.ANONYMOUS)
        yield (
            candidate._replace(naming=Naming.ANONYMOUS)
            for group in (self.in_cells, self._packed(hinted=False))
            for candidate in group
            if candidate.kind not in TRIPLES
        )
        yield packed.spread_candidates(options, evidence)
        if options.kind == "quat":
            yield unnamed.vector_parts(evidence, self.in_cells)

    def _retry_scaled(self) -> None:
        if self.options.normalize and not self.found:
            scaled = (unnamed.if_scaled(miss.candidate, self.evidence) for miss in self.rejected[:])
            self._consider(filter(None, scaled), normalize=True)

    def _flat(self) -> list[Candidate]:
        if self.options.kind in TRIPLES:
            return self.triples
        return [*by_name.rotation_candidates(self.labels), *self.triples]

    def _packed(self, hinted: bool) -> Iterator[Candidate]:
        for index, label in enumerate(self.labels):
            is_hinted = packed.is_hinted(label) or index in self.table.facts.quat_orders
            if label and is_hinted == hinted and index not in self.claimed:
                size = self.evidence.size_of(index)
                if size is None and not self.found:
                    size = packed.size_when_empty(index, self.options, self.evidence)
                if size is None and packed.is_named_rotation(label):
                    self.blank.append(index)
                yield from packed.packed_candidates(index, size or 0, self.options, self.evidence)

    def _is_wanted(self, candidate: Candidate) -> bool:
        """Three numbers can be anything, so they are taken only when asked for or plainly named."""
        if candidate.kind in TRIPLES and self.options.kind not in TRIPLES:
            return candidate.naming is Naming.PLAIN
        return candidate.naming >= Naming.LIKELY

    def _consider(self, candidates: Iterable[Candidate], normalize: bool = False) -> None:
        kind = self.options.kind
        for candidate in candidates:
            is_xyz = candidate.letters == "xyz" or not candidate.is_labelled
            if kind == "rotvec" and candidate.kind == "euler" and is_xyz:
                candidate = candidate._replace(kind=kind)
            numbers = {(ref.column, ref.element) for ref in candidate.refs}
            if kind not in (None, candidate.kind) or numbers & self._taken:
                continue
            track = resolve(candidate, self.options, self.evidence)
            if candidate.naming is Naming.PLAIN or self._confirm(candidate, track, normalize):
                self._taken |= numbers
                self.claimed |= candidate.columns
                self.found.append((candidate, track))

    def _confirm(self, candidate: Candidate, track: Track, normalize: bool) -> bool:
        """Whether at least half of the first values that are no gaps are valid."""
        for cells in self.evidence.samples():
            decoded = decode(cells, [track], normalize)
            invalid = decoded.invalid[0].copy()
            invalid[list(cells.broken)] = False
            good, bad = np.count_nonzero(~decoded.rotations.gaps()), np.count_nonzero(invalid)
            if bad > good and candidate.naming is Naming.LIKELY:
                self.rejected.append(Rejection(candidate, track, cells, int(np.argmax(invalid))))
            if good or bad:
                return bool(good >= bad)
        self.evidence.undecided = True
        # All gaps so far. Well-named columns are trusted, and checked when their values come.
        return candidate.naming is Naming.LIKELY and bool(
            candidate.letters or candidate.labelling or candidate.kind in TRIPLES
        )

    def _doubt_shared_scalars(self) -> None:
        """In x,y,z,w,x,y,z the w may belong to either side. If both fit, neither is trusted."""
        places = {c.refs[0]: n for n, (c, _) in enumerate(self.found) if c.letters == "wxyz"}
        for rival in by_name.rotation_candidates(self.labels) if places else ():
            place = places.get(rival.refs[0])
            if rival.letters != "wxyz" or place is None or rival.refs == self.found[place][0].refs:
                continue
            if self._confirm(rival, resolve(rival, self.options, self.evidence), False):
                scalar = column_list(self.table, [rival.refs[0].column])
                doubt = EulerError(
                    f"{self.table.source.name}, {scalar}: "
                    "the x, y, z on either side of it would make a quaternion.",
                    "Say which with --columns.",
                )
                self.found[place] = rival, self.found[place][1]._replace(doubt=doubt)
