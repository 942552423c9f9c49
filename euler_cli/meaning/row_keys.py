"""Whether the keys of an object count its rows, as view_000 does, or name bodies, as imu2 does."""

import re
from collections.abc import Collection

from euler_cli.meaning import names, vocabulary

_BODY_PARTS = (
    "finger thumb index middle ring pinky little wrist elbow shoulder clavicle arm forearm leg hip "
    "thigh knee shank shin tibia femur ankle foot feet toe spine vertebra neck head chest torso "
    "trunk pelvis limb tail wing eye left right bodies people human rb jnt seg part rig "
    "wheel axis motor servo gripper drone uav car rover unit dot mpu bno board beacon anchor"
)
_BODIES = vocabulary.BODY.union(_BODY_PARTS.split())
_TAKES = frozenset(["trial", "take", "episode", "session", "run", "recording"])
_MOMENTS = frozenset(
    ["frame", "keyframe", "step", "view", "image", "img", "photo", "shot", "scan", "capture"]
)
_POSES = frozenset(["pose", "waypoint"])
_POSE_SIZES = (6, 7, 12, 16)
_FRAME_KEY = re.compile(r"(?i)(?:frame|step|f|t)?[ _-]?\d+(?:\.\d+)?|.+\.(?:png|jpe?g|tiff?|exr)")
_NUMBER = re.compile(r"\d+")
# Nobody pads the number of a body to three digits without saying what the body is.
_PADDED = re.compile(r"(?<!\d)0\d\d")
# An object with more members than any skeleton has bones is keyed by frame, whatever the keys.
MOST_BODIES = 1_000


def is_frame_key(key: str) -> bool:
    """Whether a key is a frame's number or the name of an image file."""
    return bool(_FRAME_KEY.fullmatch(key))


def names_bodies(key: str) -> bool:
    """Whether a key speaks of a body or of several, as wrist_1 and bones do."""
    said = names.letter_words(key)
    return bool(_BODIES & said.union(word.removesuffix("s") for word in said))


def surely_count_rows(keys: Collection[str]) -> bool:
    """Whether the keys differ only in a number, and say that it counts frames or pictures."""
    counted = _counted_words(keys)
    if not counted or counted & _TAKES:
        return False
    # The number belongs to the last word: cam0_view_1 is a view, and view_cam_1 a camera.
    if names.last_word(_stem(keys)) in _MOMENTS:
        return True
    return not names_bodies(_stem(keys)) and any(map(_PADDED.search, keys))


def count_poses(keys: Collection[str], numbers: int) -> bool:
    """Whether keys such as "Pose 1", with so many numbers each, are poses and not columns."""
    return numbers in _POSE_SIZES and bool(_counted_words(keys) & _POSES)


def may_count_rows(keys: Collection[str]) -> bool:
    """Whether the keys differ only in a number, and name no bodies, takes or bare rotations."""
    counted = _counted_words(keys)
    # An initial, as in j1 or s2, may stand for anything.
    telling = {word for word in counted - vocabulary.ANY_ROTATION if len(word) > 1}
    is_other = counted & _TAKES or (counted and names_bodies(_stem(keys)))
    return surely_count_rows(keys) or bool(telling and not is_other)


def _counted_words(keys: Collection[str]) -> frozenset[str]:
    """The words of several keys that differ only in their numbers; empty for any other keys."""
    shapes = {_NUMBER.sub("0", key) for key in keys}
    return names.letter_words(shapes.pop()) if len(keys) > len(shapes) == 1 else frozenset()


def _stem(keys: Collection[str]) -> str:
    """The first key up to its last number."""
    first = next(iter(keys))
    return first[: [*_NUMBER.finditer(first)][-1].start()]
