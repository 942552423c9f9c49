"""What the path of an input or output says."""

import glob
import os
from contextlib import suppress

from euler_cli.errors import EulerError

STDIN = STDOUT = "-"
COMPRESSIONS = {".gz": "gzip", ".bz2": "bz2", ".zst": "zstd", ".zstd": "zstd"}
BAG_EXTENSIONS = (".db3", ".mcap")


def split_name(path: str) -> tuple[str, str, str]:
    """A file name as stem, extension and compression extension: take, .csv, .gz."""
    stem, extension = os.path.splitext(os.path.basename(path))
    if extension.lower() in COMPRESSIONS:
        return *os.path.splitext(stem), extension
    return stem, extension, ""


def compression_by_extension(path: str) -> str | None:
    return COMPRESSIONS.get(split_name(path)[2].lower())


def identity(file: str | int) -> object:
    """A value that is equal for all the names, and open descriptors, of one file."""
    with suppress(OSError):
        status = os.stat(file)
        # Some network and FAT disks of Windows give every file the number 0.
        if status.st_ino:
            return status.st_dev, status.st_ino
    return file if isinstance(file, int) else os.path.normcase(os.path.realpath(file))


def is_bag_folder(path: str) -> bool:
    """Whether the path is a ROS 2 bag: a folder with metadata.yaml and .db3 or .mcap files."""
    if not os.path.isfile(os.path.join(path, "metadata.yaml")):
        return False
    try:
        names = os.listdir(path)
    except OSError:
        return False
    return any(split_name(name)[1].lower() in BAG_EXTENSIONS for name in names)


def expand(pattern: str) -> list[str]:
    """A path as it is, or the matches of a glob that no shell expanded."""
    if os.path.lexists(pattern) or not glob.has_magic(pattern):
        return [pattern]
    if matches := sorted(glob.glob(pattern, recursive=True)):
        return matches
    raise EulerError(f"No file matches {pattern}.", "Check the path and the pattern.")
