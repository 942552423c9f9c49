"""Gather neighbouring component columns into the rotations they form."""

from collections.abc import Iterable


def component_groups(columns: Iterable[tuple[int, str, str]]) -> list[tuple[str, dict[str, int]]]:
    """From (position, body, letter) to each body's positions by letter.

    A letter that comes again starts a new group, as two bodies may share a name.
    """
    groups: list[tuple[str, dict[str, int]]] = []
    for position, body, letter in columns:
        if not groups or groups[-1][0] != body or letter in groups[-1][1]:
            groups.append((body, {}))
        groups[-1][1][letter] = position
    return [group for group in groups if set(group[1]) in (set("xyz"), set("wxyz"))]
