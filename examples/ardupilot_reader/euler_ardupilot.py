"""Read ArduPilot's binary logs: `euler convert flight.bin --from-order ZYX`."""

from collections.abc import Iterator
from itertools import islice

import pyarrow as pa
from pymavlink.DFReader import DFReader_binary

_ROWS_PER_BATCH = 50_000
# The names tell euler the units, which the log's own names do not.
_FIELDS = {"time_us": "TimeUS", "roll_deg": "Roll", "pitch_deg": "Pitch", "yaw_deg": "Yaw"}


def read_attitude(path: str) -> Iterator[pa.RecordBatch]:
    """The log's ATT messages, a batch at a time, so that a long flight needs little memory."""
    with open(path, "rb") as file:
        if file.read(2) != b"\xa3\x95":
            raise ValueError("this is no ArduPilot log")
    log = DFReader_binary(path)
    try:
        messages = iter(lambda: log.recv_match(type="ATT"), None)
        while batch := list(islice(messages, _ROWS_PER_BATCH)):
            columns = {
                name: [getattr(message, field) for message in batch]
                for name, field in _FIELDS.items()
            }
            yield pa.record_batch(columns)
    finally:
        log.close()
