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
