"""Links a whole plan at once, which would take the master of lots many trials."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from batchloom.model.budget import Budget
from batchloom.model.greedy_links import with_treatments, with_vessels
from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Structure
from batchloom.model.tolerances import beats
from batchloom.nlp.refine import Polish, Refiner
from batchloom.plant.rule_table import Method
from batchloom.scheduler.decomposition.checking import checked
from batchloom.scheduler.masters.solvers import Solver
from batchloom.scheduler.runtime.trials import Outcome
from batchloom.scheduler.search.moves import Move
from batchloom.scheduler.search.state import State
from batchloom.scheduler.tuning.search import SEARCH


@dataclass(frozen=True)
class Relink:
    """Greedy links for the vessels, and then for the water. Each stays where it gains."""

    plant: CompiledPlant
    plan: Structure
    seconds: float
    label: str = "greedy links, whole schedule"

    def run(self) -> Iterator[Outcome]:
        """Report each plan that is better."""
        plant, budget, best = self.plant, Budget(self.seconds), self.plan
        heat, water = Polish(water=False), Polish(shares=False)

        def drafts() -> Iterator[tuple[Structure, Polish]]:
            if plant.vessels:
                yield with_vessels(plant, best), heat
            for number in range(len(plant.regenerators) * plant.recycles_water):
                yield with_treatments(plant, best, number), water
            if plant.recycles_water and not best.treatments:
                yield best, water

        for draft, polish in drafts():
            found = Refiner(plant, budget, polish=polish).refine(draft, reorder=False)
            outcome = checked(plant, found)
            if outcome.structure and beats(
                outcome.score or 0.0, plant.score(best.profit, best.length)
            ):
                best = outcome.structure
                yield outcome


class Relinking(Move):
    """It has one turn each time that a plan of lots has gained by a leap, and then settled."""

    method = Method.LOTS

    def __init__(self, state: State) -> None:
        super().__init__(state, 1.0, Solver.HIGHS)

    @property
    def available(self) -> bool:
        state = self.state
        return state.large_lots and not (state.leaping or state.relinked)

    @property
    def urgent(self) -> bool:
        return self.available

    def trial(self, seconds: float) -> Relink:
        state = self.state
        assert state.best is not None
        state.settle()
        return Relink(state.plant, state.best, SEARCH.trial_share * seconds)
