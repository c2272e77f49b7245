"""Numbers, times and outcomes in words, the same in the terminal and on the page."""

from __future__ import annotations

import math
from collections.abc import Sequence

from batchloom.plant.clock import to_datetime
from batchloom.plant.gifts import gifts_of
from batchloom.plant.operations import output_factor
from batchloom.plant.problem import Problem
from batchloom.plant.result import Result, Schedule, Status, StopReason, relative_gap
from batchloom.plant.verifier.state import Run

NEGLIGIBLE = 5e-5  # below this, an amount is the solver's rounding

WASTE = "Thrown away"
MOVE_COST = "Cost of moves, not in the profit"

STATUS = {
    Status.UNSPECIFIED: "Valid schedule",
    Status.OPTIMAL: "Optimal schedule",
    Status.FEASIBLE: "Valid schedule; a better one may exist",
    Status.INFEASIBLE: "Infeasible: no schedule can exist",
    Status.NO_SCHEDULE_FOUND: "No schedule found; one may exist",
}

_STOP_REASON = {
    StopReason.GAP_CLOSED: "the objective came within the gap of the bound",
    StopReason.TIME_LIMIT: "the time limit was reached",
    StopReason.CANCELLED: "it was interrupted",
    StopReason.SEARCH_EXHAUSTED: "it had nothing better to try",
    StopReason.PROVED_INFEASIBLE: "it proved that the requirements conflict",
    StopReason.SOLVER_FAILED: "the solver kept failing",
}


def fixed(value: float, decimals: int = 2) -> str:
    """A value for a column, with thousands separators. A small one gets the digits it needs."""
    if abs(value) < NEGLIGIBLE:
        value = 0.0
    elif abs(value) < 1:
        decimals = max(decimals, 1 - math.floor(math.log10(abs(value))))
    return f"{value:,.{decimals}f}"


def number(value: float, decimals: int = 2) -> str:
    """A value for a sentence or a label: like `fixed`, without trailing zeros."""
    text = fixed(value, decimals)
    return text.rstrip("0").rstrip(".") if "." in text else text


def objective(value: float) -> str:
    """An objective or a bound, with the digits that tell two close ones apart."""
    return fixed(value, 3 if abs(value) < 1000 else 2)


def money(value: float) -> str:
    """An amount of money, with two decimals so that columns line up."""
    return f"{round(value, 2) + 0.0:,.2f}"  # adding zero turns -0.0 into 0.0


def count(amount: int, singular: str, plural: str = "") -> str:
    """A count with its noun."""
    return f"{amount:,} {singular if amount == 1 else plural or singular + 's'}"


def some(names: Sequence[str], most: int = 3) -> str:
    """The first names of a list. The rest is counted."""
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def mass(problem: Problem, value: float) -> str:
    """A mass with the problem's measure."""
    return f"{number(value)} {problem.measures.mass}"


def energy(problem: Problem, value: float) -> str:
    """An energy with the problem's measure."""
    return f"{number(value)} {problem.measures.energy}"


def moment(problem: Problem, hours: float) -> str:
    """A point in time: the local date and time to the minute, or else hours without a measure."""
    if problem.start_time is None:
        return f"{round(hours, 2) + 0.0:,.2f}"
    return to_datetime(problem, round(hours * 60) / 60).strftime("%Y-%m-%d %H:%M %Z")


def day_and_time(problem: Problem, hours: float, *, weekday: bool = True) -> str:
    """Such as "Thu 4 Mar 16:00" on the plant's clock, with a year or zone where that is needed."""
    if problem.start_time is None:
        return f"{number(hours)} h"
    try:
        when = to_datetime(problem, round(hours * 60) / 60)
    except OverflowError:  # beyond the calendar
        return f"{number(hours)} h"
    day = f"{when:%a} {when.day}" if weekday else when.day
    year = "" if when.year == to_datetime(problem, 0.0).year else f" {when.year}"
    twice = when.replace(fold=1 - when.fold).utcoffset() != when.utcoffset()
    return f"{day} {when:%b}{year} {when:%H:%M}" + (f" {when:%Z}" if twice else "")


