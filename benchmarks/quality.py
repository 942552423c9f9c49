"""Steadiness and accuracy of the curves, beside other tools: `python -m benchmarks.quality`."""

import json
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial.transform import Rotation
from transforms3d.euler import quat2euler

from benchmarks.glitches import glitchy_take
from benchmarks.tables import print_table
from euler_cli import to_euler

Floats = NDArray[np.float64]
Tool = Callable[[Sequence[Floats]], list[Floats]]
TIME = np.arange(4_000) / 120
NOISE_DEG = 0.05
STEP_DEG = 5
GLITCHY_TAKES = 200
OFF_DEG = 3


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


def with_blender(takes: Sequence[Floats]) -> list[Floats]:
    """All takes in one run, as Blender is slow to start."""
    script = Path(__file__).parent / "peers" / "blender_euler.py"
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "in.json"), Path(folder, "out.json")
        source.write_text(json.dumps([quats.tolist() for quats in takes]))
        command = ["blender", "--background", "--factory-startup", "--python", str(script)]
        subprocess.run([*command, "--", source, output], check=True, capture_output=True)
        return [np.degrees(angles) for angles in json.loads(output.read_text())]


def ours(**options: Any) -> Tool:
    return _take_by_take(partial(to_euler, quat_order="xyzw", **options))


def peers() -> dict[str, Tool]:
    found = {
        "SciPy and `unwrap`": _take_by_take(with_scipy),
        "transforms3d and `unwrap`": _take_by_take(with_transforms3d),
    }
    return found | ({"Blender, compatible Euler": with_blender} if shutil.which("blender") else {})


def lock_rows() -> Iterator[list[str]]:
    tools = {
        "`euler`": ours(),
        "`euler --smooth`": ours(smooth=True),
        "`euler --smooth --lock-tolerance 0.25`": ours(smooth=True, lock_tolerance=0.25),
        **peers(),
    }
    for motion, quats in motions().items():
        for number, (name, tool) in enumerate(tools.items()):
            [angles] = tool([quats])
            steps = np.abs(np.diff(angles, axis=0)).max(axis=1)
            error = np.degrees((_poses(angles).inv() * Rotation.from_quat(quats)).magnitude()).max()
            figures = (
                f"{np.count_nonzero(steps > STEP_DEG):,}",
                f"{steps.max():.1f}°",
                f"{error:.2g}°",
            )
            yield ["" if number else motion, name, *figures]


def glitch_rows() -> Iterator[list[str]]:
    """Each tool's angles of a glitchy take are held against its own of the clean one."""
    takes = [glitchy_take(seed) for seed in range(GLITCHY_TAKES)]
    tools = {
        "`euler --smooth`": ours(smooth=True),
        "`euler --smooth --despike 15 --fill-gaps 15`": ours(smooth=True, despike=15, fill_gaps=15),
        **peers(),
    }
    for name, tool in tools.items():
        clean = tool([take.clean.as_quat() for take in takes])
        measured = tool([take.measured.as_quat() for take in takes])
        spoiled = poses_restored = angles_restored = 0
        for take, expected, angles in zip(takes, clean, measured, strict=True):
            is_off = ~(np.abs(angles - expected).max(axis=1) <= OFF_DEG)
            errors = np.degrees((_poses(np.nan_to_num(angles)).inv() * take.clean).magnitude())
            spoiled += bool(is_off[~take.is_wrong].any())
            poses_restored += bool(errors.max() <= OFF_DEG)
            angles_restored += not is_off.any()
        yield [name, str(spoiled), str(poses_restored), str(angles_restored)]


def _take_by_take(convert: Callable[[Floats], Floats]) -> Tool:
    return lambda takes: [convert(quats) for quats in takes]


def _unwrapped(radians: ArrayLike) -> Floats:
    return np.asarray(np.degrees(np.unwrap(np.asarray(radians, np.float64), axis=0)))


def _poses(degrees: Floats) -> Rotation:
    return Rotation.from_euler("xyz", degrees, degrees=True)


if __name__ == "__main__":
    figures = [f"steps over {STEP_DEG}°", "largest step", "worst pose error"]
    print_table(["motion", "tool", *figures], lock_rows())
    print()
    restored = [f"every {what} within {OFF_DEG}°" for what in ("pose", "angle")]
    heading = [f"of {GLITCHY_TAKES} glitchy takes", "spoiled outside the glitches", *restored]
    print_table(heading, glitch_rows())
