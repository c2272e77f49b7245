"""Rules 5 and 10: heat storage vessels."""

from __future__ import annotations

from dataclasses import replace

from batchloom.plant.problem import Vessel
from batchloom.plant.result import VesselUse
from batchloom.plant.tolerances import TEMPERATURE, slack
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.exchanges import Charges, follow_temperature
from batchloom.plant.verifier.fluid import Fluid
from batchloom.plant.verifier.matches import duty_slack, phase_of, recover
from batchloom.plant.verifier.state import Replay, figure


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
        margin = slack(max((abs(energy) for _, energy in charges), default=0.0))
        fluid = Fluid(vessel, use.start_temperature, capacity, margin)
        if _connections_suffice(replay, vessel, charges):
            follow_temperature(replay, fluid, charges)
        _settle(replay, fluid, use, charges)
        if vessel.name in uses:
            replay.vessel_cost += vessel.cost_per_mass_hour * use.mass * replay.timeline.length


def listed_vessels(replay: Replay) -> tuple[VesselUse, ...]:
    """The replayed vessels, but for one that is left out and would cost money if it were listed."""
    unlisted = {vessel.name for vessel in replay.problem.heat.vessels if vessel.cost_per_mass_hour}
    unlisted -= {use.name for use in replay.schedule.vessels}
    return tuple(use for use in replay.vessels if use.name not in unlisted)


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


def _connections_suffice(replay: Replay, vessel: Vessel, charges: Charges) -> bool:
    connections = 1 if vessel.connections is None else vessel.connections
    spans = ((phase.begin, phase.end, 1.0, phase) for phase, _ in charges)
    overloads = list(replay.timeline.overloads(spans, connections))
    for time, count, phase in overloads:
        text = f"{count:g} batches are connected to {vessel.name}, which takes {connections}"
        replay.broken_phase(5, text, phase, time)
    return not overloads


def _leaked(replay: Replay, fluid: Fluid, charges: Charges) -> float:
    """How much of the heat that batches added has been lost again by the end."""
    leaked = 0.0
    for phase, energy in charges if fluid.vessel.loss_rate else ():
        for begin, finish in replay.timeline.pieces(phase.begin, phase.end):
            power = energy / (phase.end - phase.begin)
            held = fluid.held_after(0.0, power, finish - begin)
            leaked += power * (finish - begin)
            leaked -= fluid.held_after(held, 0.0, replay.timeline.length - finish)
    return leaked


def _settle(replay: Replay, fluid: Fluid, use: VesselUse, charges: Charges) -> None:
    """Book what restoring the vessel takes (4.50-4.85), or the heat that it gave for nothing."""
    vessel, length = fluid.vessel, replay.timeline.length
    gained, leaked = sum(energy for _, energy in charges), _leaked(replay, fluid, charges)
    loss = leaked + fluid.capacity * (fluid.start - fluid.temperature(length, 0.0))
    end, excess = fluid.temperature(length, gained - leaked), 0.0
    if replay.timeline.wraps or (vessel.start_temperature is None and not vessel.free_start):
        excess = gained - loss
    elif vessel.end_temperature is not None:
        excess = gained - loss + fluid.capacity * (fluid.start - vessel.end_temperature)
    else:
        replay.free_heat -= gained
        if vessel.free_start and max(end - fluid.start, fluid.rise(gained)) < -TEMPERATURE:
            gift = f"{-gained:.6g} {replay.problem.measures.energy}"
            replay.warnings.add(
                f"{vessel.name} starts at {use.start_temperature:.1f} °C at no cost (free_start) "
                f"and gives up {gift}: that heat is a gift, not a saving.",
                "vessels start warm at no cost (free_start), so their heat is a gift, not a saving",
                f"{vessel.name} ({gift})",
            )
    _check_restoring(replay, fluid, excess)
    steam, cooling = max(0.0, -excess), max(0.0, excess)
    replay.vessels.append(
        replace(use, end_temperature=end, steam=steam, cooling=cooling, loss=loss)
    )


def _check_restoring(replay: Replay, fluid: Fluid, excess: float) -> None:
    heat, miss = replay.problem.heat, fluid.rise(excess)
    utility, limit = ("cooling", heat.max_cooling) if excess > 0 else ("steam", heat.max_steam)
    if limit is not None and abs(miss) > TEMPERATURE:
        side = "warm" if excess > 0 else "cool"
        text = f"{fluid.vessel.name} ends {figure(abs(miss))} K too {side}"
        text += f", but with a max_{utility}, {utility} restores no vessel"
        replay.broken(10, text, time=replay.timeline.length)
