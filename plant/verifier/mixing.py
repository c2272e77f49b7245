"""Follows the contaminants through washes, tanks and regenerators, in clock order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from batchloom.plant.problem import Tank
from batchloom.plant.result import TankStart
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.state import RegeneratedWater, Replay, TankState, WashWater
from batchloom.plant.verifier.steady import TRACE, eliminate_tracers, is_tracer, tracer

Mix = Mapping[str, float]  # contaminant to ppm
Carrier = WashWater | RegeneratedWater
Tanks = dict[str, TankState]


@dataclass(slots=True)
class _Instant:
    """What takes or gives up water at one time."""

    time: float
    ending: list[Carrier]
    starting: list[Carrier]


def opening_tanks(replay: Replay) -> dict[str, TankState]:
    """Each tank before the transfers of instant 0."""
    chosen = {tank.name: tank for tank in replay.schedule.tanks}
    states = {}
    for tank in replay.problem.water.tanks:
        start: Tank | TankStart = tank
        if replay.timeline.wraps:
            start = chosen.get(tank.name, TankStart(name=tank.name))
        states[tank.name] = TankState(0.0, start.start_amount, start.start_concentration)
    return states


def mix_water(replay: Replay) -> None:
    """Work out each wash's inlet, each outlet, and each tank's states."""
    instants = _instants(replay)
    early = _ending_before_start(instants)
    usual = len(replay.by_unit) + len(replay.problem.water.regenerators)
    # Times that have broken a rule may leave too many of them to solve for.
    if early and (len(early) <= usual or not replay.violations):
        _find_steady_state(replay, instants, early)
    _pass_through(replay, instants)


def _instants(replay: Replay) -> list[_Instant]:
    spans: list[tuple[Carrier, float, float]]
    spans = [(each, each.wash.start, each.wash.end) for each in replay.washes.values()]
    spans += [(each, each.listed.start, each.listed.end) for each in replay.regenerations]
    events = []
    for each, start, end in spans:
        events.append((end, (each, False)))
        if each.running:
            each.outlet = each.running.outlet
        else:
            events.append((start, (each, True)))
    instants = []
    for time, found in replay.timeline.instants(events):
        ending = [each for each, starts in found if not starts]
        instants.append(_Instant(time, ending, [each for each, starts in found if starts]))
    return instants


def _ending_before_start(instants: list[_Instant]) -> list[Carrier]:
    """What passes on water that it took in the previous repeat of the cycle."""
    early, started = [], set[Carrier]()
    for instant in instants:
        for each in instant.ending:
            passes_on = isinstance(each, RegeneratedWater) or each.reused
            if passes_on and each not in started and not each.running:
                early.append(each)
        started.update(instant.starting)
    return early


def _find_steady_state(replay: Replay, instants: list[_Instant], early: list[Carrier]) -> None:
    """Set the outlets that repeat for ever, where water goes round the cycle.

    Mixing is linear. One pass with a tracer in each unknown outlet gives every such outlet in
    terms of the others, and these are then eliminated one by one. A contaminant that a regenerator
    removes needs a pass of its own, in which the tracers are removed as it is.
    """
    tracers = {tracer(place): each for place, each in enumerate(early)}
    removed = {name: None for each in replay.regenerations for name in each.regenerator.removal}
    steady: dict[str, dict[str, float]] = {unknown: {} for unknown in tracers}
    for traced in ("", *removed):
        for unknown, each in tracers.items():
            each.outlet = {unknown: 1.0}
        _pass_through(replay, instants, traced)
        outlets = {unknown: dict(each.outlet) for unknown, each in tracers.items()}
        eliminate_tracers(outlets)
        for unknown, outlet in outlets.items():
            steady[unknown] |= {traced: outlet.get(traced, 0.0)} if traced else outlet
    for unknown, each in tracers.items():
        each.outlet = steady[unknown]


def _pass_through(replay: Replay, instants: list[_Instant], traced: str = "") -> None:
    tanks = opening_tanks(replay)
    replay.tanks = {name: [] for name in tanks}
    for place, instant in enumerate(instants):
        before, time = dict(tanks), instant.time
        for each in instant.ending:
            _fill_tanks(tanks, time, each)
        for each in instant.starting:
            if isinstance(each, WashWater):
                _take_water(replay, tanks, time, each)
            else:
                _regenerate(tanks, time, each, traced)
        for each in instant.starting:
            if isinstance(each, WashWater):
                _pick_up_loads(replay, each)
        for name, state in tanks.items():
            if place == 0 or state is not before[name]:
                replay.tanks[name].append(state)


def _fill_tanks(tanks: Tanks, time: float, each: Carrier) -> None:
    if isinstance(each, WashWater):
        inflows = each.to_tanks
    else:
        inflows = [(each.regenerator.to_tank, each.listed.amount)]
    for name, amount in inflows:
        tank = tanks[name]
        mix = _mixed([(tank.level, tank.concentration), (amount, each.outlet)])
        tanks[name] = TankState(time, tank.level + amount, mix)


def _regenerate(tanks: Tanks, time: float, each: RegeneratedWater, traced: str) -> None:
    tank = tanks[each.regenerator.from_tank]
    each.outlet = {
        name: ppm * _left(each, name, traced) for name, ppm in tank.concentration.items()
    }
    level = tank.level - each.listed.amount
    tanks[each.regenerator.from_tank] = TankState(time, level, tank.concentration)


def _left(each: RegeneratedWater, name: str, traced: str) -> float:
    """The share of a contaminant that a run leaves in the water."""
    return 1.0 - each.regenerator.removal.get(traced if traced and is_tracer(name) else name, 0.0)


def _take_water(replay: Replay, tanks: Tanks, time: float, each: WashWater) -> None:
    streams: list[tuple[float, Mix]] = [(each.wash.fresh, {})]
    streams += [(amount, replay.washes[name].outlet) for name, amount in each.from_washes]
    for name, amount in each.from_tanks:
        tank = tanks[name]
        streams.append((amount, tank.concentration))
        tanks[name] = TankState(time, tank.level - amount, tank.concentration)
    each.inlet = _mixed(streams)


def _pick_up_loads(replay: Replay, each: WashWater) -> None:
    outlet = dict(each.inlet)
    for contaminant in each.recipe.contaminants if each.recipe else ():
        load = figures.load(replay.problem.measures, contaminant, each.size)
        rise = load / max(TRACE, each.water)
        outlet[contaminant.name] = outlet.get(contaminant.name, 0.0) + rise
    each.outlet = outlet


def _mixed(streams: list[tuple[float, Mix]]) -> Mix:
    total = sum(amount for amount, _ in streams if amount > 0)
    result: dict[str, float] = defaultdict(float)
    for amount, mix in streams:
        if amount > 0:
            for name, ppm in mix.items():
                result[name] += ppm * amount / total
    return dict(result)
