"""Run a function over a stream on several threads, in order and in bounded memory."""

import os
import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any, Self, TypeVar

Out = TypeVar("Out")
Stage = Callable[[Any], Any]

# Each thread holds a block, and all share the GIL between calls: more would only add memory.
MOST_THREADS = 4
# Windows delivers Ctrl-C only between waits, so none may be endless.
_PATIENCE_S = 0.2
_LAST_ITEM_S = 1.0


def unchanged(value: Out) -> Out:
    return value


@cache
def usable_cores() -> int:
    """The cores this process may use, by its affinity and its container's quota."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError), open("/sys/fs/cgroup/cpu.max") as limit:
        quota, period = map(int, limit.read().split())
        cores = min(cores, -(-quota // period))
    return max(cores, 1)


class Workers:
    """Threads that each take an item through all its stages, so few items are held at a time.

    `live` says that the source may block for ever, so that leaving must not wait for it.
    """

    def __init__(self, count: int, live: bool = False) -> None:
        self._count = min(count, MOST_THREADS)
        self._live = live
        self._runs: list[_Run] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for run in self._runs:
            run.stop()
        for run in self._runs:
            run.join(0 if self._live else _LAST_ITEM_S)

    def map(
        self,
        items: Iterable[Any],
        first: Stage,
        in_order: Stage = unchanged,
        last: Stage = unchanged,
    ) -> Iterator[Any]:
        """last(in_order(first(item))) of each, in order. Only `in_order` runs one at a time."""
        if self._count == 1:
            return (last(in_order(first(item))) for item in items)
        self._runs.append(_Run(items, (first, in_order, last), self._count))
        return self._runs[-1].results()


class _Run:
    def __init__(
        self, items: Iterable[Any], stages: tuple[Stage, Stage, Stage], count: int
    ) -> None:
        self._items = iter(items)
        self._stages = stages
        self._drawing = threading.Lock()
        self._room = threading.Semaphore(count + 2)
        self._tickets: queue.SimpleQueue[_Ticket] = queue.SimpleQueue()
        self._last_ticket: _Ticket | None = None
        self._stopped = False
        self._threads = [threading.Thread(target=self._work, daemon=True) for _ in range(count)]

    def results(self) -> Iterator[Any]:
        for thread in self._threads:
            thread.start()
        while True:
            outcome = _waited_for(_waited_for(self._tickets).outcome)
            if isinstance(outcome, StopIteration):
                return
            if isinstance(outcome, BaseException):
                raise outcome
            yield outcome
            self._room.release()

    def stop(self) -> None:
        self._stopped = True
        self._room.release(len(self._threads))
        # Another run's thread may be waiting on this one for its items.
        ticket = _Ticket()
        ticket.outcome.put(InterruptedError())
        self._tickets.put(ticket)

    def join(self, seconds: float) -> None:
        for thread in self._threads:
            if thread.is_alive():
                thread.join(seconds)

    def _work(self) -> None:
        first, in_order, last = self._stages
        while self._room.acquire() and not self._stopped:
            ticket = _Ticket()
            try:
                with self._drawing:
                    before, self._last_ticket = self._last_ticket, ticket
                    self._tickets.put(ticket)
                    value = next(self._items)
                value = first(value)
                if before and in_order is not unchanged:
                    before.passed.wait()
                value = in_order(value)
                ticket.passed.set()
                ticket.outcome.put(last(value))
            except BaseException as error:
                ticket.passed.set()
                ticket.outcome.put(error)
                return


class _Ticket:
    """One item's place in the order."""

    def __init__(self) -> None:
        self.passed = threading.Event()
        self.outcome: queue.SimpleQueue[Any] = queue.SimpleQueue()


def _waited_for(source: "queue.SimpleQueue[Out]") -> Out:
    while True:
        with suppress(queue.Empty):
            return source.get(timeout=_PATIENCE_S)
