from pathlib import Path

import pytest

from euler_cli.cli.entry import main
from euler_cli.streams import source
from tests.support import Run


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")


@pytest.fixture
def euler(capfdbinary):
    """The command, through its own parser and error handler, without a new process."""

    def run(*arguments):
        capfdbinary.readouterr()
        code = main([str(argument) for argument in arguments])
        out, err = capfdbinary.readouterr()
        return Run(code, out, err.decode())

    return run


@pytest.fixture
def convert(euler):
    """`euler convert` on a file with this content."""

    def run(content, *options, name="take.csv"):
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return euler("convert", name, *options)

    return run


@pytest.fixture
def block_bytes(monkeypatch):
    """Sets the size of batches; small ones also bring in the threads."""
    return lambda size: monkeypatch.setattr(source, "BLOCK_BYTES", size)
