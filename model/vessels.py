"""A heat storage vessel in linear terms, and how it leaks."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from batchloom.model.steps import CompiledStep
from batchloom.plant.problem import AMBIENT, Vessel


class Skip(NamedTuple):
    """Repeats that a campaign's short schedule leaves out at a `time`, and the `hours` they take.

    In their steady state, each begins with `excess` more content than at the ambient temperature.
    """

    time: float
    hours: float
    excess: float


@dataclass(frozen=True)
class CompiledVessel:
    """`given` is how the problem states it.

    Its variables are the heat capacity C and the content E = C × (T − min_temperature), so that
    balances and temperature limits are both linear. One that is `restored` must end at a set
    content, and if it is `sealed` it must get there without utilities.
    """

    given: Vessel
    per_mass: float
    connections: int
    restored: bool
    sealed: bool
    skip: Skip | None = None

    @property
    def span(self) -> float:
        """The range of its temperature."""
        return self.given.max_temperature - self.given.min_temperature

    @property
    def least(self) -> float:
        """The smallest heat capacity."""
        return self.given.min_mass * self.per_mass

    @property
    def most(self) -> float:
        """The largest heat capacity."""
        return self.given.max_mass * self.per_mass

    @property
    def loss_rate(self) -> float:
        """How fast it nears the ambient temperature, per hour."""
        return self.given.loss_rate

    @property
    def ambient(self) -> float:
        """The temperature around it, counted from its lowest."""
        return self.above_floor(AMBIENT if self.given.ambient is None else self.given.ambient)

    @property
    def rent(self) -> float:
        """What each unit of heat capacity costs in an hour."""
        return self.given.cost_per_mass_hour / self.per_mass

    def above_floor(self, temperature: float) -> float:
        """A temperature counted from the vessel's lowest."""
        return temperature - self.given.min_temperature

    def divides(self, step: CompiledStep) -> bool:
        """Whether a step may exchange just a part of its temperature range with it."""
        return self.given.partial_exchange and step.change > 0


def kept(decay: float) -> float:
    """The share of a vessel's heat above ambient that is left after `loss_rate` × hours."""
    return math.exp(-decay)


def mean_kept(decay: float) -> float:
    """The same for heat that comes in evenly over those hours."""
    return -math.expm1(-decay) / decay if decay else 1.0
