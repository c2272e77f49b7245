"""The move that gives a search its first plan by dispatching rules."""

from __future__ import annotations

from batchloom.model.plant import CompiledPlant
from batchloom.plant.integration import on_utilities
from batchloom.plant.rule_table import Method
from batchloom.scheduler.bounds.totals import estimate
from batchloom.scheduler.runtime.trials import Trial
from batchloom.scheduler.search.dispatch import Dispatch
from batchloom.scheduler.search.moves import Move
from batchloom.scheduler.search.state import State


class Dispatching(Move):
    """Dispatching rules: at the start, and again while nothing meets the orders."""

    method = Method.DISPATCH

    def __init__(self, state: State, masses: tuple[float, ...]) -> None:
        super().__init__(state, 0.2, state.quick_solver)
        self.masses = masses
        hours = state.horizon / state.typical * len(state.plant.units)
        self.tiny = hours < 300
        if not self.tiny:
            # Dispatching recovers nothing, and the mix of its plan tends to stay.
            plain = CompiledPlant(on_utilities(state.plant.problem))
            self.masses = estimate(plain, 0.15, whole_batches=False).masses or masses

    @property
    def available(self) -> bool:
        return not self.running and (self.uses == 0 or (self.state.best is None and self.uses < 8))

    @property
    def urgent(self) -> bool:
        return self.uses == 0 or (self.running > 0 and self.uses == 1 and not self.tiny)

    @property
    def small(self) -> bool:
        return self.tiny

    def trial(self, seconds: float) -> Trial:
        state, wanted = self.state, min(0.04 if self.tiny else 1.5, 0.2 * seconds)
        seed = state.next_seed()
        return Dispatch(state.plant, state.empty(), self.masses, wanted, seconds, seed)
