import json
from pathlib import Path

import pytest


@pytest.fixture
def compare(euler, block_bytes):
    """`euler compare` on two files with these contents."""

    def run(left, right, *options):
        block_bytes(max(1000, len(left) // 8))
        Path("a.csv").write_text(left)
        Path("b.csv").write_text(right)
        return euler("compare", "a.csv", "b.csv", *options)

    return run


@pytest.fixture
def inspect(euler):
    """`euler inspect` on a file with this content: its figures, and what it shows."""

    def run(text, *options, name="take.csv"):
        Path(name).write_text(text)
        shown = euler("inspect", name, *options)
        assert shown.code == 0, shown.err
        assert all(
            len(row) <= 80 or row.startswith("euler convert ") for row in shown.out.splitlines()
        )
        return json.loads(euler("inspect", name, "--json", *options).out), shown.out

    return run
