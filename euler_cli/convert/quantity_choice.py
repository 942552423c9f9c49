"""Choose the quantity that the options ask for."""

from collections.abc import Sequence

from euler_cli.convert.angle_orders import AngleOrder, angle_orders
from euler_cli.convert.euler_angles import EulerAngles
from euler_cli.convert.quantities import Quantity, Quaternions
from euler_cli.convert.summary import Detail
from euler_cli.motion.recording import Recording
from euler_cli.motion.selection import Selection
from euler_cli.notes import Note
from euler_cli.options.options import Options


def quantity_for(recording: Recording, detail: Detail, for_bvh: bool = False) -> Quantity:
    options = recording.options
    if options.to == "swing-twist":
        from euler_cli.convert.swing_twist import SwingTwist

        return SwingTwist(options)
    if options.to != "euler":
        return Quaternions(options)
    orders, notes = angle_orders(recording, for_bvh)
    return angles_for(recording.selection, options, orders, notes, detail)


def angles_for(
    selection: Selection,
    options: Options,
    orders: Sequence[AngleOrder],
    notes: Sequence[Note],
    detail: Detail,
) -> EulerAngles:
    if not selection.isb:
        return EulerAngles(options, orders, notes, detail)
    from euler_cli.convert.joint_angles import JointAngles

    return JointAngles(options, orders, notes, detail, selection.isb)
