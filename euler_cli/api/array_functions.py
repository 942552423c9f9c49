"""The public functions that give arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from euler_cli.api.array_conversion import converted_array
from euler_cli.api.boundary import errors_reworded, given_only
from euler_cli.api.wording import Wording
from euler_cli.errors import UsageError
from euler_cli.meaning.names import angle_unit, words
from euler_cli.options.values import parsed


def to_euler(
    rotations: Any,
    order: Any = "xyz",
    *,
    units: str = "deg",
    quat_order: str | None = None,
    smooth: bool = False,
    **options: Any,
) -> NDArray[np.float64]:
    """The Euler angles of quaternions, matrices or rotation vectors.

    Args:
        rotations: Quaternions (n, 4); matrices (n, 3, 3), (n, 3, 4) or (n, 4, 4); a SciPy
            Rotation; or a table, whose column names and time index are obeyed. An axis of joints
            may follow n, and each joint has its own history. Rotation vectors (n, 3) need
            ``from_="rotvec"`` and `from_units`. NaN and masked values are gaps.
        order: "xyz" turns about fixed axes and "XYZ" about the body's own, as in SciPy. An
            application such as "unity" names its order. A dict gives joints their own, by index.
        units: "deg" or "rad".
        quat_order: "wxyz" or "xyzw". Quaternions need it, unless their columns' names tell.
        smooth: Whether to keep the angles continuous, past ±180° and through gimbal lock.
        **options: Other options of `euler convert`, with _ for each hyphen.

    Returns:
        Angles in the sequence of `order`: (n, 3), (n, joints, 3), or (3,) for one rotation. Gaps
        are NaN. ``solution="both"``, `velocity` and `positions` each add three numbers, in that
        sequence. With ``order="best"``, an `EulerWarning` names the order chosen.

    Raises:
        EulerError: The data or the options are at fault, or with ``strict=True`` there is a
            doubt that would otherwise be an `EulerWarning`.

    Example:
        >>> to_euler([0, 0, 0.7071, 0.7071], "ZYX", quat_order="xyzw").round(3).tolist()
        [90.0, 0.0, 0.0]
    """
    given = given_only(options)
    if "to" in given and _choice("to", given["to"]) != "euler":
        raise UsageError("to_euler gives Euler angles only.", "Use from_euler or convert_frame.")
    named = given_only({"order": order, "units": units, "quat_order": quat_order, "smooth": smooth})
    return converted_array(rotations, named | given)


def from_euler(
    angles: Any,
    order: str = "xyz",
    *,
    units: str | None = None,
    to: str = "quat",
    to_quat_order: str | None = None,
    quat_order: str | None = None,
    **options: Any,
) -> NDArray[np.float64]:
    """The quaternions, matrices or rotation vectors of Euler angles.

    Args:
        angles: (n, 3), (frames, joints, 3) or (3,), in the sequence of `order`, as `to_euler`
            gives them; or a table, whose column names are obeyed. NaN and masks are gaps.
        order: The order of `angles`, spelled as for `to_euler`.
        units: "deg" or "rad", of `angles` and of rotation vectors. The default is degrees,
            unless a table's names say radians.
        to: "quat", "matrix" or "rotvec".
        to_quat_order: The same as `quat_order`, by the command's name for it.
        quat_order: "wxyz", the default, or "xyzw", which SciPy and ROS use.
        **options: Other options of `euler convert`, with _ for each hyphen.

    Returns:
        In place of each three angles, a quaternion (4,), a matrix (3, 3) or a vector (3,).

    Raises:
        EulerError: As for `to_euler`.

    Example:
        >>> from_euler([0, 0, 90], quat_order="xyzw").round(4).tolist()
        [0.0, 0.0, 0.7071, 0.7071]
    """
    given = _of_angles(order, units or _named_units(angles), {"to": to, **options})
    orders = {_choice("quat_order", one) for one in (quat_order, to_quat_order) if one is not None}
    if len(orders) > 1:
        raise UsageError("`quat_order` and `to_quat_order` disagree.", "Give one of them.")
    if orders:
        given["to_quat_order"] = orders.pop()
    if given["to"] != "matrix":
        return converted_array(angles, given)
    for name in ("velocity", "positions", "position_columns"):
        if given.get(name):
            raise UsageError(f"A matrix has no room for `{name}`.", 'Use to="quat", or to_euler.')
    flat = converted_array(angles, given)
    return flat.reshape(*flat.shape[:-1], 3, 3)


def smooth(
    angles: Any, order: str = "xyz", *, units: str | None = None, **options: Any
) -> NDArray[np.float64]:
    """The same poses as `angles`, without wraps at ±180° or flips at gimbal lock.

    Args:
        angles: (n, 3) or (frames, joints, 3), in the sequence of `order`; or a table, whose
            column names are obeyed. NaN and masked values are gaps.
        order: The order of `angles` and of the result, spelled as for `to_euler`.
        units: "deg" or "rad", of both. The default is as for `from_euler`.
        **options: Other options of `euler convert`, with _ for each hyphen.

    Returns:
        Angles in the shape of `angles` and in the sequence of `order`.

    Raises:
        EulerError: As for `to_euler`.

    Example:
        >>> smooth([[0, 0, 170], [0, 0, -170]]).round(3).tolist()
        [[0.0, 0.0, 170.0], [0.0, 0.0, 190.0]]
    """
    given = _of_angles(order, units or _named_units(angles), {"smooth": True, **options})
    if given["to"] == "euler" and order is not None:
        given["order"] = order
    return converted_array(angles, given)


def _of_angles(order: str, units: str, options: dict[str, Any]) -> dict[str, Any]:
    """The keywords for input that is Euler angles. The output has `units` only if it has angles."""
    given = given_only({"from_order": order or "xyz", "from_units": units}) | given_only(options)
    given["to"] = _choice("to", given.get("to", "euler"))
    if given["to"] in ("euler", "rotvec", "swing-twist") or "velocity" in given:
        given |= given_only({"units": units})
    return given


def _named_units(angles: Any) -> str:
    """Radians if names such as rx_rad say so, and none says degrees."""
    names = getattr(angles, "column_names", getattr(angles, "columns", ()))
    names = angles if isinstance(angles, Mapping) else names
    units = {angle_unit(word) for name in names for word in words(str(name))}
    return "rad" if units - {None} == {"rad"} else "deg"


def _choice(name: str, value: Any) -> Any:
    with errors_reworded(Wording()):
        return parsed(name, value)
