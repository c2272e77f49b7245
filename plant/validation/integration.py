"""Rules 4 to 6 and 10: heat matches, vessels, washes and tanks."""

from __future__ import annotations

from batchloom.plant.problem import AMBIENT, Problem, Vessel, Wash
from batchloom.plant.validation.batches import washes_of
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.wording import quoted


def contaminant_names(problem: Problem) -> dict[str, None]:
    """The contaminants that the washes list, in the order in which they first do."""
    return dict.fromkeys(
        entry.name for _, wash in washes_of(problem) for entry in wash.contaminants
    )


def check_overlapping(problem: Problem, log: Log) -> None:
    heat = problem.heat
    if heat.overlapping and not (heat.direct or log.is_unreadable("heat.direct")):
        log.fault("heat.overlapping", "needs heat.direct, which allows heat matches")
    if heat.overlapping and heat.any_rate:
        log.fault(
            "heat.any_rate",
            "with heat.overlapping, a match passes heat only while both batches run; "
            "leave out one of the two",
        )


def check_forbidden_matches(problem: Problem, log: Log) -> None:
    tasks = {task.name: task for task in problem.tasks}
    for index, match in enumerate(problem.heat.forbidden_matches):
        for field, side in (("hot_task", "cooling"), ("cold_task", "heating")):
            path, name = f"heat.forbidden_matches[{index}].{field}", getattr(match, field)
            if log.refers(path, name, tasks, "task") and not any(
                getattr(part, side) for part in (tasks[name], *tasks[name].steps)
            ):
                log.fault(path, f"task {quoted(name)} has no {side}, so it is not a {field}")


def check_vessels(problem: Problem, log: Log) -> None:
    log.unique("heat.vessels", "name", (vessel.name for vessel in problem.heat.vessels))
    for index, vessel in enumerate(problem.heat.vessels):
        path = f"heat.vessels[{index}]"
        log.in_order(path, vessel, "min_mass", "max_mass")
        log.in_order(path, vessel, "min_temperature", "max_temperature")
        if vessel.min_temperature == vessel.max_temperature:
            log.fault(f"{path}.max_temperature", "must be above min_temperature to store any heat")
        _start_and_end(vessel, path, log)
        _within_limits(vessel, path, log)


def check_washes(problem: Problem, log: Log) -> None:
    everything = contaminant_names(problem)
    reused = problem.water.reuse or bool(problem.water.tanks)
    for path, wash in washes_of(problem):
        log.in_order(path, wash, "min_water", "max_water")
        _contaminant_limits(wash, path, log)
        listed = {entry.name for entry in wash.contaminants}
        if reused and (listed or wash.min_water) and len(listed) < len(everything):
            others = [quoted(name) for name in everything if name not in listed]
            unlimited = f"{', '.join(others[:5])}{' and more' * (len(others) > 5)}"
            log.advise(
                f"{path}.contaminants",
                f"sets no limit on {unlimited}, which reused water may carry through this wash",
                "washes set no limit on a contaminant that reused water may carry through them",
                unlimited,
            )


def check_tanks(problem: Problem, log: Log) -> None:
    log.unique("water.tanks", "name", (tank.name for tank in problem.water.tanks))
    contaminants = contaminant_names(problem)
    for index, tank in enumerate(problem.water.tanks):
        path = f"water.tanks[{index}]"
        log.in_order(path, tank, "start_amount", "capacity")
        for name in tank.start_concentration:
            log.refers(f"{path}.start_concentration.{name}", name, contaminants, "contaminant")


def _start_and_end(vessel: Vessel, path: str, log: Log) -> None:
    if vessel.start_temperature is not None and vessel.free_start:
        log.fault(f"{path}.free_start", "a vessel has start_temperature or free_start, not both")
    if vessel.end_temperature is not None and vessel.start_temperature is None:
        log.fault(f"{path}.end_temperature", "needs a start_temperature")


def _within_limits(vessel: Vessel, path: str, log: Log) -> None:
    low, high = vessel.min_temperature, vessel.max_temperature
    given = {field: getattr(vessel, field) for field in ("start_temperature", "end_temperature")}
    if vessel.loss_rate > 0:
        given["ambient"] = AMBIENT if vessel.ambient is None else vessel.ambient
    for field, value in given.items():
        if value is not None and low < high and (value < low or value > high):
            default = "the default of " * (getattr(vessel, field) is None)
            drift = ", which its loss would make it leave; widen them" * (field == "ambient")
            log.fault(
                f"{path}.{field}",
                f"{default}{value:g} °C is outside the vessel's limits of "
                f"{low:g} to {high:g} °C{drift}",
            )


def _contaminant_limits(wash: Wash, path: str, log: Log) -> None:
    log.unique(f"{path}.contaminants", "name", (entry.name for entry in wash.contaminants))
    for index, entry in enumerate(wash.contaminants):
        if entry.max_outlet <= entry.max_inlet:
            log.fault(
                f"{path}.contaminants[{index}].max_outlet",
                f"{entry.max_outlet:g} must be above max_inlet ({entry.max_inlet:g}), "
                "or the water can pick nothing up",
            )
