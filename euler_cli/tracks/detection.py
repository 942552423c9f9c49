"""Find the tracks of a table."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from euler_cli.cells.column import Ref, unique_names
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError, NoTrackError, UsageError
from euler_cli.notes import Note
from euler_cli.phrases import listed
from euler_cli.tracks import by_shape, names
from euler_cli.tracks.by_name import incomplete_quaternions, rotation_candidates, triple_candidates
from euler_cli.tracks.clock_columns import is_time_or_frame
from euler_cli.tracks.decoding import column_list, decode, explain
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.explicit import explicit_candidate
from euler_cli.tracks.resolving import resolve, resolve_stated
from euler_cli.tracks.track import KIND_NAMES, Candidate, Naming, Track, TrackOptions
from euler_cli.tracks.track_names import track_names

_TRIPLES = ("euler", "rotvec")


def find_tracks(table: Table, options: TrackOptions) -> list[Track]:
    """By --columns, else as the file states them, else by search. Notes go to `table.notes`."""
    evidence = Evidence(table)
    if options.columns:
        return _explicit(options, evidence)
    stated = [track for track in table.stated or () if options.kind in (None, track.kind)]
    if stated:
        tracks = [resolve_stated(track, options, evidence) for track in stated]
        return _named(tracks, unique_names(track.name for track in tracks))
    while not (search := _Search(options, evidence)).run():
        if not evidence.wait_for_more():
            raise search.nothing_found()
    return search.tracks()


def _explicit(options: TrackOptions, evidence: Evidence) -> list[Track]:
    given, candidates = zip(
        *(explicit_candidate(s, options, evidence) for s in options.columns), strict=True
    )
    if len(set(filter(None, given))) < len(list(filter(None, given))):
        raise UsageError("--columns gives two tracks the same name.", "Give each its own.")
    stems = track_names([(candidate.stem, candidate.kind) for candidate in candidates])
    tracks = [resolve(candidate, options, evidence) for candidate in candidates]
    return _named(
        tracks, unique_names(name or stem for name, stem in zip(given, stems, strict=True))
    )


def _named(tracks: Iterable[Track], titles: Iterable[str]) -> list[Track]:
    return [replace(track, name=name) for track, name in zip(tracks, titles, strict=True)]


class _Search:
    """One pass over the candidates, from the plainly named to the merely well-shaped."""

    def __init__(self, options: TrackOptions, evidence: Evidence) -> None:
        self._options = options
        self._evidence = evidence
        self._table = evidence.table
        self._labels = self._table.labels()
        self._found: list[tuple[Candidate, Track]] = []
        self._taken: set[tuple[int, int]] = set()
        self._blank: list[frozenset[int]] = []
        self._rejected: list[tuple[Candidate, EulerError]] = []

    def run(self) -> bool:
        wants_triples = self._options.kind in _TRIPLES
        flat = [] if wants_triples else rotation_candidates(self._labels)
        triples = triple_candidates(self._labels)
        self._consider(c for c in [*flat, *triples] if self._is_wanted(c))
        packed = list(self._packed(hinted=True))
        self._consider(c for c in packed if self._is_wanted(c))
        if not self._found:
            self._fall_back(flat, triples, packed)
        return bool(self._found)

    def tracks(self) -> list[Track]:
        self._doubt_shared_scalars()
        self._found.sort(key=lambda pair: min(pair[0].refs))
        candidates, tracks = zip(*self._found, strict=True)
        self._note_what_was_left()
        if not self._table.has_header:
            self._name_columns(candidates[0], tracks[0])
            if len(tracks) == 1:
                return list(tracks)
        return _named(tracks, track_names([(c.stem, c.kind) for c in candidates]))

    def nothing_found(self) -> NoTrackError:
        table, kind = self._table, self._options.kind
        if not table.columns and table.format in ("json", "jsonl"):
            return NoTrackError(
                f"{table.source.name} is empty: it has no records.", "Export it again."
            )
        seen = listed((column.name for column in table.columns if not column.hidden), 40)
        sought = f"{KIND_NAMES[kind]} found" if kind else "rotations found"
        finding = f"{table.source.name}: no {sought} among the columns {seen or '(none)'}."
        remedy = "Say where they are with --columns, for example --columns 2-5 --quat-order wxyz."
        if kind in _TRIPLES:
            remedy = "Say where they are with --columns, for example --columns 2-4."
        if not self._rejected:
            return NoTrackError(finding, remedy)
        miss = self._rejected[0][1]
        return NoTrackError(
            miss.finding,
            f"{miss.remedy}\nNo other rotations were found, so use --columns to choose from: "
            f"{seen}.",
            miss.settled_by,
        )

    def _fall_back(
        self, flat: list[Candidate], triples: list[Candidate], packed: list[Candidate]
    ) -> None:
        """With nothing well named and valid, try each weaker reading in turn."""
        options = self._options
        if options.normalize:
            self._consider([candidate for candidate, _ in self._rejected], normalize=True)
        if not self._found:
            packed = [*packed, *self._packed(hinted=False)]
            self._consider(self._positional(), options.normalize and not self._table.has_header)
        if not self._found and self._table.has_header:
            self._consider(c for c in flat if c.naming is Naming.ANONYMOUS)
        if not self._found:
            self._consider(
                c for c in packed if c.naming is Naming.ANONYMOUS and c.kind not in _TRIPLES
            )
        if not (self._found or self._rejected):
            # Each of these carries a doubt that names the option it lacks.
            guesses = [c for c in [*triples, *packed] if c.kind in _TRIPLES and c.naming]
            self._consider(guesses)

    def _is_wanted(self, candidate: Candidate) -> bool:
        """Three numbers can be anything, so they are taken only when asked for or plainly named."""
        if candidate.kind in _TRIPLES and self._options.kind not in _TRIPLES:
            return candidate.naming is Naming.PLAIN
        return candidate.naming >= Naming.LIKELY

    def _packed(self, hinted: bool) -> Iterator[Candidate]:
        for index, label in enumerate(self._labels):
            is_hinted = bool(names.words(label) & by_shape.HINTS)
            if label and is_hinted == hinted and (index, 0) not in self._taken:
                size = self._evidence.size_of(index)
                if size is None and not self._found and names.words(label) & names.QUATERNION:
                    size = 4
                if size is None and names.words(label) & (names.QUATERNION | names.ROTATION):
                    self._blank.append(frozenset([index]))
                yield from by_shape.packed_candidates(index, label, size or 0)

    def _positional(self) -> list[Candidate]:
        options, table = self._options, self._table
        if table.has_header and not (options.kind or options.quat_order):
            return []
        columns = [n for n, c in enumerate(table.columns) if not (c.hidden or is_time_or_frame(c))]
        found = by_shape.positional_candidates(columns, options, self._evidence)
        if table.has_header:
            return [
                replace(c, naming=min(c.naming, Naming.LIKELY))
                for c in found
                if len(c.refs) == len(columns)
            ]
        return found

    def _consider(self, candidates: Iterable[Candidate], normalize: bool = False) -> None:
        kind = self._options.kind
        for candidate in candidates:
            if kind == "rotvec" and candidate.kind == "euler" and candidate.labels in ("xyz", ""):
                candidate = replace(candidate, kind=kind)
            claimed = {(ref.column, ref.element) for ref in candidate.refs}
            if kind not in (None, candidate.kind) or claimed & self._taken:
                continue
            track = resolve(candidate, self._options, self._evidence)
            if candidate.naming is Naming.PLAIN or self._confirm(candidate, track, normalize):
                self._taken |= claimed
                self._found.append((candidate, track))

    def _doubt_shared_scalars(self) -> None:
        """In x,y,z,w,x,y,z the w may belong to either side. If both fit, neither is trusted."""
        places = {c.refs[0]: n for n, (c, _) in enumerate(self._found) if c.labels == "wxyz"}
        for rival in rotation_candidates(self._labels):
            place = places.get(rival.refs[0])
            if rival.labels != "wxyz" or place is None or rival.refs == self._found[place][0].refs:
                continue
            if self._confirm(rival, resolve(rival, self._options, self._evidence), False):
                scalar = column_list(self._table, [rival.refs[0].column])
                doubt = EulerError(
                    f"{self._table.source.name}, {scalar}: "
                    "the x, y, z on either side of it would make a quaternion.",
                    "Say which with --columns.",
                )
                self._found[place] = rival, replace(self._found[place][1], doubt=doubt)

    def _confirm(self, candidate: Candidate, track: Track, normalize: bool) -> bool:
        """Whether at least half of the first values that are no gaps are valid."""
        for cells in self._evidence.samples():
            decoded = decode(cells, [track], normalize)
            invalid = decoded.invalid[0].copy()
            invalid[list(cells.broken)] = False
            good, bad = np.count_nonzero(~decoded.rotations.gaps()), np.count_nonzero(invalid)
            if bad > good and candidate.naming is Naming.LIKELY:
                why = explain(cells, self._table, track, int(np.argmax(invalid)), normalize)
                self._rejected.append((candidate, why))
            if good or bad:
                return bool(good >= bad)
        self._evidence.undecided = True
        # All gaps so far. Well-named columns are trusted, and checked when their values come.
        return candidate.naming is Naming.LIKELY and bool(
            candidate.labels or candidate.kind in _TRIPLES
        )

    def _note_what_was_left(self) -> None:
        named = rotation_candidates(self._labels)
        left = {
            "an increment": [c.columns for c in named if names.words(c.stem) & names.INCREMENT],
            "not valid rotations": [candidate.columns for candidate, _ in self._rejected],
            "empty in the first rows; --columns takes it": []
            if self._evidence.saw_everything
            else self._blank,
            "a component is missing": incomplete_quaternions(self._labels),
        }
        taken = {column for column, _ in self._taken}
        for why, sets in left.items():
            free = [column_list(self._table, sorted(each)) for each in sets if not each & taken]
            if free:
                self._table.notes.append(Note(f"Not converted ({why}): {listed(free, 3, '; ')}."))

    def _name_columns(self, candidate: Candidate, track: Track) -> None:
        """Give the columns of a headerless file the names that its layout implies."""
        titles: dict[Ref, str] = dict(zip(track.translation, ("tx", "ty", "tz"), strict=False))
        if candidate.labels == "tum":
            first = candidate.refs[0].column - 4
            titles = {Ref(first + n): name for n, name in enumerate(by_shape.TUM_NAMES[:4])}
        columns = self._table.columns
        for ref, name in titles.items():
            if ref.size == 1:
                columns[ref.column] = replace(
                    columns[ref.column], name=name, label=name, path=(name,)
                )
