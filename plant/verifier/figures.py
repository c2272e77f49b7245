"""What follows from a recipe and a batch size."""

from __future__ import annotations

from batchloom.plant.problem import (
    KG_PER_MASS,
    KJ_PER_ENERGY,
    Contaminant,
    Measures,
    Mode,
    Task,
    Temperatures,
)

_MG_PER_G = 1000.0


def smallest_batch(mode: Mode) -> float:
    """`min_batch`, or its default."""
    return mode.max_batch / 100 if mode.min_batch is None else mode.min_batch


def duration(mode: Mode, size: float) -> float:
    """The time from a batch's start to its end (h)."""
    return mode.duration + mode.duration_per_mass * size


def outlet(temperatures: Temperatures) -> float:
    """`outlet`, or its default."""
    return temperatures.inlet if temperatures.outlet is None else temperatures.outlet


def heat_capacity(measures: Measures, mass: float, cp: float) -> float:
    """The energy that warms a mass by one kelvin."""
    return mass * KG_PER_MASS[measures.mass] * cp / KJ_PER_ENERGY[measures.energy]


def duty(measures: Measures, task: Task, mode: Mode, size: float) -> float:
    """The heat that a whole batch gives off or takes up."""
    temperatures = task.cooling or task.heating
    if temperatures is None:
        return 0.0
    change = abs(temperatures.inlet - outlet(temperatures))
    sensible = heat_capacity(measures, size, temperatures.cp) * change
    per_mass = mode.duty_per_mass + mode.duty_at_max_batch / mode.max_batch
    return mode.duty + size * per_mass + sensible


def load(measures: Measures, contaminant: Contaminant, size: float) -> float:
    """What a wash picks up, as ppm times the mass of water that holds it."""
    grams = contaminant.load + contaminant.load_per_mass * size
    return grams * _MG_PER_G / KG_PER_MASS[measures.mass]


def most_water(measures: Measures, mode: Mode) -> float:
    """`max_water`, or its default (3.52). A wash without contaminants takes none."""
    wash = mode.wash
    if wash is None or not wash.contaminants:
        return 0.0
    if wash.max_water is not None:
        return wash.max_water
    return max(
        load(measures, each, mode.max_batch) / (each.max_outlet - each.max_inlet)
        for each in wash.contaminants
    )
