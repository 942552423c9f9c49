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


def position_beside(
    body: str, rotation: dict[str, int], positions: list[tuple[str, dict[str, int]]]
) -> tuple[int, ...]:
    """The x, y, z columns of the position that adjoins a body's rotation, if it has one."""
    first, last = min(rotation.values()), max(rotation.values())
    own = [at for name, at in positions if name == body]
    after = [at for at in own if min(at.values()) == last + 1]
    before = [at for at in own if max(at.values()) == first - 1]
    return next(((at["x"], at["y"], at["z"]) for at in after + before), ())
