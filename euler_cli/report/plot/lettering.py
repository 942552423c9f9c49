"""Names in an image: fonts that have their letters, and lengths that fit."""

from contextlib import suppress

from euler_cli.notes import Note, warning
from euler_cli.phrases import listed, printable

_DEFAULT_FAMILY = "sans-serif"
_POINTS_PER_INCH = 72
_MOST_LETTERS = 300


def fonts_for(text: str) -> tuple[list[str], list[Note]]:
    """Font families that together have these letters, and a warning of any that none has."""
    from matplotlib import font_manager

    families = [_DEFAULT_FAMILY]
    default = font_manager.findfont(font_manager.FontProperties(family=families))
    missing = _lacking(default, set(text))
    # The system is asked afresh, as matplotlib's own list lacks fonts that were installed later.
    for path in sorted(font_manager.findSystemFonts(), key=_is_styled) if missing else ():
        with suppress(OSError, RuntimeError, ValueError):
            still_missing = _lacking(path, missing)
            family = font_manager.get_font(path).family_name
            # A "last resort" font has a box for every letter.
            if still_missing != missing and "lastresort" not in family.lower().replace(" ", ""):
                font_manager.fontManager.addfont(path)
                families.append(family)
                missing = still_missing
        if not missing:
            break
    if not missing:
        return families, []
    return families, [
        warning(
            f"No installed font has the letters {listed(sorted(missing), 6)}, so the image shows "
            "boxes for them. Install one that has them (such as Noto Sans CJK), or draw to an .svg."
        )
    ]


def fitted(name: str, suffix: str, width_inches: float, size_points: float) -> str:
    """The name and the suffix. A long name loses its middle, as names differ at their ends."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    name, font = printable(name), FontProperties(size=size_points)
    kept = min(len(name), _MOST_LETTERS)
    while True:
        half = kept // 2
        shown = name if kept == len(name) else f"{name[:half]}…{name[len(name) - half :]}"
        text = ", ".join(filter(None, [shown, suffix]))
        width, _, _ = text_to_path.get_text_width_height_descent(text, font, ismath=False)
        if width <= width_inches * _POINTS_PER_INCH or not kept:
            return text
        kept -= 1 + kept // 20


def _lacking(path: str, letters: set[str]) -> set[str]:
    from matplotlib.font_manager import get_font

    font = get_font(path)
    return {letter for letter in letters if not font.get_char_index(ord(letter))}


def _is_styled(path: str) -> tuple[bool, str]:
    """Sorts plain fonts before bold and slanted ones."""
    return any(
        word in path.lower() for word in ("bold", "italic", "oblique", "light", "thin")
    ), path
