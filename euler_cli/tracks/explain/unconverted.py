"""Say which columns look like rotations, but were not converted."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from euler_cli.meaning import fit, vocabulary
from euler_cli.meaning.names import words
from euler_cli.notes import Level, Note
from euler_cli.phrases import listed
from euler_cli.tracks.evidence import sample_of
from euler_cli.tracks.find.by_name import incomplete_quaternions, rotation_candidates
from euler_cli.tracks.find.search import Rejection, Search
from euler_cli.tracks.find.track_names import track_names
from euler_cli.tracks.track import TRIPLES, Candidate, Naming, Track
from euler_cli.tracks.wording import column_list

_TRIPLE_OPTIONS = {"euler": "--from-order", "rotvec": "--from rotvec"}

Unconverted = tuple[str, Level, Iterable[int]]
"""Why columns were left, how much that matters, and which they are."""


def unconverted_notes(search: Search, tracks: Sequence[Track]) -> list[Note]:
    """A warning where a rotation may be lost, and a remark where the columns are something else."""
    options, table = search.options, search.table
    named: dict[tuple[str, Level], list[str]] = {}
    seen = set(search.claimed) - {column for track in search.unsettled for column in track.columns}
    for why, level, columns in _unconverted(search, tracks):
        if seen.isdisjoint(columns):
            seen.update(columns)
            key = why, Level.REMARK if options.is_selective else level
            named.setdefault(key, []).append(column_list(table, sorted(columns)))
    notes = [
        Note(f"Not converted ({why}): {listed(columns, 3, '; ')}.", level)
        for (why, level), columns in named.items()
    ]
    return [*notes, *_of_alike_names(search, tracks)]


def _unconverted(search: Search, tracks: Sequence[Track]) -> Iterator[Unconverted]:
    for track in search.unsettled:
        option = track.lacks.replace("_", "-") or "columns"
        yield f"--{option} takes it", Level.WARNING, track.columns
    for candidate in rotation_candidates(search.labels):
        if words(candidate.stem) & vocabulary.INCREMENT:
            yield "an increment", Level.REMARK, candidate.columns
        elif _is_unclaimed_rotation(candidate, search):
            yield "its values fit a rotation; --columns takes it", Level.WARNING, candidate.columns
    for rejection in search.rejected:
        level = Level.WARNING if _may_be_rotation(rejection) else Level.REMARK
        yield "not valid rotations", level, rejection.candidate.columns
    if not search.evidence.saw_everything:
        for column in search.blank:
            yield "empty in the first rows; --columns takes it", Level.WARNING, [column]
    if search.options.kind in (None, "quat"):
        for columns in incomplete_quaternions(search.labels):
            yield "a component is missing", Level.WARNING, columns
    if search.options.kind is None:
        yield from _other_triples(search, tracks)


def _is_unclaimed_rotation(candidate: Candidate, search: Search) -> bool:
    """Whether columns with no telling name hold a rotation that is more than zeros and ones."""
    if candidate.naming is not Naming.ANONYMOUS or candidate.columns & search.claimed:
        return False
    if (
        search.options.kind
        or not search.table.facts.has_header
        or words(candidate.stem) & vocabulary.DERIVED
    ):
        return False
    values = fit.thinned(search.evidence.numbers(candidate.refs))
    return bool(fit.valid_spans(values, len(values))) and not fit.is_trivial(values)


def _may_be_rotation(rejection: Rejection) -> bool:
    """Whether invalid columns are named as a rotation, or are one but for their scale."""
    said = words(rejection.candidate.stem)
    if said & vocabulary.DERIVED:
        return False
    return bool(said & vocabulary.ANY_ROTATION) or fit.are_scaled(
        sample_of(rejection.cells, rejection.track.refs)
    )


def _other_triples(search: Search, tracks: Sequence[Track]) -> Iterator[Unconverted]:
    """Angles of bodies that have no track. A producer's own angles of a track are no loss."""
    bodies = [words(track.name) - vocabulary.OF_NO_BODY for track in tracks]
    for triple in (*search.triples, *search.in_cells):
        if triple.kind not in TRIPLES or not triple.naming or triple.columns & search.claimed:
            continue
        body = words(track_names([(triple.stem, triple.kind)])[0]) - vocabulary.OF_NO_BODY
        if any(body <= other or (other and other <= body) for other in bodies):
            continue
        if not fit.is_trivial(search.evidence.numbers(triple.refs)):
            # Beside a track without a name, they may still be that track's own.
            level = Level.WARNING if all(bodies) else Level.REMARK
            why = f"{_TRIPLE_OPTIONS[triple.kind]} takes these angles"
            yield why, level, triple.columns


def _of_alike_names(search: Search, tracks: Sequence[Track]) -> Iterator[Note]:
    """Where tracks are told apart only by a number, name the column that heads each."""
    stems = {re.sub(r"_[0-9]+$", "", track.name) for track in tracks}
    if len(tracks) < 2 or len(stems) > 1:
        return
    counts = Counter(search.labels)
    headings, start = [], 0
    for track in tracks:
        unique = [label for label in search.labels[start : track.columns[0]] if counts[label] == 1]
        if not unique or counts[search.labels[track.columns[0]]] == 1:
            return
        headings.append(f"{track.name} follows {unique[-1]}")
        start = track.columns[-1]
    yield Note(f"Track {listed(headings, 6)}. --columns NAME=... gives a track another name.")
