"""From a problem to a verified result."""

from __future__ import annotations

import threading
from collections.abc import Callable

from batchloom.nlp.plant import Plant
from batchloom.plant.options import Progress, SolveOptions
from batchloom.plant.problem import Problem
from batchloom.plant.result import Result, StopReason
from batchloom.plant.validation import require_valid, require_valid_options
from batchloom.scheduler.horizon import solve_horizon
from batchloom.scheduler.record import Record
from batchloom.scheduler.session import Session


def solve(
    problem: Problem,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """The best schedule found before the gap closes, time runs out, or the caller stops it."""
    require_valid_options(options)
    session = Session(options, stop)
    require_valid(problem)
    plant = Plant(problem)
    record = Record(plant, session, on_progress)
    session.on_tick = record.tick
    exhausted = False
    try:
        exhausted = solve_horizon(plant, session, record)
    except KeyboardInterrupt:
        session.interrupt()
    finally:
        session.close()
    record.flush()
    if session.failures: print(session.failures[0])
    reason = StopReason.SEARCH_EXHAUSTED if exhausted else StopReason.TIME_LIMIT
    return record.finish(StopReason.CANCELLED if session.cancelled else reason)
