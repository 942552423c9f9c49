"""Every option of a conversion, checked once. Free of NumPy, so that --help stays quick."""

from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any

from euler_cli.errors import UsageError
from euler_cli.options.values import parsed
from euler_cli.rotation.axes import UNCHANGED, Axes, changes_handedness
from euler_cli.rotation.orders import Order

# Enough to absorb the rounding of six decimals.
_SMOOTH_TOLERANCE_DEG = 0.001


@dataclass(frozen=True)
class Options:
    """Named as on the command line. Build one with `Options.of`."""

    input_format: str | None = None
    from_: str | None = None
    columns: tuple[str, ...] = ()
    track: tuple[str, ...] = ()
    quat_order: str | None = None
    matrix_layout: str | None = None
    from_order: Order | None = None
    from_units: str | None = None
    normalize: bool = False
    on_invalid: str = "error"
    section: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip_rows: int = 0
    no_header: bool = False

    order: Order | None = None
    """None means xyz, or in BVH output each joint's own."""
    units: str = "deg"
    method: str = "day"
    solution: str = "first"
    range: str | None = None
    lock_zero: str = "third"
    smooth: bool = False
    reference: tuple[float, ...] | None = None
    lock_tolerance: float | None = None
    group_by: str | None = None
    to: str = "euler"
    to_quat_order: str = "wxyz"

    despike: int = 0
    invert: bool = False
    axes: Axes | None = None
    world_axes: Axes | None = None
    body_axes: Axes | None = None
    joint: tuple[tuple[str, ...], ...] = ()
    zero: int | None = None
    fill_gaps: int = 0
    lowpass: float | None = None
    rate: float | None = None
    time: str | None = None
    time_unit: Fraction | None = None

    output_format: str | None = None
    keep: str = "others"
    names: tuple[str, ...] | None = None
    precision: int | str | None = None
    diagnostics: bool = False
    excel: bool = False

    @classmethod
    def of(cls, **given: Any) -> "Options":
        """From keywords as a user writes them; None stands for the default."""
        known = {field.name for field in fields(cls)}
        given = {{"from": "from_", "sheet": "section"}.get(k, k): v for k, v in given.items()}
        if unknown := sorted(given.keys() - known):
            raise UsageError(
                f"There is no option {unknown[0]!r}.",
                "Keywords are the options of `euler convert`, with _ for - and from_ for --from.",
            )
        options = cls(**{k: parsed(k, v) for k, v in given.items() if v is not None})
        options._check_together()
        return options

    @property
    def input_kind(self) -> str | None:
        """What the input holds, if an option says: --from-order speaks of Euler angles."""
        return self.from_ or ("euler" if self.from_order else None)

    @property
    def angle_order(self) -> Order:
        return self.order or Order("xyz", intrinsic=False)

    @property
    def lock_tolerance_deg(self) -> float:
        default = _SMOOTH_TOLERANCE_DEG if self.smooth else 0.0
        return default if self.lock_tolerance is None else self.lock_tolerance

    @property
    def frames(self) -> tuple[Axes, Axes]:
        """The new world axes and the new body axes."""
        both = self.axes or UNCHANGED
        return self.world_axes or both, self.body_axes or both

    @property
    def changes_axes(self) -> bool:
        return self.frames != (UNCHANGED, UNCHANGED)

    @property
    def keeps_others(self) -> bool:
        """Whether every column that holds no rotation goes to the output."""
        return self.keep in ("others", "all")

    def _check_together(self) -> None:
        world, body = map(changes_handedness, self.frames)
        conflicts = [
            (
                world != body,
                "The new axes change the handedness of one side only, which gives mirror images.",
                "Change it on both: use --axes, or --world-axes together with --body-axes.",
            ),
            (
                self.reference is not None and self.solution in ("second", "smallest"),
                f"--reference and --solution {self.solution} each choose the solution.",
                "Use one of them.",
            ),
            (
                self.to != "euler" and (self.diagnostics or self.solution != "first"),
                f"--diagnostics and --solution are about Euler angles, not --to {self.to}.",
                "Leave one out.",
            ),
            (
                self.from_order is not None and self.from_ not in (None, "euler"),
                f"--from-order is for Euler angles, not --from {self.from_}.",
                "Leave one out.",
            ),
        ]
        for conflict, finding, remedy in conflicts:
            if conflict:
                raise UsageError(finding, remedy)
