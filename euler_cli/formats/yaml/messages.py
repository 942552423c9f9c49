"""Read a stream of YAML documents, such as `ros2 topic echo` prints, with a row for each."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from euler_cli.cells import arrays
from euler_cli.cells.numbers import JSON_NUMBER
from euler_cli.errors import EulerError
from euler_cli.formats.json.records.flattening import Flattener
from euler_cli.formats.json.records.leaves import Leaves, Piece, of_texts
from euler_cli.formats.json.table import RecordTable
from euler_cli.formats.json.values import dumps
from euler_cli.formats.yaml.documents import (
    RECORDS_COMPARED,
    Document,
    cut_short_warning,
    document_batches,
)
from euler_cli.formats.yaml.values import YamlFault, parse
from euler_cli.notes import Note, warning
from euler_cli.streams.source import Source

_NUMBER = re.compile(rf"(?<=[ \[])({JSON_NUMBER})(?=[,\]}}\n]|\Z)")
# Any digits would do here: a form is used only if exactly its own stand-ins come back.
_STAND_IN = re.compile(r"7355608(\d+)8065537")
_MOST_FORMS = 64
_TRUNCATED = warning(
    "ros2 cut a list short, and printed '...' for the rest. Give it --full-length to see it all."
)


class MessageTable(RecordTable):
    """Each message is rewritten as JSON, and then read as a line of JSON Lines is."""

    def __init__(
        self, source: Source, encoding: str | None, batches: Iterator[list[Document]], first: Any
    ) -> None:
        super().__init__(source, "yaml", is_bare=isinstance(first, list))
        self._encoding = encoding
        self._batches = batches
        self._forms: dict[tuple[str, ...], list[str] | None] = {}
        if source.live:
            self._survey_pipe()
        else:
            self._survey_file(keep_cells=source.is_small())
        if is_tf(first) and ("child_frame_id",) in self._paths:
            self.facts = self.facts._replace(body_column=self._paths.index(("child_frame_id",)))

    def _pieces(self) -> Iterator[Piece]:
        if not self.source.live:
            self.source.restart()
            self._batches = document_batches(self.source, self._encoding)
        recent: deque[Document] = deque(maxlen=RECORDS_COMPARED + 1)
        for batch in self._batches:
            recent.extend(batch)
            if not batch[-1].is_closed:
                self._check_ending(list(recent))
            yield partial(self._flattened, batch)

    def _check_ending(self, recent: list[Document]) -> None:
        # A document that cannot be parsed is reported as a broken row.
        with suppress(YamlFault):
            *earlier, last = (parse(document.text) for document in recent)
            self._add_note(cut_short_warning(recent[-1], last, earlier))

    def _flattened(self, batch: list[Document], flattener: Flattener) -> Leaves:
        texts: list[str] = []
        lines: list[int] = []
        broken: dict[int, str] = {}
        for document in batch:
            try:
                rows, line = self._as_json(document.text).split("\n")[:-1], document.line
            except YamlFault as fault:
                if fault.is_limit:
                    raise refusal(fault, document, self.source.name) from None
                broken[len(texts)] = fault.finding
                rows, line = ["null"], document.line + fault.line
            texts += rows
            lines += [line] * len(rows)
        leaves = of_texts(
            arrays.from_strings(texts),
            lambda row: f"line {lines[row]}",
            self.source.name,
            flattener,
        )
        leaves.broken |= broken
        leaves.skipped = sum(document.skipped for document in batch)
        return leaves

    def _as_json(self, text: str) -> str:
        """A line for each row. Messages that differ only in their numbers are parsed only once."""
        parts = _NUMBER.split(text)
        words = tuple(parts[::2])
        if words not in self._forms and len(self._forms) < _MOST_FORMS:
            self._forms[words] = self._form(words)
        form = self._forms.get(words)
        if form is None:
            return self._parsed(text)
        parts[::2] = form
        return "".join(parts)

    def _form(self, words: tuple[str, ...]) -> list[str] | None:
        """The JSON round the numbers, found by parsing the words with stand-ins between them."""
        numbers = [str(number) for number in range(len(words) - 1)]
        marked = [f"{word}7355608{n}8065537" for word, n in zip(words, numbers, strict=False)]
        with suppress(YamlFault):
            parts = _STAND_IN.split(self._parsed("".join(marked) + words[-1]))
            if parts[1::2] == numbers:
                return parts[::2]
        return None

    def _parsed(self, text: str) -> str:
        message = parse(text)
        if type(message) not in (dict, list):
            raise YamlFault("this is text and not a YAML record, or it is cut short", 0)
        self._add_note(truncated_list_warning(message))
        rows = message["transforms"] if is_tf(message) else [message]
        return "".join(dumps(row) + "\n" for row in rows)


def is_tf(message: Any) -> bool:
    """A message of ROS's /tf gives a row for each transform, as any frame may come at any time."""
    transforms = message.get("transforms") if isinstance(message, dict) else None
    if not (isinstance(transforms, list) and len(message) == 1):
        return False
    return all(isinstance(each, dict) and "child_frame_id" in each for each in transforms)


def truncated_list_warning(message: Any) -> Note | None:
    """ros2 prints 128 items of a list, which matters if they are poses."""

    def is_truncated(value: Any) -> bool:
        if isinstance(value, list) and value and isinstance(value[0], dict) and value[-1] == "...":
            return True
        items: Iterable[Any] = value.values() if isinstance(value, dict) else value
        return any(is_truncated(item) for item in items if isinstance(item, (list, dict)))

    return _TRUNCATED if isinstance(message, (list, dict)) and is_truncated(message) else None


def refusal(fault: YamlFault, document: Document, file: str) -> EulerError:
    remedy = "Repair it there, or export the file again."
    if fault.is_limit:
        remedy = "Extract the records into a simpler file."
    return EulerError(f"{file} line {document.line + fault.line}: {fault.finding}.", remedy)
