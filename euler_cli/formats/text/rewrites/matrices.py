"""Recognise a 3x3, 3x4 or 4x4 matrix that is written over several lines, or a stack of them.

A 3x3 may have its translation on a fourth line.

Lines of three or four numbers may as well be angles or quaternions. They are a matrix only where,
taken together, they make a rotation, or where every fourth one is the 0 0 0 1 of a transform.
"""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from euler_cli.cells.facts import Facts, Stated
from euler_cli.cells.numbers import DECIMAL
from euler_cli.errors import EulerError
from euler_cli.formats.text.layout import header as headers
from euler_cli.formats.text.layout.head import LINES_PAST_SETTINGS, Head, NeedMore
from euler_cli.formats.text.layout.layout import Layout
from euler_cli.formats.text.parsing.dialect import Dialect
from euler_cli.formats.text.rewrites.folding import (
    LONGEST_LINE,
    Folder,
    MatrixStyle,
    cells_of,
    unwrapped,
)
from euler_cli.meaning import fit
from euler_cli.notes import warning
from euler_cli.rotation.types import Bools, Floats

_ROWS_BY_COLUMNS = {3: [4, 3], 4: [4, 3]}
# An image registration scales and shears a little. Intrinsics stretch hundreds of times.
_MOST_STRETCH = 2.0
_LARGEST = 1e30
_DECIMAL_COMMAS = (
    r"[-+]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?(?:[;\t ]+[-+]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?){2,3}"
)
_TRANSLATION_LINE = warning(
    "Read the lines as the rows of a 3x3, and then its translation. Give --matrix-layout row-major "
    "to confirm it, or column-major for a 4x3 of DirectX or 3ds Max, which is the inverse rotation."
)


@dataclass
class _Stack:
    """The head's lines, folded into matrices of one shape."""

    folder: Folder
    values: Floats
    """The whole matrices that are no gaps, as (count, rows, columns)."""

    def stretches(self) -> Floats:
        """How much each 3x3 part stretches space, as (count, 3), most first."""
        return np.asarray(np.linalg.svd(self.values[:, :3, :3], compute_uv=False))

    def rotations(self) -> Bools:
        return fit.are_orthonormal(self.values)

    def is_transposed(self) -> bool:
        """Whether it is of 4x4s with their translation in the last row."""
        if self.values.shape[1:] != (4, 4):
            return False
        return bool(self.values[:, 3, :3].any() and not self.values[:, :3, 3].any())

    def borders(self) -> Bools:
        """Which of these 4x4s end in 0 0 0 1."""
        edge = self.values[:, :, 3] if self.is_transposed() else self.values[:, 3]
        return fit.are_borders(edge)

    def is_affine(self) -> bool:
        """Whether all are 4x4 transforms that flatten nothing, be they rotations or not."""
        stretches = self.stretches()
        return bool(self.borders().all() and (stretches[:, 2] > 1e-6 * stretches[:, 0]).all())

    def has_translation_lines(self) -> bool:
        """Whether each is a rotation over a line that is not the first of the next rotation."""
        is_unit = fit.are_unit(self.values[:, 3].T)
        return bool(self.rotations().all() and not is_unit.all())

    def has_unit_lines(self) -> bool:
        """Whether its lines would pass for quaternions."""
        is_unit = fit.are_unit(np.moveaxis(self.values, 2, 0)) | ~self.values.any(axis=2)
        return self.folder.style.columns == 4 and _mostly(np.asarray(is_unit.all(axis=1)))


def recognise(head: Head) -> Layout | None:
    options = head.options
    # Nearly all other text is turned away here, by the length of its last line.
    if not head.content or len(re.findall(DECIMAL, head.content[-1][1][:400])) > 8:
        return None
    commas = options.decimal == "," or any(
        "," in text and re.fullmatch(_DECIMAL_COMMAS, text) for _, text in head.content[:4]
    )
    columns = _columns(head, commas)
    if columns is None or (columns == 3 and options.from_ in ("euler", "rotvec")):
        return None
    styles = (
        MatrixStyle(rows, columns, commas, has_index_rows)
        for rows in _ROWS_BY_COLUMNS[columns]
        for has_index_rows in (False, True)
    )
    stack = next(filter(None, (_stack(head, style) for style in styles)), None)
    if stack is None:
        return None
    if _may_be_quaternions(stack) and (options.quat_order or options.from_ == "quat"):
        return None
    head.wait_for_lines(LINES_PAST_SETTINGS)
    _check(head, stack)
    return _layout(head, stack)


def _columns(head: Head, commas: bool) -> int | None:
    """How many numbers the lines of a matrix would have; None if this is plainly a table."""
    counts: Counter[int] = Counter()
    joined, waiting = unwrapped(head.content)
    for _, text in joined + waiting:
        cells, numbers = cells_of(text, commas)
        is_header = not numbers and head.options.from_ != "matrix" and _is_header(cells)
        if numbers > 4 or is_header or len(text) > LONGEST_LINE:
            return None
        if numbers == len(cells) and numbers in _ROWS_BY_COLUMNS:
            counts[numbers] += 1
    if not counts:
        return None
    comments = (line.lstrip("#%/ ") for line in head.lines[: head.content[0][0] - 1])
    if any(_is_header(cells_of(text)[0]) for text in comments):
        return None
    columns = max(counts, key=lambda count: (counts[count], count))
    options = head.options
    # Told how to read its lines as rows, a live pipe answers the first at once.
    is_told = options.quat_order or options.columns or options.from_ not in (None, "matrix")
    if head.hurried and counts[columns] < columns and not is_told:
        raise NeedMore
    return columns


