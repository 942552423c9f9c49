"""The `euler convert` command that suits a file, ready to paste."""

import os
import re
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from euler_cli.options.values import flag
from euler_cli.streams.paths import STDIN, split_name


def convert_command(path: str, input_format: str, given: Mapping[str, Any]) -> str:
    """`given` holds options as keywords, in the form that the command line gave them."""
    words = ["euler", "convert"]
    if path != STDIN:
        words.append(os.path.join(".", path) if path.startswith("-") else path)
    for name, value in given.items():
        for item in value if isinstance(value, tuple) else [value]:
            words += _option_words(flag(name), item)
    stem = "" if path == STDIN else split_name(path)[0].lstrip("-") + "_"
    extension = input_format if input_format in ("json", "jsonl", "parquet") else "csv"
    return " ".join(map(_quoted, [*words, "-o", f"{stem}angles.{extension}"]))


def _option_words(option: str, value: Any) -> Sequence[str]:
    if value is None or isinstance(value, bool):
        return [option] if value else []
    return [option, *map(str, value if isinstance(value, tuple) else [value])]


def _quoted(word: str) -> str:
    if os.name == "nt":
        return word if re.fullmatch(r"[\w.:/\\-]+", word) else '"' + word.replace('"', '""') + '"'
    if word.isprintable():
        return shlex.quote(word)
    # Control characters may not reach the terminal, but must reach the command.
    escaped = (
        chr(b) if 32 <= b < 127 and b not in b"'\\" else f"\\x{b:02x}" for b in os.fsencode(word)
    )
    return f"$'{''.join(escaped)}'"
