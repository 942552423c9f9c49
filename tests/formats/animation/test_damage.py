"""Damaged files are read or refused, and no other exception comes of them."""

import random
from functools import partial

import numpy as np
import pytest

from euler_cli.errors import EulerError
from euler_cli.formats.animation.fbx import takes as fbx
from euler_cli.formats.animation.gltf import takes as gltf
from euler_cli.formats.damage import DamageError
from tests.formats.animation import fbx_files, gltf_files
from tests.formats.animation.checks import evaluated, refusal

READ_FBX = partial(fbx.read_takes, file="seed")
READ_GLTF = partial(gltf.read_takes, file="seed", folder=None)
SEEDS = {
    "fbx": (READ_FBX, fbx_files.arm()),
    "wide plain fbx": (READ_FBX, fbx_files.arm(version=7500, compress=False)),
    "gltf": (READ_GLTF, gltf_files.arm().text()),
    "glb": (READ_GLTF, gltf_files.arm().binary()),
}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_cut_file_is_refused(seed):
    read, data = SEEDS[seed]
    evaluated(read(data))
    for size in range(len(data)):
        assert "truncated" in refusal(read, data[:size])


@pytest.mark.parametrize("seed", SEEDS)
def test_changed_bytes_give_poses_or_a_refusal_in_our_own_words(seed):
    read, data = SEEDS[seed]
    chance = random.Random(0)
    for _ in range(300):
        damaged = bytearray(data)
        damaged[chance.randrange(len(data))] = chance.choice(b"\0\1\x7f\xff0129-")
        try:
            animation = evaluated(read(bytes(damaged)))
        except EulerError as error:
            assert error.remedy and isinstance(error.__cause__, DamageError | None)
            continue
        if animation is not None:
            assert np.isfinite(animation.translations).all()
            assert np.allclose(np.linalg.norm(animation.quats_wxyz, axis=0), 1)
