"""Moves that give the master of lots a whole plan at once."""

from __future__ import annotations

from collections import Counter

from batchloom.model.structure import Structure
from batchloom.plant.rule_table import Method
from batchloom.scheduler.decomposition.checking import Reordering
from batchloom.scheduler.decomposition.lot_trial import LotTrial
from batchloom.scheduler.masters.lots.objective import Aim
from batchloom.scheduler.masters.lots.offer import Candidate, Offer
from batchloom.scheduler.masters.scope import Scope
from batchloom.scheduler.masters.solvers import Solver
from batchloom.scheduler.runtime.trials import Trial
from batchloom.scheduler.search.lots.catalogue import Catalogue
from batchloom.scheduler.search.lots.offers import with_fixed_batches
from batchloom.scheduler.search.moves import Move
from batchloom.scheduler.search.state import State
from batchloom.scheduler.search.whole import WholeMove
from batchloom.scheduler.tuning.masters import LOOP
from batchloom.scheduler.tuning.search import SEARCH, WHOLE

_NO_LINKS = {"matches": False, "vessels": False, "water": False}


class Repair(Move):
    """A warm start with its times free; then as many of its lots as still fit, in their order."""

    method = Method.LOTS

    def __init__(self, state: State) -> None:
        super().__init__(state, 1.0, Solver.CPSAT)

    @property
    def available(self) -> bool:
        return self.state.earlier is not None and self.uses < 2

    @property
    def urgent(self) -> bool:
        return self.state.earlier is not None and (self.uses < 2 or self.running > 0)

    @property
    def small(self) -> bool:
        return (
            self.state.earlier is not None and len(self.state.earlier.runs) < WHOLE.small_warm_start
        )

    def trial(self, seconds: float) -> Trial:
        state, plant = self.state, self.state.plant
        assert state.earlier is not None
        base = with_fixed_batches(plant, state.earlier)
        if self.uses == 0:
            return Reordering(plant, base, "warm start", min(seconds, WHOLE.warm_start_seconds))
        horizon = (
            base.length if plant.cyclic else min(plant.longest, 2 * max(state.horizon, base.length))
        )
        candidates = []
        for run in base.runs:
            fixed = plant.recipes[run.recipe].pin is not None
            candidates.append(
                Candidate(
                    (run.recipe,), 0.0, horizon, not fixed, ordered=not fixed, sizes=(run.size,)
                )
            )
        return LotTrial(
            plant,
            Offer(base, tuple(candidates), horizon, (0.0, horizon)),
            "CP-SAT, lots of the warm start in their order",
            min(
                WHOLE.repair_seconds + len(base.runs) / WHOLE.repair_rate,
                SEARCH.master_share * seconds,
            ),
            Scope(**_NO_LINKS, soft_demands=state.best is None, seed=state.next_seed()),
            aim=Aim((state.score or 0.0) if plant.per_hour else 0.0, keeps=True),
            relaxation=False,
            spare_seconds=seconds,
        )


class Settling(Move):
    """A repair looks only for a schedule, and leaves shipments anywhere. This reorders them."""

    method = Method.LOTS

    def __init__(self, state: State) -> None:
        super().__init__(state, 1.0, Solver.HIGHS)

    @property
    def available(self) -> bool:
        state = self.state
        large = len(state.current.runs) >= LOOP.reorder_batches  # each trial reorders a small one
        return not self.uses and large and state.earlier is not None and state.best is not None

    @property
    def urgent(self) -> bool:
        return self.available

    def trial(self, seconds: float) -> Trial:
        seconds = min(seconds, WHOLE.warm_start_seconds)
        label = "repaired warm start, reordered"
        return Reordering(self.state.plant, self.state.current, label, seconds, thorough=False)


def few_possible_batches(catalogue: Catalogue) -> bool:
    """Whether the feeds and orders all but settle the batches."""
    least, most = (sum(count[side] for count in catalogue.counts.values()) for side in (0, 1))
    return most <= min(least + WHOLE.most_optional, WHOLE.most_lots)


class AllLots(WholeMove):
    """Every batch that a schedule could have, so that its bound holds under the rules."""

    method = Method.ALL_LOTS

    def __init__(self, state: State, prior: float, catalogue: Catalogue) -> None:
        super().__init__(state, prior, Solver.CPSAT)
        self.catalogue = catalogue

    @property
    def urgent(self) -> bool:
        return False

    @property
    def weight(self) -> float:
        return super().weight * WHOLE.all_lots_weight.at(self.state.since_best)

    @property
    def available(self) -> bool:
        return super().available and (self.state.best is not None or self.state.stalled > 0)

    def trial(self, seconds: float) -> Trial:
        state, plant = self.state, self.state.plant
        base = with_fixed_batches(plant, state.best or state.empty())
        horizon = (
            base.length if state.best else min(plant.longest, max(state.horizon, self._serial()))
        )
        return LotTrial(
            plant,
            Offer(base, tuple(self._candidates(base, horizon)), horizon, (0.0, horizon)),
            "CP-SAT, all lots",
            min(2 * self.patience, WHOLE.all_lots_seconds, SEARCH.master_share * seconds),
            Scope(**_NO_LINKS, proof=True, seed=state.next_seed()),
            state.score,
            relaxation=False,
            wide=True,
            spare_seconds=seconds,
            must_gain=state.best is not None,
        )

    def learn(self, trial: Trial, seconds: float, finished: bool, reward: float) -> None:
        patience = self.patience
        super().learn(trial, seconds, finished, reward)
        self.patience = patience if reward else min(self.patience, 2 * patience)
        self.exhausted = finished and not self.cramped()

    def _serial(self) -> float:
        """About how long the batches take one after another."""
        plant, catalogue = self.state.plant, self.catalogue
        rules = (rule for rules in plant.changeovers.values() for rule in rules.values())
        pause = max((rule.duration for rule in rules), default=0.0)
        hours = (
            count.most
            * (pause + max(plant.recipes[n].longest_occupation for n in catalogue.recipes[task]))
            for task, count in catalogue.counts.items()
        )
        return sum(hours) + max(plant.set_times(self.state.horizon), default=0.0)

    def _candidates(self, base: Structure, horizon: float) -> list[Candidate]:
        """Each task's batches in the order of their starts, of which the first ones must run."""
        plant, catalogue = self.state.plant, self.catalogue
        recipes = [plant.recipes[run.recipe] for run in base.runs]
        order = sorted(range(len(recipes)), key=lambda place: base.runs[place].start)
        tasks = {place: recipes[place].task for place in order if not recipes[place].pin}
        present = Counter(tasks.values())
        new = [
            t for t, count in catalogue.counts.items() for _ in range(int(count.most) - present[t])
        ]
        tasks |= dict(enumerate(new, len(recipes)))
        found = {
            place: Candidate((run.recipe,), run.start, run.start, optional=False, pool=0)
            for place, run in enumerate(base.runs)
        }
        earlier: dict[str, list[int]] = {task: [] for task in catalogue.counts}
        for number, task in tasks.items():
            optional = len(earlier[task]) >= catalogue.counts[task].least
            twin = earlier[task][-1] if earlier[task] else None
            found[number] = Candidate(
                tuple(catalogue.recipes[task]), 0.0, horizon, optional, pool=0, twin=twin
            )
            earlier[task].append(number)
        return [found[number] for number in sorted(found)]
