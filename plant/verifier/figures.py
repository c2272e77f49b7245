"""What follows from a recipe and a batch size."""

from __future__ import annotations

from batchloom.plant.problem import (
    KG_PER_MASS,
    KJ_PER_ENERGY,
    Contaminant,
    Measures,
    Mode,
    Regenerator,
    RunningRegeneration,
    Step,
    Task,
    Temperatures,
    Wash,
    Water,
)

_MG_PER_G = 1000.0


def smallest_batch(mode: Mode) -> float:
    """`min_batch`, or its default."""
    return mode.max_batch / 100 if mode.min_batch is None else mode.min_batch


def duration(recipe: Mode | Step, size: float) -> float:
    """The time that a step takes, or a batch that has no steps (h)."""
    return recipe.duration + recipe.duration_per_mass * size


def outlet(temperatures: Temperatures) -> float:
    """`outlet`, or its default."""
    return temperatures.inlet if temperatures.outlet is None else temperatures.outlet


def heat_capacity(measures: Measures, mass: float, cp: float) -> float:
    """The energy that warms a mass by one kelvin."""
    return mass * KG_PER_MASS[measures.mass] * cp / KJ_PER_ENERGY[measures.energy]


def duty(measures: Measures, task: Task, mode: Mode, size: float) -> float:
    """The heat that a whole batch without steps gives off or takes up."""
    temperatures = task.cooling or task.heating
    if temperatures is None:
        return 0.0
    per_mass = mode.duty_per_mass + mode.duty_at_max_batch / mode.max_batch
    return mode.duty + size * per_mass + _sensible_heat(measures, temperatures, size)


def step_duty(measures: Measures, step: Step, size: float) -> float:
    """The heat that a whole step gives off or takes up."""
    temperatures = step.cooling or step.heating
    if temperatures is None:
        return 0.0
    return step.duty + size * step.duty_per_mass + _sensible_heat(measures, temperatures, size)


def _sensible_heat(measures: Measures, temperatures: Temperatures, size: float) -> float:
    change = abs(temperatures.inlet - outlet(temperatures))
    return heat_capacity(measures, size, temperatures.cp) * change


def load(measures: Measures, contaminant: Contaminant, size: float) -> float:
    """What a wash picks up, as ppm times the mass of water that holds it."""
    grams = contaminant.load + contaminant.load_per_mass * size
    return grams * _MG_PER_G / KG_PER_MASS[measures.mass]


def most_water(measures: Measures, mode: Mode) -> float:
    """The most water that the wash after a batch of this mode takes."""
    return water_limit(measures, mode.wash, mode.max_batch)


def water_limit(measures: Measures, wash: Wash | None, max_batch: float) -> float:
    """`max_water`, or its default (3.52). A wash without contaminants or `min_water` takes none."""
    if wash is None or not (wash.contaminants or wash.min_water):
        return 0.0
    if wash.max_water is not None:
        return wash.max_water
    most = wash.min_water
    for each in wash.contaminants:
        most = max(most, load(measures, each, max_batch) / (each.max_outlet - each.max_inlet))
    return most


def regeneration_limits(water: Water, regenerator: Regenerator) -> tuple[float, float]:
    """`min_amount` and `max_amount`, or their defaults."""
    capacity = next(tank.capacity for tank in water.tanks if tank.name == regenerator.from_tank)
    least, most = regenerator.min_amount, regenerator.max_amount
    return capacity / 100 if least is None else least, capacity if most is None else most


def running_end(regenerator: Regenerator, running: RunningRegeneration) -> float:
    """When a run that began before time 0 ends."""
    return running.start + running.amount / regenerator.rate
