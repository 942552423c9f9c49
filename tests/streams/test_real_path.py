"""Libraries that open files by name get a path, wherever the input comes from."""

import gzip
import io
import os
from pathlib import Path

import pytest

from euler_cli.errors import EulerError
from euler_cli.streams.paths import is_bag_folder
from euler_cli.streams.source import Source

DATA = bytes(range(256)) * 100


def test_a_file_with_the_suffix_is_its_own_path(tmp_path):
    file = tmp_path / "take.bag"
    file.write_bytes(DATA)
    with Source.open(str(file)) as source:
        assert source.path == source.real_path(".bag") == source.real_path() == str(file)


@pytest.mark.parametrize("kind", ["renamed", "no links", "compressed", "pipe"])
def test_other_inputs_get_a_temporary_path(tmp_path, monkeypatch, kind):
    def refuse(*_):
        raise PermissionError

    file = tmp_path / "take.dat"
    file.write_bytes(gzip.compress(DATA) if kind == "compressed" else DATA)
    if kind == "no links":
        monkeypatch.setattr(os, "symlink", refuse)
        monkeypatch.setattr(os, "link", refuse)
    source = Source("pipe", io.BytesIO(DATA), None) if kind == "pipe" else Source.open(str(file))
    with source:
        source.unpack()
        path = Path(source.real_path(".bag"))
        assert (path.suffix, path.read_bytes(), source.read()) == (".bag", DATA, DATA)
        assert Path(source.real_path()).read_bytes() == DATA
    assert not path.parent.exists()
    assert file.exists()


def test_only_a_bag_opens_among_folders(tmp_path):
    (tmp_path / "metadata.yaml").write_text("rosbag2_bagfile_information: {}\n")
    assert not is_bag_folder(str(tmp_path))
    with pytest.raises(EulerError, match="it is a folder"):
        Source.open(str(tmp_path))
    (tmp_path / "walk_0.db3.zstd").write_bytes(b"")
    with Source.open(str(tmp_path)) as source:
        source.unpack()
        assert (source.is_folder, source.head, source.live) == (True, b"", False)
        assert source.real_path(".db3") == str(tmp_path)
