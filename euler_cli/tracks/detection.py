"""Find the tracks of a table: by --columns, else as the file states them, else by search."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from euler_cli.cells.column import unique_names
from euler_cli.cells.facts import Stated
from euler_cli.cells.table import Table
from euler_cli.errors import UsageError
from euler_cli.notes import Note
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.explain.contradictions import contradictions
from euler_cli.tracks.explain.unconverted import unconverted_notes
from euler_cli.tracks.find.explicit import explicit_candidates
from euler_cli.tracks.find.search import Search
from euler_cli.tracks.find.track_names import track_names
from euler_cli.tracks.find.unnamed import column_titles
from euler_cli.tracks.read.resolving import resolve, resolve_stated
from euler_cli.tracks.track import Track, TrackOptions


class Detected(NamedTuple):
    tracks: list[Track]
    """Each has a name of its own."""
    notes: list[Note]
    titles: dict[int, str]
    """For a table without a header, the names that its layout implies for some of its columns."""


def find_tracks(table: Table, options: TrackOptions) -> Detected:
    evidence = Evidence(table)
    stated = [
        track
        for track in table.facts.tracks
        if options.kind in (None, track.kind) and not track.is_sequence
    ]
    if options.columns:
        found = Detected(_explicit(options, evidence), [], {})
    elif stated:
        found = _stated(stated, options, evidence)
    else:
        found = _searched(options, evidence)
    return found._replace(notes=[*found.notes, *contradictions(found.tracks, options, table)])


def _explicit(options: TrackOptions, evidence: Evidence) -> list[Track]:
    pairs = [
        pair for spec in options.columns for pair in explicit_candidates(spec, options, evidence)
    ]
    given = [name for name, _ in pairs if name]
    if len(set(given)) < len(given):
        raise UsageError("--columns gives two tracks the same name.", "Give each its own.")
    stems = track_names([(candidate.stem, candidate.kind) for _, candidate in pairs])
    tracks = [resolve(candidate, options, evidence) for _, candidate in pairs]
    return _named(tracks, (name or stem for (name, _), stem in zip(pairs, stems, strict=True)))


def _stated(stated: Sequence[Stated], options: TrackOptions, evidence: Evidence) -> Detected:
    table, notes = evidence.table, []
    tracks = [resolve_stated(track, options, evidence) for track in stated]
    if not table.facts.states_all_tracks:
        claimed = {
            column
            for track in table.facts.tracks
            if not track.is_sequence
            for column in track.columns
        }
        search = Search(options, evidence, claimed)
        search.take_sound_ones()
        further = [track for track in search.tracks() if not _is_original(track, tracks)]
        if further:
            tracks = sorted([*tracks, *further], key=lambda track: track.columns[0])
        notes = unconverted_notes(search, tracks)
    return Detected(_named(tracks, (track.name for track in tracks)), notes, {})


def _is_original(found: Track, stated: Sequence[Track]) -> bool:
    """Whether a stated track was made from these columns, and --keep all left them beside it."""
    if found.name:
        return any(found.name == track.name for track in stated)
    # Angles without a body's name are the producer's own, of a track that is stated.
    return found.kind == "euler" or any(
        not track.name or found.columns[-1] + 1 == track.columns[0] for track in stated
    )


def _searched(options: TrackOptions, evidence: Evidence) -> Detected:
    while not (search := Search(options, evidence)).run():
        if not evidence.wait_for_more():
            # Only a refusal needs this, so a conversion starts without it.
            from euler_cli.tracks.explain.refusal import nothing_found

            raise nothing_found(search)
    tracks = _with_stated_vectors(search.tracks(), options, evidence)
    titles = column_titles(*search.found[0]) if search.is_lone_and_unnamed() else {}
    named = _named(tracks, (track.name for track in tracks))
    return Detected(named, unconverted_notes(search, tracks), titles)


def _with_stated_vectors(
    tracks: list[Track], options: TrackOptions, evidence: Evidence
) -> list[Track]:
    """Where a file has both, --from-order is about its Euler angles and not its rotation vectors.

    Vicon's RX, RY, RZ are named like angles, so the search has taken them for such.
    """
    vectors = {
        frozenset(stated.columns): stated
        for stated in evidence.table.facts.tracks
        if stated.kind == "rotvec"
    }
    stated = [vectors.get(frozenset(track.columns)) for track in tracks]
    if all(stated):
        return tracks
    return [
        resolve_stated(vector, options, evidence) if vector else track
        for track, vector in zip(tracks, stated, strict=True)
    ]


def _named(tracks: Sequence[Track], names: Iterable[str]) -> list[Track]:
    return [
        track if track.name == name else track._replace(name=name)
        for track, name in zip(tracks, unique_names(names), strict=True)
    ]
