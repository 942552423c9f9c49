"""Write small binary FBX files."""

import struct
import zlib
from itertools import count
from typing import NamedTuple

import numpy as np

TICKS_PER_S = 46_186_158_000
CONSTANT, LINEAR, CUBIC = 0x2, 0x4, 0x8
AUTOMATIC, TCB, USER = CUBIC | 0x100, CUBIC | 0x200, CUBIC | 0x400
TRANSLATION, ROTATION, SCALING = "Lcl Translation", "Lcl Rotation", "Lcl Scaling"
_ARRAY_CODES = {"int32": b"i", "int64": b"l", "float32": b"f", "float64": b"d"}


class Model(NamedTuple):
    name: str
    parent: int | None = None
    properties: dict | None = None
    kind: str = "LimbNode"


class Curve(NamedTuple):
    times_s: list
    values: list
    flags: int | list = LINEAR
    """One for all keys, or one for each."""
    slopes: tuple = (0, 0)
    """At the start and at the end of every segment."""
    weights: tuple = (1 / 3, 1 / 3)
    records: tuple = ()
    """They take the place of those of the same name."""


def record(name, *values, children=()):
    return name, values, list(children)


def properties(values):
    return record("Properties70", children=map(_property, (values or {}).items()))


def packed_array(code, length, packed):
    """A compressed array as it lies in the file, whatever it really holds."""
    return code + struct.pack("<III", length, 1, len(packed)) + packed


def fbx(
    models,
    takes,
    settings=None,
    template=None,
    records=(),
    ticks_per_s=TICKS_PER_S,
    layer_properties=(),
    constraints=(),
    **form,
):
    """`takes` has a list of layers for each name, and a layer is {(model, property): axes}.

    Each of the three axes is a `Curve`, a number for the curve node to hold, or None.
    `layer_properties` are by a layer's place. A constraint is (model, its part, properties).
    """
    objects, links, ids = [], [], count(1000 + len(models))

    def add(kind, name, target, driven=(), children=()):
        number = next(ids)
        objects.append(record(kind, number, f"{name}\0\1{kind}", "", children=children))
        if target is not None:
            links.append(record("C", "OP" if driven else "OO", number, target, *driven))
        return number

    def add_channel(layer, model, name, axes):
        by_axis = dict(zip(("d|X", "d|Y", "d|Z"), axes, strict=True))
        held = {axis: float(n) for axis, n in by_axis.items() if isinstance(n, int | float)}
        node = add("AnimationCurveNode", name, layer, children=[properties(held)])
        links.append(record("C", "OP", node, 1000 + model, name))
        for axis, curve in by_axis.items():
            if isinstance(curve, Curve):
                add("AnimationCurve", "", node, [axis], _curve_records(curve, ticks_per_s))

    for number, (name, parent, values, kind) in enumerate(models, 1000):
        children = [properties(values)]
        objects.append(record("Model", number, f"{name}\0\1Model", kind, children=children))
        links.append(record("C", "OO", number, 0 if parent is None else 1000 + parent))
    for name, layers in takes.items():
        stack = add("AnimationStack", name, None)
        for index, channels in enumerate(layers):
            layer = add(
                "AnimationLayer",
                f"layer{index}",
                stack,
                children=[properties(dict(layer_properties).get(index))],
            )
            for (model, driven), axes in channels.items():
                add_channel(layer, model, driven, axes)
    for model, role, values in constraints:
        constraint = add("Constraint", "aim", None, children=[properties(values)])
        links.append(record("C", "OP", 1000 + model, constraint, role))
    defaults = record("PropertyTemplate", "FbxNode", children=[properties(template)])
    stated = {"TimeMode": 6, "UpAxis": 1, "UnitScaleFactor": 1.0} | (settings or {})
    top = [
        *records,
        record("GlobalSettings", children=[properties(stated)]),
        record("Definitions", children=[record("ObjectType", "Model", children=[defaults])]),
        record("Objects", children=objects),
        record("Connections", children=links),
    ]
    return encode(top, **form)


def encode(records, version=7400, compress=True):
    header = struct.Struct("<QQQB" if version >= 7500 else "<IIIB")
    data = bytearray(b"Kaydara FBX Binary  \0\x1a\0" + struct.pack("<I", version))

    def write(siblings):
        for name, values, children in siblings:
            start, body = len(data), b"".join(_value(value, compress) for value in values)
            data.extend(bytes(header.size) + name.encode() + body)
            if children:
                write(children)
            header.pack_into(data, start, len(data), len(values), len(body), len(name))
        data.extend(bytes(header.size))

    write(records)
    return bytes(data)


def arm(**form):
    """A seed for fuzzing, with pivots, a scale, every kind of key and an empty take."""
    turned = {"RotationActive": 1, "RotationOrder": 4, "PreRotation": (0, 0, 90)}
    models = [
        Model("rig", None, {SCALING: (2, 2, 2), "RotationPivot": (0, 1, 0)}, "Null"),
        Model("shoulder", 0, turned | {TRANSLATION: (0, 10, 0)}),
        Model("elbow", 1, {TRANSLATION: (5, 0, 0), "InheritType": 2}),
        Model("hand", 2, {TRANSLATION: (4, 0, 0)}),
    ]
    mixed = Curve([0, 0.1, 0.2, 0.3], [0, 20, 50, 40], [CONSTANT, AUTOMATIC, LINEAR, LINEAR])
    weighted = Curve([0, 0.3], [0, 60], USER | 0x3000000, (10, 300), (0.2, 0.6))
    layer = {(1, ROTATION): (mixed, 5, None), (2, ROTATION): (None, None, weighted)}
    return fbx(models, {"empty": [{}], "wave": [layer]}, **form)


def _property(item):
    name, value = item
    values = map(float, value) if np.ndim(value) else [value]
    return record("P", name, "", "", "A", *values)


def _curve_records(curve, ticks_per_s):
    flags = np.atleast_1d(curve.flags).astype(np.int32)
    weights = (round(weight * 10_000) for weight in curve.weights)
    tangents = struct.pack("<ffHHf", *curve.slopes, *weights, 0) * len(flags)
    arrays = {
        "KeyTime": np.round(np.multiply(curve.times_s, ticks_per_s)).astype(np.int64),
        "KeyValueFloat": np.array(curve.values, np.float32),
        "KeyAttrFlags": flags,
        "KeyAttrDataFloat": np.frombuffer(tangents, np.float32),
        "KeyAttrRefCount": np.full(len(flags), len(curve.times_s) // len(flags), np.int32),
    }
    records = {name: record(name, array) for name, array in arrays.items()}
    return (records | {given[0]: given for given in curve.records}).values()


def _value(value, compress):
    if isinstance(value, bytes):
        return value
    if isinstance(value, str):
        return b"S" + struct.pack("<I", len(value.encode())) + value.encode()
    if isinstance(value, np.ndarray):
        code, raw = _ARRAY_CODES[value.dtype.name], value.tobytes()
        if compress:
            return packed_array(code, len(value), zlib.compress(raw, 1))
        return code + struct.pack("<III", len(value), 0, len(raw)) + raw
    if isinstance(value, float):
        return b"D" + struct.pack("<d", value)
    return b"I" + struct.pack("<i", value)
