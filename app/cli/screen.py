"""A schedule on one screen: the orders, the profit, the savings, the units and the warnings."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from batchloom.charts import hours, orders, wording
from batchloom.charts.changes import changes_line
from batchloom.charts.savings import saved
from batchloom.charts.tables import Table, filled
from batchloom.cli.fitting import fitted, screen_width, shortened, wrapped
from batchloom.plant.occupation import of_like_units, unit_hours
from batchloom.plant.operations import Operations
from batchloom.plant.problem import Problem
from batchloom.plant.replanning import Difference
from batchloom.plant.result import Result
from batchloom.plant.validation.calendar import zone_named

LINES = 24
FEW_ORDERS = 5
_PER_UNIT = "Hours per unit"
_ORDER_CUTS = (
    *(("Batches", 12), ("Labels", 10), ("Batches", 7), ("Product", 18), ("Labels", 6)),
    *(("Labels", 0), ("Batches", 0), ("Product", 12), ("Order", 16), ("Product", 0), ("Order", 8)),
)
_HOURS_CUTS = ((_PER_UNIT, 8),)


@dataclass
class _List:
    """A part of the screen that can be cut short. `lines` gives it with so many of its items."""

    items: int
    lines: Callable[[int], list[str]]
    urgent: int = 1  # so many get room before the other lists grow
    shown: int = 1


def clock_of(result: Result) -> Problem:
    """A problem that has only the result's clock. An unknown zone gives hours, not wrong dates."""
    if zone_named(result.time_zone) is None:
        return Problem()
    return Problem(start_time=result.start_time, time_zone=result.time_zone)


class Screen:
    """The summary of a result with a schedule. There are no `operations` without the problem."""

    def __init__(self, result: Result, operations: Operations | None) -> None:
        self._result, self._operations, self._width = result, operations, screen_width()
        self._problem = operations.problem if operations else clock_of(result)
        self._orders = orders.trouble_first(operations.outcomes if operations else result.orders)
        self._units = unit_hours(operations) if operations else []
        self._alike = of_like_units(operations, self._units) if operations else []

    def lines(
        self, title: str, difference: Difference | None, warnings: Sequence[str] | None
    ) -> list[str]:
        """`warnings` is None where the details follow, which have them."""
        parts: list[list[str] | _List] = [self._text(title)]
        if self._orders:
            trouble = sum(map(orders.is_trouble, self._orders))
            parts.append(self._text(orders.verdict(self._orders)))
            parts.append(_List(len(self._orders), self._order_lines, max(trouble, FEW_ORDERS)))
        if difference:
            parts.append(self._text(f"Changes: {changes_line(difference)}"))
        parts.append([""] if self._orders or difference else [])
        parts.append([line for text in self._figures() for line in self._text(text)])
        if busiest := hours.bottleneck_words(self._alike):
            name = shortened(busiest[0], self._width - len(f"Bottleneck: , {busiest[1]}."))
            parts.append(["", f"Bottleneck: {name}, {busiest[1]}."])
            parts.append(_List(len(self._units), self._hours_lines, 2))
        if warnings:
            parts.append(_List(len(warnings) + 1, partial(self._warning_lines, warnings), 2))
        if warnings is not None and self._operations:
            parts.append(
                ["--details adds the account, the schedule's tables and any warnings in full."]
            )
        return _shared_out(parts)

    def whole_tables(self) -> list[Table]:
        """Those that the screen cuts short."""
        table = orders.orders_table(self._problem, self._orders, most_batches=6)
        return filled(table, hours.hours_table(self._units))

    def _text(self, text: str) -> list[str]:
        return wrapped(text, self._width)

    def _figures(self) -> list[str]:
        result, operations = self._result, self._operations
        lines = self._objective()
        if result.move_cost:
            lines.append(f"{wording.MOVE_COST}: {wording.money(result.move_cost)}.")
        if operations:
            losses = dict(wording.losses(self._problem, operations.schedule))
            lines += [f"{label}: {losses[label]}." for label in losses if label == wording.WASTE]
            if found := [
                f"{n.lower()} {amount} ({share})" for n, amount, share in saved(operations)
            ]:
                lines.append(f"Saved: {', '.join(found)}.")
        return [*lines, wording.why_it_stopped(result)]

    def _objective(self) -> list[str]:
        result, problem = self._result, self._problem
        if result.objective is None or result.schedule is None:
            return []
        name = wording.objective_name(problem) if self._operations else "Objective"
        bound = "no bound proved"
        if result.bound is not None:
            gap = wording.gap(result.objective, result.bound)
            bound = f"bound {wording.objective(result.bound)}, gap {gap}"
        batches = wording.count(len(result.schedule.batches), "batch", "batches")
        extent = f"in {wording.number(result.schedule.length, 3)} h"
        if problem.goal.cycle:
            extent = extent.replace("in", "in a cycle of")
        elif problem.goal.min_makespan and self._operations:
            extent = f"and a profit of {wording.money(self._operations.totals.profit)}"
        first, second = (
            f"{name} {wording.objective(result.objective)} ({bound})",
            f"{batches} {extent}.",
        )
        both = f"{first}, {second}"
        return [both] if len(both) <= self._width else [f"{first}.", second]

    def _order_lines(self, most: int) -> list[str]:
        table = orders.orders_table(self._problem, self._orders[:most], brief=True)
        lines, rest = fitted(table, self._width, _ORDER_CUTS), self._orders[most:]
        if rest:
            trouble = sum(map(orders.is_trouble, rest))
            which = f"{trouble:,} of them" if trouble else "none"
            lines.append(f"  ... and {len(rest):,} more, {which} late or missed")
        return lines

    def _hours_lines(self, most: int) -> list[str]:
        """Each unit if all fit, and else the mean of like units. The busiest go first."""
        rows = self._units if most == len(self._units) else self._alike
        rows = sorted(rows, key=lambda each: -round(each.occupied, 6))
        table = hours.hours_table(rows[:most])
        headers = [header.replace("Changing over", "Changing") for header in table.headers]
        lines = fitted(replace(table, headers=[_PER_UNIT, *headers[1:]]), self._width, _HOURS_CUTS)
        if rest := sum(len(each.units) for each in rows[most:]):
            lines.append(f"  ... and {wording.count(rest, 'more unit')}")
        return lines

    def _warning_lines(self, warnings: Sequence[str], most: int) -> list[str]:
        """A line for each of the first or, with room for more than all, their whole text."""
        if most > len(warnings):
            return [line for each in warnings for line in self._text(f"Warning: {each}")]
        lines = [shortened(f"Warning: {each}", self._width) for each in warnings[:most]]
        if rest := len(warnings) - most:
            lines.append(f"  ... and {wording.count(rest, 'more warning')}")
        return lines


def _shared_out(parts: Sequence[list[str] | _List]) -> list[str]:
    """All lines, with the lists grown in turn for as long as the screen has room."""

    def lines() -> list[str]:
        shown = (p.lines(p.shown) if isinstance(p, _List) else p for p in parts)
        return [line for part in shown for line in part]

    lists = [part for part in parts if isinstance(part, _List)]
    turns = [(each, min(each.urgent, each.items)) for each in reversed(lists)] * LINES
    for each, most in turns + [(each, each.items) for each in lists] * LINES:
        if each.shown < most:
            each.shown += 1
            if len(lines()) > LINES:
                each.shown -= 1
    return lines()