def span(hours: float) -> str:
    """A length of time in days and hours or, under a day, in hours and minutes."""
    minutes = round(hours * 60)
    if minutes < 24 * 60:
        parts = zip(divmod(minutes, 60), ("h", "min"), strict=True)
    else:
        parts = zip(divmod(round(hours), 24), ("d", "h"), strict=True)
    return " ".join(f"{amount:,} {measure}" for amount, measure in parts if amount) or "<1 min"


def time_heading(problem: Problem, heading: str) -> str:
    """The heading of a column of `moment`s."""
    return f"{heading} (h)" if problem.start_time is None else heading


def period(problem: Problem, start: float, end: float) -> str:
    """From one point in time to another."""
    measure = " h" if problem.start_time is None else ""
    return f"{moment(problem, start)} to {moment(problem, end)}{measure}"


def is_per_hour(problem: Problem) -> bool:
    """Whether the objective is a profit for each hour."""
    return problem.goal.cycle is not None or problem.goal.max_profit_rate is not None


def objective_name(problem: Problem) -> str:
    """What the goal measures."""
    if problem.goal.min_makespan is not None:
        return "Makespan (h)"
    return "Profit per hour" if is_per_hour(problem) else "Profit"


def gap(best: float | None, bound: float | None) -> str:
    """The distance to the bound as a percentage, or a dash."""
    return "-" if best is None or bound is None else f"{relative_gap(best, bound):.2%}"


def why_it_stopped(result: Result) -> str:
    """A sentence on the end of the search. Empty where the result does not say."""
    if result.stop_reason is StopReason.UNSPECIFIED:
        return ""
    effort = f"{result.solve_seconds:.1f} s"
    if result.iterations:
        effort += f" and {count(max(step.number for step in result.iterations), 'iteration')}"
    return f"The search stopped after {effort}: {_STOP_REASON[result.stop_reason]}."


def key_figures(problem: Problem, result: Result) -> list[tuple[str, str]]:
    """The objective, its bound and the extent of the schedule, each with a label."""
    if result.schedule is None or result.objective is None:
        return []
    figures = [(objective_name(problem), objective(result.objective))]
    if result.bound is None:
        figures.append(("Bound", "none proved"))
    else:
        figures += [
            ("Bound", objective(result.bound)),
            ("Gap", gap(result.objective, result.bound)),
        ]
    if problem.goal.min_makespan is None:
        label = "Length (h)" if problem.goal.cycle is None else "Cycle length (h)"
        figures.append((label, number(result.schedule.length, 3)))
    figures.append(("Batches", f"{len(result.schedule.batches):,}"))
    if result.move_cost:
        figures.append((MOVE_COST, money(result.move_cost)))
    return figures + losses(problem, result.schedule)


def losses(problem: Problem, schedule: Schedule) -> list[tuple[str, str]]:
    """The orders that a schedule misses and what it throws away, where there is any."""
    figures = []
    if schedule.missed_orders:
        figures.append(("Missed orders", f"{len(schedule.missed_orders):,}"))
    if schedule.waste:
        figures.append((WASTE, mass(problem, sum(each.amount for each in schedule.waste))))
    return figures


def fact(run: Run) -> str:
    """What the problem says has really happened to a batch. Empty unless it is a fact."""
    parts = ["real end"] if run.running and run.running.end is not None else []
    if (factor := output_factor(run)) is not None:
        parts.append(f"{number(100 * factor)}% of its output" if factor else "scrapped")
    return ", ".join(parts)


def warnings(problem: Problem, result: Result) -> list[str]:
    """The result's warnings, and what they leave unsaid about heat taken from a vessel's start."""
    free_heat = result.totals.free_heat if result.totals else 0.0
    if result.schedule and any(use.loss for use in result.schedule.vessels):
        # Without the problem, it is not known whose losses count.
        gifts = gifts_of(problem, result.schedule) if problem.heat.vessels else ()
        free_heat = sum(gift.given_up for gift in gifts)
    given = any(v.start_temperature is not None for v in problem.heat.vessels)
    warned = free_heat > 0 and not given  # heat from a free_start has a warning of its own
    if warned or abs(free_heat) < NEGLIGIBLE:
        return list(result.warnings)
    remark = (
        f"Heat storage ends with {energy(problem, abs(free_heat))} "
        f"{'less' if free_heat > 0 else 'more'} than it started with, "
        "and the profit does not pay to restore it."
    )
    if not given:
        remark += " With free_start that cooling is a gift, not a saving."
    return [*result.warnings, remark]
