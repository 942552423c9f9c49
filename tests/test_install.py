"""Installed away from the checkout, the package converts the samples."""

import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support import ROOT, SAMPLES

PIP = [sys.executable, "-m", "pip", "-q"]


def wheel_of(source):
    build = ["wheel", "--no-deps", "--no-build-isolation", "--no-cache-dir", "-w", "wheels"]
    subprocess.run([*PIP, *build, source], check=True)
    return next(Path("wheels").glob("*.whl"))


@pytest.mark.parametrize("source", [str(ROOT), f"git+{ROOT.as_uri()}"], ids=["folder", "git"])
def test_installed(source, tmp_path, monkeypatch):
    if source.startswith("git") and not (ROOT / ".git").exists():
        pytest.skip("not a clone")
    monkeypatch.delenv("PYTHONPATH", raising=False)
    home = tmp_path / "home"
    venv.create(home)
    places = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    python = Path(places["scripts"], "python")
    subprocess.run([*PIP, "--python", python, "install", "--no-deps", wheel_of(source)], check=True)
    # The dependencies are borrowed, to spare a download; the checkout is not on this path.
    Path(places["purelib"], "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    where = [python, "-c", "import euler_cli; print(euler_cli.__file__)"]
    assert subprocess.check_output(where, text=True).startswith(str(home))
    for sample in ("tumble.csv", "tumble.parquet", "leg.csv", "near_lock.json", "cartwheel.bvh"):
        command = [python.with_name("euler"), "convert", SAMPLES / sample, "--smooth", "-q"]
        assert b"rz_deg" in subprocess.check_output(command)
