"""Every option of a conversion, checked once. Free of NumPy, so that --help stays quick."""

from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from euler_cli.errors import UsageError
from euler_cli.options.values import ForTracks, Span, parsed
from euler_cli.rotation.axes import UNCHANGED, Axes, changes_handedness
from euler_cli.rotation.orders import Order

# Enough to absorb the rounding of six decimals.
_SMOOTH_TOLERANCE_DEG = 0.001
_ALIASES = {"from": "from_", "global": "global_", "sheet": "section"}
_Z = 3
DEFAULT_ORDER = Order("xyz", intrinsic=False)


# Only `Options` is ever built, and making methods for this one too would slow the start.
@dataclass(frozen=True, init=False, repr=False, eq=False)
class _StepOptions:
    """Those that ask for a step. A new step's option goes here."""

    despike: int = 0
    global_: bool = False
    from_global: bool = False
    invert: bool = False
    axes: Axes | None = None
    world_axes: Axes | None = None
    body_axes: Axes | None = None
    turn_world: tuple[ForTracks[tuple[float, ...]], ...] = ()
    turn_body: tuple[ForTracks[tuple[float, ...]], ...] = ()
    zero_heading: ForTracks[int] | None = None
    """The forward axis, and the one track whose heading serves all, if any."""
    up: int | None = None
    calibrate: bool = False
    still: Span | None = None
    still_from: str | None = None
    joint: tuple[tuple[str, ...], ...] = ()
    isb: tuple[tuple[str, ...], ...] = ()
    forward: int | None = None
    zero: int | None = None
    fill_gaps: int = 0
    lowpass: float | None = None
    resample: float | None = None
    velocity: str | None = None
    between: Span | None = None

    @cached_property
    def changes_motion(self) -> bool:
        """Whether any is given. If none is, the steps need not even be imported."""
        return any(getattr(self, field.name) != field.default for field in fields(_StepOptions))


# Nothing compares or prints these, and making those methods for so many fields slows the start.
@dataclass(frozen=True, repr=False, eq=False)
class Options(_StepOptions):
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
    section: str | tuple[str, ...] | None = None
    """Several only with `merge`."""
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip_rows: int = 0
    no_header: bool = False
    skeleton: str | None = None
    merge: bool = False
    stack: bool = False

    order: tuple[ForTracks[Order | None], ...] = ()
    """A value of None asks for the best. With no order, it is xyz, or in BVH each joint's own."""
    signs: tuple[ForTracks[tuple[int, ...]], ...] = ()
    units: str = "deg"
    method: str = "day"
    solution: str = "first"
    range: tuple[str, ...] | None = None
    """One for each of the three angles."""
    lock_zero: str = "third"
    smooth: bool = False
    reference: tuple[float, ...] | None = None
    lock_tolerance: float | None = None
    group_by: str | None = None
    to: str = "euler"
    to_quat_order: str = "wxyz"
    twist_axis: int | None = None

    positions: bool = False
    position_columns: tuple[str, ...] = ()
    rate: float | None = None
    time: str | None = None
    time_unit: Fraction | None = None

    output_format: str | None = None
    keep: str = "others"
    names: tuple[str, ...] | None = None
    precision: int | str | None = None
    diagnostics: bool = False
    excel: bool = False
    strict: bool = False

    @classmethod
    def of(cls, **given: Any) -> "Options":
        """From keywords as a user writes them; None stands for the default."""
        known = {field.name for field in fields(cls)}
        given = {_ALIASES.get(name, name): value for name, value in given.items()}
        if unknown := sorted(given.keys() - known):
            raise UsageError(
                f"There is no option {unknown[0]!r}.",
                "Keywords are the options of `euler convert`, with _ for - and from_ for --from.",
            )
        options = cls(**{k: parsed(k, v) for k, v in given.items() if v is not None})
        options._check_together()
        if isinstance(options.section, tuple) and not options.merge:
            return replace(options, section=options.section[-1])
        return options

    def with_steps(self, *names: str) -> "Options":
        """The same options with only these of the steps."""
        others: dict[str, Any] = {
            field.name: field.default for field in fields(_StepOptions) if field.name not in names
        }
        return replace(self, **others)

    @property
    def input_kind(self) -> str | None:
        """What the input holds, if an option says: --from-order speaks of Euler angles."""
        return self.from_ or ("euler" if self.from_order else None)

    @property
    def has_parts(self) -> bool:
        """Whether the recording is put together from files, sections or groups."""
        return self.merge or self.stack

    @property
    def joins_files(self) -> bool:
        """Whether, among many files, those of a folder are one recording. Else each is one."""
        has_sections = isinstance(self.section, tuple) or bool({*"*?["} & {*(self.section or "")})
        return self.stack or (self.merge and not (has_sections or self.group_by))

    @property
    def wants_best_order(self) -> bool:
        return self.to == "euler" and any(given.value is None for given in self.order)

    @property
    def negates_angles(self) -> bool:
        return any(-1 in given.value for given in self.signs)

    @property
    def wants_positions(self) -> bool:
        return self.positions or bool(self.position_columns)

    @property
    def calibrates(self) -> bool:
        """Whether any of the steps of calibration is asked for."""
        return bool(self.turn_world or self.turn_body or self.zero_heading or self.calibrate)

    @property
    def needs_still_pose(self) -> bool:
        return bool(self.zero_heading or self.calibrate)

    @property
    def joints(self) -> tuple[tuple[str, ...], ...]:
        """Those of --joint, and then those of --isb."""
        return self.joint + self.isb

    @property
    def vertical(self) -> int:
        return self.up or _Z

    @property
    def keeps_rows(self) -> bool:
        """Whether no step adds rows or drops any. --track may still pick among groups."""
        return not (self.resample or self.between)

    @property
    def needs_seconds(self) -> bool:
        """Whether a step must know when each row is, and not only how often rows come."""
        # With --still-from, the span of --still is one of that trial.
        has_still_rows = self.needs_still_pose and not self.still_from
        spans = (self.between, self.still if has_still_rows else None)
        is_timed = any(span and span.in_seconds for span in spans)
        return bool(self.resample or self.velocity or is_timed)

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

    def decimals(self, is_coarse: bool) -> int | None:
        """How many to print; None for all. Values as coarse as degrees need fewer."""
        if self.precision is None:
            return 6 if is_coarse else 9
        return self.precision if isinstance(self.precision, int) else None

    def _check_together(self) -> None:
        world, body = map(changes_handedness, self.frames)
        conflicts = [
            (
                self.merge and self.stack,
                "--merge lays the parts side by side, and --stack one after another.",
                "Use one of them.",
            ),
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
                self.to != "euler" and self.negates_angles,
                f"--signs is about Euler angles, not --to {self.to}.",
                "Leave one out.",
            ),
            (
                abs(self.forward or 0) == abs(self.vertical),
                "--forward names the vertical axis.",
                "Give another, or say with --up which axis is up. The default is z.",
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
