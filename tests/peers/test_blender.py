"""The joints of our BVH of an FBX stand where Blender shows those of the FBX.

`blender` must be on the PATH. If its Python lacks NumPy, BLENDER_PYTHONPATH names where it is.
"""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest

from tests.motion.figures import bvh_places
from tests.support import close

SCRIPT = Path(__file__).with_name("in_blender.py")
JOINTS = ["Hips", "UpperArm", "Forearm", "Hand"]
METRES_PER_UNIT = 0.01
TOLERANCE_M = 2e-5


def blender(task, *paths):
    command = ["blender", "--background", "--python-exit-code", "1", "--python", SCRIPT, "--", task]
    done = subprocess.run([*command, *paths], capture_output=True, text=True, timeout=300)
    said = done.stdout + done.stderr
    assert done.returncode == 0, said


def blender_places(path):
    """(frames, joints, 3), in Blender's world, which has z up."""
    target = path.with_suffix(".json")
    blender("places", path, target)
    found = json.loads(target.read_text())
    return np.stack([found[joint] for joint in JOINTS], axis=1)


def bvhio_places(path):
    return bvh_places(path, JOINTS)[..., [0, 2, 1]] * [1, -1, 1]


@pytest.fixture(scope="module")
def take(tmp_path_factory):
    path = tmp_path_factory.mktemp("blender") / "take.fbx"
    blender("export", path)
    expected = blender_places(path)
    assert np.ptp(expected[:, -1], axis=0).min() > 0.1
    return path, expected


@pytest.mark.parametrize("places", [blender_places, bvhio_places])
@pytest.mark.parametrize("options", ["--smooth --order best", "--calibrate --still 20"])
def test_joints_stand_where_they_do_in_the_fbx(euler, take, options, places):
    path, expected = take
    assert euler("convert", path, *options.split(), "-o", "take.bvh").code == 0
    assert close(places(Path("take.bvh").absolute()) * METRES_PER_UNIT, expected, TOLERANCE_M)
