"""Small binary recordings, written with each format's own library where one can write."""

import io
import struct
from pathlib import Path

import ezc3d
import h5py
import numpy as np
import scipy.io
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from tests.support import wander, wxyz

TURNS = wander(40, seed=3)
OTHER_TURNS = wander(40, seed=4)
FIRST_STAMP = 1_700_000_000_123_456_789
STEP_NS = 10_000_000


def angles(rotations):
    return rotations.as_euler("xyz", degrees=True)


def poses(rotations):
    """(rows, 4, 4), at the positions (row, 2, 3)."""
    matrices = np.tile(np.eye(4), (len(rotations), 1, 1))
    matrices[:, :3, :3] = rotations.as_matrix()
    matrices[:, :3, 3] = [[row, 2, 3] for row in range(len(rotations))]
    return matrices


def _saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def npy(array):
    return _saved(lambda file: np.save(file, array))


def npz(**arrays):
    return _saved(lambda file: np.savez_compressed(file, **arrays))


def mat(compress=True, **variables):
    return _saved(lambda file: scipy.io.savemat(file, variables, do_compression=compress))


def hdf5(datasets, attributes=(), **settings):
    def save(file):
        with h5py.File(file, "w", **settings) as root:
            for name, value in datasets.items():
                root[name] = value
            for owner, name, value in attributes:
                root[owner].attrs[name] = value

    return _saved(save)


def mat_v73(**variables):
    """As MATLAB lays it out: a dict is a struct, a list a cell, and a tuple a struct array."""

    def references(root, values):
        store = root.require_group("#refs#")
        return [[add(root, store, f"r{len(store)}", value).ref] for value in values]

    def add(root, group, name, value):
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for field, member in value.items():
                add(root, item, field, member)
        elif isinstance(value, tuple):
            item, kind = group.create_group(name), "struct"
            for field in value[0]:
                held = references(root, [element[field] for element in value])
                item.create_dataset(field, data=held, dtype=h5py.ref_dtype)
        elif isinstance(value, list):
            held, kind = references(root, value), "cell"
            item = group.create_dataset(name, data=held, dtype=h5py.ref_dtype)
        elif isinstance(value, np.ndarray) and value.dtype == object:
            held, kind = np.reshape(references(root, value.T.ravel()), value.T.shape), "cell"
            item = group.create_dataset(name, data=held, dtype=h5py.ref_dtype)
        elif isinstance(value, str):
            item = group.create_dataset(name, data=[[ord(c)] for c in value], dtype="u2")
            kind = "char"
        else:
            item, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    def save(file):
        with h5py.File(file, "w", userblock_size=512) as root:
            for name, value in variables.items():
                add(root, root, name, value)

    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM" + _saved(save)[128:]


def c3d(segments, rate=50, per_frame=1, markers=1):
    """From each segment's (rows, 4, 4)."""
    file = ezc3d.c3d()
    frames = len(next(iter(segments.values()))) // per_frame if segments else 5
    file["parameters"]["POINT"]["RATE"]["value"] = [rate]
    file["parameters"]["POINT"]["LABELS"]["value"] = [f"marker{n}" for n in range(markers)]
    file["data"]["points"] = np.ones((4, markers, frames))
    if segments:
        file.add_parameter("ROTATION", "RATE", [float(rate * per_frame)])
        file.add_parameter("ROTATION", "LABELS", list(segments))
        file["data"]["rotations"] = np.array(list(segments.values())).transpose(2, 3, 0, 1)
    file.write("written.c3d")
    return Path("written.c3d").read_bytes()


def ulog(topics):
    """From {(name, instance): {field: its rows}}. pyulog can write only what it has read."""

    def message(kind, body):
        return struct.pack("<Hc", len(body), kind) + body

    formats, subscriptions, rows = {}, [], []
    for number, ((name, instance), fields) in enumerate(topics.items()):
        sizes = {key: f"[{v.shape[1]}]" if v.ndim > 1 else "" for key, v in fields.items()}
        declared = "".join(f"float{size} {key};" for key, size in sizes.items())
        formats[name] = message(b"F", f"{name}:uint64_t timestamp;{declared}".encode())
        subscriptions.append(message(b"A", struct.pack("<BH", instance, number) + name.encode()))
        for row, values in enumerate(np.column_stack(list(fields.values())).astype("<f4")):
            head = struct.pack("<HQ", number, 1_000_000 + 4000 * row)
            rows.append((row, message(b"D", head + values.tobytes())))
    opening = b"ULog\x01\x12\x35\x01" + bytes(8) + message(b"B", bytes(40))
    return b"".join([opening, *formats.values(), *subscriptions, *(row for _, row in sorted(rows))])


