"""Write the sample files. SciPy and rosbags make them, so they owe nothing to euler's code."""

import csv
import json
import struct
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pyarrow.csv
import pyarrow.parquet
from numpy.typing import NDArray
from rosbags.rosbag1 import Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from scipy.spatial.transform import Rotation

FOLDER = Path(__file__).parent
RATE_HZ = 60
Floats = NDArray[np.float64]


def noisy(motion: Rotation, seed: int, degrees: float = 0.05) -> Rotation:
    noise = np.random.default_rng(seed).normal(0, degrees, (len(motion), 3))
    return motion * Rotation.from_rotvec(noise, degrees=True)


def cells(values: Iterable[float]) -> list[str]:
    return ["" if np.isnan(value) else f"{value:z.6f}" for value in values]


def write_csv(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with open(FOLDER / name, "w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def tumble() -> None:
    """A body that somersaults twice while it turns, so that plain angles flip and wrap."""
    time = np.arange(4 * RATE_HZ) / RATE_HZ
    angles = np.c_[20 * np.sin(1.5 * time), 4 + 174 * time, 150 + 20 * time]
    quats = Rotation.from_euler("xyz", angles, degrees=True).as_quat(canonical=True)
    rows = (cells([t, q[3], *q[:3]]) for t, q in zip(time, quats, strict=True))
    write_csv("tumble.csv", ["time", "qw", "qx", "qy", "qz"], rows)
    table = pyarrow.csv.read_csv(FOLDER / "tumble.csv")
    pyarrow.parquet.write_table(table, FOLDER / "tumble.parquet")


def glitch() -> None:
    """A body that somersaults once, and whose markers are swapped twice for a few rows."""
    time = np.arange(4 * RATE_HZ) / RATE_HZ
    # It goes over the pole between two rows, so the noise is not magnified there.
    pitch = 20 + 140 / (1 + np.exp(-4 * (time - 2.9 - 0.5 / RATE_HZ)))
    angles = np.c_[25 * np.sin(2 * time - 5.8), pitch, 20 + 30 * np.sin(time)]
    swaps = np.zeros((len(time), 3))
    swaps[40:43], swaps[43:46], swaps[105:109] = [110, 0, 60], [-60, 120, 0], [0, 30, 170]
    motion = Rotation.from_euler("xyz", angles, degrees=True)
    measured = noisy(motion * Rotation.from_rotvec(swaps, degrees=True), 4, degrees=0.01)
    quats = measured.as_quat(canonical=True)
    rows = (cells([t, q[3], *q[:3]]) for t, q in zip(time, quats, strict=True))
    write_csv("glitch.csv", ["time", "qw", "qx", "qy", "qz"], rows)


def gait(time: Floats) -> tuple[Floats, Floats]:
    """Hip and knee flexion: half a second of standing, then strides with a knee up to 60°."""
    phase = 2 * np.pi * np.maximum(time - 0.5, 0)
    return -25 * np.sin(phase), 30 * (1 - np.cos(phase))


def leg() -> None:
    """Three sensors, each strapped on a little askew, with noise and two occlusions."""
    time = np.arange(4 * RATE_HZ) / RATE_HZ
    hip, knee = gait(time)
    pelvis = Rotation.from_euler("z", 160 + 10 * time[:, None], degrees=True)
    thigh = pelvis * Rotation.from_euler("y", hip[:, None], degrees=True)
    shank = thigh * Rotation.from_euler("y", knee[:, None], degrees=True)
    straps = Rotation.from_euler("y", [[3], [-8], [6]], degrees=True)
    quats = [noisy(body * straps[n], n).as_quat() for n, body in enumerate((pelvis, thigh, shank))]
    quats[1][100:104] = quats[2][170:200] = np.nan
    header = [f"{body}_q{axis}" for body in ("Pelvis", "Thigh", "Shank") for axis in "xyzw"]
    rows = ([n, *cells(row)] for n, row in enumerate(np.c_[time, *quats]))
    write_csv("leg.csv", ["frame", "time", *header], rows)


def walker(time: Floats) -> dict[str, Rotation]:
    """Segments with x forwards, y left and z up: standing, then strides along a winding path."""
    walking = np.maximum(time - 0.5, 0)
    heading = 40 + 50 * np.sin(0.9 * walking) ** 2
    pelvis = Rotation.from_euler("z", heading[:, None], degrees=True)
    segments = {"Pelvis": pelvis}
    for side, delay, inwards in (("R", 0.0, 1), ("L", 0.5, -1)):
        hip, knee = gait(time - delay)
        # No two strides are alike, so that only one lag lines two recordings of them up.
        swing = hip * (1 + 0.5 * np.sin(1.7 * walking))
        thigh = pelvis * Rotation.from_euler("y", swing[:, None], degrees=True)
        bend = np.outer(knee / 60, [60, 4 * inwards, 8 * inwards])
        segments[f"{side}Thigh"] = thigh
        segments[f"{side}Shank"] = thigh * Rotation.from_euler("YXZ", bend, degrees=True)
    return segments


def sensors() -> None:
    """An inertial sensor on each segment of the walker. Only the pelvis's points forwards."""
    time = np.arange(4 * RATE_HZ) / RATE_HZ
    straps_deg = [[4, 10, 0], [5, 7, -10], [-12, 3, 25], [-6, -9, 15], [8, 4, -20]]
    straps = Rotation.from_euler("xyz", straps_deg, degrees=True)
    segments = walker(time)
    quats = [noisy(body * straps[n], n, 0.02).as_quat() for n, body in enumerate(segments.values())]
    header = [f"{body}_q{axis}" for body in segments for axis in "xyzw"]
    write_csv("sensors.csv", ["time", *header], map(cells, np.c_[time, *quats]))


# Each trial's seconds, the subject's heading in degrees, and the strides a second.
IMU_TRIALS = {
    "standing": (1.0, 125, 0.0),
    "trials/walk1": (3.5, 110, 0.9),
    "trials/walk2": (3.5, -60, 1.05),
}
# Each sensor's mounting in degrees, in order xyz, and how late its clock ticks, in rows. The
# pelvis's has z forwards and x down. The others sit on the outside of the leg.
IMU_SENSORS = {
    "Pelvis": ([0, 82, 0], 0.0),
    "RThigh": ([96, 8, -12], 0.3),
    "RShank": ([84, -75, 17], 0.55),
    "LThigh": ([-93, 11, 9], 0.15),
    "LShank": ([-82, 99, -21], 0.8),
}


def imu_joint_angles(trial: str, time: Floats) -> dict[str, Floats]:
    """The true (rows, 3) flexion, adduction and internal rotation of hips and knees, in degrees."""
    cadence = IMU_TRIALS[trial][2]
    angles: dict[str, Floats] = {}
    for side, delay, knee_peak in (("right", 0.0, 58), ("left", 0.5, 52)):
        # The stride starts as the heel strikes. The knee yields once under load, and then swings.
        phase = 2 * np.pi * (cadence * time + delay)
        loading, swing = (
            np.exp(n * (np.cos(phase - 2 * np.pi * at) - 1)) for n, at in ((7, 0.15), (2.6, 0.72))
        )
        hip = np.c_[
            10 + 20 * np.cos(phase + 0.35), 5 * np.sin(phase + 0.4), 4 * np.sin(phase - 0.8)
        ]
        knee = np.c_[3 + 15 * loading + knee_peak * swing, 4 * swing, 3 * loading - 7 * swing]
        angles |= {f"{side}_hip": hip * bool(cadence), f"{side}_knee": knee * bool(cadence)}
    return angles


def imu_segments(trial: str, time: Floats) -> dict[str, Rotation]:
    """Segments with x forwards, y left and z up."""
    _, heading, cadence = IMU_TRIALS[trial]
    phase = 2 * np.pi * cadence * time
    sway = np.c_[heading + 5 * np.sin(phase), 2 * np.sin(2 * phase), 4 * np.sin(phase)]
    pelvis = Rotation.from_euler("ZYX", sway, degrees=True)
    angles, segments = imu_joint_angles(trial, time), {"Pelvis": pelvis}
    for letter, side, inwards in (("R", "right", 1), ("L", "left", -1)):
        hip, knee = (
            Rotation.from_euler(
                "YXZ", angles[f"{side}_{joint}"] * [bend, inwards, inwards], degrees=True
            )
            for joint, bend in (("hip", -1), ("knee", 1))
        )
        segments |= {f"{letter}Thigh": pelvis * hip, f"{letter}Shank": pelvis * hip * knee}
    return segments


def imu() -> None:
    """A standing trial and two walks, as a folder each with a file for each sensor."""
    for number, (trial, (seconds, _, _)) in enumerate(IMU_TRIALS.items()):
        (FOLDER / "imu" / trial).mkdir(parents=True, exist_ok=True)
        for index, (sensor, (mounting, lateness)) in enumerate(IMU_SENSORS.items()):
            time = (np.arange(round(seconds * RATE_HZ)) + lateness) / RATE_HZ
            strap = Rotation.from_euler("xyz", mounting, degrees=True)
            measured = noisy(imu_segments(trial, time)[sensor] * strap, 10 * number + index, 0.02)
            quats = np.roll(measured.as_quat(canonical=True), 1, axis=1)
            header = ["time", "qw", "qx", "qy", "qz"]
            write_csv(f"imu/{trial}/{sensor}.csv", header, map(cells, np.c_[time, quats]))


def optical() -> None:
    """The walker's right shank in a room with y up, at 100 Hz, on a clock that is 12.3 s ahead."""
    time = np.arange(30, 380) / 100
    room = Rotation.from_euler("xyz", [-90, 20, 0], degrees=True)
    quats = noisy(room * walker(time)["RShank"], 9).as_quat()
    write_csv(
        "optical.csv", ["time", "qx", "qy", "qz", "qw"], map(cells, np.c_[time + 12.3, quats])
    )


def near_lock() -> None:
    """A camera that tilts to look straight down and stays there, with sensor noise."""
    time = np.arange(3 * RATE_HZ) / RATE_HZ
    tilt = 90 - 50 * np.maximum(1 - time, 0) ** 2
    motion = Rotation.from_euler("xyz", np.c_[0 * time + 10, tilt, 0 * time + 30], degrees=True)
    matrices = noisy(motion, 3).as_matrix().round(6)
    lines = (
        json.dumps({"time": round(t, 4), "rotation": m.tolist()})
        for t, m in zip(time.tolist(), matrices, strict=True)
    )
    text = '{"camera": "crane", "frames": [\n' + ",\n".join(lines) + "\n]}\n"
    (FOLDER / "near_lock.json").write_text(text, newline="\n")


def cartwheel() -> None:
    """A small skeleton whose root turns over, exported with flips in its channels."""
    time = np.arange(2 * RATE_HZ) / RATE_HZ
    root = Rotation.from_euler(
        "ZXY", np.c_[10 + 0 * time, 2.5 + 178 * time, 15 * time], degrees=True
    )
    hip, knee = gait(time)
    zero = 0 * time
    channels = np.c_[zero, 90 + zero, 80 * time, root.as_euler("ZXY", degrees=True)]
    channels = np.c_[channels, zero + 5, hip, zero, knee, zero, zero]
    frames = "\n".join(" ".join(f"{value:z.4f}" for value in row) for row in channels)
    text = SKELETON.format(count=len(time), step=1 / RATE_HZ) + frames + "\n"
    (FOLDER / "cartwheel.bvh").write_text(text, newline="\n")


# Each bone's parent, its offset in metres, and its turn about z at rest. Bones run along their y.
WAVER = {
    "Hips": (None, [0, 0.95, 0], 0),
    "Chest": ("Hips", [0, 0.3, 0], 0),
    "UpperArm": ("Chest", [0.18, 0.2, 0], -90),
    "Forearm": ("UpperArm", [0, 0.3, 0], 0),
    "Hand": ("Forearm", [0, 0.26, 0], 0),
}


def wave() -> None:
    """A figure that leaves its T-pose, turns about and waves, as a GLB with keys at 30 Hz."""
    time = np.arange(61) / 30
    rise, zero = np.sin(np.pi / 2 * np.minimum(time, 1)) ** 2, 0 * time
    angles_deg = {
        "Hips": np.c_[zero, 130 * rise, 4 * rise],
        "UpperArm": np.c_[15 * rise, zero, 35 * rise - 90],
        "Forearm": np.c_[zero, 20 * rise, rise * (60 + 25 * np.sin(4 * np.pi * time))],
    }
    keys = {
        (name, "rotation"): Rotation.from_euler("xyz", angles, degrees=True).as_quat()
        for name, angles in angles_deg.items()
    }
    keys["Hips", "translation"] = np.c_[zero, zero + 0.95, 0.4 * rise]
    names, nodes = list(WAVER), []
    for name, (_, offset, turn_deg) in WAVER.items():
        rest = Rotation.from_euler("z", turn_deg, degrees=True).as_quat().round(7).tolist()
        children = [names.index(child) for child, bone in WAVER.items() if bone[0] == name]
        node = {"name": name, "translation": offset, "rotation": rest}
        nodes.append(node | {"children": children} if children else node)
    animation = {
        "name": "wave",
        "samplers": [{"input": 0, "output": n + 1} for n in range(len(keys))],
        "channels": [
            {"sampler": n, "target": {"node": names.index(name), "path": path}}
            for n, (name, path) in enumerate(keys)
        ],
    }
    document = {
        "asset": {"version": "2.0"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": nodes,
        "skins": [{"joints": list(range(len(nodes)))}],
        "animations": [animation],
    }
    write_glb("wave.glb", document, [time[:, None], *keys.values()])


def write_glb(name: str, document: dict[str, object], arrays: Sequence[Floats]) -> None:
    """Each (rows, width) array becomes the accessor of its number."""
    binary, views, accessors = b"", [], []
    for index, array in enumerate(array.round(6).astype("<f4") for array in arrays):
        views.append({"buffer": 0, "byteOffset": len(binary), "byteLength": array.nbytes})
        kind = "SCALAR" if array.shape[1] == 1 else f"VEC{array.shape[1]}"
        bounds = {"min": array.min(axis=0).tolist(), "max": array.max(axis=0).tolist()}
        accessors.append(
            {"bufferView": index, "componentType": 5126, "count": len(array), "type": kind} | bounds
        )
        binary += array.tobytes()
    storage = {
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{"byteLength": len(binary)}],
    }
    text = json.dumps(document | storage).encode()
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text
    chunks += struct.pack("<I4s", len(binary), b"BIN\0") + binary
    (FOLDER / name).write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks)


FLIGHT_START_S = 1_700_000_000
FLIGHT_SECONDS = 12


def flight(time: Floats) -> tuple[Rotation, Floats]:
    """A drone's attitude and position in metres, in a room with z up. It flies a wide curve."""
    yaw = 30 + 20 * time + 25 * np.sin(0.8 * time)
    angles = np.c_[15 * np.sin(1.3 * time), 10 * np.sin(0.9 * time) * np.cos(0.4 * time), yaw]
    places = np.c_[2 * np.sin(0.35 * time), 2 - 2 * np.cos(0.35 * time), 1 + 0.2 * np.sin(time)]
    return Rotation.from_euler("xyz", angles, degrees=True), places


def ground_truth() -> None:
    """The flight as motion capture saw it, at 25 Hz, in the TUM format."""
    time = np.arange(25 * FLIGHT_SECONDS + 1) / 25
    attitude, places = flight(time)
    rows = np.c_[FLIGHT_START_S + time, places, attitude.as_quat()]
    lines = ["# timestamp tx ty tz qx qy qz qw", *(" ".join(cells(row)) for row in rows)]
    (FOLDER / "ground_truth.txt").write_text("\n".join(lines) + "\n", newline="\n")


def drone() -> None:
    """The drone's own estimate at 10 Hz, as a ROS 1 bag with /odom and /tf.

    Its world is turned by 30° from the room's, and its heading drifts by 0.25° a second.
    Its camera tilts down as it flies.
    """
    time = np.arange(10 * FLIGHT_SECONDS) / 10
    attitude, places = flight(time)
    world = Rotation.from_euler("z", 0.25 * time[:, None] - 30, degrees=True)
    quats, places = noisy(world * attitude, 7, 0.1).as_quat().round(6), world.apply(places).round(4)
    tilts = Rotation.from_euler("y", 4 * time[:, None], degrees=True).as_quat().round(6)

    store = get_typestore(Stores.ROS1_NOETIC)
    tf_type, odom_type = "tf2_msgs/msg/TFMessage", "nav_msgs/msg/Odometry"
    store.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", tf_type))

    def geometry(name: str, *fields: object) -> object:
        return store.types[f"geometry_msgs/msg/{name}"](*fields)

    def header(stamp_ns: int, frame: str) -> object:
        stamp = store.types["builtin_interfaces/msg/Time"](*divmod(stamp_ns, 10**9))
        return store.types["std_msgs/msg/Header"](0, stamp, frame)

    def link(stamp_ns: int, parent: str, child: str, place: Floats, quat: Floats) -> object:
        pose = geometry("Transform", geometry("Vector3", *place), geometry("Quaternion", *quat))
        return geometry("TransformStamped", header(stamp_ns, parent), child, pose)

    def odometry(stamp_ns: int, place: Floats, quat: Floats) -> object:
        pose = geometry("Pose", geometry("Point", *place), geometry("Quaternion", *quat))
        zero, covariance = geometry("Vector3", 0, 0, 0), np.zeros(36)
        return store.types[odom_type](
            header(stamp_ns, "odom"),
            "base_link",
            geometry("PoseWithCovariance", pose, covariance),
            geometry("TwistWithCovariance", geometry("Twist", zero, zero), covariance),
        )

    path = FOLDER / "drone.bag"
    path.unlink(missing_ok=True)
    bag = Writer(path)
    bag.set_compression(Writer.CompressionFormat.BZ2)
    with bag:
        odom = bag.add_connection("/odom", odom_type, typestore=store)
        tf = bag.add_connection("/tf", tf_type, typestore=store)
        for seconds, place, quat, tilt in zip(time, places, quats, tilts, strict=True):
            stamp_ns = FLIGHT_START_S * 10**9 + round(seconds * 10**9)
            links = [
                link(stamp_ns, "odom", "base_link", place, quat),
                link(stamp_ns, "base_link", "camera_link", np.array([0.1, 0, 0]), tilt),
            ]
            estimate, tree = odometry(stamp_ns, place, quat), store.types[tf_type](links)
            bag.write(odom, stamp_ns, store.serialize_ros1(estimate, odom_type))
            bag.write(tf, stamp_ns, store.serialize_ros1(tree, tf_type))


SKELETON = """HIERARCHY
ROOT Hips
{{
  OFFSET 0 0 0
  CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation
  JOINT Thigh
  {{
    OFFSET 9 -5 0
    CHANNELS 3 Zrotation Xrotation Yrotation
    JOINT Shank
    {{
      OFFSET 0 -42 0
      CHANNELS 3 Xrotation Yrotation Zrotation
      End Site
      {{
        OFFSET 0 -41 0
      }}
    }}
  }}
}}
MOTION
Frames: {count}
Frame Time: {step:.7f}
"""

if __name__ == "__main__":
    for make in (tumble, glitch, leg, sensors, imu, optical, near_lock, cartwheel, wave):
        make()
    ground_truth()
    drone()
