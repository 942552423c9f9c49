"""The 24 Euler conventions and their spellings."""

import re
from dataclasses import dataclass, field, replace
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

    @property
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

    @property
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
    text = spelling.strip()
    if re.fullmatch("[xyzXYZ]{3}", text) and not (text.islower() or text.isupper()):
        raise UsageError(
            f"{option} {spelling!r} mixes upper and lower case.",
            f"Write {text.lower()} for fixed axes (extrinsic), "
            f"or {text.upper()} for the body's own (intrinsic).",
        )
    order = _read(PRESETS.get(text.lower(), text))
    if order is None or order not in ORDERS:
        raise UsageError(
            f"{option} {spelling!r} is no rotation order.",
            "Give three axes, none twice running (xyz, ZXZ, intrinsic-zxy, rzyx), "
            "or an application (unity, blender:ZXY). `euler list orders` shows all.",
        )
    application = text.lower().partition(":")[0]
    return replace(order, preset=application) if application in PRESETS else order


def _read(text: str) -> Order | None:
    lower = text.lower()
    if re.fullmatch("[xyz]{3}", lower):
        return Order(lower, text.isupper())
    if found := re.fullmatch("(intrinsic|extrinsic|r|s)[-_ :]?([xyz])-?([xyz])-?([xyz])", lower):
        return Order(found[2] + found[3] + found[4], _INTRINSIC_PREFIXES[found[1]])
    application, _, axes = lower.partition(":")
    if application in LABELLED_PRESETS and sorted(axes) == ["x", "y", "z"]:
        return Order(axes, PRESETS[application].isupper())
    return None
