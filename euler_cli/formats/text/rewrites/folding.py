"""Gather the lines of matrices that are written over several, and make a row of each matrix."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from euler_cli.cells.numbers import DECIMAL, MINUS, NAN
from euler_cli.formats.text.parsing.records import COMMENT_MARKS
from euler_cli.formats.text.rewriting import SKIPPED, block_of, lines_of, quoted
from euler_cli.streams.lines import Block

LONGEST_LINE = 1000
_PUNCTUATION = str.maketrans(dict.fromkeys('[](){}<>,;|"', " ") | {MINUS: "-"})
_PLAIN_NUMBERS = re.compile(r"[-+.\deE\s,]*")
_NUMBER = rf"{DECIMAL}|{NAN}|[+-]?(?i:inf)"
# What stands round the numbers: R = [, Row 1:, np.array([[ and ]], dtype=float32), Blender's
# <Matrix 4x4, and the [1,] and [,1] with which R counts rows and columns.
_WRAPPING = (
    r"^\s*[A-Za-z_][^=\[]*[=:]|(?<![\w.])[A-Za-z_][\w.]*+(?=[(\[])|\b(?:dtype|device|grad_fn)=.*"
    r"|<Matrix \dx\d|^\s*\[\d,\]|\[,\d\]"
)
# MATLAB prints a factor that all entries share on a line above them.
_FACTOR = r"\s*(1\.0e[+-]\d{2,3}) \*\s*"


@dataclass(frozen=True)
class MatrixStyle:
    """How a file writes its matrices."""

    rows: int
    columns: int
    decimal_commas: bool
    has_index_rows: bool
    """Above each is a line of indices that is as long as its rows."""
    has_labels: bool = False
    """Above each is a line of its own, which is kept, and which ends the matrix before it."""
    ends_at_blanks: bool = False

    @property
    def ends_in_translation(self) -> bool:
        """Whether it is a 3x3 with a fourth line, which holds its translation."""
        return self.rows > self.columns


@dataclass
class Matrix:
    line: int
    label: str
    """The line of words or indices above it, if any."""
    rows: list[list[str]] = field(default_factory=list)


def cells_of(text: str, decimal_commas: bool = False) -> tuple[list[str], int]:
    """The cells of a line without brackets or a name in front, and how many of them are numbers."""
    if len(text) > LONGEST_LINE:
        return [text], 0
    if decimal_commas:
        text = text.replace(",", ".")
    if _PLAIN_NUMBERS.fullmatch(text) and "--" not in text:
        cells = text.replace(",", " ").split()
        return cells, len(cells)
    cells = re.sub(_WRAPPING, " ", text).translate(_PUNCTUATION).split()
    return cells, sum(bool(re.fullmatch(_NUMBER, cell)) for cell in cells)


def unwrapped(lines: list[tuple[int, str]]) -> tuple[list[tuple[int, str]], list[tuple[int, str]]]:
    """Join the rows that NumPy wrapped. A last line that may yet go on is returned apart."""
    joined: list[tuple[int, str]] = []
    is_open = False
    for line, text in lines:
        if is_open and "]" in text and "[" not in text:
            line, text = joined[-1][0], f"{joined.pop()[1]} {text}"
        joined.append((line, text))
        after = text.rpartition("[")[2] if "[" in text else ""
        is_open = bool(after.strip()) and "]" not in after and ";" not in after
    return (joined[:-1], joined[-1:]) if is_open else (joined, [])


class Folder:
    """Takes lines one by one, and gathers them into matrices of the given style."""

    def __init__(self, style: MatrixStyle) -> None:
        self.style = style
        self.matrices: list[Matrix] = []
        """Those that are finished, whole or not."""
        self.passed_over: list[int] = []
        self.has_inner_blanks = False
        self._open: Matrix | None = None
        self._label: tuple[int, str] | None = None
        self._factor = 1.0

    def take(self, line: int, text: str) -> None:
        cells, numbers = cells_of(text, self.style.decimal_commas)
        if text.lstrip().startswith(COMMENT_MARKS) and not text.lstrip().startswith("#N/A"):
            self.passed_over.append(line)
        elif self._is_index(cells):
            self._drop_label()
            self._label = line, " ".join(text.split())
        elif numbers == len(cells) == self.style.columns:
            self._add_row(line, cells)
        elif not cells and not re.search(r"\w", text):
            self.has_inner_blanks |= self._open is not None
            if self.style.ends_at_blanks:
                self._close()
        elif factor := re.fullmatch(_FACTOR, text):
            self._close()
            self._factor = float(factor[1])
        elif not numbers and self._awaits_translation():
            self.passed_over.append(line)
        elif self._is_spoiled_row(cells, numbers):
            self._add_row(line, cells)
        else:
            self._close()
            self._drop_label()
            self._label = line, " ".join(text.split())

    def finish(self) -> None:
        self._close()
        self._drop_label()

    def fold(self, blocks: Iterator[Block]) -> Iterator[Block]:
        """Rewrite these lines as a row for each matrix."""
        waiting: list[tuple[int, str]] = []
        for block in blocks:
            lines, waiting = unwrapped([*waiting, *enumerate(lines_of(block), block.line)])
            for line, text in lines:
                self.take(line, text)
            yield from self._finished_rows()
        for line, text in waiting:
            self.take(line, text)
        self.finish()
        yield from self._finished_rows()

    def _is_index(self, cells: list[str]) -> bool:
        """Whether a line that is as long as a matrix's rows stands above one instead."""
        if self._open is not None or len(cells) != self.style.columns:
            return False
        is_pandas_header = cells == [str(column) for column in range(len(cells))]
        return is_pandas_header or (self.style.has_index_rows and self._label is None)

    def _awaits_translation(self) -> bool:
        return self.style.ends_in_translation and len(self._open.rows if self._open else ()) == 3

    def _is_spoiled_row(self, cells: list[str], numbers: int) -> bool:
        """A bad line keeps its place in its matrix, or all later ones would be out of step."""
        if self._open is not None:
            is_label = self.style.has_labels and len(cells) == len(cells_of(self._open.label)[0])
            return len(cells) == self.style.columns or (numbers > 0 and not is_label)
        return len(cells) == self.style.columns and (numbers > 1 or cells[0].startswith("#"))

    def _add_row(self, line: int, cells: list[str]) -> None:
        if self._open is None:
            self._open = Matrix(line, self._label[1] if self._label else "")
            if self.style.has_labels:
                self._label = None
            self._drop_label()
        if self._factor != 1:
            cells = [
                f"{float(c) * self._factor:.15g}" if re.fullmatch(DECIMAL, c) else c for c in cells
            ]
        self._open.rows.append(cells)
        if len(self._open.rows) == self.style.rows:
            self._close()

    def _close(self) -> None:
        if self._open is not None:
            self.matrices.append(self._open)
            self._open, self._factor = None, 1.0

    def _drop_label(self) -> None:
        if self._label is not None:
            self.passed_over.append(self._label[0])
            self._label = None

    def _finished_rows(self) -> Iterator[Block]:
        rows = [(matrix.line, self._as_row(matrix)) for matrix in self.matrices]
        rows += [(line, SKIPPED) for line in self.passed_over]
        self.matrices, self.passed_over = [], []
        if rows:
            yield block_of(rows)

    def _as_row(self, matrix: Matrix) -> str:
        cells = [quoted(matrix.label)] if self.style.has_labels else []
        if list(map(len, matrix.rows)) != [self.style.columns] * self.style.rows:
            # A row of the wrong length, which the parser reports or blanks.
            return ",".join([*cells, "nan"])
        return ",".join([*cells, *(cell for row in matrix.rows for cell in row)])
