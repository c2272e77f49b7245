"""Rule 7: the goal, and what cycles and campaigns cannot take."""

from __future__ import annotations

from collections.abc import Iterator

from batchloom.plant.problem import CampaignGoal, Goal, Problem
from batchloom.plant.spelling import groups_of
from batchloom.plant.validation.batches import (
    modes_of,
    occupation,
    smallest_batch,
    units_of,
)
from batchloom.plant.validation.fields import fields_of, stated
from batchloom.plant.validation.limits import MAX_BATCHES, MAX_CAMPAIGN_END, MIN_HOURS, ROUNDING
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.wording import quoted


def longest_schedule(goal: Goal) -> float | None:
    """The most hours that a schedule may last; None where nothing limits it."""
    if fixed := goal.max_profit or goal.campaign:
        return fixed.horizon
    if chosen := goal.min_makespan or goal.max_profit_rate:
        return chosen.max_horizon
    return goal.cycle.max_length if goal.cycle else None


def check_goal(problem: Problem, log: Log) -> None:
    goal = problem.goal
    chosen = [name for name in fields_of(Goal) if getattr(goal, name) is not None]
    if not chosen:
        log.fault("goal", "is missing; give one of " + ", ".join(fields_of(Goal)))
    elif len(chosen) > 1:
        log.fault("goal", f"has {' and '.join(chosen)}; give only one")
    elif goal.cycle:
        log.in_order("goal.cycle", goal.cycle, "min_length", "max_length")
        _cycle_has_no_calendar(problem, log)
    elif goal.campaign:
        log.in_order("goal.campaign", goal.campaign, "min_cycle", "max_cycle")
        _campaign_holds_a_cycle(problem, goal.campaign, log)
        _campaign_has_no_recurring_downtime(problem, log)
        _campaign_has_dates_only_at_its_ends(problem, goal.campaign, log)
        _horizon_holds_few_enough_batches(problem, "goal.campaign", goal.campaign.horizon, log)
    elif goal.max_profit:
        _horizon_holds_few_enough_batches(problem, "goal.max_profit", goal.max_profit.horizon, log)
    elif not problem.orders and not log.is_unreadable("orders"):
        log.fault(f"goal.{chosen[0]}", "needs orders, which say what is to be made")
    if len(chosen) == 1:
        for path in _refused_fields(problem):
            log.fault(
                path,
                f"the goal {chosen[0]} takes no {path.rpartition('.')[2]}; "
                "leave that out, or use the goal max_profit",
            )


def _refused_fields(problem: Problem) -> Iterator[str]:
    """The paths of the fields of rules 9 and 10 that the goal does not take."""
    goal = problem.goal
    if goal.cycle or goal.campaign:
        yield from _fields_that_cannot_repeat(problem)
    if goal.max_profit_rate:
        yield from _stated_in("materials", problem.materials, "make_to_order")
    if not (goal.max_profit or goal.cycle):  # a cycle takes no orders at all
        yield from _stated_in("orders", problem.orders, "missed_cost")


def _fields_that_cannot_repeat(problem: Problem) -> Iterator[str]:
    yield from stated(problem, "calendars no_swaps")
    waiting = "max_wait waste_cost feeds_from_unit older_stock"
    yield from _stated_in("materials", problem.materials, f"make_to_order {waiting}")
    yield from _stated_in("units", problem.units, "calendar last_size running_changeover")
    for u, unit in enumerate(problem.units):
        yield from _stated_in(f"units[{u}].changeovers", unit.changeovers, "uses wash")
    for path, _, mode in modes_of(problem):
        if mode.wash and mode.wash.uses:
            yield f"{path}.wash.uses"
    yield from _stated_in("resources", problem.resources, "levels")
    if problem.heat.tariffs:
        yield "heat.tariffs"
    if problem.goal.campaign:  # a cycle takes no fixed batches at all
        yield from _stated_in(
            "fixed_batches", problem.fixed_batches, "end output_factor as_of feeds"
        )


