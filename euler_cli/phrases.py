"""Small pieces of the messages users read."""

from collections.abc import Iterable

UNIT_NAMES = {"deg": "degrees", "rad": "radians"}
NO_NAME = "(no name)"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shortened(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."


def listed(names: Iterable[str], most: int = 12, separator: str = ", ", width: int = 180) -> str:
    """Names from a user's file: at `most` so many, and as many as fit in `width` characters."""
    every = list(names)
    shown = [printable(shortened(name, 80)) for name in every[:most]]
    while len(shown) > 1 and len(separator.join(shown)) > width:
        shown.pop()
    rest = len(every) - len(shown)
    return separator.join(shown) + (f" and {rest:,} more" if rest else "")


def printable(text: str) -> str:
    """Spell out control characters, so that a name cannot drive the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
