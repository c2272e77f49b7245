"""The one clock that every budget of the solver is measured on."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Clock = Callable[[], float]
_clocks: list[Clock] = [time.monotonic]


def now() -> float:
    """The clock's reading, in seconds."""
    return _clocks[-1]()


@contextmanager
def using_clock(clock: Clock) -> Iterator[None]:
    """Measure this process's budgets on another clock."""
    _clocks.append(clock)
    try:
        yield
    finally:
        _clocks.pop()


class Budget:
    """So many seconds from now."""

    def __init__(self, seconds: float) -> None:
        self.began = now()
        self.seconds = seconds

    @property
    def spent(self) -> float:
        """The seconds since it began."""
        return now() - self.began

    @property
    def left(self) -> float:
        """The seconds until it ends; negative after that."""
        return self.seconds - self.spent

    def share(self, part: float) -> Budget:
        """A budget for a part of what is left."""
        return Budget(part * self.left)
