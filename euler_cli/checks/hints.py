"""Try the options that a refusal would offer, and keep only an offer that works."""

from itertools import islice

import numpy as np

from euler_cli.cells.cells import Cells
from euler_cli.cells.table import Table
from euler_cli.checks.as_read import AsRead
from euler_cli.checks.values import ValueCheck
from euler_cli.errors import EulerError
from euler_cli.tracks.detection import find_tracks
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.explain.faults import fault_error
from euler_cli.tracks.read.decoding import decode
from euler_cli.tracks.track import Track, TrackOptions


def tried(
    error: EulerError, table: Table, sample: list[Cells], options: TrackOptions
) -> EulerError:
    """The same refusal with its first hint that passes on the sample, or else with none."""
    for hint in error.hints:
        if _passes(table.limited_to(sample), options._replace(**hint.options)):
            return hint.refusal
    return error


def settled_or_refuted(track: Track, table: Table, normalize: bool) -> EulerError:
    """The track's doubt, which asks for an option. If no answer would give rotations, the cause."""
    assert track.doubt
    for cells in islice(Evidence(table).samples(), 1):
        decoded = decode(cells, [track], normalize)
        if decoded.invalid.sum() > (~decoded.rotations.gaps()).sum():
            row = int(decoded.invalid.argmax())
            return fault_error(cells, table, track, row, normalize, is_first=True)
    return track.doubt


def _passes(table: Table, options: TrackOptions) -> bool:
    """Whether these options give rotations in most rows of every track, which no check refutes.

    A track may still lack an option that only the user can know, such as its order.
    """
    try:
        tracks = find_tracks(table, options).tracks
    except EulerError:
        return False
    if any(track.doubt and not track.lacks for track in tracks):
        return False
    check, valid, invalid = ValueCheck(table, tracks, options), 0, 0
    for cells in table.samples:
        decoded = decode(cells, tracks, options.normalize)
        check.see(AsRead(cells, decoded, None, None))
        valid += (~decoded.rotations.gaps()).sum(axis=1)
        invalid += decoded.invalid.sum(axis=1)
    return bool(np.all(valid >= invalid)) and not check.refutations()
