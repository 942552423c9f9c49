"""The objects of an FBX file, joined by its links.

A stack (a take) has layers, and a layer has curve nodes. A curve node drives one property of a
model, and has up to one curve for each axis.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from euler_cli.formats.animation import limits
from euler_cli.formats.animation.fbx.properties import Properties, read_template
from euler_cli.formats.animation.fbx.records import FbxRecord
from euler_cli.formats.animation.hierarchy import Role, SceneNode
from euler_cli.formats.damage import DamageError

TRANSLATION, ROTATION, SCALING = "Lcl Translation", "Lcl Rotation", "Lcl Scaling"
AXES = ("d|X", "d|Y", "d|Z")
_TRANSFORM_PARTS = frozenset(
    {TRANSLATION, ROTATION, SCALING, "PreRotation", "PostRotation"}
    | {"RotationOffset", "RotationPivot", "ScalingOffset", "ScalingPivot"}
)
_ROLES = {"LimbNode": Role.JOINT, "Limb": Role.JOINT, "Root": Role.JOINT, "Null": Role.EMPTY}
_KINDS = (
    *("Model", "Constraint"),
    *("AnimationStack", "AnimationLayer", "AnimationCurveNode", "AnimationCurve"),
)
# How the links to a constraint begin that name what it moves, and not what it follows.
_CONSTRAINED = ("constrained object", "first joint")
_FULL_WEIGHT = 100.0


class CurveNode(NamedTuple):
    """What a layer sets one property of one model to."""

    curve_node: FbxRecord
    curves: dict[str, FbxRecord]
    """By the name of their axis. Those without keys are left out."""


class Layer(NamedTuple):
    name: str
    channels: dict[tuple[int, str], CurveNode]
    """By the model's index and the property's name."""
    has_full_weight: bool

    def keyed(self, name: str | None = None) -> set[int]:
        """The models that have keys for the property of that name, or for any."""
        return {
            model
            for (model, driven), channel in self.channels.items()
            if channel.curves and name in (None, driven)
        }


class AnimationStack(NamedTuple):
    name: str
    layers: list[Layer]
    """Without those that are muted."""


class FbxScene:
    def __init__(self, root: FbxRecord, file: str) -> None:
        self._objects = {kind: _by_id(root.child("Objects").all(kind)) for kind in _KINDS}
        limits.check_count(len(self._objects["Model"]), limits.SCENE_NODES, file, "nodes")
        limits.check_count(len(self._objects["AnimationStack"]), limits.TAKES, file, "takes")
        self._models = list(self._objects["Model"].values())
        self._index_of = {model: index for index, model in enumerate(self._objects["Model"])}
        self._template = read_template(root, "Model")
        # Objects may be shared, so a small file could have its links followed without end.
        self._followed = limits.Tally(limits.FBX_LINKS, file, "links")
        self._inputs: dict[int, list[tuple[int, str]]] = defaultdict(list)
        self._outputs: dict[int, list[tuple[int, str]]] = defaultdict(list)
        for link in root.child("Connections").all("C"):
            self._add_link(link)
        self.nodes = [self._node(model) for model in self._objects["Model"]]
        self.stacks = [self._stack(stack) for stack in self._objects["AnimationStack"]]

    def properties(self, model: int) -> Properties:
        return Properties(self._models[model], self._template)

    def constrained(self) -> set[int]:
        """The models that an active constraint moves."""
        return {
            self._index_of[model]
            for constraint, record in self._objects["Constraint"].items()
            if Properties(record).integer("Active", 1)
            for model, role in self._follow(self._inputs[constraint], "Model")
            if role.casefold().startswith(_CONSTRAINED)
        }

    def _add_link(self, link: FbxRecord) -> None:
        """Note a link from an object to another object, or to one of its properties."""
        if link.text(0) in ("OO", "OP"):
            source, target, name = link.integer(1), link.integer(2), link.text(3)
            self._inputs[target].append((source, name))
            self._outputs[source].append((target, name))

    def _follow(self, links: list[tuple[int, str]], kind: str) -> list[tuple[int, str]]:
        """Those of the links that lead to objects of this kind."""
        self._followed.add(len(links))
        return [link for link in links if link[0] in self._objects[kind]]

    def _node(self, model: int) -> SceneNode:
        index, record = self._index_of[model], self._objects["Model"][model]
        links = self._follow(self._outputs[model], "Model")
        # A link to a property, such as a camera's target, makes no parent.
        parent = next((self._index_of[target] for target, name in links if not name), None)
        role = _ROLES.get(record.text(2), Role.OBJECT)
        return SceneNode(_name(record) or f"node{index}", parent, role)

    def _stack(self, stack: int) -> AnimationStack:
        layers = []
        for layer, _ in self._follow(self._inputs[stack], "AnimationLayer"):
            record = self._objects["AnimationLayer"][layer]
            if not Properties(record).integer("Mute", 0):
                channels = dict(self._channels(layer))
                layers.append(Layer(_name(record), channels, self._has_full_weight(layer)))
        return AnimationStack(_name(self._objects["AnimationStack"][stack]), layers)

    def _has_full_weight(self, layer: int) -> bool:
        weight = Properties(self._objects["AnimationLayer"][layer]).number("Weight", _FULL_WEIGHT)
        curve_nodes = self._follow(self._inputs[layer], "AnimationCurveNode")
        is_keyed = any(
            name == "Weight" and self._follow(self._inputs[curve_node], "AnimationCurve")
            for curve_node, name in curve_nodes
        )
        return weight == _FULL_WEIGHT and not is_keyed

    def _channels(self, layer: int) -> Iterator[tuple[tuple[int, str], CurveNode]]:
        """Those of a layer that bear on a model's transform."""
        for curve_node, _ in self._follow(self._inputs[layer], "AnimationCurveNode"):
            for model, name in self._follow(self._outputs[curve_node], "Model"):
                if name in _TRANSFORM_PARTS:
                    yield (self._index_of[model], name), self._channel(curve_node)

    def _channel(self, curve_node: int) -> CurveNode:
        curves = {}
        for curve, axis in self._follow(self._inputs[curve_node], "AnimationCurve"):
            record = self._objects["AnimationCurve"][curve]
            key_times = record.child("KeyTime")
            if axis in AXES and key_times.values and key_times.array().length:
                curves[axis] = record
        return CurveNode(self._objects["AnimationCurveNode"][curve_node], curves)


def _by_id(records: list[FbxRecord]) -> dict[int, FbxRecord]:
    by_id: dict[int, FbxRecord] = {}
    for record in records:
        if by_id.setdefault(record.integer(0), record) is not record:
            raise DamageError(f"{record} has the number of another")
    return by_id


def _name(record: FbxRecord) -> str:
    """An object's name, without the class that is stored after it."""
    return record.text(1).partition("\0\1")[0]
