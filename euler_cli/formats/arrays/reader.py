"""Choose the array to read from a file of several, and open it as a table."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from euler_cli.cells.table import ReadOptions, Table
from euler_cli.errors import EulerError, NoTrackError
from euler_cli.formats.arrays import naming, neighbours, qualisys
from euler_cli.formats.arrays.archive import Archive
from euler_cli.formats.arrays.judging import Support, Verdict, judge
from euler_cli.formats.arrays.neighbours import as_labelled
from euler_cli.formats.arrays.shapes import described, long_axes
from euler_cli.formats.arrays.stored import Stored
from euler_cli.formats.arrays.table import group_table, plain_table, rotation_table
from euler_cli.formats.damage import in_our_words
from euler_cli.formats.sections import choose_section, is_secondary
from euler_cli.notes import Note, warning
from euler_cli.phrases import listed

_TOP_GROUP = "(columns)"
_FEWEST_SERIES = 3
_MOST_JUDGED_ALIKE = 8
_ROTATION_VECTORS = (
    "If they are rotation vectors, as SMPL's poses are, add --from rotvec --from-units rad."
)


def open_arrays(archive: Archive, options: ReadOptions) -> Table:
    with in_our_words(archive.source.name, archive.kind):
        sections = _Sections(archive, options)
        return sections.open(sections.chosen())


class _Sections:
    """Each numeric array is a section, and so is each group of series of one length."""

    def __init__(self, archive: Archive, options: ReadOptions) -> None:
        self._archive = archive
        self._options = options
        self._file = archive.source.name
        numeric = (array for array in archive.arrays if array.is_numeric and array.size > 1)
        self._arrays = {archive.name(array.path): array for array in numeric}
        self._groups = self._groups_of_series()

    def chosen(self) -> str:
        wanted = self._options.section
        if wanted is not None:
            return self._find(wanted)
        tables = [name for name, array in self._arrays.items() if not array.is_vector]
        others = [*tables, *self._groups] or list(self._arrays)
        if self._likely or len(others) == 1:
            return (self._likely or others)[0]
        raise no_rotations(self._archive, {name: self._arrays.get(name) for name in others})

    def open(self, name: str) -> Table:
        archive = self._archive
        with in_our_words(self._file, archive.kind):
            if name in self._groups:
                table: Table = group_table(archive, self._groups[name])
            else:
                table = self._array_table(self._arrays[name])
            if name:
                table.section, table.open_section = name, self.open
                table.sections = self._likely if name in self._likely else [*self._likely, name]
        if self._options.section is None:
            table.notes += unread_rotations(archive)
        return table

    def _array_table(self, array: Stored) -> Table:
        archive, verdict = self._archive, self._verdict(array)
        if verdict is None:
            axes = long_axes(array.shape)
            # Flattened, so many numbers would have unit length here and there by chance.
            if len(axes) > 2 and not self._options.columns:
                raise no_rotations(archive, {archive.name(array.path): array})
            longest = max(axes, key=array.shape.__getitem__)
            return plain_table(archive, array, longest if archive.is_matlab else axes[0])
        headings = neighbours.headings(archive, array, verdict.layout.width) or ()
        if any(map(naming.names_component, headings)):
            return plain_table(archive, array, verdict.layout.time_axis)
        layout = as_labelled(archive, array, verdict.layout, self._options)
        table = rotation_table(archive, array, layout)
        table.notes += verdict.notes
        if layout.rows == 1 and self._options.section is None and len(self._likely) > 1:
            table.notes.append(
                warning(
                    "The array that was read holds a single row. If the others hold further "
                    "frames, stack them in one array; else name this one with --section."
                )
            )
        return table

    def _verdict(self, array: Stored) -> Verdict | None:
        by_its_names = qualisys.verdict(array)
        if by_its_names and self._options.from_ in (None, by_its_names.layout.form.kind):
            return by_its_names
        options = self._options
        # --quat-order speaks of the array that was asked for, and not of every one of width 4.
        if len(self._arrays) > 1 and options.section is None:
            options = options._replace(quat_order=None)
        return judge(array, options, self._archive.is_matlab)

    @cached_property
    def _likely(self) -> list[str]:
        """The sections that seem to hold rotations, the likeliest first."""
        ranks: dict[str, tuple[int, ...]] = {}
        # Of demo_0/pose, demo_1/pose and thousands more, a few speak for all.
        families: dict[tuple[object, ...], list[Verdict | None]] = defaultdict(list)
        for name, array in self._arrays.items():
            judged = families[re.sub(r"\d+", "", name), array.shape[1:]]
            if len(judged) < _MOST_JUDGED_ALIKE:
                verdict = self._verdict(array)
                judged.append(verdict)
            else:
                verdict = next(filter(None, judged), None)
            if verdict and self._is_offered(array, verdict):
                layout = verdict.layout
                is_main = not is_secondary(name)
                is_named = bool(naming.named_kind(array.leaf))
                ranks[name] = (
                    verdict.support >= Support.CONSTANT,
                    verdict.support is Support.MOVING and is_main,
                    verdict.support,
                    is_main,
                    len(layout.places),
                    is_named,
                )
        for name, members in self._groups.items():
            if any(naming.names_component(member.leaf) for member in members):
                ranks[name] = (True, not is_secondary(name), Support.CONSTANT)
        return sorted(sorted(ranks, key=_in_counting_order), key=ranks.__getitem__, reverse=True)

    def _is_offered(self, array: Stored, verdict: Verdict) -> bool:
        """Where the values cannot speak for an array, its name must."""
        if verdict.layout.form.kind in ("rotvec", "euler"):
            return naming.names_triples(array.leaf)
        return verdict.support >= Support.CONSTANT or bool(naming.named_kind(array.leaf))

    def _groups_of_series(self) -> dict[str, list[Stored]]:
        groups = {}
        for path, members in self._archive.groups.items():
            by_length = defaultdict(list)
            for member in members:
                if member.shape and member.is_vector and member.size:
                    by_length[member.size].append(member)
            # In MATLAB every setting is a series of one.
            if self._archive.is_matlab:
                by_length.pop(1, None)
            series = max(by_length.values(), key=len, default=[])
            if len(series) >= _FEWEST_SERIES:
                is_top = not path and self._archive.format != "npy"
                groups[_TOP_GROUP if is_top else self._archive.name(path)] = series
        return groups

    def _find(self, wanted: str) -> str:
        """By its whole name, by the end of it, or as the likeliest inside a group."""
        names = list(dict.fromkeys([*self._likely, *self._arrays, *self._groups]))
        key = _comparable(wanted)
        for path, (what, remedy) in self._archive.unread.items():
            name = self._archive.name(path)
            if key.startswith(_comparable(name)):
                raise EulerError(f"{self._file}: {listed([name])} is {what}.", remedy)
        if wanted in names and (wanted in self._likely or wanted not in self._groups):
            return wanted
        inside = [name for name in self._likely if _comparable(name).startswith(key)]
        alike = [name for name in names if _comparable(name) == key]
        endings = [name for name in names if _comparable(name).endswith(key)]
        if found := inside or alike or (endings if len(endings) == 1 else []):
            return found[0]
        if names == [""]:
            raise EulerError(
                f"{self._file} holds one array, so there is no section {wanted!r}.",
                "Leave out --section.",
            )
        return choose_section(wanted, endings or names, self._file)


def _comparable(name: str) -> str:
    """With a slash round each step, however the steps were joined, and in lower case."""
    return "/" + "".join(f"{step}/" for step in re.findall(r"[^/.(){}]+", name.casefold()))


def _in_counting_order(name: str) -> str:
    """So that demo_2 comes before demo_10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)


