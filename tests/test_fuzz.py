"""Mutated inputs may give a result or our own error, and nothing else.

FUZZ_RUNS and FUZZ_SEED make the run longer, or another one.
"""

import os
import random
from contextlib import suppress
from pathlib import Path

import pytest

from euler_cli import EulerError, convert_file
from euler_cli.cells.cells import Request
from euler_cli.cells.table import ReadOptions
from euler_cli.formats.text.reader import open_delimited
from euler_cli.report.inspect.inspection import inspect_file
from euler_cli.rotation.orders import ORDERS, parse_order
from euler_cli.streams.source import Source
from tests.formats.animation import fbx_files, gltf_files
from tests.formats.test_json import SHAPES
from tests.formats.test_text import WAYS
from tests.formats.test_text_rows import check_random_table
from tests.formats.test_text_shapes import SHAPES as TEXT_SHAPES
from tests.formats.test_vendors import EXPORTS
from tests.support import SAMPLES, quat_csv, wander

pytestmark = pytest.mark.filterwarnings("ignore::euler_cli.errors.EulerWarning")

RUNS = int(os.environ.get("FUZZ_RUNS", 300))
SEED = os.environ.get("FUZZ_SEED", "0")
_BVH = (SAMPLES / "cartwheel.bvh").read_text().replace("Frames: 120", "Frames: 3")
SEEDS = {
    "text": list(WAYS.values()),
    "text shapes": [text for text, _ in TEXT_SHAPES.values()],
    "vendors": [text for text, _, _ in EXPORTS.values()],
    "json": [text for text, _ in SHAPES.values()],
    "bvh": ["\n".join(_BVH.splitlines()[:26])],
    "fbx": [fbx_files.arm(), fbx_files.arm(version=7500, compress=False)],
    "gltf": [gltf_files.arm().text(), gltf_files.arm().binary()],
}
SPLINTERS = [
    *(bytes([byte]) for byte in b"\n\r\t ,;|\"'#%/[]{}():.-+e0159xyzwq\\\0\xff\xe2"),
    *b"nan inf null 1e999 \r\n \n\n Frame MOTION JOINT CHANNELS sep=".split(b" "),
    *"² ٣ İ \u2028 \x85 \ufeff".encode().split(b" "),
]
WORDS = [
    "q",
    "quat",
    "rot",
    "m",
    "R",
    "w",
    "x",
    "y",
    "z",
    "W",
    "X",
    "0",
    "1",
    "2",
    "3",
    "4",
    "00",
    "11",
    "[",
    "]",
    "(",
    ")",
    "_",
    ".",
    "/",
    ",",
    "=",
    "-",
    "deg",
    "rad",
    "roll",
    "yaw",
    "pitch",
    "pose",
    "v",
    "é",
    "ß",
    "²",
]
OPTIONS = [
    {},
    {"quat_order": "wxyz"},
    {"quat_order": "xyzw", "on_invalid": "gap", "smooth": True},
    {"normalize": True, "on_invalid": "gap", "keep": "all", "fill_gaps": 2, "zero": 1},
    {"from_order": "ZXY", "keep": "time"},
    {"no_header": True, "columns": "1-4", "quat_order": "wxyz", "on_invalid": "gap"},
    {"skip_rows": 1, "group_by": "1", "lowpass": 1},
]


def mutated(rng, seed):
    data = bytearray(seed if isinstance(seed, bytes) else seed.encode())
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        start = rng.randrange(len(data) + 1)
        stop = start + rng.choice([0, 1, 1, 5, 40, len(data)])
        elsewhere = data[rng.randrange(len(data) + 1) :][: rng.randrange(60)]
        data[start:stop] = rng.choice(
            [b"", rng.choice(SPLINTERS), rng.choice(SPLINTERS), elsewhere]
        )
    if rng.random() < 0.3:
        rows = data.split(b"\n")
        rows.insert(rng.randrange(len(rows)), rows.pop(rng.randrange(len(rows))))
        data = b"\n".join(rows[: rng.randrange(len(rows)) + 1] if rng.random() < 0.5 else rows)
    return bytes(data)


