"""From a problem to a verified result."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable

from batchloom.model.faults import hearing_faults
from batchloom.model.plant import CompiledPlant
from batchloom.model.restating import compile_problem
from batchloom.plant.causes import evident_conflict
from batchloom.plant.options import Progress, SolveOptions
from batchloom.plant.problem import Problem
from batchloom.plant.result import Result, StopReason
from batchloom.plant.validation import require_valid, require_valid_options
from batchloom.scheduler.explain.conflict import explain_infeasible, explain_not_found
from batchloom.scheduler.goals.campaigns import solve_campaign
from batchloom.scheduler.goals.cycles import solve_cycle
from batchloom.scheduler.goals.horizon import solve_horizon
from batchloom.scheduler.goals.record import Record
from batchloom.scheduler.runtime.session import Session, SolverError
from batchloom.scheduler.search.warm import hours_since
from batchloom.scheduler.tuning.goals import RUNTIME


def solve(
    problem: Problem,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """The best schedule found before the gap closes, time runs out, or the caller stops it."""
    require_valid_options(options)
    session = Session(options, stop)
    warnings = [str(fault) for fault in require_valid(problem)]
    record = Record(compile_problem(problem), session, on_progress, warnings)
    session.on_tick = record.tick
    with hearing_faults(record.note_fault):
        reason = _run(session, record)
        record.flush()
        return record.finish(StopReason.CANCELLED if session.cancelled else reason)


def _run(session: Session, record: Record) -> StopReason:
    try:
        if _search(record.plant, session, record):
            return StopReason.SEARCH_EXHAUSTED
    except KeyboardInterrupt:
        session.interrupt()
    except SolverError:
        record.flush()
        if record.result is None:
            raise
        return StopReason.SOLVER_FAILED
    finally:
        session.close()
    return StopReason.TIME_LIMIT


def preload() -> None:
    """Load what `solve` would load on first use, for a process that others are forked from."""
    import casadi

    import batchloom.nlp.ipopt  # noqa: F401

    casadi.has_nlpsol("ipopt")


def _search(plant: CompiledPlant, session: Session, record: Record) -> bool:
    """Fill the record. True if the search was exhausted."""
    problem, earlier = plant.stated, session.options.warm_start
    if conflict := evident_conflict(problem):
        record.bound, record.explanation = -math.inf, conflict
        return True
    if len(plant.modes) > RUNTIME.tiny_modes:
        session.start_workers()
    if earlier and earlier.schedule and hours_since(plant, earlier) == 0:
        record.resume(earlier.schedule, earlier.campaign if problem.goal.campaign else None)
    goal = (
        solve_campaign if problem.goal.campaign else solve_cycle if plant.cyclic else solve_horizon
    )
    exhausted = goal(plant, session, record)
    record.flush()
    if record.result is None and record.explanation is None and not session.cancelled:
        if record.bound == -math.inf:
            record.explanation = explain_infeasible(problem, session)
        else:
            record.explanation = explain_not_found(plant, record.closest, record.bound)
    return exhausted
