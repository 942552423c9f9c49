"""Choose the nodes of a scene that a take needs, and put them in order."""

from collections.abc import Collection, Iterable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from euler_cli.cells.column import unique_names
from euler_cli.formats.animation import limits
from euler_cli.formats.damage import DamageError
from euler_cli.phrases import listed


class Role(Enum):
    JOINT = auto()
    EMPTY = auto()
    """A bare transform, such as a group or the end of a bone."""
    OBJECT = auto()
    """A mesh, a camera or a light."""


class SceneNode(NamedTuple):
    name: str
    parent: int | None
    role: Role


class Rig(NamedTuple):
    """The chosen nodes, depth first."""

    sources: tuple[int, ...]
    """The index of each in the scene."""
    names: tuple[str, ...]
    parents: tuple[int | None, ...]
    """Indices into the rig."""

    def list_names(self, chosen: Iterable[int]) -> str:
        """The names of some of its nodes, for a message."""
        return listed((self.names[index] for index in chosen), most=5)


def choose_rig(nodes: Sequence[SceneNode], animated: Collection[int], place: str) -> Rig:
    """The animated nodes, the joints and ends of their skeletons, and all their ancestors."""
    order = _depth_first(nodes, place)
    needed = _with_ancestors(nodes, animated)
    needed = _with_ancestors(nodes, needed | _skeleton(nodes, order, animated, needed))
    limits.check_count(len(needed), limits.TAKE_NODES, place, "nodes")
    sources = tuple(source for source in order if source in needed)
    index_of: dict[int | None, int] = {source: index for index, source in enumerate(sources)}
    return Rig(
        sources,
        tuple(unique_names(nodes[source].name for source in sources)),
        tuple(index_of.get(nodes[source].parent) for source in sources),
    )


def rig_at_rest(nodes: Sequence[SceneNode], animated: Collection[int], place: str) -> Rig:
    """The rig of these animated nodes. With none it is that of the joints, or else the empties."""
    joints, empties = (
        {index for index, node in enumerate(nodes) if node.role is role}
        for role in (Role.JOINT, Role.EMPTY)
    )
    return choose_rig(nodes, animated or joints or empties, place)


def _depth_first(nodes: Sequence[SceneNode], place: str) -> list[int]:
    """Every node's index, each before its children. Refuses cycles and deep nesting."""
    children: dict[int | None, list[int]] = {}
    for index, node in enumerate(nodes):
        children.setdefault(node.parent, []).append(index)
    order = []
    waiting = [(root, 1) for root in reversed(children.get(None, []))]
    while waiting:
        index, depth = waiting.pop()
        limits.check_count(depth, limits.NODE_DEPTH, place, "nested nodes")
        order.append(index)
        waiting += [(child, depth + 1) for child in reversed(children.get(index, []))]
    if unreached := set(range(len(nodes))).difference(order):
        raise DamageError(f"the ancestors of the node {nodes[min(unreached)].name} form a cycle")
    return order


def _with_ancestors(nodes: Sequence[SceneNode], chosen: Iterable[int]) -> set[int]:
    found: set[int] = set()
    for start in chosen:
        index: int | None = start
        while index is not None and index not in found:
            found.add(index)
            index = nodes[index].parent
    return found


def _skeleton(
    nodes: Sequence[SceneNode], order: Sequence[int], animated: Collection[int], needed: set[int]
) -> set[int]:
    """The joints that hang from needed nodes, and the empties below joints or animated nodes."""
    found = set(animated)
    for index in order:
        _, parent, role = nodes[index]
        is_near_joint = role is Role.JOINT and (index in needed or parent in needed)
        if is_near_joint or (role is not Role.OBJECT and parent in found):
            found.add(index)
    return found
