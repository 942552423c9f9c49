"""What a folder holds, as a search for recordings sees it."""

import os

from euler_cli.errors import EulerError, reason

# Spark and Delta Lake keep these beside their tables. Some hold JSON, but none holds a take.
_BOOKKEEPING = {"_delta_log", "_spark_metadata", "_temporary", "_SUCCESS"}


def entries(folder: str) -> tuple[list[str], list[str]]:
    """The paths of a folder's files and of its folders, in order. Links to folders are left out."""
    try:
        with os.scandir(folder) as listing:
            entries = [entry for entry in listing if _is_shown(entry.name)]
    except OSError as error:
        raise EulerError(
            f"Cannot search {folder}: {reason(error)}.", "Check its permissions."
        ) from error
    prefix = "" if folder == "." else folder
    files, folders = [], []
    for entry in sorted(entries, key=lambda entry: entry.name):
        path = os.path.join(prefix, entry.name)
        if not os.path.isdir(path):
            files.append(path)
        elif not entry.is_symlink():
            folders.append(path)
    return files, folders


def _is_shown(name: str) -> bool:
    """Whether a search sees the name. It skips hidden files and the locks of open workbooks."""
    return not name.startswith((".", "~$")) and name not in _BOOKKEEPING
