"""Threads for work away from the event loop.

They are all started at once. A pool that starts them on demand fails work when the machine has
none left to give.
"""

from __future__ import annotations

import asyncio
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar, TypeVarTuple

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")


class Threads:
    """For long work: a few, as each competes with the event loop for the interpreter.

    Unlike an executor's, they do not hold up the server's exit.
    """

    def __init__(self, count: int, name: str) -> None:
        self._waiting: queue.SimpleQueue[tuple[Future[Any], Callable[[], Any]]]
        self._waiting = queue.SimpleQueue()
        for _ in range(count):
            threading.Thread(target=self._work_for_ever, name=name, daemon=True).start()

    def submit(self, work: Callable[[*Arguments], T], *arguments: *Arguments) -> Future[T]:
        done: Future[T] = Future()
        self._waiting.put((done, partial(work, *arguments)))
        return done

    async def run(self, work: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        """Work that has begun keeps its thread to its end, also if the caller goes away."""
        return await asyncio.wrap_future(self.submit(work, *arguments))

    def _work_for_ever(self) -> None:
        while True:
            _work(*self._waiting.get())


def _work(done: Future[T], work: Callable[[], T]) -> None:
    if done.set_running_or_notify_cancel():
        try:
            done.set_result(work())
        except Exception as error:
            done.set_exception(error)


def started_pool(size: int, name: str) -> ThreadPoolExecutor:
    """For short work that must be finished before the server exits."""
    pool = ThreadPoolExecutor(size, name)
    all_started = threading.Event()
    try:
        for _ in range(size):
            pool.submit(all_started.wait)
    finally:
        all_started.set()
    return pool
