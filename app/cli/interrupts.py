"""Ctrl-C and SIGTERM end a search early, and lose nothing."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def stop_on_interrupt(*, at_once: bool = False) -> Iterator[threading.Event]:
    """Yield an event that the first signal sets. A second one raises KeyboardInterrupt.

    With `at_once`, the first one raises it too, for code that watches no event.
    """
    stop = threading.Event()

    def handle(*_: object) -> None:
        again = stop.is_set()
        stop.set()
        if again or at_once:
            raise KeyboardInterrupt

    on_main_thread = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if on_main_thread else ()
    before = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
