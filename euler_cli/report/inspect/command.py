"""The `euler convert` command that suits a file, ready to paste."""

import os
from collections.abc import Mapping, Sequence
from itertools import chain, count
from typing import Any

from euler_cli.motion.parts.files import Input
from euler_cli.options.spellings import flag
from euler_cli.shell import command_line
from euler_cli.streams.paths import STDIN, split_name

# These keep their nesting or their types in their own format. All others are written as CSV.
_KEPT_FORMATS = ("json", "jsonl", "parquet")


def convert_command(source: Input, input_format: str, given: Mapping[str, Any]) -> str:
    """`given` holds options as keywords, in the form that the command line gave them."""
    extension = input_format if input_format in _KEPT_FORMATS else "csv"
    return _command(source, given, "angles", extension)


def bvh_command(source: Input, given: Mapping[str, Any]) -> str:
    """The command that gives an animation clean curves."""
    return _command(source, {**given, "order": "best", "smooth": True}, "clean", "bvh")


def _command(source: Input, given: Mapping[str, Any], ending: str, extension: str) -> str:
    """Its output is named after the input, and is no file that exists."""
    paths = [source] if isinstance(source, str) else source.given
    words, path = ["euler", "convert"], paths[0]
    if list(paths) != [STDIN]:
        words += (os.path.join(".", p) if p.startswith("-") and p != STDIN else p for p in paths)
    stem = "" if path == STDIN else split_name(os.path.abspath(path))[0].lstrip("-") + "_"
    numbers = chain([""], (f"_{number}" for number in count(2)))
    outputs = (f"{stem}{ending}{number}.{extension}" for number in numbers)
    output = next(name for name in outputs if not os.path.lexists(name))
    return command_line(*words, *option_words(given), "-o", output)


def option_words(given: Mapping[str, Any]) -> list[str]:
    return [
        word
        for name, value in given.items()
        for each in (value if isinstance(value, tuple) else [value])
        for word in _words_of_one(flag(name), each)
    ]


def _words_of_one(option: str, value: Any) -> Sequence[str]:
    if value is None or isinstance(value, bool):
        return [option] if value else []
    return [option, *map(str, value if isinstance(value, tuple) else [value])]
