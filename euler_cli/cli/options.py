"""The options that commands share, each declared once."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import click

from euler_cli.cli.command import Option
from euler_cli.options.spellings import flag
from euler_cli.options.values import BEST, CHOICES, RANGES
from euler_cli.rotation.isb import JOINTS
from euler_cli.rotation.orders import LABELLED_PRESETS, ORDERS, PRESETS, THREE_AXIS_ORDERS


def option(group: str, name: str, help: str, *aliases: str, **settings: Any) -> Option:
    """A flag, unless it has a metavar or choices. Defaults live in `Options`."""
    if name in CHOICES:
        # `Options` checks them, as it also knows their other spellings.
        settings.setdefault("metavar", f"[{'|'.join(CHOICES[name])}]")
        settings["shell_complete"] = _completer(lambda: CHOICES[name])
    # Never False: click would then take a value such as -x,y,z for another option.
    if not settings.keys() & {"type", "metavar"}:
        settings["is_flag"] = True
    return Option(flag(name), *aliases, name, group=group, help=help, **settings)


def without(options: Iterable[Option], *names: str) -> list[Option]:
    return [option for option in options if option.name not in names]


def only(options: Iterable[Option], *names: str) -> list[Option]:
    return [option for option in options if option.name in names]


def _completer(words: Callable[[], Iterable[str]]) -> Callable[[Any, Any, str], list[str]]:
    return lambda _context, _param, typed: [word for word in words() if word.startswith(typed)]


def _orders() -> list[str]:
    in_words = (order.long_name for order in ORDERS)
    labelled = (f"{app}:{o.axes.upper()}" for app in LABELLED_PRESETS for o in THREE_AXIS_ORDERS)
    return [*map(str, ORDERS), *PRESETS, *in_words, *labelled]


def _methods() -> list[str]:
    from euler_cli.extractors.registry import method_names

    return method_names()


PATH = click.Path(readable=False, allow_dash=True)
_ORDER = {"metavar": "ORDER", "shell_complete": _completer(_orders)}

_reading = partial(option, "Reading")
READING = [
    _reading("input_format", "Default: judged from the content.", metavar="FORMAT"),
    _reading("from_", "What the input holds. Default: detected."),
    _reading(
        "columns",
        "One track, by names or by positions from 1 (8-11); repeatable. 4 are a quaternion; "
        "9, 12 or 16 a matrix. One column of lists is enough.",
        metavar="[NAME=]A,B,...",
        multiple=True,
    ),
    _reading(
        "track",
        "Only the tracks, or groups, that match; repeatable.",
        metavar="GLOB",
        multiple=True,
    ),
    _reading("quat_order", "Needed where the names do not tell."),
    _reading(
        "matrix_layout",
        "For unlabelled matrices. Default: row-major. Maya's and DirectX's are column-major.",
    ),
    _reading("from_order", "The order of Euler angles in the input.", **_ORDER),
    _reading(
        "from_units", "Of input angles. Default: as the file states, else deg for Euler angles."
    ),
    _reading("normalize", "Accept scaled quaternions and matrices; use the nearest rotation."),
    _reading("on_invalid", "Stop at a bad row, or blank it. Default: error."),
    _reading(
        "section",
        "Which table of a file that has several. With --merge: repeatable, and a glob.",
        "--sheet",
        metavar="NAME",
        multiple=True,
    ),
    _reading(
        "merge",
        "One recording from parts side by side, joined by their clocks: the input files (NAME=PATH "
        "names one), a folder's files, or one file's groups or sections.",
    ),
    _reading(
        "stack",
        "One recording from files one after another, in natural order, with a column `file`.",
    ),
    _reading("delimiter", "A character, tab or space. Default: detected.", metavar="CHAR"),
    _reading("decimal", "The decimal mark. Default: detected."),
    _reading("encoding", "Such as cp1251. Default: detected.", metavar="NAME"),
    _reading("skip_rows", "Ignore the first N lines.", metavar="N", type=int),
    _reading("no_header", "The first row is data."),
    _reading(
        "skeleton",
        "The tracks are the joints of this BVH, FBX or glTF file, or of smpl.",
        metavar="FILE|smpl",
    ),
]

_angles = partial(option, "Angles")
ANGLES = [
    _angles(
        "order",
        "xyz is about fixed axes, XYZ about the body's. Also unity, blender:ZXY and the like "
        "(`euler list orders`), or best: the one farthest from gimbal lock. With GLOB=, for those "
        "tracks; repeatable. Default: xyz (roll, pitch, yaw).",
        metavar="[GLOB=]ORDER",
        multiple=True,
        shell_complete=_completer(lambda: [*_orders(), BEST]),
    ),
    _angles(
        "signs",
        "Negate the angles marked with a minus, such as -++; repeatable.",
        metavar="[GLOB=]SIGNS",
        multiple=True,
    ),
    _angles("units", "Default: deg."),
    _angles(
        "method",
        "day, shoemake, slabaugh or a plug-in. Default: day.",
        metavar="NAME",
        shell_complete=_completer(_methods),
    ),
    _angles(
        "solution",
        "Default: first, whose middle angle is within ±90° (0° to 180° if an axis repeats).",
    ),
    _angles(
        "range",
        "signed is (-180°, 180°] and positive is [0°, 360°). Give one, or one for each angle: "
        "positive,signed,signed. Default: signed; unbounded with --smooth or --reference.",
        metavar="RANGE",
        shell_complete=_completer(lambda: RANGES),
    ),
    _angles("lock_zero", "Which angle is 0 at gimbal lock. Default: third."),
    _angles(
        "smooth",
        "Continuous angles: no wraps at ±180° and no flips between solutions. It removes no "
        "noise, and no jump of the body itself.",
    ),
    _angles(
        "reference",
        "Start nearest to these angles; without --smooth, stay nearest.",
        metavar="A,B,C",
    ),
    _angles(
        "lock_tolerance",
        "The most a pose may be changed to keep angles steady near lock. Try 5 times the "
        "sensor's noise. Default: 0.001 with --smooth, else 1e-12.",
        metavar="DEG",
        type=float,
    ),
    _angles(
        "group_by",
        "For a row per body per frame: the column that names the body.",
        metavar="COLUMN",
    ),
    _angles("to", "What to write; same is the input's own form. Default: euler."),
    _angles("to_quat_order", "For --to quat. Default: wxyz."),
    _angles("twist_axis", "For --to swing-twist. Default: z.", metavar="AXIS"),
]

_motion = partial(option, "Changing the motion (applied in this order)")
MOTION = [
    _motion(
        "despike",
        "Blank glitches: up to N rows that leave the motion by a jump and come back by one.",
        metavar="N",
        type=int,
    ),
    _motion("from_global", "With --skeleton: the input's rotations are in the world."),
    _motion("global_", "Of a skeleton: each joint's rotation in the world, not from its parent."),
    _motion("invert", "Use the inverse rotation (passive, JPL, world-to-sensor data)."),
    _motion("axes", "The new x, y, z in old axes, for world and body: z,-x,y.", metavar="X,Y,Z"),
    _motion("world_axes", "The same for the world alone.", metavar="X,Y,Z"),
    _motion("body_axes", "The same for the body alone.", metavar="X,Y,Z"),
    _motion(
        "turn_world",
        "A fixed turn of the world, such as a declination: degrees, in order xyz; repeatable.",
        metavar="[GLOB=]X,Y,Z",
        multiple=True,
    ),
    _motion(
        "turn_body",
        "The same for the body, such as a sensor's mounting.",
        metavar="[GLOB=]X,Y,Z",
        multiple=True,
    ),
    _motion(
        "zero_heading",
        "Make the heading of this body axis (x, -z) 0 in the still pose, and keep the tilt. With "
        "TRACK=, that track's heading serves all.",
        metavar="[TRACK=]AXIS",
    ),
    _motion("calibrate", "Make the still pose 0, in world axes, however a sensor was strapped on."),
    _motion(
        "joint",
        "Add a track, inverse(parent)·child; repeatable.",
        metavar="NAME PARENT CHILD",
        nargs=3,
        multiple=True,
    ),
    _motion(
        "isb",
        "Add a joint with the ISB's order, signs and names: right- or left- hip, knee, ankle, "
        "shoulder, elbow or wrist; repeatable. Other tracks are then written only with --track.",
        metavar="JOINT PARENT CHILD",
        nargs=3,
        multiple=True,
        shell_complete=_completer(lambda: JOINTS),
    ),
    _motion(
        "zero", "Relative to the mean of each track's first N tracked rows.", metavar="N", type=int
    ),
    _motion("fill_gaps", "Bridge gaps of up to N rows.", metavar="N", type=int),
    _motion("lowpass", "Filter the rotations, without lag. Needs SciPy.", metavar="HZ", type=float),
    _motion("resample", "Evenly spaced rows at this rate.", metavar="HZ", type=float),
    _motion(
        "between",
        "Keep these rows, counted from 1 (101-400), or times (2s-4s); both ends included.",
        metavar="FROM-TO",
    ),
]

_setting = partial(option, "Settings for those changes")
MOTION += [
    _setting("positions", "Change each track's position along with its rotation."),
    _setting(
        "position_columns",
        "A track's x, y and z, where the names do not tell; repeatable.",
        metavar="[TRACK=]A,B,C",
        multiple=True,
    ),
    _setting(
        "still",
        "The still pose: rows from 1 (1-50) or times (2s-4s). Default: the first tracked row.",
        metavar="FROM-TO",
    ),
    _setting(
        "still_from",
        "Take the still pose from this trial, read with the same options: from all its rows, or "
        "those of --still. A folder's files are merged.",
        metavar="PATH",
        type=PATH,
    ),
    _setting("up", "The vertical, for --zero-heading and --isb. Default: z.", metavar="AXIS"),
    _setting(
        "forward",
        "For --isb: the segments' axis that points forwards. Default: as --zero-heading left it.",
        metavar="AXIS",
    ),
    _setting(
        "rate",
        "The input's frame rate; rows then count as evenly spaced. Default: from the file.",
        metavar="HZ",
        type=float,
    ),
    _setting(
        "time",
        "The time column, or none, with which --merge pairs by row. Default: found by its name.",
        metavar="COLUMN",
    ),
    _setting("time_unit", "Its unit, such as ms or 100ns. Default: by its name.", metavar="UNIT"),
]

_many = partial(option, "Many files")
MANY_FILES = [
    _many(
        "include",
        'In folders, also take the files that match, such as "*.bag"; repeatable.',
        metavar="GLOB",
        multiple=True,
    ),
    _many(
        "exclude",
        "Leave out the files and folders that match; repeatable.",
        metavar="GLOB",
        multiple=True,
    ),
    _many("jobs", "Files at a time. Default: the cores.", metavar="N", type=click.IntRange(1)),
    _many("skip_existing", "Leave outputs that exist, to resume a run."),
    _many(
        "scheduler", "Run on this Dask cluster, which must see the same files.", metavar="ADDRESS"
    ),
]

NAMES = option(
    "Writing",
    "names",
    "Instead of rx_deg,ry_deg,rz_deg. A name that states an axis, such as x, gets that angle.",
    metavar="A,B,C",
)
EXCEL = option(
    "Writing", "excel", "CSV for a spreadsheet: a byte-order mark, and no text runs as a formula."
)
VELOCITY = option("Writing", "velocity", "Add the angular velocity, in these axes.")
STRICT = option("Other", "strict", "Fail on any warning, and write no file.")
QUIET = option("Other", "quiet", "Print only warnings and errors.", "-q")
