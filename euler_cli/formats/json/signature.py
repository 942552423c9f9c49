"""Tell JSON from other text by its first characters."""

import re

# [1 0 0 0] is NumPy's printing, [t],[qw] a header, and "[1,0,0,0],5" a row of a table.
_JSON = re.compile(
    r'\{\s*["}]|\[\s*[\[{"\]]|\[\s*(?:-?[\d.eE+-]+|null|NaN)\s*,(?![^\[\n]*\]\s*[,;])'
)
# Among opening brackets and numbers, what JSON never has: a semicolon, two numbers with no comma
# between them, or a number that ends in its point. NumPy, MATLAB and OpenCV print matrices so.
_PRINTED_MATRIX = re.compile(
    r"\[(?:[\s\d\[\].,eE+-]|nan)*?(?:;|(?:[\d.]|nan)[ \t]+[\d.n+-]|\d\.[\s,\]eE])"
)


def format_of(opening: str) -> str | None:
    """The name of the format, if text that opens so holds nested records."""
    return "json" if _JSON.match(opening) and not _PRINTED_MATRIX.match(opening) else None
