"""Water regenerators, with their tanks by position and their defaults resolved."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from batchloom.plant.problem import Problem, Regenerator

_SMALLEST_RUN = 0.01  # of the tank's capacity, by rule 10


@dataclass(frozen=True)
class CompiledRegenerator:
    """A run takes from `least` to `most` out of the tank `source`, for the tank `target`."""

    given: Regenerator
    source: int
    target: int
    least: float
    most: float

    @property
    def busy_until(self) -> float:
        """The end of the run that is under way at time 0, or 0."""
        running = self.given.running
        return max(0.0, running.start + self.hours(running.amount)) if running else 0.0

    def hours(self, amount: float) -> float:
        """How long a run takes."""
        return amount / self.given.rate

    def cleaned(self, quality: Mapping[str, float]) -> dict[str, float]:
        """What water holds after a run."""
        return {name: ppm * self.left(name) for name, ppm in quality.items()}

    def left(self, contaminant: str) -> float:
        """The share of a contaminant that passes through."""
        return 1 - self.given.removal.get(contaminant, 0.0)


def compile_regenerators(problem: Problem) -> Iterator[CompiledRegenerator]:
    """The problem's regenerators, in order."""
    tanks = problem.water.tanks
    places = {tank.name: place for place, tank in enumerate(tanks)}
    for given in problem.water.regenerators:
        source, target = places[given.from_tank], places[given.to_tank]
        capacity = tanks[source].capacity
        least = _SMALLEST_RUN * capacity if given.min_amount is None else given.min_amount
        most = capacity if given.max_amount is None else given.max_amount
        yield CompiledRegenerator(given, source, target, least, most)
