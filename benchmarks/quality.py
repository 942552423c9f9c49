"""Steadiness and accuracy of the curves, beside other tools: `python -m benchmarks.quality`."""

import json
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial.transform import Rotation
from transforms3d.euler import quat2euler

from benchmarks.tables import print_table
from euler_cli import to_euler

Floats = NDArray[np.float64]
TIME = np.arange(4_000) / 120
NOISE_DEG = 0.05
STEP_DEG = 5


def motions() -> dict[str, Floats]:
    """As xyzw quaternions."""
    roll, yaw = 20 + 10 * np.sin(TIME), -30 + 20 * TIME
    pitches = {
        "far from lock": 40 * np.sin(TIME),
        "dwelling at lock": 90 + 0 * TIME,
        "somersaults through lock": 40 + 90 * TIME,
    }
    poses = {name: _poses(np.c_[roll, pitch, yaw]) for name, pitch in pitches.items()}
    poses["somersaults 1° past lock"] = poses["somersaults through lock"] * _poses(
        np.array([0.0, 0, 1])
    )
    noise = Rotation.from_rotvec(
        np.random.default_rng(0).normal(0, NOISE_DEG, (len(TIME), 3)), degrees=True
    )
    measured = {name: (pose * noise).as_quat().round(6) for name, pose in poses.items()}
    closing_in = 90 - np.geomspace(1, 1e-14, len(TIME))
    return {
        **measured,
        "closing in on lock, exact data": _poses(np.c_[roll, closing_in, yaw]).as_quat(),
    }


def with_scipy(quats: Floats) -> Floats:
    with warnings.catch_warnings(action="ignore"):
        return _unwrapped(Rotation.from_quat(quats).as_euler("xyz"))


def with_transforms3d(quats: Floats) -> Floats:
    return _unwrapped([quat2euler(np.roll(q, 1), "sxyz") for q in quats])


def with_blender(quats: Floats) -> Floats:
    script = Path(__file__).parent / "peers" / "blender_euler.py"
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "in.json"), Path(folder, "out.json")
        source.write_text(json.dumps(quats.tolist()))
        command = ["blender", "--background", "--factory-startup", "--python", str(script)]
        subprocess.run([*command, "--", source, output], check=True, capture_output=True)
        return np.asarray(np.degrees(json.loads(output.read_text())))


def tools() -> dict[str, Callable[[Floats], Floats]]:
    ours = partial(to_euler, quat_order="xyzw")
    found: dict[str, Callable[[Floats], Floats]] = {
        "`euler`": ours,
        "`euler --smooth`": partial(ours, smooth=True),
        "`euler --smooth --lock-tolerance 0.25`": partial(ours, smooth=True, lock_tolerance=0.25),
        "SciPy and `unwrap`": with_scipy,
        "transforms3d and `unwrap`": with_transforms3d,
    }
    return found | ({"Blender, compatible Euler": with_blender} if shutil.which("blender") else {})


def rows() -> Iterator[list[str]]:
    for motion, quats in motions().items():
        for number, (name, tool) in enumerate(tools().items()):
            angles = tool(quats)
            steps = np.abs(np.diff(angles, axis=0)).max(axis=1)
            error = np.degrees((_poses(angles).inv() * Rotation.from_quat(quats)).magnitude()).max()
            figures = (
                f"{np.count_nonzero(steps > STEP_DEG):,}",
                f"{steps.max():.1f}°",
                f"{error:.2g}°",
            )
            yield ["" if number else motion, name, *figures]


def _unwrapped(radians: ArrayLike) -> Floats:
    return np.asarray(np.degrees(np.unwrap(np.asarray(radians, np.float64), axis=0)))


def _poses(degrees: Floats) -> Rotation:
    return Rotation.from_euler("xyz", degrees, degrees=True)


if __name__ == "__main__":
    print_table(
        ["motion", "tool", f"steps over {STEP_DEG}°", "largest step", "worst pose error"], rows()
    )
