"""Write small glTF and GLB files."""

import base64
import json
import struct

import numpy as np
from scipy.spatial.transform import Rotation

_COMPONENT_TYPES = {"int8": 5120, "uint8": 5121, "int16": 5122, "uint16": 5123, "float32": 5126}


class Gltf:
    """A document, which a test may edit, and the bytes of its one buffer."""

    def __init__(self, nodes, **members):
        self.buffer = bytearray()
        self.document = {"asset": {"version": "2.0"}, "nodes": nodes, **members}
        self.document |= {"accessors": [], "bufferViews": [], "animations": []}

    def view(self, data):
        view = {"buffer": 0, "byteOffset": len(self.buffer), "byteLength": len(data)}
        self.document["bufferViews"].append(view)
        self.buffer += data + bytes(-len(data) % 4)
        return len(self.document["bufferViews"]) - 1

    def accessor(self, values, dtype="float32"):
        array = np.array(values, dtype)
        accessor = {
            "bufferView": self.view(array.tobytes()),
            "componentType": _COMPONENT_TYPES[dtype],
            "normalized": dtype != "float32",
            "count": len(array),
            "type": "SCALAR" if array.ndim == 1 else f"VEC{array.shape[1]}",
        }
        self.document["accessors"].append(accessor)
        return len(self.document["accessors"]) - 1

    def animate(self, node, path, times_s, values, interpolation="LINEAR", name="", **output):
        """Add a channel to the last animation, or to a new one if that has another name."""
        animations = self.document["animations"]
        if not animations or animations[-1]["name"] != name:
            animations.append({"name": name, "channels": [], "samplers": []})
        channels, samplers = animations[-1]["channels"], animations[-1]["samplers"]
        channels.append({"sampler": len(samplers), "target": {"node": node, "path": path}})
        keys = {"input": self.accessor(times_s), "output": self.accessor(values, **output)}
        samplers.append(keys | {"interpolation": interpolation})
        return self

    def text(self, uri=None):
        """As a .gltf, with the buffer inside it unless `uri` says where else it is."""
        inline = "data:application/octet-stream;base64," + base64.b64encode(self.buffer).decode()
        return self._json(uri=uri or inline)

    def binary(self):
        text = self._json()
        text += b" " * (-len(text) % 4)
        chunks = struct.pack("<I4s", len(text), b"JSON") + text
        chunks += struct.pack("<I4s", len(self.buffer), b"BIN\0") + self.buffer
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks

    def _json(self, **buffer):
        buffers = [{"byteLength": len(self.buffer), **buffer}]
        return json.dumps(self.document | {"buffers": buffers}).encode()


def about_z(*angles_deg):
    """Turns about z, as xyzw."""
    return Rotation.from_rotvec(np.outer(angles_deg, [0, 0, 1]), degrees=True).as_quat()


def arm():
    """A seed for fuzzing, with a matrix, a skin and every kind of key."""
    nodes = [
        {"name": "rig", "matrix": np.diag([2.0, 2, 2, 1]).ravel().tolist(), "children": [1]},
        {"name": "shoulder", "translation": [0, 1, 0], "children": [2]},
        {"name": "elbow", "translation": [0.5, 0, 0], "rotation": [0, 0, 0, 1], "children": [3]},
        {"translation": [0.4, 0, 0]},
    ]
    gltf = Gltf(nodes, skins=[{"joints": [1, 2]}])
    gltf.animate(1, "rotation", [0, 0.5, 1], about_z(0, 40, 90))
    gltf.animate(1, "translation", [0, 0.75], [[0, 1, 0], [0, 2, 0]], "STEP")
    return gltf.animate(2, "rotation", [0, 1], about_z(0, 0, 10, 20, 30, 0), "CUBICSPLINE")
