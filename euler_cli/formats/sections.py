"""Pick one table of a file that has several."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import partial

from euler_cli.cells.table import Opened, Section, Table
from euler_cli.errors import EulerError
from euler_cli.notes import Note
from euler_cli.phrases import listed


class SeveralSectionsError(EulerError):
    """A glob matches several sections, which only --merge can read together."""

    names: Sequence[str] = ()


def open_section(sections: Sequence[Section[Table]], wanted: str | None, file: str) -> Table:
    """Open the section that `wanted` names, or else the likeliest, which needs a rank."""
    offered = ranked(sections)
    if wanted is None:
        return _opened(offered[0], offered)
    chosen = _named(wanted, offered, sections, file)
    table = _opened(chosen, offered)
    if _as_path(chosen.name) != _as_path(wanted):
        table.notes.append(Note(f"Read section {chosen.name}."))
    return table


def ranked(sections: Sequence[Section[Opened]]) -> list[Section[Opened]]:
    """Those that have a rank, the likeliest first."""
    offered = (section for section in sections if section.rank is not None)
    return sorted(offered, key=lambda section: section.rank or (), reverse=True)


def is_within(name: str, outer: str) -> bool:
    """Whether a name is `outer`, or that of something inside it, as /data/pose is inside data."""
    return _as_path(name).startswith(_as_path(outer))


def _opened(section: Section[Table], offered: list[Section[Table]]) -> Table:
    table = section.open()
    table.section = section.name
    known = offered if section in offered else [*offered, section]
    table.sections = [each._replace(open=partial(_opened, each, offered)) for each in known]
    return table


def _named(
    wanted: str, offered: list[Section[Table]], sections: Sequence[Section[Table]], file: str
) -> Section[Table]:
    """By its whole name, as the likeliest inside a group, by an ending of its own, or by a glob."""
    others = [each for each in sections if each.rank is None]
    every, path = [*offered, *others], _as_path(wanted)
    endings = [each for each in every if _as_path(each.name).endswith(path)]
    found = (
        [each for each in every if each.name == wanted]
        or [each for each in every if each.name.casefold() == wanted.casefold()]
        or [each for each in every if _as_path(each.name) == path]
        or [each for each in offered if is_within(each.name, wanted)]
        or (endings if len(endings) == 1 else [])
        or _only_match(wanted, sections, file)
    )
    if not found:
        choices = listed((each.name for each in endings or every), 30)
        raise EulerError(f"{file} has no section {wanted!r}.", f"Give --section one of: {choices}.")
    return found[0]


def _only_match(glob: str, sections: Sequence[Section[Table]], file: str) -> list[Section[Table]]:
    """The section that a glob matches, if any. Those that may hold rotations go before the rest."""
    pattern = glob.casefold().lstrip("/")
    found = [each for each in sections if fnmatchcase(each.name.casefold().lstrip("/"), pattern)]
    # A section in brackets is another way to cut the same data.
    found = [each for each in found if each.name[:1] != "("]
    found = [each for each in found if each.rank is not None] or found
    if len(found) > 1:
        names = [each.name for each in found]
        error = SeveralSectionsError(
            f"{file}: {glob!r} matches the sections {listed(names, 8)}.",
            "Name one, or add --merge to lay them side by side.",
        )
        error.names = names
        raise error
    return found


def _as_path(name: str) -> str:
    """The name with a slash round each step, however the steps were joined, and in lower case."""
    return "/" + "".join(f"{step}/" for step in re.findall(r"[^/.(){}]+", name.casefold()))
