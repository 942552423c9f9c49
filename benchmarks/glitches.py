"""Takes in which a tracker goes wrong for a few rows, with the clean motion beside them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

ROWS = 1_200
RATE_HZ = 120
BURSTS = 4
LONGEST_BURST = 12
NOISE_DEG = 0.05


class Take(NamedTuple):
    clean: Rotation
    measured: Rotation
    is_wrong: NDArray[np.bool_]


def glitchy_take(seed: int) -> Take:
    """A body that tumbles at about 150°/s, anywhere and so near lock too, with four bursts.

    Half of the bursts are swapped markers, which turn the body by a fixed 60° to 180°. In the
    others each row is wrong by such a turn of its own.
    """
    rng = np.random.default_rng(seed)
    time = np.arange(ROWS)[:, None] / RATE_HZ
    angles = rng.uniform(40, 150, 3) * np.sin(rng.uniform(0.4, 2, 3) * time + rng.uniform(0, 7, 3))
    noise = Rotation.from_rotvec(rng.normal(0, NOISE_DEG, (ROWS, 3)), degrees=True)
    placing = Rotation.from_quat(rng.normal(size=4))
    clean = placing * Rotation.from_euler("ZYX", angles, degrees=True) * noise

    errors = np.zeros((ROWS, 3))
    for start in rng.choice(np.arange(20, ROWS - 20, 20), BURSTS, replace=False):
        rows = rng.integers(1, LONGEST_BURST + 1)
        axes = rng.normal(size=(1 if rng.random() < 0.5 else rows, 3))
        sizes = rng.uniform(60, 180, (len(axes), 1))
        errors[start : start + rows] = axes / np.linalg.norm(axes, axis=1, keepdims=True) * sizes
    is_wrong = np.abs(errors).sum(axis=1) > 0
    return Take(clean, clean * Rotation.from_rotvec(errors, degrees=True), is_wrong)
