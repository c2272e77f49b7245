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
from batchloom.scheduler.tuning.goals import GOALS
from batchloom.scheduler.tuning.search import DISPATCH


class Dispatching(Move):
    """Dispatching rules: at the start, and again while nothing meets the orders."""

    method = Method.DISPATCH

    def __init__(self, state: State, masses: tuple[float, ...]) -> None:
        super().__init__(state, DISPATCH.prior, state.quick_solver)
        self.masses = masses
        hours = state.horizon / state.typical * len(state.plant.units)
        self.tiny = hours < DISPATCH.few_batches
        if not self.tiny:
            # Dispatching recovers nothing, and the mix of its plan tends to stay.
            plain = CompiledPlant(on_utilities(state.plant.problem))
            self.masses = estimate(plain, GOALS.bound_seconds, whole_batches=False).masses or masses

    @property
    def available(self) -> bool:
        return not self.running and (
            self.uses == 0 or (self.state.best is None and self.uses < DISPATCH.most_trials)
        )

    @property
    def urgent(self) -> bool:
        return self.uses == 0 or (self.running > 0 and self.uses == 1 and not self.tiny)

    @property
    def small(self) -> bool:
        return self.tiny

    def trial(self, seconds: float) -> Trial:
        state, wanted = (
            self.state,
            min(DISPATCH.few_seconds if self.tiny else DISPATCH.seconds, DISPATCH.share * seconds),
        )
        seed = state.next_seed()
        return Dispatch(state.plant, state.empty(), self.masses, wanted, seconds, seed)
