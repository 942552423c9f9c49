"""The still pose of --zero-heading and --calibrate, from the trial that --still-from names."""

from collections.abc import Iterator, Sequence

import numpy as np

from euler_cli.errors import EulerError, UsageError
from euler_cli.meaning.partners import partner
from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.steps.still_window import StillPose, unrest_notes
from euler_cli.motion.steps.turn import Turn
from euler_cli.notes import Note
from euler_cli.phrases import NO_NAME, listed, printable
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.types import Floats, Ints


def still_pose(context: Context, option: str) -> "StillPose | TrialPose":
    """The source of the still pose for the step of this option."""
    return TrialPose(context) if context.options.still_from else StillPose(context, option)


class TrialPose:
    """Gives each track the pose of its partner in the trial. No row has to wait for it."""

    def __init__(self, context: Context) -> None:
        if context.still_trial is None:
            raise UsageError("--still-from cannot be used with these options.", "Use --still.")
        self._context = context
        self._trial = context.still_trial
        self._turn = Turn(context)
        self._groups: dict[int, int] = {}
        """For each group met so far, its partner in the trial."""

    def hold(
        self, batches: Iterator[Batch], base: int | None = None
    ) -> Iterator[tuple[Batch, Floats, Ints]]:
        """As `StillPose.hold`."""
        context, trial = self._context, self._trial
        read = [track.name for track in context.selection.read]
        tracks = np.arange(len(read)) if base is None else np.full(len(read), base)
        every = [track.name for track in context.tracks]
        partners = [self._partner(read[track], every, trial.tracks) for track in tracks]
        for batch in batches:
            groups = batch.group_numbers()
            still = trial.quat[:, self._partner_groups(groups), np.array(partners)[:, None]]
            still = self._turn.apply(Batch(Rotations(still), batch.cells)).rotations.quat()
            keys = groups * len(read) + tracks[:, None]
            is_lacking = np.isnan(still[0]) & ~batch.rotations.gaps()
            if is_lacking.any():
                raise self._no_rows(int(keys[is_lacking][0]))
            yield batch, still[:, tracks], keys
        context.notes += trial.notes
        # Where both steps run, --calibrate measures every track, and speaks for both.
        if base is None or not context.options.calibrate:
            context.notes += self._notes(dict(zip(tracks.tolist(), partners, strict=True)))

    def _partner_groups(self, groups: Ints) -> Ints:
        numbers, places = np.unique(groups, return_inverse=True)
        names = self._context.groups.names() if self._context.groups else [""]
        for number in numbers.tolist():
            if number not in self._groups:
                # The other groups are not all known yet, so only the same name is safe.
                if names[number] not in self._trial.groups:
                    raise self._no_partner(names[number], self._trial.groups)
                self._groups[number] = self._trial.groups.index(names[number])
        partners: Ints = np.array([self._groups[number] for number in numbers.tolist()])[places]
        return partners

    def _partner(self, name: str, own: Sequence[str], others: Sequence[str]) -> int:
        found = partner(name, own, others)
        if found is None:
            raise self._no_partner(name, others)
        return others.index(found)

    def _no_partner(self, name: str, others: Sequence[str]) -> EulerError:
        return EulerError(
            f"{self._context.file}: {printable(name or NO_NAME)} has no clear partner in "
            f"{self._trial.name}, which has {listed((other or NO_NAME for other in others), 8)}.",
            "Give the same body the same name in both, or leave it out with --track.",
        )

    def _no_rows(self, key: int) -> EulerError:
        return EulerError(
            f"{self._context.file}: {self._context.describe(key)} has no tracked row in the "
            f"still pose of {self._trial.name}.",
            "Give --still other rows, or leave it out with --track.",
        )

    def _notes(self, partners: dict[int, int]) -> list[Note]:
        """Which tracks were paired by their words, and whether those in use were at rest."""
        context, trial, read = self._context, self._trial, self._context.selection.read
        spread = np.zeros((max(self._groups, default=0) + 1, len(read)))
        for group, its_partner in self._groups.items():
            spread[group, list(partners)] = trial.spread_rad[its_partner, list(partners.values())]
        notes = unrest_notes(context, spread.ravel(), trial.name)
        pairs = [(read[track].name, trial.tracks[other]) for track, other in partners.items()]
        if unlike := [f"{a or NO_NAME} with {b or NO_NAME}" for a, b in pairs if a != b]:
            notes.append(
                Note(f"--still-from paired {listed(unlike, len(unlike), width=80 * len(unlike))}.")
            )
        return notes
