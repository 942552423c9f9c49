"""Find the takes that files, folders and globs stand for."""

import glob
import os
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from euler_cli.formats.catalog import DATA_EXTENSIONS
from euler_cli.motion.parts.files import FileSet
from euler_cli.streams.folders import entries
from euler_cli.streams.paths import BAG_EXTENSIONS, expand, is_bag_folder, split_name


class Take(NamedTuple):
    path: str
    name: str
    """Its path below the folder that was searched, which the output folder mirrors."""
    parts: FileSet | None = None
    """Where the take is a folder for --merge or --stack, the files that were found in it."""

    @property
    def paths(self) -> list[str]:
        """The files that it reads."""
        return [file.path for file in self.parts.files] if self.parts else [self.path]


class FileSearch:
    """A file that is named is a take. One in a folder must look like data, or match `include`.

    `exclude` overrules both.
    """

    def __init__(
        self,
        inputs: Sequence[str],
        out_dir: str,
        include: Sequence[str] = (),
        exclude: Sequence[str] = (),
    ) -> None:
        self._out_dir = os.path.realpath(out_dir)
        self._include = include
        self._exclude = exclude
        self._takes: dict[Take, None] = {}
        self._unlike_data: set[str] = set()
        self.excluded: set[str] = set()
        """The files, and whole folders, that `exclude` left out."""
        for pattern in inputs:
            self._add_input(pattern)
        self.takes = list(self._takes)
        self.passed_over = sorted(self._unlike_data - {take.path for take in self.takes})
        """The files and bags in the folders that `include` could have made takes."""

    def _add_input(self, pattern: str) -> None:
        matches = expand(pattern)
        if matches != [pattern]:
            base = _before_wildcards(pattern)
            if not self._is_output(base):
                matches = [match for match in matches if not self._is_output(match)]
        else:
            base = pattern if os.path.isdir(pattern) else os.path.dirname(pattern)
        # A glob such as lab/** matches a bag's folder and its files, which are still one take.
        bags = {Path(match) for match in matches if os.path.isdir(match) and is_bag_folder(match)}
        for match in matches:
            if bags and Path(match).parent in bags and _is_part_of_bag(match):
                continue
            # Path drops . and double slashes. It keeps .., which after a link leads elsewhere.
            path = str(Path(match))
            if self._exclude and self._is_excluded(path, base):
                self.excluded.add(path)
            elif os.path.isdir(path):
                self._add_folder(path, base, is_named=True)
            else:
                self._add(path, base)

    def _add_folder(self, folder: str, base: str, is_named: bool = False) -> None:
        files, folders = entries(folder)
        if is_bag_folder(folder):
            parts = [file for file in files if _is_part_of_bag(file)]
            files = [file for file in files if file not in parts]
            # However many files a bag is split into, it is one take.
            recordings = [part for part in parts if not part.endswith(".yaml")]
            names = [folder, *recordings]
            if any(_matches(name, self._exclude) for name in recordings):
                self.excluded.add(folder)
            elif is_named or any(_matches(name, self._include) for name in names):
                self._add(folder, base)
            else:
                self._unlike_data.add(folder)
        for file in files:
            if _matches(file, self._exclude):
                self.excluded.add(file)
            elif split_name(file)[1].lower() in DATA_EXTENSIONS or _matches(file, self._include):
                self._add(file, base)
            else:
                self._unlike_data.add(file)
        for inner in folders:
            if _matches(inner, self._exclude):
                self.excluded.add(inner)
            elif os.path.realpath(inner) != self._out_dir:
                self._add_folder(inner, base)

    def _add(self, path: str, base: str) -> None:
        name = os.path.relpath(path, base or ".")
        if name == ".":  # The input itself is a bag.
            name = os.path.basename(os.path.abspath(path))
        self._takes[Take(path, name)] = None

    def _is_excluded(self, path: str, base: str) -> bool:
        """Whether the path matches `exclude`, or a folder between it and `base` does."""
        between = [folder for folder in Path(path).parents if Path(base) in folder.parents]
        return any(_matches(str(each), self._exclude) for each in (path, *between))

    def _is_output(self, path: str) -> bool:
        return Path(os.path.realpath(path)).is_relative_to(self._out_dir)


def _before_wildcards(pattern: str) -> str:
    parts = Path(pattern).parts
    first = next(index for index, part in enumerate(parts) if glob.has_magic(part))
    return str(Path(*parts[:first]))


def _is_part_of_bag(path: str) -> bool:
    is_index = os.path.basename(path) == "metadata.yaml"
    return is_index or split_name(path)[1].lower() in BAG_EXTENSIONS


def _matches(path: str, globs: Iterable[str]) -> bool:
    """Whether a glob fits the file's name or, if it has a slash, the end of its path.

    Letter case and a compression extension make no difference, as they make none to a search.
    """
    for pattern in globs:
        wanted = Path(pattern.casefold()).as_posix().removeprefix("**/")
        parts = Path(path.casefold()).parts
        starts = range(len(parts)) if "/" in wanted else [-1]
        ends = [Path(*parts[start:]).as_posix() for start in starts]
        ends += [end.removesuffix(split_name(end)[2]) for end in ends]
        # Between two slashes, ** also stands for no folder at all.
        forms = {wanted, wanted.replace("/**/", "/")}
        if any(fnmatchcase(end, form) for end in ends for form in forms):
            return True
    return False
