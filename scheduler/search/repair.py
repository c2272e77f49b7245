"""The move that gives a search its first plan from an earlier one."""

from __future__ import annotations

from dataclasses import replace

from batchloom.scheduler.attempt import Refinement
from batchloom.scheduler.jobs import Job
from batchloom.scheduler.master.focus import Focus
from batchloom.scheduler.master.grid_slots import GridPlan
from batchloom.scheduler.master.timeline import Role
from batchloom.scheduler.search.moves import Move


class Repair(Move):
    """As many batches of a warm start as still fit, and then all of them with their times free."""

    @property
    def available(self) -> bool:
        return self.state.earlier is not None and self.uses < 2 and not self.running

    @property
    def urgent(self) -> bool:
        return self.state.earlier is not None and (self.uses < 2 or self.running > 0)

    @property
    def small(self) -> bool:
        return self.state.earlier is not None and len(self.state.earlier.runs) < 60

    def job(self, seconds: float) -> Job:
        state, base = self.state, self.state.earlier
        assert base is not None
        if self.uses == 1:
            return Refinement(state.plant, base, "warm start", min(seconds, 5.0))
        focus = Focus(base, (Role.KEPT,) * len(base.runs), frozenset(), 0.0, -1.0)
        attempt = self.attempt(GridPlan(state.steps[0]), focus, 0.3 + len(base.runs) / 200, seconds)
        horizon = base.length if state.plant.cyclic else max(attempt.horizon, base.length)
        return replace(attempt, horizon=horizon, best=None, rounds=3, gap=1e-3)