def mvnx(frames, lists="", root='<mvnx xmlns="http://www.xsens.com/mvn/mvnx" version="4">'):
    """From {element: (rows, numbers)}, at 240 Hz, after two calibration frames."""
    segments = '<segment label="Pelvis" id="1"/><segment label="Head" id="2"/>'
    text = f'<?xml version="1.0"?>\n{root}\n<subject frameRate="240">\n'
    text += f"<segments>{segments}</segments>{lists}\n<frames>\n"
    for kind in ("identity", "tpose"):
        text += (
            f'<frame time="0" type="{kind}"><orientation>1 0 0 0 1 0 0 0</orientation></frame>\n'
        )
    for row in range(len(next(iter(frames.values())))):
        text += f'<frame time="{int(row / 0.24)}" index="{row}" type="normal">'
        for name, values in frames.items():
            text += f"<{name}>{' '.join(map(str, values[row]))}</{name}>"
        text += "</frame>\n"
    return f"{text}</frames></subject></mvnx>\n".encode()


class Ros:
    """Builds messages from nested dictionaries; what is not given is zero or empty."""

    def __init__(self, version, definitions=(), release=Stores.LATEST):
        self.version = version
        self.store = get_typestore(Stores.ROS1_NOETIC if version == 1 else release)
        for name, text in dict(definitions).items():
            self.store.register(get_types_from_msg(text, name))

    def encoded(self, kind, values):
        encode = self.store.serialize_ros1 if self.version == 1 else self.store.serialize_cdr
        return bytes(encode(self._message(kind, values), kind))

    def write(self, name, topics, compression=None, storage="SQLITE3"):
        """From {topic: (type, [values])}, one message of each in turn."""
        if self.version == 1:
            writer = rosbag1.Writer(name)
            writer.chunk_threshold = 2000
            if compression:
                writer.set_compression(writer.CompressionFormat[compression])
        else:
            writer = rosbag2.Writer(name, version=9, storage_plugin=rosbag2.StoragePlugin[storage])
            if compression:
                mode = rosbag2.CompressionMode[compression]
                writer.set_compression(mode, rosbag2.CompressionFormat.ZSTD)
        with writer:
            links = {
                topic: writer.add_connection(topic, kind, typestore=self.store)
                for topic, (kind, _) in topics.items()
            }
            for row in range(max(len(messages) for _, messages in topics.values())):
                for topic, (kind, messages) in topics.items():
                    if row < len(messages):
                        time = FIRST_STAMP + 5 + row * STEP_NS
                        writer.write(links[topic], time, self.encoded(kind, messages[row]))
        return Path(name)

    def _message(self, kind, values):
        fields = self.store.fielddefs[kind][1]
        own = (self._value(about, values.get(name.removesuffix("_"))) for name, about in fields)
        return self.store.types[kind](*own)

    def _value(self, description, value):
        node, about = description
        if node.name == "NAME":
            return self._message(about, value or {})
        if node.name == "BASE":
            return ("" if about[0] == "string" else 0) if value is None else value
        element, size = about
        blank = [None] * size if node.name == "ARRAY" else []
        values = blank if value is None else value
        values = [self._value(element, each) for each in values]
        is_numeric = element[0].name == "BASE" and element[1][0] != "string"
        return np.array(values, element[1][0]) if is_numeric else values


def header(row):
    seconds, nanoseconds = divmod(FIRST_STAMP + row * STEP_NS, 10**9)
    return {"stamp": {"sec": seconds, "nanosec": nanoseconds}, "frame_id": "map"}


def quaternion(rotation):
    return dict(zip("wxyz", wxyz(rotation), strict=True))


def pose(rotation, x=0.0):
    return {"position": {"x": x, "y": 2.0, "z": 3.0}, "orientation": quaternion(rotation)}


def imu_topic(rotations=TURNS):
    messages = [
        {"header": header(row), "orientation": quaternion(rotation)}
        for row, rotation in enumerate(rotations)
    ]
    return "sensor_msgs/msg/Imu", messages
