"""Name each track by what the names of its columns share."""

import re
from collections import Counter
from collections.abc import Sequence

from euler_cli.cells.column import unique_names
from euler_cli.meaning import vocabulary
from euler_cli.meaning.names import TOKEN

_LEADING = (vocabulary.QUATERNION | vocabulary.ROTATION) & vocabulary.NOT_IN_TRACK_NAMES | {"q"}
_INITIALS = {"quat": "q", "matrix": "mr", "rotvec": "vr", "euler": "r", "axis-angle": "ar"}
_SEPARATORS = frozenset("_-./:|,;")


def track_names(stems: Sequence[tuple[str, str]]) -> list[str]:
    """From each (stem, kind), the shortest name that tells it from the others."""
    options = [_shorter_names(*stem) for stem in stems]
    names = [choices[0] for choices in options]
    for level in (1, 2):
        counts = Counter(names)
        names = [
            choices[level] if counts[name] > 1 else name
            for name, choices in zip(names, options, strict=True)
        ]
    counts = Counter(names)
    blank = (
        f"track{n}" if counts[name] > 1 and not name else name for n, name in enumerate(names, 1)
    )
    return unique_names(blank)


def _shorter_names(stem: str, kind: str) -> tuple[str, str, str]:
    """With all the generic words at its ends dropped; with only the last; and whole."""
    whole = _trimmed(stem)
    tokens = [(token[0].lower(), *token.span()) for token in TOKEN.finditer(whole)]
    stop = len(tokens)
    # A lone letter is generic only next to the component: the R of Foot_R_qw is a side.
    if stop and tokens[-1][0] in _INITIALS[kind]:
        stop -= 1
    generic = vocabulary.NOT_IN_TRACK_NAMES | ({"axis"} if kind == "axis-angle" else set())
    while stop and tokens[stop - 1][0] in generic:
        stop -= 1
    if stop == len(tokens):
        leads = len(tokens) > 1 and tokens[0][0] in _LEADING
        return _trimmed(whole[tokens[0][2] :]) if leads else whole, whole, whole
    shortest = _trimmed(whole[: tokens[stop][1]])
    # ROS wraps every orientation in the same few words.
    shortest = re.sub(r"^field(?:\.|$)|(?<=\w)(?:[./]pose)+$", "", shortest)
    return shortest, _trimmed(whole[: tokens[-1][1]]) or whole, whole


def _trimmed(text: str) -> str:
    """Without the separator that joined it to the rest of a name."""
    text = text.rstrip("[( ")
    joint = text[-1:] if text[-1:] in _SEPARATORS else ""
    return text.rstrip(joint).lstrip("./_ ").rstrip()
