"""From the pieces of a table to batches: parse, decode and check, on any thread."""

import threading
from collections.abc import Collection

import numpy as np

from euler_cli.cells.cells import PendingCells, Request
from euler_cli.cells.column import CellKind
from euler_cli.checks.as_read import AsRead
from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.positions import read_positions
from euler_cli.rotation.types import Floats
from euler_cli.timing.clock import Clock
from euler_cli.timing.columns import is_time_or_frame
from euler_cli.tracks.read.decoding import decode


class BatchReader:
    """The `kept` columns stay in each batch. The `watched` ones are only in the rows as read."""

    def __init__(
        self,
        context: Context,
        kept: Collection[int],
        watched: Collection[int],
        clock: Clock | None,
        stops_at_invalid: bool,
    ) -> None:
        self._context = context
        self._kept = kept
        self._clock = clock
        self._stops_at_invalid = stops_at_invalid
        self._request = self._request_for({*kept, *watched})
        self._counting = threading.Lock()
        self.invalid = 0
        self.skipped_lines = 0

    def read(self, parse: PendingCells, is_first: bool) -> tuple[AsRead, Batch] | None:
        """None if the piece has no row."""
        context, cells = self._context, parse(self._request)
        with self._counting:
            self.skipped_lines += cells.skipped
        if not cells.rows:
            return None
        decoded = decode(cells, context.selection.read, context.options.normalize)
        times = self._clock.read(cells) if self._clock else None
        groups = context.groups.of(cells) if context.groups else None
        as_read = AsRead(cells, decoded, times, groups)
        if invalid := int(np.count_nonzero(decoded.invalid)):
            if self._stops_at_invalid:
                raise first_fault(context, as_read, is_first)
            with self._counting:
                self.invalid += invalid
        positions = self._positions(as_read) if context.options.wants_positions else None
        batch = Batch(
            decoded.rotations, cells.only(self._kept), positions, times=times, groups=groups
        )
        return as_read, batch

    def _request_for(self, as_they_are: set[int]) -> Request:
        context = self._context
        as_they_are.update(self._clock.indices if self._clock else ())
        if context.groups:
            as_they_are.add(context.groups.index)
        refs = [ref for track in context.selection.read for ref in track.parsed_refs]
        refs += [ref for position in context.positions for ref in position]
        numeric = frozenset(ref.column for ref in refs if ref.size == 1) - as_they_are
        # With no time or frame to fill it, a row of empty cells is a frame that was lost.
        has_key = any(
            column.kind is CellKind.TEXT and is_time_or_frame(column)
            for column in context.table.columns
        )
        wanted = frozenset(as_they_are | {ref.column for ref in refs})
        return Request(wanted, numeric, keep_empty_rows=not has_key)

    def _positions(self, as_read: AsRead) -> Floats:
        context = self._context
        return read_positions(
            as_read.cells,
            context.table,
            context.selection.read,
            context.figure,
            context.positions,
            as_read.decoded.rotations.gaps(),
            self._stops_at_invalid,
        )


def first_fault(context: Context, as_read: AsRead, is_first: bool) -> EulerError:
    """Why the first invalid row is invalid. `is_first` says that no rows came before these."""
    # Only a refusal needs this, so a conversion starts without it.
    from euler_cli.tracks.explain.faults import fault_error

    invalid = as_read.decoded.invalid
    row = int(np.argmax(invalid.any(axis=0)))
    track = context.selection.read[int(np.argmax(invalid[:, row]))]
    normalize = context.options.normalize
    return fault_error(as_read.cells, context.table, track, row, normalize, is_first=is_first)
