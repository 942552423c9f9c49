"""Small pieces of the messages users read."""

from collections.abc import Iterable

UNIT_NAMES = {"deg": "degrees", "rad": "radians"}
NO_NAME = "(no name)"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shortened(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."


def listed(names: Iterable[str], most: int = 12, separator: str = ", ") -> str:
    """Names from a user's file, as many as a message can bear."""
    every = list(names)
    shown = separator.join(printable(shortened(name, 80)) for name in every[:most])
    return shown if len(every) <= most else f"{shown} and {len(every) - most:,} more"


def printable(text: str) -> str:
    """Spell out control characters, so that a name cannot drive the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
