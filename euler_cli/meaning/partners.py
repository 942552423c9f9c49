"""Which name in one recording stands for the same body as a name in another."""

from collections.abc import Sequence

from euler_cli.meaning.names import words

_LEFT, _RIGHT = frozenset({"l", "left"}), frozenset({"r", "right"})


def partner(name: str, own: Sequence[str], others: Sequence[str]) -> str | None:
    """The one of `others` that is `name`, or else shares the most words with it; None in doubt.

    `own` are all the names beside which `name` stands. None of them may fit the partner as well.
    """
    if name in others:
        return name
    if len(own) == len(others) == 1 and "" in (name, others[0]):
        return others[0]
    found = _most_alike(name, [other for other in others if other not in own])
    is_mutual = found is not None and _most_alike(found, own) == name
    return found if is_mutual else None


def _most_alike(name: str, others: Sequence[str]) -> str | None:
    shared = [_shared_words(name, other) for other in others]
    most = max(shared, default=0)
    return others[shared.index(most)] if most and shared.count(most) == 1 else None


def _shared_words(one: str, other: str) -> int:
    """0 for names of opposite sides of the body, and for those that share nothing but a side."""
    first, second = words(one), words(other)
    are_opposite = any(a & _LEFT and b & _RIGHT for a, b in ((first, second), (second, first)))
    shared = first & second
    return 0 if are_opposite or shared <= _LEFT | _RIGHT else len(shared)
