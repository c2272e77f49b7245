"""Figures with at most three decimals, and the scale on which a plant states them."""

import math
from dataclasses import dataclass
from random import Random


def tidy(value: float) -> float:
    """Without the noise of floating point, so that equal times and amounts compare equal."""
    return round(value, 3) + 0.0


def up(value: float, step: float = 0.001) -> float:
    return tidy(math.ceil(value / step - 1e-9) * step)


def down(value: float, step: float = 0.001) -> float:
    return tidy(math.floor(value / step + 1e-9) * step)


@dataclass(frozen=True)
class Scale:
    """Turns the figures of a plant with lots of some 100 kg into this plant's."""

    measure: str
    mass: float  # what 1 kg becomes, in the measure
    bulk: float  # how much more it weighs, and so costs, heats and soils
    time_step: float

    def hours(self, chance: Random, low: float, high: float) -> float:
        return up(chance.uniform(low, high), self.time_step)

    def per_mass(self, per_kg: float) -> float:
        return tidy(per_kg * self.bulk / self.mass)


def draw_scale(chance: Random) -> Scale:
    time_step = chance.choice([0.5, 0.25, 0.01, 0.01])
    if chance.random() < 0.3:
        return Scale("t", 0.1, 100, time_step)
    return Scale("kg", 1, 1, time_step)
