"""Run a function over a stream on several threads, in order and in bounded memory."""

import os
import queue
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, Self, TypeVar

In = TypeVar("In")
Out = TypeVar("Out")

# Windows delivers Ctrl-C only between waits, so none may be endless.
_PATIENCE_S = 0.2


def usable_cores() -> int:
    """The cores this process may use, by its affinity and its container's quota."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores, -(-quota // period))
    return max(cores, 1)


class Workers:
    """A thread pool whose `map` takes items as they come and holds few at a time.

    `live` says that the source may block for ever, so that leaving must not wait for it.
    """

    def __init__(self, count: int, live: bool = False) -> None:
        self._count = count
        self._live = live
        self._pool = ThreadPoolExecutor(count) if count > 1 else None
        self._stopped = threading.Event()
        self._feeders: list[tuple[threading.Thread, queue.Queue[Any]]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped.set()
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
        for feeder, results in self._feeders:
            with suppress(queue.Empty):
                results.get_nowait()
            feeder.join(0 if self._live else _PATIENCE_S * 2)

    def map(self, work: Callable[[In], Out], items: Iterable[In]) -> Generator[Out, None, None]:
        if self._pool is None:
            yield from map(work, items)
            return
        # A thread of its own draws the items, so results flow on while the source is silent.
        results: queue.Queue[Future[Out] | None] = queue.Queue(self._count)
        feeder = threading.Thread(
            target=self._feed, args=(self._pool, work, items, results), daemon=True
        )
        self._feeders.append((feeder, results))
        feeder.start()
        while not self._stopped.is_set():
            try:
                result = results.get(timeout=_PATIENCE_S)
            except queue.Empty:
                continue
            if result is None:
                return
            yield result.result()

    def _feed(
        self,
        pool: ThreadPoolExecutor,
        work: Callable[[In], Out],
        items: Iterable[In],
        results: "queue.Queue[Future[Out] | None]",
    ) -> None:
        last: Future[Out] | None = None
        try:
            for item in items:
                results.put(pool.submit(work, item))
        except BaseException as error:
            last = Future()
            last.set_exception(error)
        if not self._stopped.is_set():
            results.put(last)
