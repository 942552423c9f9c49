"""What the name of an input or output says."""

import os

STDIN = STDOUT = "-"
COMPRESSIONS = {".gz": "gzip", ".bz2": "bz2", ".zst": "zstd", ".zstd": "zstd"}


def split_name(path: str) -> tuple[str, str, str]:
    """A file name as stem, extension and compression extension: take, .csv, .gz."""
    stem, extension = os.path.splitext(os.path.basename(path))
    if extension.lower() in COMPRESSIONS:
        return *os.path.splitext(stem), extension
    return stem, extension, ""


def compression_by_extension(path: str) -> str | None:
    return COMPRESSIONS.get(split_name(path)[2].lower())
