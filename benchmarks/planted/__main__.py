"""Solves planted plants one at a time, and lists those in which the solver falls short."""

import argparse
import statistics
import time
from collections import Counter
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Literal

import batchloom
from batchloom.plant import Problem, Progress, Result, Status, StopReason
from batchloom.plant.features import features_of
from batchloom.plant.solver_faults import fault_warnings
from benchmarks.planted import Planted, planted
from benchmarks.planted.choice import add_options, names_of

TOLERANCE = 1e-6
KINDS = AS_GOOD, WORSE, NO_SCHEDULE, FAILED = "as good", "worse", "no schedule", "failed"

Engine = Literal["auto", "cpsat"]


@dataclass(frozen=True)
class Finding:
    kind: str
    status: str
    found: float | None = None
    seconds: float = 0.0  # until it was as good


def main(arguments: list[str] | None = None) -> int:
    """Returns 1 if a solve raised an exception or gave an invalid result. A miss is no error."""
    options = _parser().parse_args(arguments)
    seeds = range(options.seeds[0], options.seeds[1] + 1)
    plants = ((n, planted(n, options.rule9, options.features, options.rule10)) for n in seeds)
    if options.write:
        for _, plant in plants:
            write(plant, options.write)
        return 0
    outcomes = []
    try:
        for seed, plant in plants:
            outcomes.append(_report(seed, plant, options.time_limit, options.engine))
    except KeyboardInterrupt:
        print("interrupted")
    print(summary(outcomes))
    return int(any(each.kind == FAILED for each in outcomes))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.planted", description=__doc__)
    add = parser.add_argument
    add("--seeds", nargs=2, type=int, default=[0, 299], metavar=("FIRST", "LAST"), help="inclusive")
    add("--time-limit", type=float, default=3.0, help="seconds for each plant")
    add("--engine", choices=["auto", "cpsat"], default="auto")
    add_options(parser)
    add("--write", type=Path, metavar="FOLDER", help="save the plants and schedules; solve nothing")
    return parser


def write(plant: Planted, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    result = Result(
        status=Status.FEASIBLE,
        objective=plant.objective,
        schedule=plant.schedule,
        campaign=plant.campaign,
    )
    batchloom.save(plant.problem, folder / f"{plant.problem.name}.yaml")
    batchloom.save_result(result, folder / f"{plant.problem.name}.json")


def _report(seed: int, plant: Planted, time_limit: float, engine: Engine) -> Finding:
    try:
        outcome = experiment(plant, time_limit, engine)
    except Exception as error:
        outcome = Finding(FAILED, f"{type(error).__name__}: {error}")
    if outcome.kind != AS_GOOD:
        found = "none" if outcome.found is None else f"{outcome.found:.8g}"
        kind = " ".join([_goal(plant.problem), *names_of(features_of(plant.problem))])
        print(
            f"seed {seed}: {kind}, planted {plant.objective:.8g}, found {found}, {outcome.status}",
            flush=True,
        )
    return outcome


def experiment(plant: Planted, time_limit: float, engine: Engine) -> Finding:
    solve = batchloom.solve  # loaded on first use, which is not to be timed
    began = time.perf_counter()
    reached: list[float] = []

    def stop_when_as_good(progress: Progress) -> None:
        if not reached and as_good(plant, progress.objective):
            reached.append(time.perf_counter() - began)
            raise KeyboardInterrupt

    result = solve(
        plant.problem, time_limit=time_limit, engine=engine, on_progress=stop_when_as_good
    )
    if result.stop_reason is StopReason.CANCELLED and not reached:
        raise KeyboardInterrupt  # the user's, which `solve` has swallowed
    return _judge(plant, result, reached[0] if reached else time.perf_counter() - began)


def _judge(plant: Planted, result: Result, seconds: float) -> Finding:
    if failures := fault_warnings(result.warnings):
        return Finding(FAILED, failures[0], result.objective)
    if result.schedule is None:
        return Finding(NO_SCHEDULE, result.status.name)
    verdict = batchloom.verify(plant.problem, result)
    if verdict.violations:
        return Finding(FAILED, f"invalid: {verdict.violations[0].message}", result.objective)
    kind = AS_GOOD if as_good(plant, verdict.objective) else WORSE
    return Finding(kind, result.status.name, verdict.objective, seconds)


def as_good(plant: Planted, objective: float | None) -> bool:
    if objective is None:
        return False
    sign = -1 if plant.problem.goal.min_makespan else 1
    return sign * (objective - plant.objective) >= -TOLERANCE * abs(plant.objective)


def summary(outcomes: list[Finding]) -> str:
    counts = Counter(each.kind for each in outcomes)
    text = " / ".join(f"{counts[kind]} {kind}" for kind in KINDS)
    if seconds := [each.seconds for each in outcomes if each.kind == AS_GOOD]:
        median = statistics.median(seconds)
        text += f"\nseconds until as good: median {median:.2f}, largest {max(seconds):.2f}"
    return text


def _goal(problem: Problem) -> str:
    return next(each.name for each in fields(problem.goal) if getattr(problem.goal, each.name))


if __name__ == "__main__":
    raise SystemExit(main())
