"""How far the temperatures of a vessel or of another batch reach into those of a duty."""

from __future__ import annotations

from batchloom.plant.problem import Step, Task, Temperatures, Vessel


def temperatures_of(part: Task | Step) -> Temperatures:
    """Those of a task or a step that has a duty."""
    given = part.heating or part.cooling
    assert given is not None
    return given


def change_of(part: Task | Step) -> float:
    """By how many kelvin it is heated or cooled."""
    given = temperatures_of(part)
    return 0.0 if given.outlet is None else abs(given.inlet - given.outlet)


def share_within(part: Task | Step, room: float) -> float:
    """The share of a duty that lies within so many kelvin of its inlet."""
    change = change_of(part)
    return min(1.0, max(0.0, room) / change) if change else 1.0


def vessel_room(vessel: Vessel, part: Task | Step, approach: float, *, partial: bool) -> float:
    """By how many kelvin a vessel's limit passes the temperature that an exchange needs."""
    inlet = temperatures_of(part).inlet
    room = vessel.max_temperature - inlet if part.heating else inlet - vessel.min_temperature
    return room - approach - (0.0 if partial else change_of(part))
