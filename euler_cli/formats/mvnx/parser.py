"""Parse MVNX as it arrives, keeping only its labels and the text of the poses in each frame."""

import codecs
import re
from dataclasses import dataclass, field
from xml.parsers import expat

from euler_cli import limits
from euler_cli.errors import EulerError
from euler_cli.formats.damage import COPY_AGAIN
from euler_cli.notes import Note, warning
from euler_cli.streams.source import Source

_LABELLED = ("segment", "sensor")
_POSES = ("orientation", "position", "sensorOrientation")
_CALIBRATION = re.compile(r"(?i)identity|pose|calib")
_DECLARATION = re.compile(rb"""<\?xml[^>]*encoding\s*=\s*["']([\w.-]{1,40})["'][^>]*>""")
_UNKNOWN_FRAMES = warning("Frames that are neither normal nor for calibration were passed over.")


@dataclass
class MvnxFrame:
    line: int
    attributes: dict[str, str]
    texts: dict[str, str] = field(default_factory=dict)
    """The numbers of each element, by its name."""


class MvnxParser:
    def __init__(self, source: Source, encoding: str | None) -> None:
        """`encoding` is used only for a file that declares one which expat lacks."""
        self.labels: dict[str, list[str]] = {}
        """Of segments and sensors, by the name of the element that lists them."""
        self.subject: dict[str, str] | None = None
        self.frames: list[MvnxFrame] = []
        """Those that are complete, for the reader to take away."""
        self.calibration_frames = 0
        self.notes: list[Note] = []
        self.ended = False
        self._source = source
        self._decoder = _decoder(source, encoding)
        self._open: list[str] = []
        self._frame: MvnxFrame | None = None
        self._text: list[str] = []
        self._is_further_subject = False
        self._bytes_read = self._last_tag_at = 0
        self._expat = expat.ParserCreate()
        self._expat.buffer_text = True
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.EntityDeclHandler = self._refuse_entity
        self._expat.SkippedEntityHandler = self._refuse_entity

    def read_on(self) -> None:
        block = self._source.read()
        self.ended = not block
        self._bytes_read += len(block)
        try:
            text = self._decoder.decode(block, self.ended) if self._decoder else block
            self._expat.Parse(text, self.ended)
        except (expat.ExpatError, LookupError, ValueError) as error:  # The last two: an encoding.
            what = "breaks off" if self.ended else "is damaged"
            raise EulerError(
                f"{self._place()}: the XML {what} ({str(error).partition(':')[0]}).", COPY_AGAIN
            ) from error
        if self._bytes_read - self._last_tag_at > limits.LINE_BYTES:
            most = f"{limits.LINE_BYTES // limits.MIB} MiB"
            raise limits.exceeded(self._place(), "the length of an element", most)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        parent = self._open[-1] if self._open else ""
        self._open.append(name)
        self._last_tag_at = self._bytes_read
        if len(self._open) > limits.NESTING_DEPTH:
            raise limits.exceeded(self._place(), "the depth of its XML", f"{limits.NESTING_DEPTH}")
        if self._frame:
            if parent == "frame" and name.startswith(_POSES):
                self._text = []
                self._expat.CharacterDataHandler = self._text.append
        elif name == "subject":
            self._start_subject(attributes)
        elif self._is_further_subject:
            return
        elif name == "frame":
            self._start_frame(attributes)
        elif name in _LABELLED or parent.startswith("fingerTrackingSegments"):
            labels = self.labels.setdefault(parent, [])
            labels.append(attributes.get("label", ""))
            limits.check_columns(max(len(labels), len(self.labels)), self._place())

    def _start_subject(self, attributes: dict[str, str]) -> None:
        if self.subject is None:
            self.subject = attributes
        elif not self._is_further_subject:
            self._is_further_subject = True
            self.notes.append(
                warning("Only the first subject is read. Export each subject to its own file.")
            )

    def _start_frame(self, attributes: dict[str, str]) -> None:
        kind = attributes.get("type", "normal")
        if kind == "normal":
            self._frame = MvnxFrame(self._expat.CurrentLineNumber, attributes)
        elif _CALIBRATION.search(kind):
            self.calibration_frames += 1
        elif _UNKNOWN_FRAMES not in self.notes:
            self.notes.append(_UNKNOWN_FRAMES)

    def _end(self, _: str) -> None:
        name = self._open.pop()
        if not self._frame:
            return
        if name == "frame":
            self.frames.append(self._frame)
            self._frame = None
        elif self._expat.CharacterDataHandler:
            self._frame.texts[name] = "".join(self._text)
            limits.check_columns(len(self._frame.texts), self._place())
        self._expat.CharacterDataHandler = None

    def _refuse_entity(self, *_: object) -> None:
        raise EulerError(
            f"{self._place()}: the XML declares or uses entities, which are refused.",
            "MVN writes none, so export the file from MVN again.",
        )

    def _place(self) -> str:
        return f"{self._source.name} line {self._expat.CurrentLineNumber}"


def _decoder(source: Source, encoding: str | None) -> codecs.IncrementalDecoder | None:
    """The decoder for a file in an encoding that expat lacks, such as GBK; else None."""
    declaration = _DECLARATION.match(source.head)
    if not declaration:
        return None
    try:
        expat.ParserCreate().Parse(declaration[0])
    except (expat.ExpatError, LookupError, ValueError) as error:
        if encoding:
            return codecs.getincrementaldecoder(encoding)()
        declared = declaration[1].decode()
        is_known = not isinstance(error, LookupError)
        raise EulerError(
            f"{source.name} declares the encoding {declared}, and MVNX is read as UTF-8.",
            f"Add --encoding {declared}." if is_known else "Name its encoding with --encoding.",
            "encoding",
        ) from error
    return None