def _stated_in(path: str, entries: tuple[object, ...], names: str) -> Iterator[str]:
    for index, entry in enumerate(entries):
        yield from (f"{path}[{index}].{name}" for name in stated(entry, names))


def _cycle_has_no_calendar(problem: Problem, log: Log) -> None:
    of_units = _stated_in("units", problem.units, "downtime last_task")
    running = _stated_in("water.regenerators", problem.water.regenerators, "running")
    for path in [*stated(problem, "orders receipts fixed_batches"), *of_units, *running]:
        log.fault(
            path,
            f"a cycle repeats for ever, so it takes no {path.rpartition('.')[2]}; "
            "leave that out, or use the goal max_profit or campaign",
        )


def _campaign_holds_a_cycle(problem: Problem, goal: CampaignGoal, log: Log) -> None:
    times = [occupation(task, mode, smallest_batch(mode)) for _, task, mode in modes_of(problem)]
    known = all(time >= MIN_HOURS for time in times)
    shortest = min(times, default=0.0) if known else 0.0
    needs = f"the shortest batch holds its unit for {shortest:g} h"
    if goal.horizon < max(goal.min_cycle, shortest - ROUNDING):
        cause = f"min_cycle is {goal.min_cycle:g} h" if goal.min_cycle >= shortest else needs
        log.fault(
            "goal.campaign.horizon",
            f"{goal.horizon:g} h is too short for any cycle, as {cause}; "
            "use the goal max_profit for a short horizon",
        )
    elif goal.max_cycle < shortest - ROUNDING:
        log.fault(
            "goal.campaign.max_cycle",
            f"{goal.max_cycle:g} h is too short for any cycle, as {needs}; "
            "raise it, or use the goal max_profit",
        )


def _campaign_has_no_recurring_downtime(problem: Problem, log: Log) -> None:
    for u, unit in enumerate(problem.units):
        for d, downtime in enumerate(unit.downtime):
            if downtime.repeat_every is not None:
                log.fault(
                    f"units[{u}].downtime[{d}].repeat_every",
                    f"recurring downtime of {quoted(unit.name)} would break a campaign's cycles; "
                    "use the goal max_profit, or keep only one-off downtime",
                )


def _campaign_has_dates_only_at_its_ends(problem: Problem, goal: CampaignGoal, log: Log) -> None:
    periods = {f"receipts[{n}].time": (r.time, r.time) for n, r in enumerate(problem.receipts)}
    for n, order in enumerate(problem.orders):
        if order.due is not None:
            periods[f"orders[{n}].due"] = order.due, order.due
    for n, batch in enumerate(problem.fixed_batches):
        periods[f"fixed_batches[{n}].start"] = batch.start, batch.start
    for u, unit in enumerate(problem.units):
        for d, downtime in enumerate(unit.downtime):
            if downtime.repeat_every is None:
                periods[f"units[{u}].downtime[{d}]"] = downtime.start, downtime.end
    first, last = MAX_CAMPAIGN_END, goal.horizon - MAX_CAMPAIGN_END
    for path, (start, end) in periods.items():
        if max(start, first) <= min(end, last) and end > first and start < last:
            log.fault(
                path,
                f"would break a campaign's cycles, which takes dates only in its first and last "
                f"{MAX_CAMPAIGN_END:g} h; plan two campaigns, or use the goal max_profit",
            )


def _horizon_holds_few_enough_batches(
    problem: Problem, path: str, horizon: float, log: Log
) -> None:
    groups = groups_of(problem)
    most: dict[str, float] = {}
    for _, task, mode in modes_of(problem):
        if (hours := occupation(task, mode, mode.max_batch)) >= MIN_HOURS:
            for unit in units_of(mode, groups):
                most[unit] = max(most.get(unit, 0.0), horizon / hours)
    if (total := sum(most.values())) > MAX_BATCHES:
        log.fault(
            f"{path}.horizon",
            f"the units could run {total:,.0f} batches in {horizon:g} h; the limit is "
            f"{MAX_BATCHES:,}. Shorten the horizon, or use the goal cycle",
        )
