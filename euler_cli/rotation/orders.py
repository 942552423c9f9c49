"""The 24 Euler conventions and their spellings."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

from euler_cli.errors import UsageError

QUAT_ORDERS = ("wxyz", "xyzw")
PRESETS = {
    "blender": "xyz",
    "maya": "xyz",
    "three": "XYZ",
    "unity": "zxy",
    "godot": "YXZ",
    "ros": "xyz",
    "xsens": "xyz",
    "aerospace": "ZYX",
    "motive": "XYZ",
    "qualisys": "XYZ",
    "opensim": "XYZ",
    "plug-in-gait": "YXZ",
}
# Applications whose order menus spell the axes first to last; others keep only their default.
LABELLED_PRESETS = ("blender", "maya", "three", "unity", "godot", "motive", "qualisys", "opensim")
_LISTING_XYZ = ("blender", "maya", "three", "unity", "godot", "motive")
_Y_UP = ("maya", "three", "unity", "godot", "motive")
_Z_UP = ("ros", "xsens", "aerospace", "qualisys")
ATTITUDE = {"roll": "x", "pitch": "y", "yaw": "z"}
Y_UP_ATTITUDE = {"pitch": "x", "yaw": "y", "roll": "z"}
# The presets as they may be typed, once separators are dropped.
_APPLICATIONS = {preset.replace("-", ""): preset for preset in PRESETS}
_APPLICATIONS |= {"threejs": "three", "unity3d": "unity", "ros2": "ros", "qtm": "qualisys"}
_INTRINSIC_PREFIXES = {"intrinsic": True, "extrinsic": False, "r": True, "s": False}


@dataclass(frozen=True)
class Order:
    """Three axes in the order of their angles: the body's own if intrinsic, else fixed ones."""

    axes: str
    intrinsic: bool
    preset: str = field(default="", compare=False)
    """The application that the order was named by, if any."""

    @property
    def lists_xyz(self) -> bool:
        """Whether its application lists angles as x, y, z, whatever order it applies them in."""
        return self.preset in _LISTING_XYZ

    @property
    def attitude_axes(self) -> dict[str, str] | None:
        """The axes of roll, pitch and yaw, if its application defines them."""
        return Y_UP_ATTITUDE if self.preset in _Y_UP else ATTITUDE if self.preset in _Z_UP else None

    def __str__(self) -> str:
        return self.axes.upper() if self.intrinsic else self.axes

    @cached_property
    def indices(self) -> tuple[int, ...]:
        return tuple("xyz".index(axis) for axis in self.axes)

    @property
    def repeats(self) -> bool:
        return self.axes[0] == self.axes[2]

    @property
    def words(self) -> str:
        return f"{'intrinsic' if self.intrinsic else 'extrinsic'} {'-'.join(self.axes)}"

    @property
    def long_name(self) -> str:
        """The words as --order takes them: intrinsic-zyx."""
        return self.words.replace("-", "").replace(" ", "-")

    @property
    def labels(self) -> tuple[str, ...]:
        first, middle, third = (f"r{axis}" for axis in self.axes)
        return (first + "1", middle, third + "2") if self.repeats else (first, middle, third)

    @property
    def product(self) -> str:
        factors = [f"R{axis}({angle})" for axis, angle in zip(self.axes, "abc", strict=True)]
        return "·".join(factors if self.intrinsic else reversed(factors))

    @cached_property
    def twin(self) -> "Order":
        """The order that has the same three angles, listed backwards."""
        return Order(self.axes[::-1], not self.intrinsic)


ORDERS = tuple(
    Order(a + b + c, intrinsic)
    for intrinsic in (False, True)
    for repeats in (False, True)
    for a, b, c in product("xyz", repeat=3)
    if a != b != c and (a == c) == repeats
)
THREE_AXIS_ORDERS = ORDERS[:6]


