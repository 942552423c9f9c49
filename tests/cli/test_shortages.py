"""A missing extra gets the command that suits the installation, and missing memory its name."""

import errno
import json
import shlex
import sys
from importlib import metadata

import pyarrow as pa
import pytest

from euler_cli.errors import EulerError
from tests.support import POSES, quat_csv

GIT = {"url": "https://example.org/euler", "vcs_info": {"vcs": "git", "requested_revision": "v1"}}
RECEIPT = '[tool]\nrequirements = [{ name = "euler-convert", extras = ["plot"] }%s]\n'


@pytest.fixture
def advice(tmp_path, monkeypatch, convert):
    """The command offered for --lowpass without SciPy, in an environment with these files."""

    def run(installer, origin=None, files=()):
        home = tmp_path / "venvs" / "euler-convert"
        record = home / "euler_convert-0.dist-info"
        record.mkdir(parents=True)
        (record / "METADATA").write_text("Requires-Dist: scipy>=1.11; extra == 'filter'\n")
        (record / "INSTALLER").write_text(f"{installer}\n")
        (record / "direct_url.json").write_text(json.dumps(origin or {}))
        for name, text in dict(files).items():
            (home / name).write_text(text)
        monkeypatch.setattr(metadata, "distribution", lambda _: metadata.Distribution.at(record))
        monkeypatch.setattr(sys, "prefix", str(home))
        monkeypatch.setitem(sys.modules, "scipy.signal", None)
        refusal = convert(quat_csv(POSES), "--lowpass", 6)
        assert refusal.refused("scipy", "the extra `filter`")
        return shlex.split(refusal.err.partition("Run: ")[2])

    return run


def test_pip_is_run_by_the_python_that_runs_euler(advice):
    assert advice("pip") == [sys.executable, "-m", "pip", "install", "scipy"]


def test_pipx_injects(advice):
    words = advice("pip", files={"pipx_metadata.json": "{}"})
    assert words == ["pipx", "inject", "euler-convert", "scipy"]


def test_a_uv_tool_is_installed_again_from_its_source_with_its_other_extras(advice):
    words = advice("uv", GIT, {"uv-receipt.toml": RECEIPT % ""})
    wanted = "euler-convert[filter,plot] @ git+https://example.org/euler@v1"
    assert words == ["uv", "tool", "install", wanted]


@pytest.mark.parametrize(
    ("origin", "files"),
    [
        (GIT, {}),
        (None, {"uv-receipt.toml": RECEIPT % ""}),
        ({"url": "file:///gone/euler.whl"}, {"uv-receipt.toml": RECEIPT % ""}),
        (GIT, {"uv-receipt.toml": RECEIPT % ', { name = "a-plug-in" }'}),
    ],
    ids=["a plain environment", "no source", "a source that is gone", "a plug-in to keep"],
)
def test_otherwise_uv_adds_the_library_alone(advice, origin, files):
    words = advice("uv", origin, files)
    assert words == ["uv", "pip", "install", "--python", sys.executable, "scipy"]


@pytest.mark.parametrize(
    "failure",
    [
        MemoryError(),
        pa.ArrowMemoryError("malloc of size 64 failed"),
        OSError(errno.ENOMEM, "Cannot allocate memory"),
        RuntimeError("can't start new thread"),
        ImportError("libarrow.so: failed to map segment from shared object"),
    ],
)
@pytest.mark.parametrize("is_blamed_on_the_disk", [False, True])
def test_a_lack_of_memory_is_called_that(convert, monkeypatch, failure, is_blamed_on_the_disk):
    def fail(*_, **__):
        if is_blamed_on_the_disk:
            raise EulerError("Cannot write.", "Check the free space.") from failure
        raise failure

    monkeypatch.setattr("euler_cli.convert.conversion.convert", fail)
    run = convert(quat_csv(POSES))
    assert run.refused("Error: Out of memory.") and "docs/" not in run.err
