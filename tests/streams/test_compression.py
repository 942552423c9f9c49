import gzip
import struct

import pyarrow as pa
import pytest

from tests.support import ANGLES, POSES, close, quat_csv

TAKE = quat_csv(POSES).encode()


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


def as_pzstd(*pieces):
    """pzstd puts a skippable frame, which holds its size, before each frame."""
    frames = map(zstd, pieces)
    return b"".join(struct.pack("<III", 0x184D2A50, 4, len(frame)) + frame for frame in frames)


@pytest.mark.parametrize("size", [7, 1 << 20])
@pytest.mark.parametrize(
    "content",
    [
        as_pzstd(TAKE[:50], TAKE[50:]),
        gzip.compress(TAKE) + bytes(10_000),
        gzip.compress(TAKE[:50]) + gzip.compress(b"") + bytes(3) + gzip.compress(TAKE[50:]),
    ],
    ids=["pzstd", "padded gzip", "gzip members"],
)
def test_what_the_tools_themselves_unpack_is_read(convert, block_bytes, content, size):
    block_bytes(size)
    assert close(convert(content).angles, ANGLES)


def test_cut_or_damaged_gzip_is_refused(convert):
    packed = gzip.compress(TAKE)
    for content in (packed[:-1], packed[:40], packed[:-8] + bytes(8), packed + b"more text"):
        assert convert(content).refused("gzip data is truncated or damaged")


def test_a_long_zstd_window_is_not_called_damage(convert):
    only_block = (len(TAKE) << 3 | 1).to_bytes(3, "little") + TAKE

    def frame(window_bits):
        return b"\x28\xb5\x2f\xfd\x00" + bytes([(window_bits - 10) << 3]) + only_block

    assert close(convert(frame(27)).angles, ANGLES)
    assert convert(frame(30)).refused("zstd --long", "zstd -dc --long=31")
