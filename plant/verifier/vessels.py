"""Rule 5: heat storage vessels."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from math import copysign, inf
from operator import itemgetter

from batchloom.plant.problem import Vessel
from batchloom.plant.result import Profile, VesselUse
from batchloom.plant.tolerances import TEMPERATURE, slack
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.matches import duty_slack, phase_of, recover
from batchloom.plant.verifier.state import Phase, Replay, figure

Charges = list[tuple[Phase, float]]  # the heat that each batch adds; negative if it draws
Thermometer = Callable[[float], float]  # from the heat gained since time 0 to the temperature


def check_vessels(replay: Replay) -> None:
    """Replay each vessel that is in use or owes a temperature."""
    uses = {use.name: use for use in replay.schedule.vessels}
    for vessel in replay.problem.heat.vessels:
        use = uses.get(vessel.name) or _idle_but_owing(replay, vessel)
        if use is None:
            continue
        _check_design(replay, vessel, use)
        charges = _charges(replay, use)
        capacity = figures.heat_capacity(replay.problem.measures, use.mass, vessel.cp)
        thermometer = _thermometer(use, capacity, charges)
        if _connections_suffice(replay, vessel, charges):
            _follow_temperature(replay, vessel, charges, thermometer)
        gained = sum(energy for _, energy in charges)
        use = replace(use, end_temperature=thermometer(gained))
        _settle(replay, vessel, use, capacity, gained)


def _idle_but_owing(replay: Replay, vessel: Vessel) -> VesselUse | None:
    """Leaving a vessel out does not cancel its `end_temperature`."""
    if replay.timeline.wraps or vessel.end_temperature is None or vessel.start_temperature is None:
        return None
    return VesselUse(
        name=vessel.name, mass=vessel.min_mass, start_temperature=vessel.start_temperature
    )


def _check_design(replay: Replay, vessel: Vessel, use: VesselUse) -> None:
    if not vessel.min_mass - slack(use.mass) <= use.mass <= vessel.max_mass + slack(use.mass):
        limits = f"{figure(vessel.min_mass)} to {figure(vessel.max_mass)}"
        replay.broken(5, f"the mass of {vessel.name} is {figure(use.mass)}, outside {limits}")
    given = None if replay.timeline.wraps else vessel.start_temperature
    if given is not None and abs(use.start_temperature - given) > TEMPERATURE:
        text = f"{vessel.name} starts at {figure(use.start_temperature)} °C"
        replay.broken(5, f"{text}, not at its start_temperature of {figure(given)} °C", time=0.0)


def _charges(replay: Replay, use: VesselUse) -> Charges:
    charges = []
    for exchange in use.exchanges:
        phase, energy = phase_of(replay, exchange.batch, exchange.step), exchange.energy
        recover(replay, phase, energy)
        phase.partner_vessel = use.name
        if phase.running and phase.running.partner_vessel != use.name:
            text = f"it is already running, and {use.name} is not its heat partner"
            replay.broken_phase(8, text, phase)
        if not (phase.cooling or phase.heating):
            replay.broken_phase(
                5, f"it is connected to {use.name}, but neither hot nor cold", phase
            )
            continue
        margin = duty_slack(phase)
        if not -margin <= energy <= phase.duty + margin:
            text = f"it exchanges {figure(energy)} with {use.name}"
            replay.broken_phase(5, f"{text}, outside 0 to its duty of {figure(phase.duty)}", phase)
        charges.append((phase, energy if phase.cooling else -energy))
    return charges


def _thermometer(use: VesselUse, capacity: float, charges: Charges) -> Thermometer:
    if capacity > 0:
        return lambda gained: use.start_temperature + gained / capacity
    # Without fluid, heat can only pass straight through.
    margin = slack(max((abs(energy) for _, energy in charges), default=0.0))
    return lambda gained: use.start_temperature if abs(gained) <= margin else copysign(inf, gained)


def _connections_suffice(replay: Replay, vessel: Vessel, charges: Charges) -> bool:
    connections = 1 if vessel.connections is None else vessel.connections
    spans = ((phase.begin, phase.end, 1.0, phase) for phase, _ in charges)
    overloads = list(replay.timeline.overloads(spans, connections))
    for time, count, phase in overloads:
        text = f"{count:g} batches are connected to {vessel.name}, which takes {connections}"
        replay.broken_phase(5, text, phase, time)
    return not overloads


def _switches(replay: Replay, charges: Charges) -> list[tuple[float, bool, Phase, float]]:
    """Each change of the connections: (time, whether it connects, batch, its power)."""
    switches = []
    for phase, energy in charges:
        for begin, finish in replay.timeline.pieces(phase.begin, phase.end):
            power = energy / (phase.end - phase.begin)
            switches += [(begin, True, phase, power), (finish, False, phase, power)]
    return sorted(switches, key=itemgetter(0, 1))


def _follow_temperature(
    replay: Replay, vessel: Vessel, charges: Charges, thermometer: Thermometer
) -> None:
    """The temperature is linear between the switches, so its extremes lie on them."""
    points = {0.0: thermometer(0.0)}
    connected: dict[Phase, float] = {}
    too_close: set[Phase] = set()
    now = gained = 0.0
    for time, connects, phase, power in _switches(replay, charges):
        gained += sum(connected.values()) * (time - now)
        now, temperature = time, thermometer(gained)
        points[max(0.0, time)] = temperature
        if connects:
            connected[phase] = power
        for each in connected:
            if each not in too_close and not _approach_holds(replay, each, time, temperature):
                too_close.add(each)
        if not connects:
            connected.pop(phase, None)
    if replay.timeline.length > now:
        points[replay.timeline.length] = thermometer(gained)
    _check_limits(replay, vessel, points)
    profile = Profile(name=vessel.name, times=tuple(points), values=tuple(points.values()))
    replay.temperatures.append(profile)


def _approach_holds(replay: Replay, phase: Phase, time: float, temperature: float) -> bool:
    approach = replay.problem.heat.min_approach
    if phase.cooling:
        limit = figures.outlet(phase.cooling) - approach
        miss, side = temperature - limit, "at most"
    else:
        assert phase.heating
        limit = figures.outlet(phase.heating) + approach
        miss, side = limit - temperature, "at least"
    if miss > TEMPERATURE:
        text = f"{phase.partner_vessel} is at {figure(temperature)} °C"
        replay.broken_phase(5, f"{text}, but must be {side} {figure(limit)} °C for it", phase, time)
    return miss <= TEMPERATURE


def _check_limits(replay: Replay, vessel: Vessel, points: dict[float, float]) -> None:
    low, high = vessel.min_temperature, vessel.max_temperature
    was_within = True
    for time, temperature in points.items():
        within = low - TEMPERATURE <= temperature <= high + TEMPERATURE
        if was_within and not within:
            text = f"{vessel.name} is at {figure(temperature)} °C, outside {low:g} to {high:g} °C"
            replay.broken(5, text, time=time)
        was_within = within


def _settle(replay: Replay, vessel: Vessel, use: VesselUse, capacity: float, gained: float) -> None:
    """Book what restoring the vessel takes (4.50-4.85), or the heat that it gave for nothing."""
    excess = 0.0
    if replay.timeline.wraps or (vessel.start_temperature is None and not vessel.free_start):
        excess = gained
    elif vessel.end_temperature is not None:
        excess = gained + capacity * (use.start_temperature - vessel.end_temperature)
    else:
        replay.free_heat -= gained
        if vessel.free_start and use.end_temperature < use.start_temperature - TEMPERATURE:
            replay.warnings.append(
                f"{vessel.name} starts at {use.start_temperature:.1f} °C at no cost (free_start) "
                f"and gives up {-gained:.6g} {replay.problem.measures.energy}: "
                "that heat is a gift, not a saving."
            )
    replay.vessels.append(replace(use, steam=max(0.0, -excess), cooling=max(0.0, excess)))