def no_rotations(archive: Archive, sections: Mapping[str, Stored | None]) -> NoTrackError:
    """The refusal after looking at these sections, each an array or else a group of series."""
    finding, remedies = f"{archive.source.name}: no rotations found", []
    if lone := sections.get(""):
        finding += f" in its array of shape {described(lone.shape)}"
        remedies.append("Choose its numbers with --columns, counting along a row from 1.")
    elif sections:
        seen = (f"{name} ({described(a.shape)})" if a else name for name, a in sections.items())
        finding += f" among the arrays {listed(seen, 20)}"
        remedies.append("Choose an array with --section, and its numbers with --columns.")
    if any(map(_may_be_vectors, filter(None, sections.values()))):
        remedies.append(_ROTATION_VECTORS)
    if unread := archive.unread:
        things = (f"{archive.name(path)} is {what}" for path, (what, _) in unread.items())
        finding += f"; {listed(things, 4)}"
        remedies += dict.fromkeys(remedy for _, remedy in unread.values())
    return NoTrackError(
        f"{finding}.", " ".join(remedies) or "It holds no array of several numbers."
    )


def unread_rotations(archive: Archive) -> list[Note]:
    """A warning of what was not read, if by its name it may be the motion itself."""
    suspects = listed(
        f"{archive.name(path)} is {what}"
        for path, (what, _) in archive.unread.items()
        if naming.named_kind(str(path[-1])) or naming.names_triples(str(path[-1]))
    )
    if not suspects:
        return []
    return [warning(f"Not all was read: {suspects}. Name the array to read with --section.")]


def _may_be_vectors(array: Stored) -> bool:
    has_threes = 3 in array.shape or array.shape[-1] % 3 == 0
    return has_threes and (naming.names_triples(array.leaf) or not array.leaf)
