"""Sizes past which an animation is refused, so that no file can exhaust memory or time."""

from euler_cli.limits import MIB, exceeded

# A file is held whole, with its meshes and textures.
FILE_BYTES = 1024 * MIB
TAKES = 10_000
SCENE_NODES = 200_000
# Of one take: the animated nodes, with their ancestors and their skeleton.
TAKE_NODES = 10_000
NODE_DEPTH = 1_000
ROWS = 2_000_000
# Nodes times rows. Each pose takes 56 bytes, and a take is held whole.
POSES = 20_000_000
# The keys of one take, once unpacked. An array counts each time that it is used.
KEY_BYTES = 2048 * MIB
ARRAY_BYTES = 64 * MIB
# Only those that are read count, which leaves out all that is inside a mesh.
FBX_RECORDS = 2_000_000
FBX_LINKS = 2_000_000


def check_count(count: int, limit: int, place: str, what: str) -> None:
    """Refuse more than `limit` of `what`, which is a noun in the plural."""
    if count > limit:
        raise exceeded(place, f"the number of {what}", f"{limit:,}")


def check_file_size(size: int, file: str) -> None:
    if size > FILE_BYTES:
        raise exceeded(file, "its size", f"{FILE_BYTES // MIB:,} MiB")


def check_rows(rows: int, nodes: int, place: str) -> None:
    check_count(rows, ROWS, place, f"frames ({rows:,})")
    check_count(rows * nodes, POSES, place, f"poses ({rows:,} frames of {nodes:,} nodes)")


class Tally:
    """Counts things as they are met, and refuses the first one past the limit."""

    def __init__(self, limit: int, place: str, what: str) -> None:
        self._limit, self._place, self._what = limit, place, what
        self._count = 0

    def add(self, count: int = 1) -> None:
        self._count += count
        check_count(self._count, self._limit, self._place, self._what)


class KeyAllowance:
    """The bytes of keys that one take may still unpack."""

    def __init__(self, place: str) -> None:
        self._place = place
        self._left = KEY_BYTES

    def spend(self, size: int, array: str) -> None:
        """Take out the `size` of an array, before it is unpacked."""
        if size > ARRAY_BYTES:
            what = f"the unpacked size of {array}"
            raise exceeded(self._place, what, f"{ARRAY_BYTES // MIB:,} MiB")
        self._left -= size
        if self._left < 0:
            what = "the unpacked size of its keys"
            raise exceeded(self._place, what, f"{KEY_BYTES // MIB:,} MiB")
