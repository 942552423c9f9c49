"""Check the assumption that z is up, against what the first row shows."""

from contextlib import suppress

import numpy as np

from euler_cli.cells.cells import Cells
from euler_cli.errors import EulerError
from euler_cli.meaning.vertical import is_usually_y_up, stand_along_y
from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.kinematics import Kinematics
from euler_cli.motion.skeleton import Figure
from euler_cli.motion.steps.axes import in_axes
from euler_cli.notes import Note, warning
from euler_cli.rotation.axes import UNCHANGED
from euler_cli.rotation.types import Floats
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.find.positions import named_positions, position_of
from euler_cli.tracks.read.decoding import decode


def upright_notes(context: Context) -> list[Note]:
    """For a step that needs the vertical. It looks at the first rows, so the stream must wait."""
    options, table = context.options, context.table
    if options.up or options.turn_world or options.invert:
        return []
    is_likely = is_usually_y_up(table.format, table.facts.dialect)
    # Bodies that are no limbs may stand in a row along any axis.
    if is_likely or options.joints or context.figure:
        points = in_axes(_first_points(context), options.frames[0])
        if stand_along_y(points.T.tolist()):
            what = "skeleton stands" if context.figure else "positions stand"
            return [warning(f"z was taken for up, but the {what} along y. Give --up y, or --up z.")]
    if is_likely and options.frames[0] == UNCHANGED:
        return [Note("z was taken for up. Files of this kind mostly have y up, which is --up y.")]
    return []


def _first_points(context: Context) -> Floats:
    """(3, n): where the joints or the bodies are on the first row, as far as that is known."""
    table, tracks, evidence = context.table, context.tracks, Evidence(context.table)
    cells = next((cells for cells in evidence.samples() if cells.rows), None)
    if cells is None:
        return np.empty((3, 0))
    if context.figure:
        with suppress(EulerError):
            return _joint_places(context, context.figure, cells)
        return np.empty((3, 0))
    named = named_positions(table, tracks, evidence)
    positions = (position_of(track, tracks, named) for track in tracks)
    points = [[cells.values(ref)[0] for ref in refs] for refs in positions if refs]
    return np.array(points).reshape(-1, 3).T


def _joint_places(context: Context, figure: Figure, cells: Cells) -> Floats:
    tracks = [track for track in context.tracks if track.name in figure.bone_of]
    names = [track.name for track in tracks]
    first = decode(cells, tracks, context.options.normalize).rotations.take(np.arange(1))
    offsets = np.array([figure.bones[figure.bone_of[name]].offset for name in names])
    kinematics = Kinematics(figure, figure.bones, names, context.file)
    batch = Batch(first, cells, offsets.T[:, :, None])
    if context.options.from_global:
        posed = kinematics.placed(batch, range(len(names)))
    else:
        posed = kinematics.to_world(batch)
    assert posed.positions is not None
    return posed.positions[:, :, 0]
