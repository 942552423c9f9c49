"""Choose the array to read from a file of several, and open it as a table."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property, partial

from euler_cli.cells.table import ReadOptions, Section, Table
from euler_cli.errors import EulerError, NoTrackError
from euler_cli.formats.arrays import neighbours, qualisys
from euler_cli.formats.arrays.archive import Archive
from euler_cli.formats.arrays.neighbours import as_labelled
from euler_cli.formats.arrays.stored import Stored
from euler_cli.formats.arrays.table import group_table, plain_table, rotation_table
from euler_cli.formats.damage import in_our_words
from euler_cli.formats.sections import is_within, ranked
from euler_cli.meaning.fit import Support, promise
from euler_cli.meaning.names import named_kind, names_component, names_triples
from euler_cli.meaning.shape_choice import Reading, read_shape
from euler_cli.meaning.shapes import described, long_axes
from euler_cli.notes import Note, warning
from euler_cli.phrases import listed

_TOP_GROUP = "(columns)"
_FEWEST_SERIES = 3
_MOST_JUDGED_ALIKE = 8
_ROTATION_VECTORS = (
    "If they are rotation vectors, as SMPL's poses are, add --from rotvec --from-units rad."
)


def open_arrays(archive: Archive, options: ReadOptions) -> Table | list[Section[Table]]:
    _refuse_unread(archive, options.section)
    with in_our_words(archive.source.name, archive.kind):
        sections = _Arrays(archive, options).sections()
    # The array of an .npy file has no name, and nor have its fields taken together.
    whole = [each for each in ranked(sections)[:1] if not each.name]
    is_alone = options.section is None or len(sections) == 1
    return whole[0].open() if whole and is_alone else sections


class _Arrays:
    """Each numeric array is a section, and so is each group of series of one length."""

    def __init__(self, archive: Archive, options: ReadOptions) -> None:
        self._archive = archive
        self._options = options
        numeric = (array for array in archive.arrays if array.is_numeric and array.size > 1)
        self._arrays = {archive.name(array.path): array for array in numeric}
        self._groups = self._groups_of_series()

    def sections(self) -> list[Section[Table]]:
        ranks = dict(self._ranks)
        if not ranks:
            tables = [name for name, array in self._arrays.items() if not array.is_vector]
            others = [*tables, *self._groups] or list(self._arrays)
            if len(others) == 1:
                ranks[others[0]] = ()
            elif self._options.section is None or not others:
                raise no_rotations(self._archive, {name: self._arrays.get(name) for name in others})
        # The name of a group that holds a likely array stands for that array.
        groups = [
            name for name in self._groups if not any(is_within(inner, name) for inner in ranks)
        ]
        names = dict.fromkeys([*ranks, *self._arrays, *groups])
        return [Section(name, ranks.get(name), partial(self._open, name)) for name in names]

    def _open(self, name: str) -> Table:
        archive = self._archive
        with in_our_words(archive.source.name, archive.kind):
            if name in self._groups:
                table: Table = group_table(archive, self._groups[name])
            else:
                table = self._array_table(self._arrays[name])
        if self._options.section is None:
            table.notes += unread_rotations(archive)
        return table

    def _array_table(self, array: Stored) -> Table:
        archive, reading = self._archive, self._reading(array)
        if reading is None:
            axes = long_axes(array.shape)
            # Flattened, so many numbers would have unit length here and there by chance.
            if len(axes) > 2 and not self._options.columns:
                raise no_rotations(archive, {archive.name(array.path): array})
            longest = max(axes, key=array.shape.__getitem__)
            return plain_table(archive, array, longest if archive.is_matlab else axes[0])
        headings = neighbours.headings(archive, array, reading.roles.width) or ()
        if any(map(names_component, headings)):
            return plain_table(archive, array, reading.roles.time_axis)
        roles = as_labelled(archive, array, reading.roles, self._options)
        table = rotation_table(archive, array, roles, self._options.skeleton is not None)
        table.notes += reading.notes
        if roles.rows == 1 and self._options.section is None and len(self._ranks) > 1:
            table.notes.append(
                warning(
                    "The array that was read holds a single row. If the others hold further "
                    "frames, stack them in one array; else name this one with --section."
                )
            )
        return table

    def _reading(self, array: Stored) -> Reading | None:
        by_its_names = qualisys.reading(array)
        if by_its_names and self._options.from_ in (None, by_its_names.roles.form.kind):
            return by_its_names
        options = self._options
        # --quat-order speaks of the array that was asked for, and not of every one of width 4.
        if len(self._arrays) > 1 and options.section is None:
            options = options._replace(quat_order=None)
        return read_shape(array, options, self._archive.is_matlab)

    @cached_property
    def _ranks(self) -> dict[str, tuple[int, ...]]:
        """The rank of each section that seems to hold rotations."""
        ranks: dict[str, tuple[int, ...]] = {}
        # Of demo_0/pose, demo_1/pose and thousands more, a few speak for all.
        families: dict[tuple[object, ...], list[Reading | None]] = defaultdict(list)
        for name, array in self._arrays.items():
            judged = families[re.sub(r"\d+", "", name), array.shape[1:]]
            if len(judged) < _MOST_JUDGED_ALIKE:
                reading = self._reading(array)
                judged.append(reading)
            else:
                reading = next(filter(None, judged), None)
            if reading and self._is_offered(array, reading):
                tracks, is_named = len(reading.roles.places), bool(named_kind(array.leaf))
                ranks[name] = (*promise(name, reading.support), tracks, is_named)
        for name, members in self._groups.items():
            if any(names_component(member.leaf) for member in members):
                ranks[name] = promise(name, Support.NAMED)
        return {name: ranks[name] for name in sorted(ranks, key=_in_counting_order)}

    def _is_offered(self, array: Stored, reading: Reading) -> bool:
        """Whether an array may be chosen unasked: by its values, or failing that by its name."""
        if reading.roles.form.kind in ("rotvec", "euler"):
            return names_triples(array.leaf)
        return reading.support >= Support.CONSTANT or bool(named_kind(array.leaf))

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


def _in_counting_order(name: str) -> str:
    """A key for sorting that puts demo_2 before demo_10."""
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


def _refuse_unread(archive: Archive, wanted: str | None) -> None:
    """Say why, if --section names something that is not read."""
    for path, (what, remedy) in archive.unread.items():
        if wanted is not None and is_within(wanted, name := archive.name(path)):
            raise EulerError(f"{archive.source.name}: {listed([name])} is {what}.", remedy)


def unread_rotations(archive: Archive) -> list[Note]:
    """A warning of what was not read, if by its name it may be the motion itself."""
    suspects = listed(
        f"{archive.name(path)} is {what}"
        for path, (what, _) in archive.unread.items()
        if named_kind(str(path[-1])) or names_triples(str(path[-1]))
    )
    if not suspects:
        return []
    return [warning(f"Not all was read: {suspects}. Name the array to read with --section.")]


def _may_be_vectors(array: Stored) -> bool:
    has_threes = 3 in array.shape or array.shape[-1] % 3 == 0
    return has_threes and (names_triples(array.leaf) or not array.leaf)