def _is_header(cells: list[str]) -> bool:
    names = {cell.lower() for cell in cells}
    is_short = len(cells) in _ROWS_BY_COLUMNS
    return is_short and (headers.names_components(cells) or names >= {"roll", "pitch", "yaw"})


def _stack(head: Head, style: MatrixStyle) -> _Stack | None:
    """The head as matrices of this style, if it reads as such."""
    folder, rows, columns = Folder(style), style.rows, style.columns
    joined, waiting = unwrapped(list(enumerate(head.lines, 1)))
    for line, text in joined + waiting:
        folder.take(line, text)
    whole = [m.rows for m in folder.matrices if list(map(len, m.rows)) == [columns] * rows]
    values = np.array([[list(map(_number, row)) for row in matrix] for matrix in whole])
    values = values.reshape(-1, rows, columns)
    is_filled = (np.abs(values) < _LARGEST).all(axis=(1, 2)) & values.any(axis=(1, 2))
    stack = _Stack(folder, values[is_filled])
    if whole and not len(stack.values):
        # Matrices that are all gaps so far, such as nan for a lost pose, tell nothing yet.
        head.wait_for_lines(LINES_PAST_SETTINGS)
    if not len(stack.values) or 2 * len(whole) < len(folder.matrices):
        return None
    is_told = head.options.from_ == "matrix"
    if style.ends_in_translation:
        if head.final:
            folder.finish()
        is_even = len(whole) == len(folder.matrices) and not style.has_index_rows
        is_matrix = is_even and stack.has_translation_lines()
    elif rows == 4:
        is_rigid = _mostly(stack.borders() & stack.rotations())
        is_matrix = is_rigid or (stack.is_affine() and not stack.has_unit_lines())
    else:
        is_matrix = _mostly(stack.rotations()) or (is_told and not style.has_index_rows)
    return stack if is_matrix else None


def _may_be_quaternions(stack: _Stack) -> bool:
    """Whether the lines are just as likely quaternions, such as 1 0 0 0, 0 1 0 0 and 0 0 1 0."""
    if not stack.has_unit_lines() or any(matrix.label for matrix in stack.folder.matrices[1:]):
        return False
    return fit.is_trivial(stack.values[stack.rotations()])


def _check(head: Head, stack: _Stack) -> None:
    """Refuse a matrix that is no rotation, and options that take its lines for rows."""
    first, options = stack.folder.matrices[0].line, head.options
    place = f"{head.source.name} line {first}"
    matrix = f"a {stack.folder.style.rows}x{stack.folder.style.columns} matrix"
    stretches = stack.stretches()
    is_stretched = stretches[:, 0] >= _MOST_STRETCH * stretches[:, 2]
    is_triangular = ~np.tril(stack.values[:, :3, :3], -1).any(axis=(1, 2))
    if is_stretched.all() or (is_stretched & is_triangular & (stretches[:, 2] > 0)).any():
        raise EulerError(
            f"{place}: here or below is {matrix} that is no rotation. It may hold a "
            "camera's intrinsics, a projection or a homography.",
            "Give the file that has the poses, which may be called the extrinsics.",
        )
    if options.columns or options.from_ not in (None, "matrix"):
        raise EulerError(
            f"{place}: these lines are {matrix}, and no line is a rotation by itself.",
            "Leave out --columns, --from and --from-order.",
        )


def _layout(head: Head, stack: _Stack) -> Layout:
    seen = stack.folder
    # A line above each matrix is worth keeping if it tells them apart, by a number or a name.
    above = [matrix.label for matrix in seen.matrices]
    has_labels = all(above) and (len(set(above)) > 1 or bool(re.search(r"\d", above[0])))
    style = replace(seen.style, has_labels=has_labels, ends_at_blanks=not seen.has_inner_blanks)
    rows, columns = style.rows, style.columns
    names = [f"r{row + 1}{column + 1}" for row in range(rows) for column in range(columns)]
    if columns == 4:
        names[slice(12, 15) if stack.is_transposed() else slice(3, 12, 4)] = "tx", "ty", "tz"
    elif style.ends_in_translation:
        names[9:] = "tx", "ty", "tz"
    labels = ["label", *names] if has_labels else names
    entries = tuple(range(len(labels) - len(names), len(labels)))
    # Each line is a row of its matrix, unless the user says otherwise.
    may_be_transposed = rows >= columns and head.options.matrix_layout is not None
    stated = Stated("", "matrix", entries, is_labelled=not may_be_transposed)
    notes = []
    if style.ends_in_translation:
        stated = stated._replace(columns=entries[:9], position=entries[9:])
        if not (may_be_transposed or seen.has_inner_blanks or seen.passed_over):
            notes.append(_TRANSLATION_LINE)
    return Layout(
        Dialect(","),
        list(labels),
        head.content[0][0],
        rewrite=lambda blocks: Folder(style).fold(blocks),
        misfit=f"the matrix that starts here does not have {rows} lines of {columns} numbers",
        shape=f"a {rows}x{columns} matrix on every {rows} lines",
        line_width=columns,
        facts=Facts([stated]),
        notes=notes,
    )


def _number(cell: str) -> float:
    return float(cell) if re.fullmatch(DECIMAL, cell) else np.nan


def _mostly(flags: Bools) -> bool:
    return bool(2 * np.count_nonzero(flags) >= len(flags))
