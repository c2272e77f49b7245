"""Rule 10: regenerators, and their runs that are under way."""

from __future__ import annotations

from collections.abc import Collection

from batchloom.plant.problem import Problem, Regenerator, RunningRegeneration
from batchloom.plant.tolerances import TIME
from batchloom.plant.validation.integration import contaminant_names
from batchloom.plant.validation.limits import MAX_HOURS, MIN_HOURS
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.wording import quoted


def check_regenerators(problem: Problem, log: Log) -> None:
    water = problem.water
    log.unique("water.regenerators", "name", (each.name for each in water.regenerators))
    capacities = {tank.name: tank.capacity for tank in water.tanks}
    contaminants = contaminant_names(problem)
    for index, regenerator in enumerate(water.regenerators):
        path = f"water.regenerators[{index}]"
        if not log.is_unreadable("water.tanks"):
            for field in ("from_tank", "to_tank"):
                log.refers(f"{path}.{field}", getattr(regenerator, field), capacities, "tank")
        log.in_order(path, regenerator, "min_amount", "max_amount")
        if regenerator.from_tank in capacities:
            _a_run_fits(regenerator, capacities[regenerator.from_tank], path, log)
        _removes_something(regenerator, contaminants, f"{path}.removal", log)
        if running := regenerator.running:
            _is_under_way(running, regenerator.rate, f"{path}.running", log)
            for name in running.outlet:
                log.refers(f"{path}.running.outlet.{name}", name, contaminants, "contaminant")


def _a_run_fits(regenerator: Regenerator, capacity: float, path: str, log: Log) -> None:
    least = capacity / 100 if regenerator.min_amount is None else regenerator.min_amount
    most = capacity if regenerator.max_amount is None else regenerator.max_amount
    tank = f"the capacity of {quoted(regenerator.from_tank)}"
    if least > most and regenerator.max_amount is None:
        message = f"{least:g} is above the default max_amount, which is {tank} ({most:g})"
        log.fault(f"{path}.min_amount", message)
    elif least > most and regenerator.min_amount is None:
        log.fault(
            f"{path}.max_amount",
            f"{most:g} is below the default min_amount, which is 1% of {tank} ({least:g}); "
            "give a min_amount too",
        )
    elif least / regenerator.rate < MIN_HOURS:
        log.fault(
            f"{path}.{'rate' if regenerator.min_amount is None else 'min_amount'}",
            f"a run of {least:g} would take no time (under {MIN_HOURS:g} h); "
            "give a larger min_amount or a lower rate",
        )
    elif (hours := least / regenerator.rate) > MAX_HOURS:
        message = f"even the smallest run would take {hours:g} h; the limit is {MAX_HOURS:g} h"
        log.fault(f"{path}.rate", message)


def _removes_something(
    regenerator: Regenerator, contaminants: Collection[str], path: str, log: Log
) -> None:
    if not any(regenerator.removal.values()):
        log.advise(
            path,
            f"{quoted(regenerator.name)} removes nothing, so it only moves water",
            "regenerators remove nothing, so they only move water",
        )
    for name in regenerator.removal:
        if name not in contaminants:
            hint = log.suggest(name, contaminants)
            log.advise(
                f"{path}.{name}",
                f"has no effect, as no wash lists {quoted(name)}{hint}",
                "removals have no effect, as no wash lists their contaminant",
                quoted(name),
            )


def _is_under_way(running: RunningRegeneration, rate: float, path: str, log: Log) -> None:
    hours = running.amount / rate
    if running.start >= 0:
        log.fault(f"{path}.start", "must be before time 0; leave out a run that has not begun")
    elif running.start + hours < -TIME:
        log.fault(
            f"{path}.start",
            f"this run ended at {running.start + hours:g} h, before time 0; "
            "leave it out, and count its water in the start_amount of to_tank",
        )
    elif hours > MAX_HOURS:
        log.fault(f"{path}.amount", f"this run takes {hours:g} h; the limit is {MAX_HOURS:g} h")
