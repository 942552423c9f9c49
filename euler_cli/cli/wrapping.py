"""Break a message between words, and never inside something that the user may paste."""

import re
from unicodedata import east_asian_width

# A command has an indented line to itself, or runs from "Run:" to the end of its line.
_COMMAND = r"Run: .*"
# An option stays with the word after it, and with any further options and their words.
_OPTIONS = r"""(?:[(]?--?[a-z][\w-]*(?: (?!--)(?:'[^']*'\S*|"[^"]*"\S*|\S+))?(?: (?=--)|\S*))+"""
_UNBROKEN = re.compile(rf"( *)({_COMMAND}|\S*`[^`]*`\S*|{_OPTIONS}|\S+)")


def wrapped(line: str, width: int) -> list[str]:
    """Lines of at most `width` cells. What may not be broken is left for the terminal to fold."""
    if line.startswith(" "):
        return [line]
    lines = [""]
    for space, piece in _UNBROKEN.findall(line):
        if lines[-1] and _cells(lines[-1] + space + piece) > width:
            lines.append(piece)
        else:
            lines[-1] += space + piece
    return lines


def _cells(text: str) -> int:
    return sum(2 if east_asian_width(character) in "WF" else 1 for character in text)
