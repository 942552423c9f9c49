"""What a plot shows, whether it becomes an image or text."""

from dataclasses import dataclass
from math import radians

from euler_cli.notes import Note
from euler_cli.rotation.types import Bools, Floats

# No chart spans less than this, so that a still joint is a flat line and not its own rounding.
_LEAST_SPAN = {"deg": 0.1, "rad": radians(0.1), "deg/s": 5.0, "rad/s": radians(5)}
_REPEATED_AXIS = 3


@dataclass
class Panel:
    """The three angles, the angular velocity or the errors of one track of one group."""

    title: str
    subtitle: str
    """What sets it apart from the other panels: its own order, say."""
    labels: tuple[str, ...]
    signs: tuple[int, ...]
    units: str
    x: Floats
    values: Floats
    """(least and greatest, 3, buckets)."""
    raw: Floats | None
    """The same before it was made steady or mended, to stand faintly behind."""
    raw_gaps: Bools
    near_lock: Bools
    gaps: Bools
    is_of_axes: bool = True
    """Whether each label names an axis by its second letter, as rx and wz do."""

    @property
    def heading(self) -> str:
        return ", ".join(filter(None, [self.title, self.subtitle]))

    @property
    def signed_labels(self) -> list[str]:
        pairs = zip(self.labels, self.signs, strict=True)
        return [f"-{label}" if sign < 0 else label for label, sign in pairs]

    @property
    def hues(self) -> list[int]:
        """0, 1 and 2 for x, y and z whatever the order, and 3 for an axis that comes again.

        Curves that are of no axis have the hues after those.
        """
        if not self.is_of_axes:
            return [_REPEATED_AXIS + 1 + index for index in range(len(self.labels))]
        return [
            _REPEATED_AXIS if label.endswith("2") else "xyz".index(label[1])
            for label in self.labels
        ]

    @property
    def decimals(self) -> int:
        """As many as a chart can show."""
        return 3 if self.units.startswith("deg") else 5

    def scale(self, least: float, greatest: float) -> tuple[float, float]:
        """The ends of the scale for values from `least` to `greatest`."""
        padding = max(_LEAST_SPAN[self.units] - (greatest - least), 0) / 2
        return least - padding, greatest + padding


@dataclass
class Curves:
    title: str
    convention: str
    x_label: str
    raw_label: str
    tracks: int
    """Each has one panel, or two with its velocity or its errors."""
    panels: list[Panel]
    notes: list[Note]
