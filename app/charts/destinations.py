"""The product and the order that each batch's output mostly goes to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from batchloom.plant.operations import Operations
from batchloom.plant.problem import Problem
from batchloom.plant.tracing import Passage
from batchloom.plant.verifier.state import Run

Shares = Mapping[str, float]


def end_products(problem: Problem) -> list[str]:
    """What is made and ordered, or has a price and is not drawn. So no worthless by-product."""
    made = {name for task in problem.tasks for name in task.outputs}
    last = made - {name for task in problem.tasks for name in task.inputs}
    wanted = made & {order.material for order in problem.orders}
    wanted |= last & {material.name for material in problem.materials if material.price > 0}
    return [material.name for material in problem.materials if material.name in (wanted or last)]


def product_of_batches(operations: Operations) -> dict[str, str]:
    """By batch id. A batch that leads to no end product has none."""
    of_material, of_task = _by_the_recipes(operations.problem)
    shares = {name: of_task[run.task.name] for name, run in operations.runs.items()}

    def at_the_end(passage: Passage) -> Shares:
        return {passage.material: 1.0} if passage.order else of_material.get(passage.material, {})

    if any(len(each) > 1 for each in of_task.values()):
        _follow(operations, shares, at_the_end, lambda run: of_task[run.task.name])
    return _largest(shares)


def order_of_batches(operations: Operations) -> dict[str, str]:
    """By batch id. A batch that serves no order has none."""
    served = operations.tracing.orders_of
    shares: dict[str, Shares] = {
        name: dict.fromkeys(served.get(name, ()), 1.0) for name in operations.runs
    }
    _follow(operations, shares, lambda p: {p.order: 1.0}, lambda run: shares[run.batch.id])
    return _largest(shares)


def _follow(
    operations: Operations,
    shares: dict[str, Shares],
    at_the_end: Callable[[Passage], Shares],
    possible: Callable[[Run], Shares],
) -> None:
    """Replace each batch's `shares` by those of what takes its output, the latest batch first."""
    given, problem = operations.tracing.given_by, operations.problem
    runs = sorted(operations.runs.values(), key=lambda run: -run.batch.start)
    open_runs = [(run, allowed) for run in runs if len(allowed := possible(run)) > 1]
    # In a cycle a taker may start before its giver, so each round gets one stage further.
    for _ in range(1 if problem.goal.cycle is None else len(problem.tasks)):
        for run, allowed in open_runs:
            passages = given.get(run.batch.id, ())
            parts = [(p.amount, shares[p.taker] if p.taker else at_the_end(p)) for p in passages]
            if not parts and run.running:  # it was emptied before time 0
                parts = [(fed.size, shares[fed.id]) for fed in run.feeds]
            mix = {name: share for name, share in _mixed(parts).items() if name in allowed}
            shares[run.batch.id] = mix or allowed


def _by_the_recipes(problem: Problem) -> tuple[dict[str, Shares], dict[str, Shares]]:
    """The end products of each material and each task, if all takers drew alike."""
    products = end_products(problem)
    takers = defaultdict(list)
    for task in problem.tasks:
        for name in task.inputs:
            takers[name].append(task.name)
    of_material: dict[str, Shares] = {name: {name: 1.0} for name in products}
    reached = -1
    while True:
        of_task: dict[str, Shares] = {
            task.name: _mixed((share, of_material.get(m, {})) for m, share in task.outputs.items())
            for task in problem.tasks
        }
        before, reached = reached, sum(map(len, of_task.values()))
        if reached == before:
            return of_material, of_task
        for name, tasks in takers.items():
            itself = [(len(tasks) + 1.0, {name: 1.0})] if name in products else []
            of_material[name] = _mixed([*itself, *((1.0, of_task[task]) for task in tasks)])


def _mixed(parts: Iterable[tuple[float, Shares]]) -> dict[str, float]:
    amounts: dict[str, float] = defaultdict(float)
    for amount, shares in parts:
        for name, share in shares.items():
            amounts[name] += amount * share
    total = sum(amounts.values())
    return {name: amount / total for name, amount in amounts.items() if amount > 0}


def _largest(shares: Mapping[str, Shares]) -> dict[str, str]:
    return {name: max(own, key=own.__getitem__) for name, own in shares.items() if own}
