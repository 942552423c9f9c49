"""Which joint of a skeleton a track stands for, and the joints of the SMPL body models."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import takewhile

SMPL = "smpl"
"""What --skeleton takes for the models, in place of a file."""
POSITION_CHANNELS = ("Xposition", "Yposition", "Zposition")
OF_THE_ROOT = frozenset({"root", "global", "world"})
"""With no other owner, these make a position that of the whole figure."""

# The order and the parents of the joints are those that the models' authors publish.
_BODY_NAMES = (
    "pelvis left_hip right_hip spine1 left_knee right_knee spine2 left_ankle right_ankle spine3 "
    "left_foot right_foot neck left_collar right_collar head left_shoulder right_shoulder "
    "left_elbow right_elbow left_wrist right_wrist"
)
_BODY_PARENTS = (None, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 9, 9, 12, 13, 14, 16, 17, 18, 19)
_NAMES = _BODY_NAMES.split()
_BODY = {
    name: None if parent is None else _NAMES[parent]
    for name, parent in zip(_NAMES, _BODY_PARENTS, strict=True)
}
_FACE = dict.fromkeys(("jaw", "left_eye", "right_eye"), "head")
_FINGERS = {
    f"{side}_{finger}{number}": f"{side}_{finger}{number - 1}" if number > 1 else f"{side}_wrist"
    for side in ("left", "right")
    for finger in ("index", "middle", "pinky", "ring", "thumb")
    for number in (1, 2, 3)
}
SMPL_MODELS: dict[str, dict[str, str | None]] = {
    "SMPL's body": _BODY,
    "SMPL": {**_BODY, "left_hand": "left_wrist", "right_hand": "right_wrist"},
    "SMPL-H": {**_BODY, **_FINGERS},
    "SMPL-X": {**_BODY, **_FACE, **_FINGERS},
}
"""For each model, the parent of each joint, in the order of its poses."""


def channel_column(joint: str, channel: str) -> str:
    """The name in a table of one of a joint's channels, such as Hips_Xposition."""
    return f"{joint}_{channel}"


def name_in_columns(columns: Sequence[str]) -> str:
    """The name as it is spelled before rx_deg, qw and the like; empty if they are not so named."""
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*columns, strict=False))
    name, _, letter = "".join(letters[0] for letters in shared).rpartition("_")
    return name if len(columns) > 1 and len(letter) <= 1 else ""


def are_numbered(tracks: Sequence[str]) -> bool:
    """Whether the names only count the tracks, as an array's joint0, joint1 and so on do."""
    numbers = [int(number) for name in tracks for number in re.findall(r"[0-9]{1,9}$", name)]
    stems = {name.rstrip("0123456789") for name in tracks}
    counts = numbers and numbers == list(range(numbers[0], numbers[0] + len(tracks)))
    return list(tracks) == [""] or (len(tracks) > 1 and len(stems) == 1 and bool(counts))


def look_like_smpl(tracks: Sequence[str]) -> bool:
    return are_numbered(tracks) and len(tracks) in map(len, SMPL_MODELS.values())


def joints_by_name(tracks: Sequence[str], joints: Sequence[str]) -> dict[str, int]:
    """The joint of each track that has one, by the closest spelling that fits just one of each."""
    found: dict[str, int] = {}
    spellings: tuple[Callable[[str], str], ...] = (str, _plain, _without_namespace)
    for spelled in spellings:
        taken = set(found.values())
        free = [(spelled(name), index) for index, name in enumerate(joints) if index not in taken]
        waiting = [(spelled(name), name) for name in tracks if name not in found]
        joint_of = dict(free)
        joint_counts, track_counts = (Counter(key for key, _ in each) for each in (free, waiting))
        for key, name in waiting:
            if key and joint_counts[key] == track_counts[key] == 1:
                found[name] = joint_of[key]
    return found


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def _without_namespace(name: str) -> str:
    """As Hips is of mixamorig:Hips."""
    return _plain(re.split(r"[:|]", name)[-1])
