"""The files of one recording, and their names. Free of NumPy, so that --help stays quick."""

import os
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from euler_cli.errors import EulerError, UsageError
from euler_cli.formats.catalog import DATA_EXTENSIONS
from euler_cli.options.options import Options
from euler_cli.phrases import listed
from euler_cli.streams.folders import entries
from euler_cli.streams.paths import STDIN, expand, is_bag_folder, split_name

_DECIMAL = re.compile(r"([0-9]+)\.([0-9]+)")


class PartFile(NamedTuple):
    path: str
    name: str = ""
    """The NAME of NAME=PATH, if it was given so."""
    folder: str = ""
    """The folder that it was found in or below, unless the user named the file itself."""

    @property
    def label(self) -> str:
        """What the column `file` of --stack calls it."""
        below = os.path.relpath(self.path, self.folder) if self.folder else ""
        return self.name or below.replace(os.sep, "/") or self.path


class FileSet(NamedTuple):
    """The files that make one recording."""

    name: str
    """What messages call the recording."""
    files: tuple[PartFile, ...]
    given: tuple[str, ...] = ()
    """The inputs as the user wrote them, to repeat in a command."""


Input = str | FileSet
"""What a recording is opened from. With --merge or --stack, a path may be that of a folder."""


def file_set(inputs: Sequence[str]) -> FileSet:
    """From paths, globs, folders and NAME=PATH."""
    files = tuple(file for given in inputs for file in _files_of(given))
    if sum(file.path == STDIN for file in files) > 1:
        raise UsageError("Only one part can be standard input.", "Name the others.")
    paths = [named_path(given)[1] for given in inputs]
    return FileSet(
        listed(("standard input" if p == STDIN else p for p in paths), 3, " + "),
        files,
        tuple(inputs),
    )


def one_recording(inputs: Sequence[str], options: Options, for_many: str = "") -> Input:
    """`for_many` is a sentence that says how the command takes each file by itself, if it can."""
    if options.has_parts:
        return file_set(inputs or [STDIN])
    files = [file for pattern in inputs for file in expand(pattern)]
    if len(files) > 1 or (files and is_folder(files[0])):
        raise UsageError(
            "Several inputs, or a folder, are not one recording.",
            f"{for_many} For sensors side by side, add --merge; for files one after another, "
            "add --stack.".lstrip(),
        )
    return files[0] if files else STDIN


def title_of(given: Input) -> str:
    """What its progress bar is called."""
    return os.path.basename(given if isinstance(given, str) else given.name.rstrip("/\\"))


def as_file_set(given: Input) -> FileSet:
    return given if isinstance(given, FileSet) else file_set([given])


def paths_read(given: Input | None, options: Options) -> list[str]:
    """Every file that a run reads, and so must not overwrite."""
    inputs = filter(None, [given, options.still_from, options.skeleton])
    return [
        path
        for each in inputs
        for path in (
            [each]
            if isinstance(each, str) and not is_folder(each)
            else [file.path for file in as_file_set(each).files]
        )
    ]


def is_folder(path: str) -> bool:
    """Whether it is a folder of files. A ROS 2 bag is a folder too, but counts as one file."""
    return os.path.isdir(path) and not is_bag_folder(path)


def named_path(given: str) -> tuple[str, str]:
    """NAME=PATH as its two sides. A path with an equals sign of its own has no name."""
    name, _, path = given.partition("=")
    is_named = name and path and os.path.basename(name) == name and not os.path.lexists(given)
    return (name, path) if is_named else ("", given)


def part_names(files: Sequence[PartFile]) -> list[str]:
    """For each file its given name, or else the shortest of its names that no other file has."""
    choices = [_possible_names(file.path) for file in files]
    names = []
    for index, file in enumerate(files):
        others = [
            each
            for each, other in zip(choices, files, strict=True)
            if each is not choices[index] and not other.name
        ]
        unique = (
            name
            for level, name in enumerate(choices[index])
            if all(other[level] != name for other in others)
        )
        names.append(file.name or next(unique, choices[index][0]))
    return names


def natural_key(path: str) -> list[list[tuple[str, int, str]]]:
    """Sorts 2.txt before 10.txt. A stem that is a decimal, such as a time, sorts by its value."""
    # A single file needs no sorting, and starts sooner without this.
    from pathlib import Path

    *folders, name = Path(path).parts or [""]
    key = [_runs(step) for step in folders]
    if decimal := _DECIMAL.fullmatch(split_name(name)[0]):
        return [*key, [("", int(decimal[1]), decimal[2])]]
    return [*key, _runs(name)]


def _runs(name: str) -> list[tuple[str, int, str]]:
    pairs = re.findall(r"([^0-9]*)([0-9]*)", name.casefold())
    return [(text, int(digits or -1), "") for text, digits in pairs]


def _possible_names(path: str) -> list[str]:
    stem = "stdin" if path == STDIN else split_name(os.path.abspath(path))[0]
    folder, name = os.path.split(os.path.abspath(path))
    folder = os.path.basename(folder)
    return [stem, folder, f"{folder}_{stem}", name]


def _files_of(given: str) -> Iterator[PartFile]:
    name, pattern = named_path(given)
    found: list[PartFile] = []
    for path in sorted(expand(pattern), key=natural_key):
        if not is_folder(path):
            found.append(PartFile(path, name))
        elif inside := sorted(_data_files(path), key=natural_key):
            found += (PartFile(file, name, path) for file in inside)
        else:
            raise EulerError(f"{path} holds no data files.", "Name the files themselves.")
    if name and len(found) > 1:
        raise UsageError(f"{given} gives one name to {len(found)} files.", "Name each file.")
    yield from found


def _data_files(folder: str) -> list[str]:
    """A folder's own data files, or if it has none, those of the folders in it."""
    files, folders = entries(folder)
    own = [file for file in files if split_name(file)[1].lower() in DATA_EXTENSIONS]
    own += filter(is_bag_folder, folders)
    return own or [file for inner in folders for file in _data_files(inner)]
