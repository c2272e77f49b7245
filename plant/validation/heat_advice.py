"""Rule 10: warnings about vessels and peak limits."""

from __future__ import annotations

from batchloom.plant.problem import AMBIENT, Heat, Problem, Step, Task, Vessel
from batchloom.plant.spelling import groups_of
from batchloom.plant.validation.batches import modes_of, units_of
from batchloom.plant.validation.limits import ROUNDING
from batchloom.plant.validation.loads import Loads, duties_of, peak_limit
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.reach import vessel_room
from batchloom.plant.validation.wording import quoted

# No store loses its heat this fast, so such a rate is a percentage.
_DOUBTFUL_LOSS_RATE = 1.0  # per h

_Parts = list[tuple[Task, Task | Step]]


def advise_on_heat(problem: Problem, log: Log) -> None:
    heat = problem.heat
    parts = [(task, part) for task in problem.tasks for part in task.steps or (task,)]
    sides = {
        "steam": [(task, part) for task, part in parts if part.heating],
        "cooling": [(task, part) for task, part in parts if part.cooling],
    }
    for index, vessel in enumerate(heat.vessels):
        path = f"heat.vessels[{index}]"
        _loss(vessel, path, log)
        _end_is_left_to_batches(heat, vessel, path, log)
        if not vessel.partial_exchange:
            _out_of_reach(vessel, sides["cooling"], sides["steam"], heat.min_approach, path, log)
    for utility, served in sides.items():
        counted = any(peak_limit(problem, part) is not None for _, part in served)
        if getattr(heat, f"max_{utility}") is not None and not (counted or heat.vessels):
            message = f"has no effect, as no duty without a price of its own takes {utility}"
            log.advise(f"heat.max_{utility}", message)
    if heat.max_steam is not None or heat.max_cooling is not None:
        _modes_above_a_limit(problem, log)


def _loss(vessel: Vessel, path: str, log: Log) -> None:
    if vessel.ambient is not None and not vessel.loss_rate:
        log.advise(
            f"{path}.ambient",
            "has no effect without loss_rate",
            "vessels have an ambient, which has no effect without loss_rate",
        )
    if (rate := vessel.loss_rate) >= _DOUBTFUL_LOSS_RATE:
        log.advise(
            f"{path}.loss_rate",
            f"{quoted(vessel.name)} would lose most of its heat within an hour; "
            f"for {rate:g}% an hour, write {rate / 100:g}",
            "vessels would lose most of their heat within an hour, as if loss_rate were in percent",
        )


def _end_is_left_to_batches(heat: Heat, vessel: Vessel, path: str, log: Log) -> None:
    start, end = vessel.start_temperature, vessel.end_temperature
    if start is None or end is None or not vessel.min_mass:
        return
    ambient = AMBIENT if vessel.ambient is None else vessel.ambient
    idle = (start, ambient if vessel.loss_rate else start)
    for utility, needed in (("steam", end > min(idle)), ("cooling", end < max(idle))):
        if needed and getattr(heat, f"max_{utility}") is not None:
            log.advise(
                f"{path}.end_temperature",
                f"with heat.max_{utility}, {utility} restores no vessel; unless batches bring "
                f"{quoted(vessel.name)} to {end:g} °C, there may be no schedule",
                f"vessels must reach their end_temperature without {utility}, which may fail",
            )


def _out_of_reach(
    vessel: Vessel, hot: _Parts, cold: _Parts, approach: float, path: str, log: Log
) -> None:
    """Says where `partial_exchange` would let a vessel do what rule 5 rules out."""

    def best(parts: _Parts, partial: bool) -> tuple[float, str]:
        rooms = ((vessel_room(vessel, p, approach, partial=partial), t.name) for t, p in parts)
        return max(rooms, key=lambda pair: pair[0], default=(0.0, ""))

    (charge, _), (draw, _) = best(hot, False), best(cold, False)
    (part_charge, giver), (part_draw, taker) = best(hot, True), best(cold, True)
    name, span = quoted(vessel.name), vessel.max_temperature - vessel.min_temperature
    if charge <= ROUNDING < part_charge:
        fact = f"no batch can heat {name}, which must stay min_approach below the batch's outlet"
        gain = f"{quoted(giver)} could give it the top of its range"
    elif draw <= ROUNDING < part_draw:
        fact = f"{name} can heat no batch, as it must stay min_approach above the batch's outlet"
        gain = f"{quoted(taker)} could take the bottom of its range from it"
    elif min(charge, draw) > 0 and charge + draw <= span + ROUNDING < part_charge + part_draw:
        fact = (
            f"batches can heat {name} only to {vessel.min_temperature + charge:g} °C, "
            f"but draw on it only above {vessel.max_temperature - draw:g} °C"
        )
        gain = f"it could pass heat from {quoted(giver)} to {quoted(taker)}"
    else:
        return
    log.advise(
        path,
        f"{fact}; with partial_exchange, {gain}",
        "vessels can pass heat between batches only with partial_exchange",
    )


def _modes_above_a_limit(problem: Problem, log: Log) -> None:
    loads, groups = Loads(problem), groups_of(problem)
    for path, task, mode in modes_of(problem):
        units = units_of(mode, groups)
        # On one of a group's units, a partner may run on any other.
        for duty in duties_of(problem.measures, task, mode, "" if units[1:] else units[0]):
            limit = peak_limit(problem, duty.part)
            if limit is not None and (load := loads.peak_above(duty, limit)):
                what = f"the step {quoted(duty.part.name)}" if task.steps else "a batch"
                log.advise(
                    path,
                    f"{what} takes at least {load:.6g} {problem.measures.energy}/h of "
                    f"{duty.utility}, above heat.max_{duty.utility} ({limit:g}); "
                    "this mode never runs",
                    f"modes never run, as they need more than heat.max_{duty.utility} ({limit:g})",
                )
                break
