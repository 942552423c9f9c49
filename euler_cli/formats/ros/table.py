"""One topic as a table, with its clock and its bodies chosen from its first messages."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from euler_cli import limits
from euler_cli.cells import arrays
from euler_cli.cells.column import CellKind
from euler_cli.cells.facts import Facts
from euler_cli.cells.printing import as_text
from euler_cli.errors import EulerError, reason
from euler_cli.formats.binary_table import BinaryTable, Heading, Piece, Values, as_arrow
from euler_cli.formats.damage import COPY_AGAIN
from euler_cli.formats.ros.definitions import Definition
from euler_cli.formats.ros.rows import MESSAGE_NUMBER, FieldValues, Row, RowMaker
from euler_cli.formats.ros.topics import Topic
from euler_cli.meaning.bodies import id_rank
from euler_cli.meaning.fit import Support, support_of
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted, listed, printable
from euler_cli.streams.source import Source

_SAMPLE_MESSAGES = 300
_SAMPLE_ROWS = 20_000
_SAMPLE_BODIES = 100
# Rows may be views of their messages, which can hold whole images.
_MOST_BYTES_IN_A_PIECE = 16 * limits.MIB


class TopicTable(BinaryTable):
    def __init__(
        self, source: Source, topic: Topic, definition: Definition, maker: RowMaker
    ) -> None:
        self._topic = topic
        self._definition = definition
        self._maker = maker
        self._messages_read = 0
        self._file = source.name
        self._identity = self._identity_columns()
        headings = list(maker.headings)
        if len(self._identity) > 1:
            headings.append(Heading("body", pa.string()))
        body_column = (
            len(headings) - 1 if len(self._identity) > 1 else min(self._identity, default=None)
        )
        stamp = self._stamp_column()
        facts = Facts(maker.stated, clock_column=stamp or 0, body_column=body_column)
        super().__init__(source, topic.sources[0][0].format, headings, topic.count, facts)
        if stamp is None and maker.stamps and self._sample:
            self.notes.append(
                Note("The messages' stamps are zero or stand still, so the clock is bag_time_ns.")
            )
        if maker.left_out:
            self.notes.append(Note(f"Lists that are not copied: {listed(maker.left_out, 6)}."))
        self._warn_of_unmeasured_orientation()

    def support(self) -> Support:
        """How well the first messages of its liveliest body bear out that it holds rotations."""
        best = Support.REFUTED if self._maker.stated else Support.NAMED
        for track in self._maker.stated if self._sample else ():
            quaternions = np.array([self._sampled(column) for column in track.columns], float)
            bodies = np.zeros(quaternions.shape[-1])
            if self.facts.body_column is not None:
                bodies = np.array(self._texts(self._sample, self.facts.body_column).to_pylist())
            some = np.unique(bodies)[:_SAMPLE_BODIES]
            best = max(best, *(support_of(quaternions[:, None, bodies == body]) for body in some))
        return best

    def fraction_done(self, rows: int) -> float | None:
        return self._messages_read / self._topic.count

    def _pieces(self, rows: int) -> Iterator[Piece]:
        empty = 0
        for fields, messages_read, empty_so_far in self._field_values(rows, None):
            self._messages_read, empty = messages_read, empty_so_far
            if fields:
                place = partial(self._place, fields[MESSAGE_NUMBER])
                yield Piece(len(fields[0]), partial(self._column, fields), place)
        if empty:
            self.notes.append(Note(f"{counted(empty, 'message')} had an empty list, and no row."))

    def _field_values(
        self, size: int, most_messages: int | None
    ) -> Iterator[tuple[FieldValues, int, int]]:
        """About `size` rows at a time; then how many messages were read, and how many gave none."""
        rows: list[Row] = []
        decode, add_rows = self._definition.decode, self._maker.add_rows
        number = empty = held_bytes = 0
        for number, (time, data) in enumerate(islice(self._topic.messages(), most_messages), 1):
            before = len(rows)
            try:
                add_rows(decode(data), (time, number), rows)
            except MemoryError:
                raise
            except Exception as error:  # The decoders are generated code, and raise any kind.
                raise self._undecodable(number, error) from error
            empty += len(rows) == before
            held_bytes += len(data)
            if len(rows) >= size or held_bytes > _MOST_BYTES_IN_A_PIECE:
                yield list(zip(*rows, strict=True)), number, empty
                rows, held_bytes = [], 0
        yield list(zip(*rows, strict=True)), number, empty

    def _column(self, fields: FieldValues, index: int) -> Values:
        if index < len(self._maker.headings):
            return self._maker.column(fields, index)
        parts = [part for column in self._identity for part in ("/", self._texts(fields, column))]
        return arrays.joined(*parts[1:])

    def _texts(self, fields: FieldValues, index: int) -> pa.Array:
        return as_text(as_arrow(self._column(fields, index)), CellKind.TYPED)

    @cached_property
    def _sample(self) -> FieldValues:
        return next(self._field_values(_SAMPLE_ROWS, _SAMPLE_MESSAGES))[0]

    def _sampled(self, index: int) -> Any:
        return self._maker.column(self._sample, index)

    def _identity_columns(self) -> list[int]:
        """The columns that together tell the bodies apart. Empty if there is only one body."""
        maker, own = self._maker, self._maker.own
        if maker.name_column is not None:
            return [maker.name_column]
        if own.keys() >= {"ns", "id"}:  # As markers for RViz have.
            return [own["ns"], own["id"]]
        if not maker.index_columns:
            frame = own.get("child_frame_id")
            varies = frame is not None and len(self._texts(self._sample, frame).unique()) > 1
            return [frame] if frame is not None and varies else []
        ranks = {
            name: rank for name in own if "." not in name and (rank := id_rank(name)) is not None
        }
        for name in sorted(ranks, key=lambda name: (name != "child_frame_id", ranks[name])):
            if self._tells_apart(own[name], name):
                return [own[name]]
        if {name.partition(".")[0] for name in own} == {"header", "pose"}:
            # Each element of a Path is a moment of one body, and each message is a whole path.
            return [MESSAGE_NUMBER]
        return maker.index_columns

    def _tells_apart(self, column: int, name: str) -> bool:
        """Whether the elements of a message mostly differ in this column."""
        if name == "child_frame_id" or not self._sample:
            return True
        numbers = self._sample[MESSAGE_NUMBER]
        pairs = set(zip(numbers, self._texts(self._sample, column).to_pylist(), strict=True))
        return len(pairs) > 0.9 * len(numbers)

    def _stamp_column(self) -> int | None:
        """The innermost stamp that is filled in. It says when a pose was measured."""
        if not (self._maker.stamps and self._sample):
            return None
        messages = len(set(self._sample[MESSAGE_NUMBER]))
        for column in reversed(self._maker.stamps):
            stamps = self._sampled(column)
            is_set = np.count_nonzero(stamps) >= 0.9 * (len(stamps) - 1) and stamps.any()
            if is_set and 2 * len(np.unique(stamps)) >= messages:
                return column
        return None

    def _warn_of_unmeasured_orientation(self) -> None:
        if self._definition.type != "sensor_msgs/msg/Imu":
            return
        first = self._definition.decode(next(self._topic.messages())[1])
        if first.orientation_covariance[0] == -1:
            self.notes.append(
                warning(
                    "This IMU says that it does not measure its orientation (its covariance is "
                    "-1), so the values may be filler. --section picks another topic."
                )
            )

    def _place(self, numbers: Sequence[int], row: int) -> str:
        return f"{listed([self._topic.channel.topic])} message {numbers[row]}"

    def _undecodable(self, number: int, error: Exception) -> EulerError:
        return EulerError(
            f"{self._file} {self._place([number], 0)} is damaged, or does not fit the definition "
            f"of {self._definition.type}: {printable(reason(error))}.",
            COPY_AGAIN,
        )
