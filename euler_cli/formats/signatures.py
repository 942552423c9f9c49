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
    (
        rb"(?:\xef\xbb\xbf)?\s*(?:#[^\n]*\n\s*)*:(?:FULLY-SPECIFIED|DEGREES|RADIANS)\s",
        "an Acclaim motion file (AMC)",
        "Its angles need the skeleton in its .asf file. Convert the two to BVH, for example with "
        "amc2bvh, and convert that.",
    ),
    # It has no signature: a count of images, then an id, a quaternion whose parts are at most 1,
    # a position, a camera's id and a file name.
    (
        rb"(?s).{3}\0{5}.{4}(?:.{7}[\0\x80\x30-\x3f\xb0-\xbf]){4}.{24}.{3}\0[^\0-\x1f]{3}",
        "a binary model of COLMAP",
        "Run `colmap model_converter --input_path FOLDER --output_path FOLDER --output_type TXT`, "
        "and convert images.txt.",
    ),
    (rb"\xfd7zXZ\0", "packed with xz", _UNPACK),
    (rb"\x04\x22\x4d\x18", "packed with lz4", _UNPACK),
    (rb"\x1f\x8b\x08", "packed twice", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c|Rar!\x1a\x07", "a 7z or RAR archive", _UNPACK),
    (rb"(?s).{257}ustar(?:\x0000|  \0)", "a tar archive", _UNPACK),
)

_XML_DECLARATION = re.compile(rb"(?:\xef\xbb\xbf)?\s*<\?xml\s")
_XML_MARKUP = (
    rb"(?s)<!--.*?-->|<[?!][^<>]*>"
    rb"""|</?[\w:.-]+(?:\s+[\w:.-]+\s*=\s*(?:"[^"<]*"|'[^'<]*'))*\s*/?>"""
)
# Delimiters, labels, line ends and loose ends are what the readers of text find rows by.
_ROW_LIKE = rb"[,;=(\[<\r\n]|:\s|^\s|[A-Za-z]:[-+.\d]"
_XML_BYTES_JUDGED = 4096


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
    if _is_other_xml(head[:_XML_BYTES_JUDGED]):
        raise EulerError(
            f"{file} is XML, of which euler reads only Xsens MVNX.",
            "Export the rotations as CSV or JSON from the program that wrote it.",
        )


def _is_other_xml(head: bytes) -> bool:
    """Whether this starts an XML document that is no MVNX, and has no rows of text in it."""
    is_declared = _XML_DECLARATION.match(head)
    has_whole_element = b"</" in head or b"/>" in head
    if not (is_declared and has_whole_element) or re.search(rb"<(?:\w+:)?mvnx[\s>]", head):
        return False
    *texts, rest = re.split(_XML_MARKUP, head)
    # The head may end within a tag.
    texts.append(rest.partition(b"<")[0])
    return not any(text.strip() and re.search(_ROW_LIKE, text) for text in texts)
