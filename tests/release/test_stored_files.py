"""Files that a release wrote must open whole, and with no options, in every later one.

Each folder is named after the release's commit. It holds every twentieth row of some samples, and
what that release made of them. Never write these files again with newer code.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

from tests.support import apart, close, from_angles

STORED = sorted(
    path for path in Path(__file__).parent.glob("*/*") if path.suffix in (".parquet", ".arrow")
)


def test_the_stored_files_are_there():
    assert len(STORED) >= 20


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_a_stored_file_gives_the_rotations_of_its_sample(euler, path):
    sample = pd.read_csv(path.with_name(path.name.partition("-")[0] + ".csv"))
    prefixes = [name.removesuffix("qw") for name in sample if name.endswith("qw")]
    kept = [name for name in sample if name in ("frame", "time")]
    angle_names = {prefix: [f"{prefix}r{axis}_deg" for axis in "xyz"] for prefix in prefixes}

    run = euler("convert", path, "--precision", "full")

    assert run.header == kept + [name for names in angle_names.values() for name in names]
    assert "Warning" not in run.err
    assert close(run.numbers(*kept), sample[kept], 0)
    for prefix, names in angle_names.items():
        quats = sample[[f"{prefix}q{part}" for part in "xyzw"]].to_numpy()
        angles, tracked = run.numbers(*names), ~np.isnan(quats[:, 0])
        assert np.isnan(angles[~tracked]).all()
        expected = Rotation.from_quat(quats[tracked])
        assert apart(from_angles("xyz", angles[tracked]), expected).max() < 1e-9
