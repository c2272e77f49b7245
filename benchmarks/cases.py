"""The problems that each section solves."""

from __future__ import annotations

import csv
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from pathlib import Path

from batchloom.plant import CycleGoal, Downtime, Goal, MaxProfit, Mode, Problem, Result, Tank
from batchloom.plant.files import load_problem, load_result
from batchloom.plant.integration import on_utilities
from benchmarks.generator import generate
from benchmarks.records import NEAR, Case

EXAMPLES = Path(__file__).parent.parent / "examples"
TARGETS = Path(__file__).with_name("targets.csv")
PLANTS = Path(__file__).with_name("plants")
MUST_BE_PROVED = ("line-24h-utilities", "line-24h-direct", "line-24h-storage")
PUBLISHED = 0.9999  # of another folder's reference
WEEK_PROFIT = 565_000.0
YEAR_PROFIT = 0.99 * 3495.57 * 8760
RATE = 126.0


@dataclass(frozen=True)
class Experiment:
    """A case to solve. With `--stop-at-target`, the solve ends once it has reached `target`."""

    case: Case
    problem: Problem
    time_limit: float
    target: float | None = None
    warm_start: Result | None = None


def listed(folder: Path | None = None) -> list[Experiment]:
    """The thesis's cases, or those of a folder that has its own targets.csv."""
    targets = TARGETS if folder is None else folder / "targets.csv"
    with targets.open(encoding="utf-8-sig", newline="") as file:
        return [_listed(row, folder) for row in csv.DictReader(file)]


def _listed(row: dict[str, str], folder: Path | None) -> Experiment:
    problem = load_problem((folder or EXAMPLES) / f"{row['case']}.yaml")
    case = Case(
        name=row["case"],
        goal=_goal_name(problem),
        reference=float(row["reference"]),
        proved=row.get("proved_optimal") == "yes",
        thesis=_least_printed_as(row["thesis"]) if row.get("thesis_comparable") == "yes" else None,
        own=folder is None,
    )
    target = case.share(NEAR if case.own else PUBLISHED)
    if case.thesis is not None and case.as_good(case.thesis, target):
        target = case.thesis
    time_limit = 120.0 if problem.goal.campaign else 60.0
    earlier = (folder or EXAMPLES) / f"{case.name}.earlier.json"
    warm_start = load_result(earlier) if earlier.exists() else None
    return Experiment(
        case, problem, time_limit, None if case.name in MUST_BE_PROVED else target, warm_start
    )


def _least_printed_as(text: str) -> float:
    printed = Decimal(text)
    return float(printed - Decimal(5).scaleb(int(printed.as_tuple().exponent) - 1))


def plants() -> list[Experiment]:
    """Plants with shifts and dated orders; the brewery with reuse, and the dairy for four weeks."""
    experiments = listed(PLANTS)
    problems = {experiment.case.name: experiment.problem for experiment in experiments}
    brewery, rinsed = problems["brewery"], _with_clean_rinses(problems["brewery"])
    reuse = replace(brewery.water, reuse=True, tanks=(Tank(name="Rinse tank", capacity=5),))
    return [
        *experiments,
        _experiment("brewery-reuse", replace(brewery, water=reuse), 60),
        _experiment("brewery-rinses", rinsed, 60),
        _experiment("brewery-rinses-reuse", replace(rinsed, water=reuse), 60),
        _experiment("dairy-4-weeks", weekly(problems["dairy"], 4), 60),
    ]


def _with_clean_rinses(brewery: Problem) -> Problem:
    """The bright tanks and the line take fresh water only, and leave it fit for other washes."""

    def rinsed(mode: Mode) -> Mode:
        if mode.wash is None or not mode.unit.startswith(("BBT", "Canning")):
            return mode
        soils = (
            replace(soil, load=soil.load / 10, max_inlet=0, max_outlet=soil.max_outlet / 10)
            for soil in mode.wash.contaminants
        )
        return replace(mode, wash=replace(mode.wash, contaminants=tuple(soils)))

    tasks = (replace(task, modes=tuple(map(rinsed, task.modes))) for task in brewery.tasks)
    return replace(brewery, tasks=tuple(tasks))


def weekly(week: Problem, weeks: int) -> Problem:
    """A week's orders and receipts, repeated."""
    orders = (
        replace(order, id=f"{order.id}-{n}", due=(order.due or 0.0) + 168 * n)
        for n in range(weeks)
        for order in week.orders
    )
    receipts = (replace(r, time=r.time + 168 * n) for n in range(weeks) for r in week.receipts)
    goal = Goal(max_profit=MaxProfit(horizon=168 * weeks))
    return replace(week, orders=tuple(orders), receipts=tuple(receipts), goal=goal)


def long_horizons() -> list[Experiment]:
    """Weeks, a year, a cycle with and without water reuse, and the hardest case given longer."""
    campaign = _example("multi-campaign-direct")
    assert campaign.goal.campaign
    week, year = (
        replace(campaign, goal=Goal(campaign=replace(campaign.goal.campaign, horizon=horizon)))
        for horizon in (168, 8760)
    )
    rolled = replace(_example("multi-24h-direct"), goal=Goal(max_profit=MaxProfit(horizon=168)))
    cycle = Goal(cycle=CycleGoal(min_length=4, max_length=12))
    reusing = replace(_example("kondili-12h-storage"), goal=cycle)
    fresh_only = replace(reusing, water=replace(reusing.water, reuse=False, tanks=()))
    return [
        _experiment("multi-campaign-direct-168h", week, 120, WEEK_PROFIT),
        _experiment("multi-campaign-direct-8760h", year, 150, YEAR_PROFIT),
        _experiment("multi-direct-168h", rolled, 120, WEEK_PROFIT),
        _experiment("kondili-cycle-reuse", reusing, 60),
        _experiment("kondili-cycle-fresh-water", fresh_only, 60),
        _experiment("kondili-rate-180s", _example("kondili-rate"), 180, RATE),
    ]


def replan() -> tuple[Experiment, Experiment]:
    """A plan, and the same plant with Reactor1 down from hour 10 to 14."""
    (before,) = (
        experiment for experiment in listed() if experiment.case.name == "multi-24h-direct"
    )
    down = (Downtime(start=10, end=14),)
    units = tuple(
        replace(unit, downtime=down) if unit.name == "Reactor1" else unit
        for unit in before.problem.units
    )
    return before, _experiment(
        "multi-24h-direct-replanned", replace(before.problem, units=units), 10
    )


def large() -> list[Experiment]:
    """A week of a generated plant, with integration and on utilities only."""
    plant = generate(units=30, tasks=60, horizon=168, seed=0)
    return [
        _experiment("large", plant, 120),
        _experiment("large-utilities", on_utilities(plant), 120),
    ]


def _experiment(
    name: str, problem: Problem, time_limit: float, target: float | None = None
) -> Experiment:
    case = Case(name=name, goal=_goal_name(problem), reference=target)
    return Experiment(case, problem, time_limit, target)


def _example(name: str) -> Problem:
    return load_problem(EXAMPLES / f"{name}.yaml")


def _goal_name(problem: Problem) -> str:
    return next(kind.name for kind in fields(Goal) if getattr(problem.goal, kind.name))
