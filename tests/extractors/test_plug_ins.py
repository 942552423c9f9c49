import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from euler_cli import EulerError, register_extractor, to_euler
from euler_cli.extractors import day, registry
from tests.support import ANGLES, POSES, ROOT, about, close, from_angles, quat_csv, spawn


@pytest.fixture(autouse=True)
def _no_lasting_registrations(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})


def test_the_example_package_installs_and_works(tmp_path):
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation"]
    subprocess.run([*install, "--target", "site", ROOT / "examples/faq_extractor"], check=True)
    env = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    assert "faq" in spawn("list", "methods", env=env).out
    run = spawn("convert", "--method", "faq", "--order", "ZXZ", stdin=quat_csv(POSES), env=env)
    assert close(run.angles, POSES.as_euler("ZXZ", degrees=True))
    # Its dead band is wide enough to be caught.
    nearly = quat_csv(from_angles("xyz", [[10, 89.8, 90]]))
    assert (
        "faq gave a wrong pose on 1 row"
        in spawn("convert", "--method", "faq", stdin=nearly, env=env).err
    )


def test_a_plug_in_that_does_not_load_stops_nothing_else(tmp_path):
    info = Path("broken-1.0.dist-info")
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: broken\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[euler_cli.extractors]\nbad = broken:go\nday = broken:go\n"
    )
    Path("broken.py").write_text("raise ImportError('no licence key')\n")
    env, text = os.environ | {"PYTHONPATH": str(tmp_path)}, quat_csv(POSES)
    assert spawn("convert", "--method", "bad", stdin=text, env=env).refused(
        "'bad'", "no licence key"
    )
    assert close(spawn("convert", stdin=text, env=env).angles, ANGLES)
    listing = spawn("list", "methods", env=env)
    assert listing.code == 0 and "Broken" in listing.out and "shoemake" in listing.out


def test_a_registered_extractor_serves_every_order_and_sees_no_gaps():
    def second_solution(m):
        assert np.isfinite(m).all()
        a, b, c = day.extract(m)
        return a + 3 * np.pi, np.pi - b, c - np.pi

    register_extractor("mine", second_solution)
    matrices = np.concatenate([POSES.as_matrix(), np.zeros((1, 3, 3))])
    angles = to_euler(matrices, "YZY", method="mine")
    assert close(angles[:3], POSES.as_euler("YZY", degrees=True)) and np.isnan(angles[3]).all()


@pytest.mark.parametrize(
    ("extractor", "complaint"),
    [
        (lambda m: 1 / 0, "division by zero"),
        (lambda m: m[0][:2], "shape"),
        (lambda m: m[0] * np.nan, "NaN"),
    ],
)
def test_a_failing_extractor_is_named(extractor, complaint):
    register_extractor("mine", extractor)
    with pytest.raises(EulerError, match=f"'mine' failed: .*{complaint}"):
        to_euler(POSES.as_matrix(), method="mine")


def test_a_wrong_extractor_is_warned_of():
    register_extractor("mine", lambda m: 0 * m[0])
    with pytest.warns(UserWarning, match="wrong pose on 2 rows, at worst by 20° at row 3"):
        to_euler(about("x", [0, 10, 20]).as_matrix(), method="mine")


def test_names(convert):
    with pytest.raises(EulerError):
        register_extractor("day", day.extract)
    assert convert(quat_csv(POSES), "--method", "nope").refused("day, shoemake, slabaugh", code=2)
