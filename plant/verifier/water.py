"""Rule 6: concentrations within their limits, and tanks within theirs."""

from __future__ import annotations

from collections import defaultdict

from batchloom.plant.problem import Problem, Tank
from batchloom.plant.tolerances import slack
from batchloom.plant.verifier.mixing import mix_water, opening_tanks
from batchloom.plant.verifier.state import Replay, Run, TankState, WashWater, figure


def check_water(replay: Replay) -> None:
    """Replay the water, and check what it holds."""
    if not replay.washes and not replay.problem.water.tanks:
        return
    mix_water(replay)
    scales = _largest_outlets(replay.problem)
    for each in replay.washes.values():
        if not each.running:
            _check_concentrations(replay, each)
    _warn_of_passengers(replay, scales)
    opening, margins = opening_tanks(replay), _tank_margins(replay)
    for tank in replay.problem.water.tanks:
        start = opening[tank.name]
        margin = max(margins[tank.name], slack(start.level))
        _check_levels(replay, tank, [start, *replay.tanks[tank.name]], margin)
        if replay.timeline.wraps:
            _check_return(replay, tank.name, start, margin, scales)


def _largest_outlets(problem: Problem) -> dict[str, float]:
    """The scale of each contaminant's concentration outside a wash that lists it."""
    scales: dict[str, float] = defaultdict(float)
    washes = [mode.wash for task in problem.tasks for mode in task.modes]
    washes += [rule.wash for unit in problem.units for rule in unit.changeovers]
    for wash in filter(None, washes):
        for each in wash.contaminants:
            scales[each.name] = max(scales[each.name], each.max_outlet)
    return scales


def _check_concentrations(replay: Replay, each: WashWater) -> None:
    recipe, wash = each.recipe, each.wash
    for contaminant in recipe.contaminants if recipe else ():
        name, margin = contaminant.name, slack(contaminant.max_outlet)
        inlet, outlet = each.inlet.get(name, 0.0), each.outlet[name]
        if not inlet <= contaminant.max_inlet + margin:
            text = f"takes water with {figure(inlet)} ppm of {name}"
            limit = f"above the max_inlet of {figure(contaminant.max_inlet)}"
            replay.broken_wash(6, f"{text}, {limit}", each, wash.start)
        if not outlet <= contaminant.max_outlet + margin:
            text = f"ends with {figure(outlet)} ppm of {name}"
            limit = f"above the max_outlet of {figure(contaminant.max_outlet)}"
            reason = f"{text}, {limit}" if each.water > 0 else f"has no water for {name}"
            replay.broken_wash(6, reason, each, wash.end)


def _warn_of_passengers(replay: Replay, scales: dict[str, float]) -> None:
    highest: dict[tuple[str, str, str], float] = {}
    for each in replay.washes.values():
        recipe = each.recipe
        if not (each.inlet and recipe):
            continue
        listed = {contaminant.name for contaminant in recipe.contaminants}
        for name, ppm in each.inlet.items():
            if name not in listed and ppm > slack(scales[name]):
                key = *_origin(each), name
                highest[key] = max(highest.get(key, 0.0), ppm)
    for (task, unit, name), ppm in highest.items():
        replay.warnings.add(
            f"The wash of {unit} after {task} takes water with up to {ppm:.4g} ppm of {name}, "
            "for which it states no limit; that passes through.",
            "cases of a contaminant that passes through a wash with no limit for it",
            f"{name} in {unit} after {task} (up to {ppm:.4g} ppm)",
        )


def _origin(each: WashWater) -> tuple[str, str]:
    """The task after which a wash cleans, and the unit."""
    if isinstance(each.owner, Run):
        return each.owner.task.name, each.owner.batch.unit
    return each.owner.before.task.name, each.owner.listed.unit


def _tank_margins(replay: Replay) -> dict[str, float]:
    """A tank's scale is the water of the largest wash or regeneration that it serves."""
    margins: dict[str, float] = defaultdict(float)
    for each in replay.washes.values():
        for name, _ in each.from_tanks + each.to_tanks:
            margins[name] = max(margins[name], slack(each.water))
    for run in replay.regenerations:
        for name in run.regenerator.from_tank, run.regenerator.to_tank:
            margins[name] = max(margins[name], slack(run.listed.amount))
    return margins


def _check_levels(replay: Replay, tank: Tank, states: list[TankState], margin: float) -> None:
    was_within = True
    for state in states:
        within = -margin <= state.level <= tank.capacity + margin
        if was_within and not within:
            text = f"{tank.name} holds {figure(state.level)}, outside 0 to {figure(tank.capacity)}"
            replay.broken(6, text, time=state.time)
        was_within = within


def _check_return(
    replay: Replay, name: str, start: TankState, margin: float, scales: dict[str, float]
) -> None:
    end, length = replay.tanks[name][-1], replay.timeline.length
    if abs(end.level - start.level) > margin:
        text = f"{name} starts the cycle with {figure(start.level)}"
        replay.broken(7, f"{text}, but ends it with {figure(end.level)}", time=length)
    for contaminant, ppm in start.concentration.items():
        if ppm < -slack(scales[contaminant]):
            text = f"{name} starts with a negative concentration of {contaminant}"
            replay.broken(7, text, time=0.0)
    if end.level <= margin:
        return
    for contaminant, ppm in end.concentration.items():
        allowed = start.concentration.get(contaminant, 0.0)
        if not ppm <= allowed + slack(scales[contaminant] or allowed):
            text = f"{name} starts the cycle with {figure(allowed)} ppm of {contaminant}"
            replay.broken(7, f"{text}, but ends it with {figure(ppm)}", time=length)
