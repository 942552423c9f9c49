"""Where the joints of a figure are, by our tables and by bvhio."""

from pathlib import Path

import bvhio
import numpy as np


def frames(path):
    return np.loadtxt(Path(path).read_text().split("Frame Time:")[1].splitlines()[1:], ndmin=2)


def places(run, joints):
    """(rows, joints, 3), from a table that --global --positions wrote."""
    names = [f"{joint}_{axis}position" for joint in joints for axis in "XYZ"]
    return run.numbers(*names).reshape(-1, len(joints), 3)


def bvh_places(path, joints):
    """The same from a BVH."""
    root = bvhio.readAsHierarchy(str(path))
    by_name = {joint.Name: joint for joint, _, _ in root.layout()}
    posed = (root.loadPose(frame) for frame in range(len(frames(path))))
    return np.array([[list(by_name[name].PositionWorld) for name in joints] for _ in posed])
