"""With --merge or --stack, which of many files make one recording."""

import os
from collections.abc import Sequence

from euler_cli.jobs.search import Take
from euler_cli.motion.parts.files import FileSet, PartFile, natural_key
from euler_cli.options.options import Options


def by_folder(takes: Sequence[Take], options: Options) -> list[Take]:
    """A take for each folder that holds any of these, unless each file has parts of its own."""
    if not options.joins_files:
        return list(takes)
    found: dict[str, dict[str, Take]] = {}
    for take in takes:
        found.setdefault(os.path.dirname(take.path) or ".", {}).setdefault(take.path, take)
    folders = []
    for folder, inside in found.items():
        paths = sorted(inside, key=natural_key)
        name = os.path.dirname(inside[paths[0]].name) or os.path.basename(os.path.abspath(folder))
        files = tuple(PartFile(path, folder=folder) for path in paths)
        folders.append(Take(folder, name, FileSet(folder, files)))
    return folders
