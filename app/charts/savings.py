"""What integration saves and why not more, as tables for the page and lines for the terminal."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from batchloom.charts import wording
from batchloom.charts.tables import Table, filled
from batchloom.charts.wording import fixed
from batchloom.plant.operations import Operations
from batchloom.plant.problem import Problem
from batchloom.plant.result import Unrecovered

MAIN_DUTY_REASONS = 3
MAIN_WASH_REASONS = 2


def savings_table(operations: Operations) -> Table:
    """Each utility that is needed: with no integration, in this schedule, and at best."""
    measures, totals, savings = operations.problem.measures, operations.totals, operations.savings
    utilities = (
        (f"Steam ({measures.energy})", savings.steam, totals.steam),
        (f"Cooling ({measures.energy})", savings.cooling, totals.cooling),
        (f"Fresh water ({measures.mass})", savings.fresh_water, totals.fresh_water),
    )
    rows = []
    for name, saving, taken in utilities:
        without = saving.without_integration
        if max(without, taken) > wording.NEGLIGIBLE:
            share = f"{round(100 * saving.saved / without):,}%" if without else ""
            amounts = map(fixed, (without, taken, saving.target, saving.saved))
            rows.append([name, *amounts, share])
    headers = ["", "No integration", "This schedule", "Pinch target", "Saved", "Share"]
    title = "Savings" if operations.problem.goal.cycle is None else "Savings in one cycle"
    return Table(title, headers, rows)


def saved(operations: Operations) -> list[tuple[str, str, str]]:
    """Each utility of which integration saves some, with the amount and its share."""
    problem, savings = operations.problem, operations.savings
    utilities = (
        ("Steam", savings.steam, problem.measures.energy),
        ("Cooling", savings.cooling, problem.measures.energy),
        ("Fresh water", savings.fresh_water, problem.measures.mass),
    )
    return [
        (
            name,
            f"{wording.number(each.saved, 0 if abs(each.saved) >= 100 else 1)} {measure}",
            f"{round(100 * each.saved / each.without_integration):,}%",
        )
        for name, each, measure in utilities
        if min(abs(each.saved), each.without_integration) > wording.NEGLIGIBLE
    ]


def reason_tables(operations: Operations) -> list[Table]:
    """Why duties and washes recover nothing."""
    measures, savings = operations.problem.measures, operations.savings

    def rows(groups: Sequence[Unrecovered]) -> list[list[str]]:
        return [
            [e.task, e.step, wording.some(e.batches), e.reason, fixed(e.amount)] for e in groups
        ]

    duty_headers = ["Task", "Step", "Batches", "Why", f"Duty ({measures.energy})"]
    wash_headers = ["After task", "Step", "Washes", "Why", f"Fresh water ({measures.mass})"]
    tables = filled(
        Table("Large duties without a partner", duty_headers, rows(savings.duties), 4),
        Table("Washes that reuse nothing", wash_headers, rows(savings.washes), 4),
    )
    return [table.without_empty({"Step"}) for table in tables]


def main_reasons(operations: Operations) -> list[str]:
    """A line for each of the few reasons that keep the most from being recovered."""
    problem, savings = operations.problem, operations.savings
    duties = list(_by_reason(problem, savings.duties, "", wording.energy))
    washes = list(_by_reason(problem, savings.washes, "Washes after ", wording.mass))
    return duties[:MAIN_DUTY_REASONS] + washes[:MAIN_WASH_REASONS]


def _by_reason(
    problem: Problem,
    groups: Sequence[Unrecovered],
    prefix: str,
    measured: Callable[[Problem, float], str],
) -> Iterator[str]:
    alike: dict[str, list[Unrecovered]] = defaultdict(list)
    for each in groups:
        alike[each.reason].append(each)
    amounts = {reason: sum(each.amount for each in found) for reason, found in alike.items()}
    for reason in sorted(amounts, key=lambda reason: -amounts[reason]):
        names = [f"{e.step} of {e.task}" if e.step else e.task for e in alike[reason]]
        yield f"{prefix}{wording.some(names)} ({measured(problem, amounts[reason])}): {reason}"
