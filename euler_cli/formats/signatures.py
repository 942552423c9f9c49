"""Tell formats apart by their first bytes, and name those that are not read."""

import re

from euler_cli.errors import EulerError
from euler_cli.formats.catalog import FORMATS

ENOUGH_BYTES = 128
"""Every signature but that of HDF5 after a user block lies within so many bytes."""
FARTHEST_HDF5_START = 1 << 20


_HDF5 = b"\x89HDF\r\n\x1a\n"

_EXPORT_BVH = "Export the animation as BVH, for example from Blender, and convert that."
_UNPACK = "Unpack it first. One layer of gzip, bzip2 or zstd can stay."
_UNREAD = (
    (
        rb"Kaydara FBX Binary|(?:\xef\xbb\xbf)?\s*(?:;[^\n]*\n\s*)*+FBXHeaderExtension:"
        rb"|(?:\xef\xbb\xbf)?; FBX \d[\d.]* project file",
        "an FBX file",
        _EXPORT_BVH,
    ),
    (rb"glTF[\x01\x02]\0\0\0", "a binary glTF file (.glb)", _EXPORT_BVH),
    (
        rb"\xa3\x95\x80",
        "an ArduPilot binary log (.bin)",
        "Install the plug-in in examples/ardupilot_reader of euler's source, which reads files "
        "named .bin. Or make a text log with Mission Planner's `Convert .Bin to .Log`.",
    ),
    (
        rb"\x80[\x02-\x05][\x95}\](c]",
        "a Python pickle",
        "A pickle can run any code. Save its arrays with numpy.savez, and convert that.",
    ),
    # It has no signature: its type, rows, columns, whether it is complex, and its name's length.
    (
        rb"(?s)[\0\x01\x0a\x14\x1e\x28\x32\x33]\0{3}.{8}[\0\x01]\0{3}[\x02-\x40]\0{3}[A-Za-z]",
        "a MAT-file of version 4",
        "Load it in MATLAB or Octave, and save it again with -v7.",
    ),
    (rb"\xfd7zXZ\0", "packed with xz", _UNPACK),
    (rb"\x04\x22\x4d\x18", "packed with lz4", _UNPACK),
    (rb"\x1f\x8b\x08", "packed twice", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c|Rar!\x1a\x07", "a 7z or RAR archive", _UNPACK),
    (rb"(?s).{257}ustar(?:\x0000|  \0)", "a tar archive", _UNPACK),
)


def binary_format(head: bytes) -> str | None:
    """The name in the catalogue of the binary format that starts with these bytes."""
    for name, entry in FORMATS.items():
        if entry.signature and re.match(entry.signature, head, re.DOTALL):
            return name
    # HDF5 may follow a block of the user's own, of 512 bytes or any doubling of that.
    starts = (1 << power for power in range(9, FARTHEST_HDF5_START.bit_length()))
    return "hdf5" if any(head.startswith(_HDF5, start) for start in starts) else None


def text_format(opening: str) -> str | None:
    """The name in the catalogue of the text format that names itself in these characters."""
    named = (name for name, entry in FORMATS.items() if entry.opening)
    return next((name for name in named if re.match(FORMATS[name].opening, opening)), None)


def refuse_unread(head: bytes, file: str) -> None:
    """Say what to export instead, if this is a format that is known but not read."""
    for signature, what, remedy in _UNREAD:
        if re.match(signature, head):
            raise EulerError(f"{file} is {what}, which euler does not read.", remedy)
