"""The fresh process of one solve. It prints what happens, and when, as JSON lines."""

from __future__ import annotations

import json
import sys
import threading
import time
from collections import defaultdict
from dataclasses import dataclass

from batchloom.plant import Problem, Progress, Result, Schedule
from batchloom.plant.files import load_problem, load_result, save_result
from batchloom.plant.options import Engine, SolveOptions
from benchmarks.records import BASELINE, Case

SHORTEST_LIMIT = 0.1  # s


@dataclass(frozen=True)
class Request:
    """What the parent asks for. `launched` is on the monotonic clock, which processes share."""

    problem: str
    output: str
    solver: str
    seed: int
    time_limit: float
    target: float | None
    warm_start: str | None
    launched: float

    def tell(self, **event: object) -> None:
        print(json.dumps({"at": time.monotonic() - self.launched, **event}), flush=True)

    def time_left(self) -> float:
        return max(self.launched + self.time_limit - time.monotonic(), SHORTEST_LIMIT)


def makes_product(problem: Problem, schedule: Schedule) -> bool:
    """Whether it makes something ordered, or something sold that no task uses."""
    tasks = {task.name: task for task in problem.tasks}
    used = {name for task in problem.tasks for name in task.inputs}
    products = {m.name for m in problem.materials if m.price > 0 and m.name not in used}
    products |= {order.material for order in problem.orders}
    made: dict[str, float] = defaultdict(float)
    for batch in schedule.batches:
        for name, share in tasks[batch.task].outputs.items():
            made[name] += share * batch.size
    return any(made[name] > 0 for name in products)


def solve_product(request: Request, case: Case, problem: Problem) -> Result:
    from batchloom.scheduler.solve import solve

    stop = threading.Event()

    def on_progress(progress: Progress) -> None:
        better = progress.result
        if better and better.schedule and better.objective is not None:
            request.tell(
                objective=better.objective, product=makes_product(problem, better.schedule)
            )
            if request.target is not None and case.as_good(better.objective, request.target):
                stop.set()

    earlier = load_result(request.warm_start) if request.warm_start else None
    options = SolveOptions(
        time_limit=request.time_left(),
        seed=request.seed,
        engine=Engine[request.solver.upper()],
        warm_start=earlier,
    )
    return solve(problem, options, on_progress, stop)


def solve_baseline(request: Request, problem: Problem) -> Result:
    from benchmarks import baseline

    def on_better(objective: float) -> None:
        request.tell(objective=objective, product=objective > 0)

    return baseline.solve(problem, request.time_left(), request.seed, request.target, on_better)


def main() -> None:
    request, case = Request(**json.loads(sys.argv[1])), Case(**json.loads(sys.argv[2]))
    problem = load_problem(request.problem)
    if request.solver == BASELINE:
        result = solve_baseline(request, problem)
    else:
        result = solve_product(request, case, problem)
    if result.schedule:
        request.tell(objective=result.objective, product=makes_product(problem, result.schedule))
    writing = time.monotonic()
    save_result(result, request.output)
    request.tell(write_seconds=time.monotonic() - writing)


if __name__ == "__main__":
    main()
