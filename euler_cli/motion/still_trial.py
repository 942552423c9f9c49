"""--still-from: measure the poses of a separate trial."""

from dataclasses import replace

import numpy as np

from euler_cli.errors import EulerError
from euler_cli.motion.context import StillTrial
from euler_cli.motion.recording import Recording
from euler_cli.motion.steps.even_times import EvenTimes
from euler_cli.motion.steps.span_rows import SpanRows
from euler_cli.motion.steps.still_poses import StillPoses
from euler_cli.motion.steps.still_window import StillInSpan
from euler_cli.notes import Note, warnings_among
from euler_cli.options.options import Options
from euler_cli.phrases import counted

_STEPS = ("despike", "global_", "from_global", "invert", "axes", "world_axes", "body_axes")


def trial_options(options: Options, is_folder: bool) -> Options:
    """The same reading and the same axes, with none of the options that name tracks.

    The trial's tracks may be named otherwise, so the fixed turns are applied once they are paired.
    """
    return replace(
        options.with_steps(*_STEPS),
        still=options.still,
        merge=options.merge or (is_folder and not options.stack),
        stack=options.stack and is_folder,
        track=(),
        order=(),
        positions=False,
        position_columns=(),
    )


def measure_trial(trial: Recording) -> StillTrial:
    """The mean pose in the world of each track of each group, over --still or over all rows."""
    context, still = trial.context, trial.options.still
    names = trial.selection.names
    window = SpanRows(context, "--still", still) if still else None
    poses = StillPoses(StillInSpan(window), len(names))
    with trial.workers() as workers:
        is_timed = bool(still and still.in_seconds)
        batches = trial.batches(workers, timed=is_timed)
        if is_timed and context.clock.counts_rows:
            batches = EvenTimes(context).run(batches)
        poses.measure(map(context.kinematics().to_world, batches) if context.is_local else batches)
    where = f"{window} of {trial.name}" if window else trial.name
    if not poses.counts.any():
        raise EulerError(
            f"There is no tracked row in {where}, so it gives no still pose."
            + (window.extent(0) if window else ""),
            "Give --still other rows (`euler plot` shows them), or --still-from another trial.",
        )
    groups = trial.groups.names() if trial.groups else [""]
    shape = len(groups), len(names)
    keys = np.arange(len(groups) * len(names))
    notes = [
        Note(
            f"The still pose is the mean of {counted(int(poses.counts.max()), 'row')} of {where}."
        ),
        *(note.about(trial.name) for note in warnings_among(trial.notes())),
        *(window.notes() if window else ()),
    ]
    quat, spread = poses.quat[:, keys].reshape(4, *shape), poses.spread[keys].reshape(shape)
    return StillTrial(trial.name, names, groups, quat, spread, notes)
