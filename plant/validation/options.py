"""The options of a solve."""

from __future__ import annotations

from batchloom.plant.findings import Fault, InputError
from batchloom.plant.options import SolveOptions
from batchloom.plant.problem import Goal
from batchloom.plant.validation.limits import MAX_THREADS, MAX_TIME_LIMIT
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.quantities import AMOUNT
from batchloom.plant.validation.shape import Types

_SEEDS = range(-(2**31), 2**31)


def require_valid_options(options: SolveOptions) -> None:
    """Raise InputError with every fault of the options."""
    log = Log()
    options = Types(log).message(options, SolveOptions, "")
    if not 0 < options.time_limit <= MAX_TIME_LIMIT:
        log.fault(
            "time_limit",
            f"must be above 0 and at most {MAX_TIME_LIMIT:,.0f} s, not {options.time_limit:g}",
        )
    if not 0 <= options.gap <= 1:
        log.fault("gap", f"must be a fraction from 0 to 1 (0.01 for 1%), not {options.gap:g}")
    if options.threads not in range(MAX_THREADS + 1):
        log.fault("threads", f"must be from 0 (automatic) to {MAX_THREADS}, not {options.threads}")
    if not log.is_unreadable("seed") and int(options.seed) not in _SEEDS:
        log.fault("seed", f"must be from {_SEEDS[0]} to {_SEEDS[-1]}, not {options.seed}")
    if not log.is_unreadable("move_cost"):
        if objection := AMOUNT.objection(options.move_cost):
            log.fault("move_cost", objection)
        elif options.move_cost and options.warm_start is None:
            log.fault("move_cost", "needs a warm_start, whose batches it keeps in their places")
        elif options.move_cost and options.warm_start and options.warm_start.schedule is None:
            log.fault("move_cost", "has no batches to keep, as the warm_start holds no schedule")
    if log.faults:
        raise InputError(log.faults)


def require_options_for(goal: Goal, options: SolveOptions) -> None:
    """Raise InputError where valid options do not suit a goal."""
    if options.move_cost and (goal.cycle or goal.campaign):
        message = "is not for a cycle or a campaign; `advance` makes a campaign max_profit"
        raise InputError([Fault(path="move_cost", message=message)])
