"""The move that joins gains which workers made side by side."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from batchloom.model.structure import Run, Structure
from batchloom.model.tolerances import ROUNDING, time_key
from batchloom.plant.rule_table import Method
from batchloom.scheduler.masters.grid.slots import GridPlan
from batchloom.scheduler.masters.linear.focus import Focus
from batchloom.scheduler.masters.linear.timeline import Role
from batchloom.scheduler.runtime.trials import Trial
from batchloom.scheduler.search.moves import Move
from batchloom.scheduler.tuning.linear import NEIGHBOURHOODS


class Merge(Move):
    """The best plan made of the batches of the current plan and of its rival."""

    method = Method.GRID

    @property
    def available(self) -> bool:
        state = self.state
        same_clock = (
            state.rival is not None and abs(state.rival.length - state.current.length) < ROUNDING
        )
        return same_clock and not state.excerpted

    @property
    def urgent(self) -> bool:
        return self.available

    def trial(self, seconds: float) -> Trial:
        state, base = self.state, self.state.current
        assert state.rival is not None
        rival, state.rival = state.rival, None
        theirs, ours = (
            {_key(rival, run) for run in rival.runs},
            {_key(base, run) for run in base.runs},
        )
        offers: dict[int, tuple[float, ...]] = defaultdict(tuple)
        for run in rival.runs:
            if _key(rival, run) not in ours and not state.plant.recipes[run.recipe].pin:
                offers[run.recipe] += (run.start,)
        roles = tuple(Role.FORCED if _key(base, run) in theirs else Role.OPEN for run in base.runs)
        focus = Focus(
            base, roles, frozenset(offers), 0.0, base.length, dict(offers), only_offers=True
        )
        trial = self.linear_trial(
            GridPlan(state.steps[0]), focus, NEIGHBOURHOODS.merge_seconds, seconds
        )
        return replace(trial, rounds=1)


def _key(plan: Structure, run: Run) -> tuple[int, int, int | None, int | None]:
    partner = None if run.partner is None else plan.runs[run.partner].recipe
    return run.recipe, time_key(run.start), partner, run.vessel
