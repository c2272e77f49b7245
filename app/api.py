"""The public functions that solve. They load the solvers when first called."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from typing import Literal

from batchloom.installation import require_solvers
from batchloom.plant import Comparison, Problem, Progress, Result
from batchloom.plant.findings import BatchloomError
from batchloom.plant.options import SolveOptions, engine_named


def solve(
    problem: Problem,
    *,
    time_limit: float = 60.0,
    gap: float = 1e-4,
    threads: int = 0,
    seed: int = 0,
    engine: Literal["auto", "cpsat"] = "auto",
    warm_start: Result | None = None,
    move_cost: float = 0.0,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find the best schedule within `time_limit` seconds. Ctrl-C returns the best so far.

    The search ends sooner when objective and bound agree within `gap`, a fraction. `threads=0`
    uses the cores available, up to 8. `warm_start` is an earlier result to start from and to stay
    close to. Its batches keep their ids, and each that is moved or dropped costs `move_cost`.
    `on_progress` is called on this thread, about twice a second and for each better schedule.
    A faulty problem raises InputError; an infeasible one is a result.
    """
    require_solvers(or_server=True)
    _load_solvers()
    from batchloom.scheduler.solve import solve as search

    options = SolveOptions(
        time_limit=time_limit,
        gap=gap,
        threads=threads,
        seed=seed,
        engine=engine_named(engine),
        warm_start=warm_start,
        move_cost=move_cost,
    )
    return search(problem, options, on_progress)


def compare(
    problem: Problem,
    *,
    time_limit: float = 60.0,
    gap: float = 1e-4,
    threads: int = 0,
    seed: int = 0,
    engine: Literal["auto", "cpsat"] = "auto",
    on_progress: Callable[[str, Progress], None] | None = None,
) -> Comparison:
    """Solve a plant on utilities only, with direct integration, and with storage.

    The levels share `time_limit`. `on_progress` gets the level's name first.
    """
    require_solvers()
    _load_solvers()
    from batchloom.integration_levels import compare as compare_levels

    options = SolveOptions(
        time_limit=time_limit, gap=gap, threads=threads, seed=seed, engine=engine_named(engine)
    )
    return compare_levels(problem, options, on_progress)


def _load_solvers() -> None:
    """Load them into a program that may have solver libraries of its own."""
    from batchloom.model.highs_copies import keep_highs_apart

    keep_highs_apart()
    try:
        importlib.import_module("batchloom.model.mathopt")
    except ImportError as error:
        raise BatchloomError(
            f"OR-Tools cannot be loaded: {error}. If this program has loaded another HiGHS, solve "
            "in a process without it, or on a server."
        ) from error
