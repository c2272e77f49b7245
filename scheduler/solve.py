"""From a problem to a verified result."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable

from batchloom.model.faults import hearing_faults
from batchloom.plant.causes import evident_conflict
from batchloom.plant.causes.frozen import among_frozen
from batchloom.plant.causes.proofs import first_proof
from batchloom.plant.options import Progress, SolveOptions
from batchloom.plant.problem import Problem
from batchloom.plant.result import Result, StopReason
from batchloom.plant.validation import require_valid, require_valid_options
from batchloom.scheduler.explain.conflict import explain_infeasible, explain_not_found
from batchloom.scheduler.goals.campaigns import solve_campaign
from batchloom.scheduler.goals.cycles import solve_cycle
from batchloom.scheduler.goals.horizon import solve_horizon
from batchloom.scheduler.goals.record import Record
from batchloom.scheduler.goals.replan import Replan
from batchloom.scheduler.runtime.session import Session, SolverError
from batchloom.scheduler.search.warm import hours_since
from batchloom.scheduler.tuning.goals import GOALS, RUNTIME


def solve(
    problem: Problem,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    resume: Result | None = None,
) -> Result:
    """The best schedule found before the gap closes, time runs out, or the caller stops it.

    The search starts from `resume`, if given. Ids and moves still go by the warm start.
    """
    require_valid_options(options)
    session = Session(options, stop, resume)
    warnings = [str(fault) for fault in require_valid(problem)]
    record = Record(Replan(problem, options), session, on_progress, warnings)
    session.on_tick = record.tick
    with hearing_faults(record.note_fault):
        reason = _run(session, record)
        record.flush()
        return record.finish(StopReason.CANCELLED if session.cancelled else reason)


def _run(session: Session, record: Record) -> StopReason:
    try:
        if _search(session, record):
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


def _search(session: Session, record: Record) -> bool:
    """Fill the record. True if the search was exhausted."""
    problem = record.replan.successor.problem
    if conflict := evident_conflict(problem):
        record.bound, record.explanation = -math.inf, conflict
        return True
    exhausted = _pursue(session, record)
    if record.result is None and record.replan.has_frozen and not session.cancelled:
        found = "exists" if record.bound == -math.inf else "was found"
        thaw = f"No schedule with all the frozen batches {found}."
        record.start_over(Replan(problem, session.options, thaw))
        exhausted = _pursue(session, record)
    if record.result is None and record.explanation is None and not session.cancelled:
        if record.bound == -math.inf:
            conflict = explain_infeasible(record.plant.stated, session)
            record.explanation = among_frozen(conflict, problem)
        else:
            record.explanation = explain_not_found(record.plant, record.closest, record.bound)
    return exhausted


def _pursue(session: Session, record: Record) -> bool:
    plant, earlier, frozen = record.plant, session.start_from, record.replan.has_frozen
    problem = plant.stated
    if frozen and first_proof(problem):
        record.bound = -math.inf
        return True
    if len(plant.modes) > RUNTIME.tiny_modes:
        session.start_workers()
    if earlier and earlier.schedule and hours_since(plant, earlier) == 0:
        record.resume(earlier.schedule, earlier.campaign if problem.goal.campaign else None)
    if problem.goal.campaign or plant.cyclic:
        exhausted = (solve_cycle if plant.cyclic else solve_campaign)(plant, session, record)
    else:
        patience = GOALS.frozen_share * session.left if frozen else None
        exhausted = solve_horizon(plant, session, record, patience)
    record.flush()
    return exhausted
