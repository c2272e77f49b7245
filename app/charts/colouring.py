"""The ways to colour the batches: by product, task or order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

from batchloom.charts import style
from batchloom.charts.destinations import end_products, order_of_batches, product_of_batches
from batchloom.charts.style import Fill
from batchloom.plant.operations import Operations


@dataclass(frozen=True)
class Colouring:
    """The fills that are in use, and that of each batch by its id."""

    name: str
    fills: Sequence[Fill]
    of_batch: Mapping[str, Fill]

    @property
    def has_legend(self) -> bool:
        """With many fills, colours repeat too often for a legend to tell them apart."""
        return len(self.fills) <= 2 * len(style.BATCH_COLOURS)


def colourings(operations: Operations) -> list[Colouring]:
    """Those that tell something about this schedule, the default first."""
    default = default_colouring(operations)
    found = [default] if default.name == "Task" else [default, by_task(operations)]
    if operations.orders and (orders := order_of_batches(operations)):
        found.append(_colouring("Order", operations, list(operations.orders), orders))
    return found


def default_colouring(operations: Operations) -> Colouring:
    """By product, unless that gives one colour only."""
    products = product_of_batches(operations)
    if len(set(products.values())) < 2:
        return by_task(operations)
    return _colouring("Product", operations, end_products(operations.problem), products)


def by_task(operations: Operations) -> Colouring:
    """A colour for each task."""
    tasks = {name: run.task.name for name, run in operations.runs.items()}
    return _colouring("Task", operations, [task.name for task in operations.problem.tasks], tasks)


def _colouring(
    title: str, operations: Operations, names: Sequence[str], of_batch: Mapping[str, str]
) -> Colouring:
    used = set(of_batch.values())
    # While there are enough colours, each name keeps its own from one plan to the next.
    if len(names) > len(style.BATCH_COLOURS):
        names = [name for name in names if name in used]
    colours = zip(names, cycle(style.BATCH_COLOURS))
    fills = {name: Fill(name, colour) for name, colour in colours if name in used}
    other = Fill(f"No {title.lower()}", style.NO_COLOUR)
    found = {name: fills[of_batch[name]] if name in of_batch else other for name in operations.runs}
    others = [other] if len(of_batch) < len(found) else []
    return Colouring(title, [*fills.values(), *others], found)
