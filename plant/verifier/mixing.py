"""Follows the contaminants through washes and tanks, in clock order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping

from batchloom.plant.problem import Tank
from batchloom.plant.result import TankStart
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.state import Replay, TankState, WashWater

Mix = Mapping[str, float]  # contaminant to ppm
Instants = list[tuple[float, list[tuple[WashWater, bool]]]]  # True where the wash starts

# Stands in for no water at all, so that a load in it shows as a huge concentration.
_TRACE = 1e-12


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
    """Work out each wash's inlet and outlet, and each tank's states."""
    events = []
    for each in replay.washes.values():
        events.append((each.wash.end, (each, False)))
        if each.running:
            each.outlet = each.running.outlet
        else:
            events.append((each.wash.start, (each, True)))
    instants = replay.timeline.instants(events)
    early = _ending_before_start(instants)
    if 0 < len(early) <= len(replay.by_unit):  # with more, the times have broken a rule already
        _find_steady_state(replay, instants, early)
    _pass_through(replay, instants)


def _ending_before_start(instants: Instants) -> list[WashWater]:
    """The washes that pass on water which they took in the previous repeat of the cycle."""
    early, started = [], set[WashWater]()
    for _, events in instants:
        ending = (each for each, starts in events if not starts and each not in started)
        early += [each for each in ending if each.reused and not each.running]
        started.update(each for each, starts in events if starts)
    return early


def _find_steady_state(replay: Replay, instants: Instants, early: list[WashWater]) -> None:
    """Set the outlets that repeat for ever, where water goes round the cycle.

    Mixing is linear. One pass with a tracer in each unknown outlet gives every such outlet in
    terms of the others, and these are then eliminated one by one.
    """
    tracers = {f"\0{place}": each for place, each in enumerate(early)}
    for tracer, each in tracers.items():
        each.outlet = {tracer: 1.0}
    _pass_through(replay, instants)
    outlets = {tracer: dict(each.outlet) for tracer, each in tracers.items()}
    for tracer, outlet in outlets.items():
        renewed = max(_TRACE, 1.0 - outlet.pop(tracer, 0.0))
        for name in outlet:
            outlet[name] /= renewed
        for other in outlets.values():
            if share := other.pop(tracer, 0.0):
                for name, ppm in outlet.items():
                    other[name] = other.get(name, 0.0) + share * ppm
    for tracer, each in tracers.items():
        each.outlet = outlets[tracer]


def _pass_through(replay: Replay, instants: Instants) -> None:
    tanks = opening_tanks(replay)
    replay.tanks = {name: [] for name in tanks}
    for place, (time, events) in enumerate(instants):
        before = dict(tanks)
        _fill_tanks(tanks, time, (each for each, starts in events if not starts))
        starting = [each for each, starts in events if starts]
        for each in starting:
            _take_water(replay, tanks, time, each)
        for each in starting:
            _pick_up_loads(replay, each)
        for name, state in tanks.items():
            if place == 0 or state is not before[name]:
                replay.tanks[name].append(state)


def _fill_tanks(tanks: dict[str, TankState], time: float, ending: Iterable[WashWater]) -> None:
    for each in ending:
        for name, amount in each.to_tanks:
            tank = tanks[name]
            mix = _mixed([(tank.level, tank.concentration), (amount, each.outlet)])
            tanks[name] = TankState(time, tank.level + amount, mix)


def _take_water(replay: Replay, tanks: dict[str, TankState], time: float, each: WashWater) -> None:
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
        rise = load / max(_TRACE, each.water)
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
