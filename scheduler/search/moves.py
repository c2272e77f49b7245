"""A move is a kind of trial that learns from how its trials went."""

from __future__ import annotations

from abc import ABC, abstractmethod

from batchloom.plant.rule_table import Method
from batchloom.scheduler.decomposition.linear_trial import LinearTrial
from batchloom.scheduler.masters.grid.slots import GridPlan
from batchloom.scheduler.masters.linear.focus import Focus
from batchloom.scheduler.masters.points.slots import PointPlan
from batchloom.scheduler.masters.scope import Scope
from batchloom.scheduler.masters.solvers import Solver
from batchloom.scheduler.runtime.trials import Outcome, Trial
from batchloom.scheduler.search.rewards import Yield
from batchloom.scheduler.search.state import State
from batchloom.scheduler.tuning.linear import FOCUS
from batchloom.scheduler.tuning.search import SEARCH


class Move(ABC):
    """Moves share the time by their weights: a prior, raised by recent gains.

    `method` is its column in the rule table.
    """

    method: Method

    def __init__(self, state: State, prior: float, solver: Solver) -> None:
        self.state = state
        self.prior = prior
        self.solver = solver
        self.running = 0
        self.uses = 0
        self.turn = 0.0
        self.exhausted = False
        self._yield = Yield()

    @property
    def weight(self) -> float:
        """Its claim on the time."""
        return self.prior * self._yield.weight

    @property
    def available(self) -> bool:
        """Whether it has a trial to offer now."""
        return not self.exhausted

    @property
    def urgent(self) -> bool:
        """Whether the other moves should wait for it."""
        return False

    @property
    def untried(self) -> bool:
        """Whether a search without a proof should give it another trial before it ends."""
        return False

    @property
    def probes(self) -> bool:
        """Whether its next trial is a first look at the whole problem."""
        return False

    @property
    def conclusive(self) -> bool:
        """Whether it has shown, short of a proof, that there is no better plan."""
        return False

    @property
    def small(self) -> bool:
        """Whether its next trial is sure to be short."""
        return False

    @abstractmethod
    def trial(self, seconds: float) -> Trial:
        """Its next trial, which must end within the seconds."""

    @property
    def kicks(self) -> bool:
        """Whether it can make a trial that must change the plan."""
        return False

    def kick(self, trial: Trial) -> Trial:
        """One of its trials, made to change the plan for better or worse."""
        return trial

    def adopt(self, trial: Trial, outcome: Outcome) -> Outcome:
        """An outcome of one of its trials, in terms of the whole plan."""
        return outcome

    def learn(self, trial: Trial, seconds: float, finished: bool, reward: float) -> None:
        """Hear how a trial went."""
        self._yield.add(seconds, reward)
        self.turn += seconds / self.weight

    def linear_trial(
        self, plan: GridPlan | PointPlan, focus: Focus | None, wanted: float, seconds: float
    ) -> LinearTrial:
        """A trial to beat the plan being worked on or, without a focus, the best one."""
        state, plant = self.state, self.state.plant
        score = state.current_score if focus else state.score
        scope = Scope(soft_demands=state.best is None, seed=state.next_seed())
        if focus is None and self.uses > 1 and score is not None:
            score = max(score, state.bar)
        rate = score if score is not None else 0.0
        transfers = state.best.transfers if state.best else ()
        reused = sum(transfer.amount for transfer in transfers if transfer.taker is not None)
        return LinearTrial(
            plant,
            plan,
            self.horizon(focus),
            min(wanted, SEARCH.master_share * seconds),
            self.solver,
            focus,
            scope,
            score,
            rate if plant.per_hour else 0.0,
            state.money,
            reused * plant.water_price,
            spare_seconds=SEARCH.trial_share * seconds,
            cuts=state.cuts_for(state.current) if focus else (),
        )

    def horizon(self, focus: Focus | None) -> float:
        """How much time the master may use."""
        state, plant = self.state, self.state.plant
        if not plant.free_length or state.best is None:
            return state.horizon
        length = state.current.length if focus else state.best.length
        if plant.cyclic:
            return length if focus else plant.longest
        return min(
            plant.longest,
            length + (0.0 if plant.makespan else FOCUS.rate_stretch * length + state.typical),
        )
