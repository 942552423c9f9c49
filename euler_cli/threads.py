"""Run a function over a stream on several threads, in order and in bounded memory."""

import os
import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import islice
from typing import Any, Generic, NamedTuple, Self, TypeVar

Item = TypeVar("Item")
Prepared = TypeVar("Prepared")
Followed = TypeVar("Followed")
Out = TypeVar("Out")

# Each thread holds a block, and all share the GIL between calls: more would only add memory.
MOST_THREADS = 4
# Windows delivers Ctrl-C only between waits, so none may be endless.
PATIENCE_S = 0.2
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


class Stages(NamedTuple, Generic[Item, Prepared, Followed, Out]):
    """The work on one item. Where `prepare` gives None, the item is dropped."""

    prepare: Callable[[Item], Prepared | None]
    follow: Callable[[Prepared], Followed]
    """Sees the items one at a time and in order, so it may keep state. The others may not."""
    finish: Callable[[Followed], Out]


class Workers:
    """Threads that each take an item through all its stages, so few items are held at a time.

    `live` says that the source may block for ever, so that leaving must not wait for it. That
    rules out `concurrent.futures`, whose `map` also draws the next items before it gives a result.
    """

    def __init__(self, count: int, live: bool = False) -> None:
        self._count = min(count, MOST_THREADS)
        self._live = live
        self._runs: list[_Pipeline[Any, Any, Any, Any]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for run in self._runs:
            run.stop()
        for run in self._runs:
            run.join(0 if self._live else _LAST_ITEM_S)

    def map(self, items: Iterable[Item], work: Callable[[Item], Out | None]) -> Iterator[Out]:
        """The results that are not None, in the order of the items."""
        return self.run(items, Stages(work, unchanged, unchanged))

    def run(
        self, items: Iterable[Item], stages: Stages[Item, Prepared, Followed, Out]
    ) -> Iterator[Out]:
        """The results in order, up to the first error. No later item reaches `follow`."""
        if self._count == 1:
            prepared = (value for value in map(stages.prepare, items) if value is not None)
            return (stages.finish(stages.follow(value)) for value in prepared)
        run = _Pipeline(items, stages, self._count)
        self._runs.append(run)
        return run.results()


class _Ticket(Generic[Out]):
    """One item's place in the order, and then its result."""

    def __init__(self) -> None:
        self.has_had_turn = threading.Event()
        """Set once the item is past `follow`, or never will be."""
        self.blocks_the_rest = False
        """It, or one before it, failed short of `follow`."""
        self.is_done = threading.Event()
        self.results: list[Out] = []
        self.error: BaseException | None = None
        self.is_end = False


class _Pipeline(Generic[Item, Prepared, Followed, Out]):
    def __init__(
        self, items: Iterable[Item], stages: Stages[Item, Prepared, Followed, Out], count: int
    ) -> None:
        self._items = iter(items)
        self._stages = stages
        self._drawing = threading.Lock()
        self._room = threading.Semaphore(count + 2)
        self._tickets: queue.SimpleQueue[_Ticket[Out]] = queue.SimpleQueue()
        self._last_ticket: _Ticket[Out] | None = None
        self._stopped = False
        self._threads = [threading.Thread(target=self._work, daemon=True) for _ in range(count)]

    def results(self) -> Iterator[Out]:
        for thread in self._threads:
            thread.start()
        while True:
            ticket = self._next_done()
            if ticket.error is not None:
                raise ticket.error
            if ticket.is_end:
                return
            if ticket.results:
                yield ticket.results.pop()
            self._room.release()

    def stop(self) -> None:
        self._stopped = True
        self._room.release(len(self._threads))

    def join(self, seconds: float) -> None:
        for thread in self._threads:
            if thread.is_alive():
                thread.join(seconds)

    def _next_done(self) -> _Ticket[Out]:
        ticket = None
        while not self._stopped:
            with suppress(queue.Empty):
                ticket = ticket or self._tickets.get(timeout=PATIENCE_S)
                if ticket.is_done.wait(PATIENCE_S):
                    return ticket
        # Another run's thread was waiting on this one for its items.
        raise InterruptedError

    def _work(self) -> None:
        while self._room.acquire() and not self._stopped:
            ticket: _Ticket[Out] = _Ticket()
            try:
                self._take_next_item(ticket)
            except BaseException as error:
                ticket.error = error
                ticket.blocks_the_rest = not ticket.has_had_turn.is_set()
            ticket.has_had_turn.set()
            ticket.is_done.set()
            if ticket.is_end or ticket.error is not None:
                return

    def _take_next_item(self, ticket: _Ticket[Out]) -> None:
        stages = self._stages
        with self._drawing:
            before, self._last_ticket = self._last_ticket, ticket
            self._tickets.put(ticket)
            drawn = list(islice(self._items, 1))
        if not drawn:
            ticket.is_end = True
            return
        prepared = stages.prepare(drawn.pop())
        if before is not None and stages.follow is not unchanged:
            before.has_had_turn.wait()
            if before.blocks_the_rest:
                raise InterruptedError
        if prepared is not None:
            followed = stages.follow(prepared)
            del prepared  # Freed before the next stage needs its own room.
            ticket.has_had_turn.set()
            ticket.results.append(stages.finish(followed))
