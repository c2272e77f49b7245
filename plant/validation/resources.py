"""Resources, and what batches, steps, washes and changeovers use of them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from batchloom.plant.problem import Problem, Resource
from batchloom.plant.validation.batches import modes_of
from batchloom.plant.validation.limits import ROUNDING
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.wording import quoted


class Use(NamedTuple):
    """A `uses` of the problem, what is held at the same time, and what a shortage rules out."""

    path: str
    amounts: Mapping[str, float]
    beside: Mapping[str, float]
    ruled_out: str


def uses_of(problem: Problem) -> Iterator[Use]:
    for t, task in enumerate(problem.tasks):
        named = {name for step in task.steps for name in step.uses}
        least = {
            name: min((mode.uses.get(name, 0.0) for mode in task.modes), default=0.0)
            for name in named
        }
        for s, step in enumerate(task.steps):
            yield Use(f"tasks[{t}].steps[{s}].uses", step.uses, least, "this task never runs")
    for path, _, mode in modes_of(problem):
        yield Use(f"{path}.uses", mode.uses, {}, "this mode never runs")
        if mode.wash:
            yield Use(f"{path}.wash.uses", mode.wash.uses, {}, "this mode never runs")
    for u, unit in enumerate(problem.units):
        for c, rule in enumerate(unit.changeovers):
            path, never = f"units[{u}].changeovers[{c}]", "this change is never made"
            yield Use(f"{path}.uses", rule.uses, {}, never)
            if rule.wash:
                yield Use(f"{path}.wash.uses", rule.wash.uses, rule.uses, never)


def check_uses(problem: Problem, log: Log) -> None:
    most = {resource.name: _highest_capacity(resource) for resource in problem.resources}
    for use in uses_of(problem):
        for name, amount in use.amounts.items():
            here, beside = f"{use.path}.{name}", use.beside.get(name, 0.0)
            if log.refers(here, name, most, "resource") and amount + beside > most[name] + ROUNDING:
                added = f"with the {beside:g} held beside it, " if beside else ""
                log.advise(
                    here,
                    f"{added}is above the capacity ({most[name]:g}); {use.ruled_out}",
                    f"uses of {quoted(name)} are above its capacity, so these never run",
                )


def _highest_capacity(resource: Resource) -> float:
    return max([resource.capacity, *(level.capacity or 0.0 for level in resource.levels)])
