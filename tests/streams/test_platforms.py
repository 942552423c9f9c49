"""Pipes and files as other systems have them. Windows is imitated by its missing calls."""

import io
import os
import select
import threading
from pathlib import Path
from types import SimpleNamespace

import pyarrow as pa
import pytest

from euler_cli import shell
from euler_cli.streams import destination
from euler_cli.streams.source import Source
from tests.support import POSES, quat_csv


@pytest.fixture
def no_select(monkeypatch):
    def refuse(*_):
        raise OSError("not a socket")

    monkeypatch.setattr(select, "select", refuse)


@pytest.mark.parametrize("can_select", [True, False])
@pytest.mark.parametrize("blocks", [True, False])
def test_a_slow_pipe_is_answered_as_it_comes(request, can_select, blocks):
    if not can_select:
        request.getfixturevalue("no_select")
    reading, writing = os.pipe()
    os.set_blocking(reading, blocks)
    with Source("pipe", io.FileIO(reading), None) as source:
        assert not source.ready()
        threading.Timer(0.05, os.write, (writing, b"1,0,0,0\n")).start()
        assert source.read() == b"1,0,0,0\n"
        os.close(writing)
        assert source.read() == b"" and source.ended


def test_without_select_small_reads_are_gathered_into_blocks(no_select):
    class SmallPipe(io.BytesIO):
        drained = threading.Event()

        def read(self, _):
            data = super().read(4096)
            if not data:
                self.drained.set()
            return data

    data = os.urandom(100 * 4096)
    with Source("pipe", SmallPipe(data), None) as source:
        assert SmallPipe.drained.wait(10)
        assert source.read() == data


def test_files_without_numbers_are_told_apart_by_their_paths(convert, monkeypatch):
    def numberless(*arguments, stat=os.stat, **settings):
        mode, _, *rest = stat(*arguments, **settings)
        return os.stat_result([mode, 0, *rest])

    Path("out.csv").write_text("old")
    monkeypatch.setattr(os, "stat", numberless)
    assert convert(quat_csv(POSES), "-o", "out.csv").code == 0
    assert convert(quat_csv(POSES), "-o", "./take.csv").refused("input file itself", code=2)


@pytest.mark.parametrize("opened", ["before", "meanwhile"])
def test_an_output_that_excel_has_open_is_named(convert, monkeypatch, opened):
    def locked(*_):
        raise PermissionError(13, "Permission denied")

    Path("out.csv").write_text("old")
    monkeypatch.setattr(destination, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(destination, "time", SimpleNamespace(sleep=lambda _: None))
    if opened == "before":
        monkeypatch.setattr(destination, "io", SimpleNamespace(FileIO=locked))
    else:
        monkeypatch.setattr(os, "replace", locked)
    assert convert(quat_csv(POSES), "-o", "out.csv").refused("out.csv", "Close it")
    assert sorted(os.listdir()) == ["out.csv", "take.csv"]
    assert Path("out.csv").read_text() == "old"


@pytest.mark.parametrize(("platform", "is_written"), [("win32", True), ("linux", False)])
def test_windows_waits_for_a_virus_scanner(convert, monkeypatch, platform, is_written):
    waits = []

    def held_for_a_while(*paths, replace=os.replace):
        if len(waits) < 3:
            raise PermissionError(13, "Permission denied")
        replace(*paths)

    monkeypatch.setattr(destination, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(destination, "time", SimpleNamespace(sleep=waits.append))
    monkeypatch.setattr(os, "replace", held_for_a_while)
    assert (convert(quat_csv(POSES), "-o", "out.csv").code == 0) == is_written
    assert sorted(os.listdir()) == ["out.csv"] * is_written + ["take.csv"]


def test_a_windows_console_is_written_to_as_python_opens_it(convert, monkeypatch):
    """There, open gives an object that turns UTF-8 into the console's own text."""
    shown = []

    class Console(io.RawIOBase):
        def write(self, data):
            shown.append(bytes(data))
            return len(data)

    monkeypatch.setattr(destination, "open", lambda *_, **__: Console(), raising=False)
    assert convert("name,qw,qx,qy,qz\n膝,1,0,0,0\n").data == b""
    assert "膝,0.000000" in b"".join(shown).decode()


@pytest.mark.parametrize(
    ("word", "for_powershell", "for_cmd"),
    [
        (r"C:\takes\a.csv", r"C:\takes\a.csv", r"C:\takes\a.csv"),
        ("take 1.csv", '"take 1.csv"', '"take 1.csv"'),
        ("$left's.csv", "'$left''s.csv'", '"$left\'s.csv"'),
        ("a`n.csv", "'a`n.csv'", '"a`n.csv"'),
        ("%time%", '"%time%"', '^%"time"^%'),
        (r"my takes\%d.csv", r'"my takes\%d.csv"', r'"my takes\\"^%"d.csv"'),
        ("", '""', '""'),
    ],
)
def test_windows_shells_expand_nothing_in_a_hint(monkeypatch, word, for_powershell, for_cmd):
    for environ, expected in (({}, for_powershell), ({"PROMPT": "$P$G"}, for_cmd)):
        monkeypatch.setattr(shell, "os", SimpleNamespace(name="nt", environ=environ))
        assert shell.command_line("euler", word) == f"euler {expected}"


def test_lack_of_memory_is_not_called_damage(convert, monkeypatch):
    def exhausted(_):
        raise pa.ArrowMemoryError("malloc of size 4739072 failed")

    monkeypatch.setattr(pa, "CompressedInputStream", lambda *_: SimpleNamespace(read=exhausted))
    packed = pa.compress(quat_csv(POSES).encode(), "zstd", asbytes=True)
    assert convert(packed).refused("Out of memory")
