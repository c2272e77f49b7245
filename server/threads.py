"""Long work, away from the event loop."""

from __future__ import annotations

import asyncio
import contextlib
import threading
from collections.abc import Callable
from functools import partial
from typing import TypeVar, TypeVarTuple

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")


class Threads:
    """A few at a time, as each competes with the event loop for the interpreter.

    Unlike an executor's, they do not hold up the server's exit.
    """

    def __init__(self, count: int, name: str) -> None:
        self._free, self._name = asyncio.Semaphore(count), name

    async def run(self, work: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        """Work that has begun keeps its thread to its end, also if the caller goes away."""
        await self._free.acquire()
        loop = asyncio.get_running_loop()
        done: asyncio.Future[T] = loop.create_future()

        def settle(outcome: Callable[[], None]) -> None:
            self._free.release()
            if not done.cancelled():
                outcome()

        def main() -> None:
            try:
                outcome = partial(done.set_result, work(*arguments))
            except Exception as error:
                outcome = partial(done.set_exception, error)
            with contextlib.suppress(RuntimeError):  # the loop has closed
                loop.call_soon_threadsafe(settle, outcome)

        try:
            threading.Thread(target=main, name=self._name, daemon=True).start()
        except RuntimeError:
            self._free.release()
            raise
        return await done
