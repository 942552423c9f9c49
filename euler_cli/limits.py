"""Sizes past which input is refused, so that no file can exhaust memory or time."""

from euler_cli.errors import EulerError

MIB = 1 << 20

LINE_BYTES = 16 * MIB
HEADER_LINES = 10_000
COLUMNS = 50_000
JSON_DEPTH = 64
JSON_BATCH_CELLS = 20_000_000
# Each body gets columns of its own, so only this many more than a list holds at once are followed.
ABSENT_BODIES = 64
BVH_DEPTH = 1_000
JSON_DOCUMENT_BYTES = 256 * MIB
YAML_DOCUMENT_BYTES = 16 * MIB
YAML_VALUES = 2_000_000
WORKBOOK_BYTES = 1024 * MIB
SHEET_CELLS = 30_000_000
# Of bags and HDF5: one compressed piece, which is held whole once it is unpacked.
CHUNK_BYTES = 512 * MIB
# Of .npz and .mat: all the arrays that are unpacked, which go to a temporary file.
UNPACKED_BYTES = 16 * 1024 * MIB
ARRAYS = 1_000_000
# Of structs, groups, ROS and ULog messages, and XML.
NESTING_DEPTH = 64
DEFINITION_BYTES = 1 * MIB
# pyulog holds a topic whole.
ULOG_BYTES = 4096 * MIB


def check_columns(count: int, place: str) -> None:
    if count > COLUMNS:
        raise EulerError(
            f"{place}: more columns than the limit of {COLUMNS:,}.",
            "Give each frame a row of its own, or split the file.",
        )


def line_too_long(place: str) -> EulerError:
    return EulerError(
        f"{place}: the line is longer than the limit of {LINE_BYTES // MIB} MiB.",
        "Look there for a missing line break or a quote that is never closed.",
    )


def exceeded(place: str, what: str, limit: str) -> EulerError:
    """For a size that a binary file declares, or reaches when it is unpacked."""
    return EulerError(
        f"{place}: {what} is over the limit of {limit}.",
        "If the file is not damaged, export the rotations alone, or in several parts.",
    )
