"""What the tests of both formats ask of an `Animation`, worked out with SciPy."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from euler_cli.errors import EulerError
from euler_cli.formats.animation.poses import leaves_offset

# Keys are single floats.
TOLERANCE = 1e-5


def evaluated(takes):
    """The first take that turns anything; None if there is none."""
    return next((take.evaluate() for take in takes if take.animates_rotation), None)


def of_bones(animation, field):
    return tuple(getattr(bone, field) for bone in animation.skeleton.bones)


def moved(animation):
    """Whether each node leaves its offset."""
    return leaves_offset(animation.translations, animation.skeleton.bones).tolist()


def refusal(read, *arguments):
    """The message with which reading fails. It must have a remedy."""
    with pytest.raises(EulerError) as caught:
        read(*arguments)
    assert caught.value.remedy
    return str(caught.value)


def rotations(animation, node):
    return Rotation.from_quat(animation.quats_wxyz[[1, 2, 3, 0], node].T)


def same_rotations(left, right):
    return (left * right.inv()).magnitude().max() < TOLERANCE


def z_angles_deg(animation, node=0):
    return rotations(animation, node).as_rotvec(degrees=True)[:, 2]


def world_positions(animation):
    """(nodes, rows, 3), taking the nodes as rigid."""
    turns, positions = [], []
    for node, parent in enumerate(of_bones(animation, "parent")):
        turn, position = rotations(animation, node), animation.translations[:, node].T
        if parent is not None:
            turn, position = turns[parent] * turn, positions[parent] + turns[parent].apply(position)
        turns.append(turn)
        positions.append(position)
    return np.array(positions)


def matrix(translation=(0, 0, 0), rotation=None, scale=(1, 1, 1)):
    """The 4x4 of T·R·S."""
    result = np.eye(4)
    result[:3, :3] = (np.eye(3) if rotation is None else rotation.as_matrix()) * scale
    result[:3, 3] = translation
    return result


def texts(notes):
    return " ".join(map(str, notes))
