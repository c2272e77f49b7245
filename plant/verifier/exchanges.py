"""Rules 5 and 10: a vessel's temperature through its exchanges, and what that allows."""

from __future__ import annotations

from operator import itemgetter

from batchloom.plant.problem import Vessel
from batchloom.plant.result import Profile
from batchloom.plant.tolerances import TEMPERATURE
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.fluid import Fluid
from batchloom.plant.verifier.matches import duty_slack
from batchloom.plant.verifier.state import Phase, Replay, figure

Charges = list[tuple[Phase, float]]  # the heat that each batch adds; negative if it draws


def _switches(replay: Replay, charges: Charges) -> list[tuple[float, bool, Phase, float]]:
    """Each change of the connections: (time, whether it connects, batch, its power)."""
    switches = []
    for phase, energy in charges:
        for begin, finish in replay.timeline.pieces(phase.begin, phase.end):
            power = energy / (phase.end - phase.begin)
            switches += [(begin, True, phase, power), (finish, False, phase, power)]
    return sorted(switches, key=itemgetter(0, 1))


def follow_temperature(replay: Replay, fluid: Fluid, charges: Charges) -> None:
    """The temperature moves one way between the switches, so its extremes lie on them."""
    vessel, length = fluid.vessel, replay.timeline.length
    points = {0.0: fluid.start}
    connected: dict[Phase, float] = {}
    too_close: set[Phase] = set()
    energies = dict(charges) if vessel.partial_exchange else {}
    now = held = 0.0
    for time, connects, phase, power in _switches(replay, charges):
        held = fluid.held_after(held, sum(connected.values()), time - now)
        now, temperature = time, fluid.temperature(time, held)
        points[max(0.0, time)] = temperature
        if connects:
            connected[phase] = power
        for each in connected:
            if each in too_close:
                continue
            if each in energies and _change(each):
                holds = _part_suffices(replay, each, energies[each], time, temperature)
            else:
                holds = _approach_holds(replay, each, time, temperature)
            if not holds:
                too_close.add(each)
        if not connects:
            connected.pop(phase, None)
    if length > now:
        points[length] = fluid.temperature(length, fluid.held_after(held, 0.0, length - now))
    _check_limits(replay, vessel, points)
    profile = Profile(name=vessel.name, times=tuple(points), values=tuple(points.values()))
    replay.temperatures.append(profile)


def _change(phase: Phase) -> float:
    temperatures = phase.cooling or phase.heating
    return abs(temperatures.inlet - figures.outlet(temperatures)) if temperatures else 0.0


def _part_suffices(
    replay: Replay, phase: Phase, energy: float, time: float, temperature: float
) -> bool:
    """Whether the part of a batch's range that the vessel reaches holds all that is exchanged."""
    approach = replay.problem.heat.min_approach
    if phase.cooling:
        room = phase.cooling.inlet - approach - temperature
    else:
        assert phase.heating
        room, energy = temperature - approach - phase.heating.inlet, -energy
    per_kelvin = phase.duty / _change(phase)
    if energy <= per_kelvin * (room + TEMPERATURE) + duty_slack(phase):
        return True
    text = f"{phase.partner_vessel} is at {figure(temperature)} °C"
    if room < 0:
        text += f", {figure(-room)} K too {'warm' if phase.cooling else 'cool'} even for its inlet"
    else:
        text += (
            f", so at most {figure(per_kelvin * room)} can pass, but it exchanges {figure(energy)}"
        )
    replay.broken_phase(10, text, phase, time)
    return False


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