def parse_order(spelling: str, option: str = "--order") -> Order:
    """The order that `spelling` can only mean; an error names `option` and the likely ones."""
    text = spelling.strip()
    if re.fullmatch("[xyzXYZ]{3}", text) and not (text.islower() or text.isupper()):
        raise UsageError(
            f"{option} {spelling!r} mixes upper and lower case.", _either_kind(text.lower(), option)
        )
    order = _of_application(text) or _of_axes(text)
    if order is None or order not in ORDERS:
        raise UsageError(f"{option} {spelling!r} is no rotation order.", _advice(text, option))
    return order


def _of_application(text: str) -> Order | None:
    """As in unity, or blender:ZXY."""
    name, colon, axes = text.lower().partition(":")
    preset = _APPLICATIONS.get(_unseparated(name))
    if preset is None:
        return None
    if not colon:
        axes = PRESETS[preset].lower()
    elif preset not in LABELLED_PRESETS or sorted(axes) != ["x", "y", "z"]:
        return None
    return Order(axes, PRESETS[preset].isupper(), preset)


def _of_axes(text: str) -> Order | None:
    """As in xyz, ZYX, intrinsic-zyx, rzyx, zyx-intrinsic, or z-y'-x''."""
    if re.fullmatch("[xyz]{3}|[XYZ]{3}", text):
        return Order(text.lower(), text.isupper())
    bare = _unseparated(text)
    if found := re.fullmatch("(intrinsic|extrinsic|r|s)([xyz]{3})", bare):
        return Order(found[2], _INTRINSIC_PREFIXES[found[1]])
    if found := re.fullmatch("([xyz]{3})(intrinsic|extrinsic)", bare):
        return Order(found[1], _INTRINSIC_PREFIXES[found[2]])
    # Primes mark axes that the earlier turns have moved.
    if re.fullmatch("[xyz][-, ]?[xyz]'[-, ]?[xyz](''|\")", text.lower()):
        return Order(bare, intrinsic=True)
    return None


def _advice(text: str, option: str) -> str:
    """What to type instead. These spellings have more than one meaning, so none is accepted."""
    bare = _unseparated(text)
    initials = re.sub("(r)oll|(p)itch|(y)aw", lambda word: word[0][0], bare)
    if initials == "rpy":
        return (
            f"Did you mean {option} xyz? That is roll, pitch and yaw about the fixed x, y and z, "
            "as in ROS."
        )
    if initials in ("ypr", "321"):
        return (
            f"Did you mean {option} ZYX? That is yaw, pitch and roll about the body's own z, y "
            "and x, as in aerospace."
        )
    # Only a refusal needs this, so a conversion starts without it.
    from difflib import get_close_matches

    if option == "--order" and get_close_matches(bare, ["best", "auto"], 1, 0.75):
        return "Did you mean --order best? That is the order which stays farthest from gimbal lock."
    axes = bare.translate(str.maketrans("123ijk", "xyzxyz"))
    if Order(axes, intrinsic=False) in ORDERS:
        return _either_kind(axes, option)
    name, colon, rest = text.partition(":")
    words = [*_APPLICATIONS, *(_unseparated(order.long_name) for order in ORDERS)]
    for near in get_close_matches(_unseparated(name), words, 1, 0.75):
        meant = _of_application(near + colon + rest) or _of_axes(near)
        if meant and meant.preset:
            return f"Did you mean {option} {meant.preset}{colon}{rest}?"
        if meant and bare.endswith(meant.axes):
            return f"Did you mean {option} {meant.long_name}?"
    return (
        "Give three axes, none twice running (xyz, ZXZ, intrinsic-zxy, rzyx), "
        "or an application (unity, blender:ZXY). `euler list orders` shows all."
    )


def _either_kind(axes: str, option: str) -> str:
    return (
        f"Did you mean {option} {axes}, about fixed axes (extrinsic), "
        f"or {option} {axes.upper()}, about the body's own (intrinsic)?"
    )


def _unseparated(text: str) -> str:
    """In lower case and without separators. A sign is no separator, so -xyz stays no order."""
    return re.sub(r"(?<=[\w'])[-_ :.,'\"] ?", "", text.lower())
