"""Standard error: messages, and a progress bar for a person watching."""

import os
import re
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Self
from unicodedata import east_asian_width

from euler_cli.phrases import printable

_DELAY_S = 1.0
_STALL_S = 1.0
# A command has an indented line to itself, or runs from "Span:" to the end of its line.
_COMMAND = r"Run: .*"
# An option stays with the word after it, and with any further options and their words.
_OPTIONS = r"""(?:[(]?--?[a-z][\w-]*(?: (?!--)(?:'[^']*'\S*|"[^"]*"\S*|\S+))?(?: (?=--)|\S*))+"""
_UNBROKEN = rf"( *)({_COMMAND}|\S*`[^`]*`\S*|{_OPTIONS}|\S+)"


def say(message: str) -> None:
    """Write lines in which a user's file cannot hide terminal escapes. A terminal's are wrapped."""
    with suppress(OSError, AttributeError):
        lines = [printable(line) for line in message.split("\n")]
        if width := _terminal_width():
            lines = [part for line in lines for part in wrapped(line, width)]
        sys.stderr.write("".join(line + "\n" for line in lines))
        sys.stderr.flush()


def _terminal_width() -> int:
    """That of standard error; 0 if it is piped, or if the terminal does not say."""
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns
    except (OSError, ValueError):
        return 0


class ProgressBar:
    """Appears on a terminal once the work has taken a second, and leaves no trace."""

    def __init__(self, title: str, noun: str = "rows", wanted: bool = True) -> None:
        self._title = title
        self._noun = noun
        self._state: tuple[int, float | None] = (0, None)
        self._ask_fraction: Callable[[], float | None] | None = None
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)
        self._wanted = wanted and sys.stderr is not None and sys.stderr.isatty()
        self._began = self._moved_at = time.monotonic()
        self._last_seen: tuple[int, float | None] = self._state
        self._first_count: tuple[float, int, float] | None = None

    def __enter__(self) -> Self:
        if self._wanted:
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._finished.set()
        if self._wanted:
            self._thread.join()

    def __call__(self, done: int, fraction: float | None) -> None:
        self._first_count = self._first_count or (time.monotonic(), done, fraction or 0)
        self._state, self._ask_fraction = (done, fraction), None

    def poll(self, fraction: Callable[[], float | None]) -> None:
        self._state, self._ask_fraction, self._first_count = (0, None), fraction, None

    def _show(self) -> None:
        if self._finished.wait(_DELAY_S):
            return
        with self._bar() as bar:
            task = bar.add_task(printable(self._title), total=None, status="")
            while not self._finished.is_set():
                fraction, status = self._status()
                # Rich pulses a bar that has no total, but `update` takes None for "unchanged".
                bar.tasks[0].total = None if fraction is None else 1
                bar.update(task, completed=fraction or 0, status=status, refresh=True)
                self._finished.wait(0.1)

    def _status(self) -> tuple[float | None, str]:
        """The fraction to draw, or None for a pulse, and the words beside it."""
        now, (done, fraction) = time.monotonic(), self._state
        if ask := self._ask_fraction:
            # The work may have closed its file a moment ago.
            with suppress(OSError, ValueError):
                fraction = ask()
        if (done, fraction) != self._last_seen:
            self._last_seen, self._moved_at = (done, fraction), now
        seconds, counted = now - self._began, f"{done:,} {self._noun}"
        if now - self._moved_at > _STALL_S:
            # Some work counts nothing, such as typing columns. It must not look like a hang.
            doing = f"{counted}, working" if done else "working"
            return None, f"{doing}, {_minutes(seconds)} so far"
        if self._first_count is None:
            return fraction, f"{'reading' if ask else 'working'}, {_minutes(seconds)} so far"
        # The pace is taken from the first count on, as a scan may have come before it.
        then, done_then, fraction_then = self._first_count
        if done <= done_then or now <= then:
            return fraction, f"{counted}, {_minutes(seconds)} so far"
        status = f"{counted}, {(done - done_then) / (now - then):,.0f}/s"
        if fraction is None or not fraction_then < fraction < 1:
            return None, status
        left = (now - then) * (1 - fraction) / (fraction - fraction_then)
        return fraction, f"{status}, {_minutes(left)} left"

    def _bar(self) -> Any:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn
        from rich.table import Column

        return Progress(
            TextColumn(
                "{task.description}", markup=False, table_column=Column(no_wrap=True, max_width=20)
            ),
            BarColumn(bar_width=16),
            TextColumn("{task.fields[status]}"),
            console=Console(stderr=True),
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,
            redirect_stderr=False,
        )


def _minutes(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes}:{rest:02}"


def wrapped(line: str, width: int) -> list[str]:
    """Lines of at most `width` cells. What may not be broken is left for the terminal to fold."""
    if line.startswith(" "):
        return [line]
    lines = [""]
    for space, piece in re.findall(_UNBROKEN, line):
        if lines[-1] and _cells(lines[-1] + space + piece) > width:
            lines.append(piece)
        else:
            lines[-1] += space + piece
    return lines


def _cells(text: str) -> int:
    return sum(2 if east_asian_width(character) in "WF" else 1 for character in text)