def try_it(rng, content, options):
    Path("take").write_bytes(content)
    output = rng.choice(["csv", "csv", "json", "jsonl", "parquet", "bvh", None])
    try:
        with suppress(EulerError):
            convert_file("take", f"out.{output}", **options) if output else inspect_file("take", {})
    except Exception as error:
        error.add_note(f"{content!r} with {options} to {output}")
        raise


@pytest.mark.parametrize("kind", SEEDS)
def test_parsers(kind, block_bytes):
    rng = random.Random(SEED + kind)
    for _ in range(RUNS):
        block_bytes(rng.choice([40, 1 << 20, 1 << 20]))
        try_it(rng, mutated(rng, rng.choice(SEEDS[kind])), rng.choice(OPTIONS))


@pytest.mark.parametrize("kind", ["bvh", "fbx", "gltf"])
def test_skeletons(kind):
    """Single bytes change, which leaves most of a binary file's offsets true."""
    rng = random.Random(SEED + kind)
    steps = [{}, {"resample": 10}, {"calibrate": True}, {"axes": "x,y,-z", "positions": True}]
    for _ in range(RUNS // 3):
        seed = rng.choice(SEEDS[kind])
        whole = seed if isinstance(seed, bytes) else seed.encode()
        damaged = bytearray(whole)
        damaged[rng.randrange(len(whole))] = rng.choice(b"\0\1\x7f\xff0129-")
        Path("rig").write_bytes(damaged)
        try_it(rng, bytes(damaged), rng.choice(steps))
        try_it(rng, whole, {"skeleton": "rig", **rng.choice(steps)})


def test_random_tables_come_through_whole(convert, block_bytes):
    rng = random.Random(SEED)
    for _ in range(RUNS // 10):
        check_random_table(convert, block_bytes, rng)


def test_every_line_of_a_damaged_table_is_accounted_for(block_bytes):
    """The rows and the count of skipped lines add up, and are the same at any size of block."""
    rng = random.Random(SEED)
    header, *rows = quat_csv(wander(30, 0).as_quat().round(2)).encode().splitlines(keepends=True)
    for _ in range(RUNS):
        damaged = mutated(rng, b"".join(rows[15:])).replace(b"\r", b"").replace(b"\xff", b"")
        found = []
        for size in (rng.choice([9, 60]), 1 << 20):
            block_bytes(size)
            source = Source.of_bytes("take", b"".join([header, *rows[:15], damaged]))
            table = open_delimited(source, ReadOptions())
            parsed = [parse(Request()) for parse in table.pending()]
            columns = ([array.to_pylist() for array in cells.arrays.values()] for cells in parsed)
            read = [row for part in columns for row in zip(*part, strict=True)]
            found.append((read, sum(cells.skipped for cells in parsed)))
        assert found[0] == found[1], damaged
        read, skipped = found[0]
        filled = [line for line in damaged.split(b"\n") if line.decode(errors="replace").strip()]
        # A quoted cell may take up several lines, and a further table is another section.
        if damaged.count(b'"') < 2 and not table.sections:
            assert len(read) + skipped == 15 + len(filled), damaged


def test_column_names():
    rng = random.Random(SEED)
    families = ["wxyz", "0123", "xyz", "012345678", [f"{r}{c}" for r in "012" for c in "012"]]
    for _ in range(RUNS):
        names = []
        for _ in range(rng.randint(1, 3)):
            before, after = ("".join(rng.choices(WORDS, k=rng.randrange(3))) for _ in range(2))
            names += [before + part + after for part in rng.choice(families)]
        header = ",".join(f'"{name}"' for name in names)
        row = ",".join(("1,0,0,0," * len(names)).split(",")[: len(names)])
        spec = {"columns": ",".join(rng.choices([*names, *WORDS], k=rng.choice([1, 3, 4])))}
        try_it(rng, f"{header}\n{row}\n".encode(), rng.choice([*OPTIONS, spec, spec]))


def test_order_names():
    rng, accepted = random.Random(SEED), 0
    parts = [*"xyzXYZsr-: İ\n", "xyz", "ZXZ", "intrinsic", "extrinsic", "blender", "three", "ros"]
    for _ in range(20 * RUNS):
        with suppress(EulerError):
            assert parse_order("".join(rng.choices(parts, k=rng.randint(0, 5)))) in ORDERS
            accepted += 1
    assert accepted
