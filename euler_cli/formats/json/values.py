"""JSON values whose numbers keep their characters."""

import json
import re
from collections.abc import Callable
from json.encoder import encode_basestring
from typing import Any

from euler_cli import limits
from euler_cli.errors import EulerError


class Raw(str):
    """Text that is JSON already."""

    __slots__ = ()


DECODER = json.JSONDecoder(parse_float=Raw, parse_int=Raw, parse_constant=Raw)
_SPACE = re.compile(r"\s*")
_WORDS = {None: "null", True: "true", False: "false"}


def too_deep(place: str) -> EulerError:
    return EulerError(
        f"{place}: the values are nested deeper than the limit of {limits.JSON_DEPTH} levels.",
        "Extract the records into a flatter file.",
    )


def dumps(value: Any, depth: int = 0) -> str:
    """Compact JSON. Raises RecursionError past the limit on nesting."""
    kind = type(value)
    if kind is Raw:
        return str(value)
    if kind is str:
        return str(encode_basestring(value))
    if not isinstance(value, (list, dict)):
        return _WORDS[value]
    if depth >= limits.JSON_DEPTH:
        raise RecursionError
    if isinstance(value, list):
        return f"[{','.join([v if type(v) is Raw else dumps(v, depth + 1) for v in value])}]"
    pairs = [f"{encode_basestring(key)}:{dumps(item, depth + 1)}" for key, item in value.items()]
    return f"{{{','.join(pairs)}}}"


def syntax_finding(error: json.JSONDecodeError, column: int | None = None) -> str:
    what = error.msg[0].lower() + error.msg[1:].removesuffix(" at")
    return f"the JSON is invalid or cut short ({what} at character {column or error.colno})"


def decode_all(
    text: str, file: str, locate: Callable[[int], tuple[int, int]] | None = None
) -> list[Any]:
    """Every value of a text, as jq and many loggers write indented records one after another.

    If `text` is not the whole file, `locate` gives the line and column of a place in it.
    """
    values, position, text = [], 0, text.rstrip()
    try:
        while position < len(text):
            space = _SPACE.match(text, position)
            value, position = DECODER.raw_decode(text, space.end() if space else position)
            values.append(value)
    except json.JSONDecodeError as error:
        line, column = locate(error.pos) if locate else (error.lineno, error.colno)
        raise EulerError(
            f"{file} line {line}: {syntax_finding(error, column)}.",
            "Repair it there, or export the file again.",
        ) from error
    except RecursionError:
        raise too_deep(file) from None
    return values
