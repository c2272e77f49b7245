"""How any part of the solver reports a fault that it can go on from."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from batchloom.plant.solver_faults import FaultKind

_log = logging.getLogger(__name__)


class SolverFault(NamedTuple):
    """A fault, with one line on it."""

    kind: FaultKind
    detail: str


_listeners: ContextVar[tuple[Callable[[SolverFault], object], ...]] = ContextVar(
    "listeners", default=()
)


def report_fault(kind: FaultKind, detail: str) -> None:
    """Tell all who listen in this thread. A long detail is logged, and its last line passed on."""
    _log.debug("%s: %s", kind.value, detail)
    for listener in _listeners.get():
        listener(SolverFault(kind, detail.strip().rpartition("\n")[2]))


@contextmanager
def hearing_faults(listener: Callable[[SolverFault], object]) -> Iterator[None]:
    """Listen to the faults that this thread reports."""
    token = _listeners.set((*_listeners.get(), listener))
    try:
        yield
    finally:
        _listeners.reset(token)
