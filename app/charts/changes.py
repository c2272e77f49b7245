"""A difference between two plans: in a line, as tables, and as marks on the Gantt chart."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from batchloom.charts import orders, style, wording
from batchloom.charts.style import Stroke
from batchloom.charts.tables import Table, filled
from batchloom.charts.wording import day_and_time, fixed
from batchloom.plant.problem import Problem
from batchloom.plant.replanning import BatchChange, Difference, OrderChange
from batchloom.plant.result import Batch, OrderOutcome
from batchloom.plant.succession.earlier import SAME_START


@dataclass(frozen=True)
class ChangeMark:
    """The old place of a batch, or the place of an added one. `batch` is its id in the new plan."""

    stroke: Stroke
    row: int
    start: float
    end: float
    batch: str
    details: tuple[str, ...]


def changes_line(difference: Difference) -> str:
    """The counts, with the orders first."""
    later = [each for each in difference.later_orders if each.new_time is not None]
    of_orders = {
        "now missed": len(difference.later_orders) - len(later),
        "later": len(later),
        "earlier": len(difference.earlier_orders),
    }
    kinds = ("added", "dropped", "moved", "resized")
    of_batches = {kind: len(getattr(difference, kind)) for kind in kinds}
    if not any(of_orders.values()) and not any(of_batches.values()):
        return "Nothing has changed."
    parts = (
        _counted(of_orders, "order", "orders") or "No order later",
        _counted(of_batches, "batch", "batches") or "no batch changed",
    )
    return f"{'; '.join(parts)}."


def order_change_tables(
    problem: Problem, difference: Difference, outcomes: Iterable[OrderOutcome]
) -> list[Table]:
    """The orders that got later, and those that got earlier: by the most first. Even if empty."""
    states = {each.order: orders.status(each) for each in outcomes}

    def table(title: str, changes: Sequence[OrderChange]) -> Table:
        rows = []
        for each in sorted(changes, key=lambda each: -_shift(each)):
            times = each.old_time, each.new_time
            was, now = ("missed" if t is None else day_and_time(problem, t) for t in times)
            by = "" if None in times else wording.span(_shift(each))
            status = "" if each.new_time is None else states.get(each.order, "")
            rows.append([each.order, was, now, by, status])
        headers = ["Order", "Was", "Now", "By", "Status"]
        return Table(title, headers, rows, len(headers)).without_empty(headers[-2:])

    return [
        table("Orders that got later", difference.later_orders),
        table("Orders that got earlier", difference.earlier_orders),
    ]


def batch_change_tables(
    problem: Problem, difference: Difference, *, brief: bool = False
) -> list[Table]:
    """The batches added, dropped, moved and resized, if any. `brief`: no measure or weekdays."""
    suffix = "" if brief else f" ({problem.measures.mass})"

    def when(hours: float) -> str:
        return day_and_time(problem, hours, weekday=not brief)

    def whole(title: str, batches: Iterable[Batch | None]) -> Table:
        rows = [
            [*_names(each, each), when(each.start), when(each.end), fixed(each.size)]
            for each in filter(None, batches)
        ]
        return Table(title, ["Batch", "Task", "Unit", "Start", "End", f"Size{suffix}"], rows, 5)

    moved = [
        [*_names(old, new), when(old.start), when(new.start), _delay(old, new)]
        for old, new in _pairs(difference.moved)
    ]
    resized = [
        [*_names(old, new), when(new.start), fixed(old.size), fixed(new.size)]
        for old, new in _pairs(difference.resized)
    ]
    names = ["Batch", "Task", "Unit"]
    return filled(
        whole("Batches added", (each.new for each in difference.added)),
        whole("Batches dropped", (each.old for each in difference.dropped)),
        Table("Batches moved", [*names, "Old start", "New start", "By"], moved, 6),
        Table("Batches resized", [*names, "Start", f"Was{suffix}", f"Now{suffix}"], resized, 4),
    )


def change_marks(problem: Problem, difference: Difference) -> list[ChangeMark]:
    """Those on units that the plant still has."""
    rows = {unit.name: row for row, unit in enumerate(problem.units)}
    found = [(style.MOVED, old, new.id) for old, new in _pairs(difference.moved)]
    found += [(style.DROPPED, each.old, "") for each in difference.dropped if each.old]
    found += [(style.ADDED, each.new, each.new.id) for each in difference.added if each.new]
    marks = []
    for stroke, batch, name in found:
        details = (
            f"{stroke.name}: {batch.task}, batch {name or batch.id}",
            f"{wording.mass(problem, batch.size)} in {batch.unit}",
            wording.period(problem, batch.start, batch.end),
        )
        if batch.unit in rows:
            marks.append(
                ChangeMark(stroke, rows[batch.unit], batch.start, batch.end, name, details)
            )
    return marks


def _counted(counts: dict[str, int], singular: str, plural: str) -> str:
    found = [(amount, kind) for kind, amount in counts.items() if amount]
    first = [f"{wording.count(amount, singular, plural)} {kind}" for amount, kind in found[:1]]
    return ", ".join(first + [f"{amount:,} {kind}" for amount, kind in found[1:]])


def _shift(change: OrderChange) -> float:
    if change.old_time is None or change.new_time is None:
        return float("inf")
    return abs(change.new_time - change.old_time)


def _pairs(changes: Iterable[BatchChange]) -> Iterator[tuple[Batch, Batch]]:
    return ((each.old, each.new) for each in changes if each.old and each.new)


def _names(old: Batch, new: Batch) -> list[str]:
    both = (old.id, new.id), (old.task, new.task), (old.unit, new.unit)
    return [now if was == now else f"{was} → {now}" for was, now in both]


def _delay(old: Batch, new: Batch) -> str:
    hours = new.start - old.start
    if abs(hours) <= SAME_START:
        return ""
    return ("+" if hours > 0 else "-") + wording.span(abs(hours))
