"""--names: a name that states an axis gets the value of that axis, and others go in sequence."""

from collections.abc import Sequence
from typing import NamedTuple

from euler_cli.errors import UsageError
from euler_cli.meaning.names import ATTITUDE_WORDS, lettered_axes, stated_axis, words
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted, listed
from euler_cli.rotation.orders import ATTITUDE, Y_UP_ATTITUDE, Order

_SCALAR_WORDS = frozenset({"w", "qw", "rw", "scalar", "real"})


class Named(NamedTuple):
    columns: list[tuple[str, int]]
    """The name of each column as it is written, and the component that it holds."""
    note: Note | None = None


def named_angles(
    names: Sequence[str], order: Order, signs: Sequence[int], has_both_solutions: bool
) -> Named:
    if has_both_solutions and len(names) == 3:
        names = [*names, *(f"{name}_alt" for name in names)]
    labels = [f"{label}{mark}" for mark in ("", "_alt") for label in order.labels]
    _check_count(names, labels if has_both_solutions else labels[:3])
    stated = [stated_axis(name, order) for name in names[:3]]
    places = _places(stated, order.axes) or [0, 1, 2]
    components = [*places, *(3 + place for place in places)]
    columns = list(zip(names, components, strict=False))
    axes = [order.axes[place] for place in places]
    if stated == axes and -1 not in signs:
        return Named(columns)

    meanings = listed(
        f"{name} about {'-' if signs[place] < 0 else ''}{order.axes[place]}"
        for name, place in zip(names, places, strict=False)
    )
    is_contradicted = any(said not in (None, axis) for said, axis in zip(stated, axes, strict=True))
    if is_contradicted or _is_unusual_attitude(names[:3], axes):
        return Named(
            columns,
            warning(
                f"--names follows the sequence of --order {order}, which puts {meanings}. "
                "List the names in that sequence, or give another --order."
            ),
        )
    return Named(columns, Note(f"Wrote {meanings}."))


def named_components(names: Sequence[str], labels: Sequence[str], letters: str) -> Named:
    """For the quantities other than angles. `letters` are those of the components, if any."""
    _check_count(names, labels)
    if places := _places([component_letter(name) for name in names], letters):
        return Named(list(zip(names, places, strict=True)))
    pairs = listed(f"{label} as {name}" for name, label in zip(names, labels, strict=True))
    return Named(list(zip(names, range(len(names)), strict=True)), Note(f"Wrote {pairs}."))


def _places(stated: Sequence[str | None], axes: str) -> list[int] | None:
    """Where in `axes` each stated one is, if they state every axis once."""
    if len(set(stated)) == len(stated) == len(axes) and set(stated) == set(axes):
        return [axes.index(axis or "") for axis in stated]
    return None


def component_letter(name: str) -> str | None:
    """Which of w, x, y and z a name states, if it states one."""
    said = words(name)
    letters = lettered_axes(name) | {word[1] for word in said if word in ("qx", "qy", "qz")}
    letters |= {"w"} if said & _SCALAR_WORDS else set()
    return letters.pop() if len(letters) == 1 else None


def _is_unusual_attitude(names: Sequence[str], axes: Sequence[str]) -> bool:
    """Whether roll, pitch and yaw land on axes that neither a Z-up nor a Y-up world gives them."""
    placed = {
        ATTITUDE_WORDS[word]: axis
        for name, axis in zip(names, axes, strict=True)
        for word in words(name) & ATTITUDE_WORDS.keys()
    }
    return len(placed) == 3 and placed not in (ATTITUDE, Y_UP_ATTITUDE)


def _check_count(names: Sequence[str], labels: Sequence[str]) -> None:
    if len(names) != len(labels):
        raise UsageError(
            f"--names gives {counted(len(names), 'name')} for {len(labels)} columns.",
            f"Give one for each of {','.join(labels)}.",
        )
