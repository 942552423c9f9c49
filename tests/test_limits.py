"""Past each limit comes a clear refusal, under caps on memory and on processor time."""

import gzip
import zipfile
from pathlib import Path

import openpyxl
import pytest

from euler_cli import limits
from tests.support import spawn

resource = pytest.importorskip("resource")
HEADER = b"qw,qx,qy,qz\n1,0,0,0\n"
RECORD = b'{"qw":1,"qx":0,"qy":0,"qz":0,"v":'


def capped(*arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    return spawn("convert", *arguments, preexec_fn=cap)


def endless(start, filler, mebibytes=2048):
    """A great deal of text, as a small gzip file."""
    return gzip.compress(start) + gzip.compress(filler * (limits.MIB // len(filler))) * mebibytes


@pytest.mark.parametrize(
    ("content", "phrase"),
    [
        (lambda: endless(b"", b"a"), "limit of 16 MiB"),
        (lambda: endless(HEADER + b"1,0,0,0\n" * 50, b"1"), "limit of 16 MiB"),
        (lambda: endless(HEADER + b'"', b"1,0,0,0\n"), "never closed"),
        (lambda: endless(RECORD + b"1}\n" + RECORD, b"1"), "limit of 16 MiB"),
        (lambda: endless(b'{"qw":[', b"1,\n", 300), "limit of 256 MiB"),
        (lambda: endless(b"[", b"[1,0,0,0],", 300), "cut short"),
        (lambda: endless(b"take:\n", b"  - 1\n"), "limit of 16 MiB"),
        (lambda: endless(b"HIERARCHY\n", b"ROOT a\n"), "limit of 50,000"),
        (lambda: b"a," * 1_000_000 + HEADER, "limit of 50,000"),
        (lambda: b"{" + b",".join(b'"k%d":1' % n for n in range(60_000)) + b"}", "limit of 50,000"),
        (lambda: b"".join(RECORD + b'1,"k%d":1}\n' % n for n in range(40_000)), "different keys"),
        (lambda: RECORD + b"[" * 100_000 + b"]" * 100_000 + b"}", "limit of 64"),
        (lambda: (RECORD + b'{"a":' * 70 + b"1" + b"}" * 71 + b"\n") * 2, "limit of 64"),
        (lambda: b"HIERARCHY\n" + b"JOINT a\n{\n" * 100_000, "limit of 1,000"),
    ],
)
def test_text_past_a_limit(content, phrase):
    Path("take").write_bytes(content())
    assert capped("take", "-o", "out.csv").refused(phrase)


def test_a_workbook_that_reaches_too_far():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save("take.xlsx")
    assert capped("take.xlsx").refused("30,000,000 cells")


def test_a_workbook_that_unpacks_too_far():
    with (
        zipfile.ZipFile("take.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as member,
    ):
        for _ in range(limits.WORKBOOK_BYTES // limits.MIB + 1):
            member.write(bytes(limits.MIB))
    with zipfile.ZipFile("take.xlsx", "a") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
    assert capped("take.xlsx").refused("MiB unpacked")


def test_close_to_the_limits_it_works():
    tracks = limits.COLUMNS // 4
    header = ",".join(f"b{n}_q{axis}" for n in range(tracks) for axis in "wxyz")
    Path("wide.csv").write_text(f"{header}\n" + (",".join(["0,1,0,0"] * tracks) + "\n") * 3)
    assert capped("wide.csv", "--smooth", "--precision", 0).table[3] == ["180", "0", "0"] * tracks
    Path("groups.csv").write_text(
        "g,qw,qx,qy,qz\n" + "".join(f"{n},0,1,0,0\n" for n in range(300_000))
    )
    assert len(capped("groups.csv", "--smooth", "--group-by", "g").table) == 300_001
    Path("long.csv").write_text("qw,qx,qy,qz,note\n1,0,0,0," + "a" * (15 * limits.MIB) + "\n")
    assert len(capped("long.csv").data) > 15 * limits.MIB
