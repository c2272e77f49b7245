"""The moves that give a search its first plan."""

from __future__ import annotations

from dataclasses import replace

from batchloom.model.plant import Plant
from batchloom.scheduler.bounds.totals import estimate
from batchloom.scheduler.runtime.jobs import Job
from batchloom.scheduler.search.dispatch import Dispatch
from batchloom.scheduler.search.moves import Move
from batchloom.scheduler.search.state import State


class Dispatching(Move):
    """Dispatching rules: at the start, and again while nothing meets the orders."""

    def __init__(self, state: State, masses: tuple[float, ...]) -> None:
        super().__init__(state, 0.2, state.quick_solver)
        self.masses = masses
        hours = state.horizon / state.typical * len(state.plant.units)
        self.tiny = hours < 300
        if not self.tiny:
            self.masses = _on_utilities(state.plant) or masses

    @property
    def available(self) -> bool:
        return not self.running and (self.uses == 0 or (self.state.best is None and self.uses < 8))

    @property
    def urgent(self) -> bool:
        return self.uses == 0 or (self.running > 0 and self.uses == 1 and not self.tiny)

    @property
    def small(self) -> bool:
        return self.tiny

    def job(self, seconds: float) -> Job:
        state, wanted = self.state, min(0.04 if self.tiny else 1.5, 0.2 * seconds)
        seed = state.random.randrange(2**30)
        return Dispatch(state.plant, state.empty(), self.masses, wanted, seconds, seed)


def _on_utilities(plant: Plant) -> tuple[float, ...]:
    """The best mix without recovery: dispatching recovers nothing, and its mix tends to stay."""
    problem = plant.problem
    heat = replace(problem.heat, direct=False, vessels=())
    water = replace(problem.water, reuse=False, tanks=())
    return estimate(
        Plant(replace(problem, heat=heat, water=water)), 0.15, whole_batches=False
    ).masses
