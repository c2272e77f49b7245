"""Washes and changeovers, with every default and measure resolved."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from batchloom.plant.problem import KG_PER_MASS, Changeover, Problem, Wash

_GRAMS_PER_KG = 1000.0


@dataclass(frozen=True)
class Soil:
    """One contaminant of a wash. Loads are in ppm × mass, so that they divide by water."""

    load: float
    load_per_mass: float
    max_inlet: float
    max_outlet: float


@dataclass(frozen=True)
class Cleaning:
    """A wash. One that is under way at time 0 has `outlet`, and holds `max_water`."""

    duration: float
    max_water: float
    soils: Mapping[str, Soil]
    outlet: Mapping[str, float] | None = None
    min_water: float = 0.0
    uses: Mapping[str, float] = field(default_factory=dict)

    @property
    def grows(self) -> bool:
        """Whether it has more to remove after a larger batch."""
        return any(soil.load_per_mass for soil in self.soils.values())

    def least_water(self, size: float) -> float:
        """The fresh water that washes a batch on its own."""
        if self.outlet is not None:
            return self.max_water
        needs = ((s.load + s.load_per_mass * size) / s.max_outlet for s in self.soils.values())
        return max([self.min_water, *needs])

    def concentrations(self, size: float, water: float) -> dict[str, float]:
        """The outlet after washing with that much fresh water."""
        if self.outlet is not None:
            return dict(self.outlet)
        if water <= 0:
            return {}
        return {k: (s.load + s.load_per_mass * size) / water for k, s in self.soils.items()}


@dataclass(frozen=True)
class CompiledChangeover:
    """A rule between two tasks of a unit. Two are equal where they ask the same work.

    One that is `placed` occupies its unit at a chosen time. `uses` includes those of its wash,
    which follows a batch of at most `max_size`.
    """

    from_task: str = field(compare=False)
    to_task: str = field(compare=False)
    cost: float = field(compare=False)
    duration: float
    forbidden: bool
    placed: bool
    uses: Mapping[str, float]
    wash: Cleaning | None
    max_size: float

    @property
    def wet(self) -> bool:
        """Whether it takes water."""
        return self.wash is not None and self.wash.max_water > 0


def compile_wash(problem: Problem, wash: Wash, max_batch: float) -> Cleaning:
    """The wash after a batch of at most that size."""
    per_gram = _GRAMS_PER_KG / KG_PER_MASS[problem.measures.mass]
    soils = {
        c.name: Soil(c.load * per_gram, c.load_per_mass * per_gram, c.max_inlet, c.max_outlet)
        for c in wash.contaminants
    }
    limiting = (
        (soil.load + soil.load_per_mass * max_batch) / (soil.max_outlet - soil.max_inlet)
        for soil in soils.values()
    )
    most = max([wash.min_water, *limiting])
    if wash.max_water is not None and (soils or wash.min_water):
        most = wash.max_water
    return Cleaning(wash.duration, most, soils, None, wash.min_water, amounts_held(wash.uses))


def compile_changeover(
    problem: Problem, rule: Changeover, max_size: float, prices: Mapping[str, float]
) -> CompiledChangeover:
    """The rule after a batch of at most that size. Its cost has its resources at those prices."""
    wash = compile_wash(problem, rule.wash, max_size) if rule.wash else None
    duration, uses = wash.duration if wash else rule.duration, amounts_held(rule.uses)
    for name, amount in wash.uses.items() if wash else ():
        uses[name] = uses.get(name, 0.0) + amount
    return CompiledChangeover(
        rule.from_task,
        rule.to_task,
        rule.cost + duration * sum(prices[name] * amount for name, amount in uses.items()),
        duration,
        rule.forbidden,
        bool(rule.uses or wash) and not rule.forbidden,
        uses,
        wash,
        max_size if wash else 0.0,
    )


def amounts_held(uses: Mapping[str, float]) -> dict[str, float]:
    """The resources of which anything is used."""
    return {name: amount for name, amount in uses.items() if amount}
