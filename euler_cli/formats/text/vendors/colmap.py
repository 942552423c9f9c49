"""COLMAP's images.txt: for each image, a line with its pose and a line with its points."""

import re
from collections.abc import Iterator

from euler_cli.cells.facts import Facts, Stated
from euler_cli.cells.numbers import DECIMAL
from euler_cli.formats.text.layout.head import Head, NeedMore
from euler_cli.formats.text.layout.layout import Layout
from euler_cli.formats.text.parsing.dialect import Dialect
from euler_cli.formats.text.rewriting import line_by_line, quoted
from euler_cli.notes import Note
from euler_cli.streams.lines import Block

_NAMES = ["IMAGE_ID", "QW", "QX", "QY", "QZ", "TX", "TY", "TZ", "CAMERA_ID", "NAME"]
_COMMENT = r"(?m)^#\W*" + r"\W+".join(_NAMES)
_IMAGE = rf"\d+(?: +{DECIMAL}){{7}} +\d+ +\S.*"
_POINTS = r"[-+.\deE \t]*"
_DIRECTION = Note(
    "COLMAP stores world-to-camera poses; with --invert they are each camera's pose in the world."
)


def recognise(head: Head) -> Layout | None:
    has_comment = "CAMERA_ID" in head.text and re.search(_COMMENT, head.text)
    if not (has_comment or _alternates(head)):
        return None
    if not head.content and not head.final:
        raise NeedMore
    return Layout(
        Dialect(" "),
        list(_NAMES),
        head.content[0][0] if head.content else len(head.lines) + 1,
        rewrite=_without_points,
        any_text=True,
        producer="COLMAP",
        shape="two lines to an image",
        facts=Facts([Stated("", "quat", (1, 2, 3, 4), position=(5, 6, 7))]),
        notes=[_DIRECTION],
    )


def _alternates(head: Head) -> bool:
    """Whether, with its comments gone, the text starts with an image and then its points."""
    if len(head.content) < 2 or " " not in head.content[0][1]:
        return False
    (_, first), (_, second) = head.content[:2]
    is_image = re.fullmatch(_IMAGE, first) and not re.fullmatch(_POINTS, first)
    return bool(is_image and re.fullmatch(_POINTS, second) and len(second.split()) % 3 == 0)


def _without_points(blocks: Iterator[Block]) -> Iterator[Block]:
    follows_image = False

    def as_row(line: str) -> str:
        nonlocal follows_image
        cells = line.split(None, len(_NAMES) - 1)
        if line.lstrip().startswith("#"):
            return line
        # Some writers leave out the line of points. Points come in threes, and an image has ten.
        may_be_image = len(cells) == len(_NAMES) and (
            " " not in cells[-1].strip() or not re.fullmatch(_POINTS, cells[-1][:200])
        )
        follows_image = bool(cells) and (may_be_image or not follows_image)
        if not follows_image:
            return ""
        return " ".join([*cells[:-1], quoted(cells[-1].strip())])

    return line_by_line(as_row)(blocks)
