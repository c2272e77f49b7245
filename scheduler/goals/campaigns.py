"""Campaigns: cycles first, and then the ends for several of them, judged by total profit."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from itertools import chain, zip_longest

from batchloom.model.plant import CompiledPlant
from batchloom.model.resolution import exact_step
from batchloom.model.structure import Structure
from batchloom.model.tolerances import CLEAR_GAIN
from batchloom.plant.problem import Goal, MaxProfit
from batchloom.plant.result import Explanation
from batchloom.plant.rule_table import Method
from batchloom.scheduler.bounds.totals import estimate
from batchloom.scheduler.goals.cycles import CycleSearch
from batchloom.scheduler.goals.ends import Ends
from batchloom.scheduler.goals.joint import JointCycle, placements
from batchloom.scheduler.goals.planner import Pace, Planner
from batchloom.scheduler.goals.record import Record
from batchloom.scheduler.goals.steps import start_search
from batchloom.scheduler.runtime.session import Assignment, Session
from batchloom.scheduler.runtime.trials import Outcome
from batchloom.scheduler.tuning.goals import CAMPAIGNS, GOALS


def solve_campaign(plant: CompiledPlant, session: Session, record: Record) -> bool:
    """Find the best campaign. True if the search was exhausted."""
    goal = plant.problem.goal.campaign
    assert goal is not None
    record.bound = estimate(
        plant,
        min(CAMPAIGNS.bound_seconds, session.left / GOALS.bound_divisor),
        not session.cpsat_only,
    ).bound.value
    if record.bound == -math.inf:
        return True
    planner = Planner(plant, (goal.min_cycle, min(goal.max_cycle, goal.horizon)))
    campaigns = CampaignSearch(planner, Ends(session, record, as_campaign=True))
    exhausted = campaigns.search(session.left)
    if campaigns.ends.best is None and record.bound > -math.inf and not session.cancelled:
        reason = "time ran out before a cycle and its ends were found"
        if exhausted and campaigns.cycles():
            reason = f"the horizon of {goal.horizon:g} h may be too short for a cycle and its ends"
        elif exhausted:
            reason = "no cycle that earns anything was found in that range of lengths"
        record.explanation = Explanation(
            summary=f"No campaign was found: {reason}.",
            alternatives=("The goal max_profit needs no cycle, and plans the same horizon.",),
        )
    return exhausted


class CampaignSearch:
    """`searches` look for cycles: those held to a pace first, and last the one that is not."""

    def __init__(self, planner: Planner, ends: Ends) -> None:
        self.planner, self.ends = planner, ends
        self.session, self.record = ends.session, ends.record
        self.searches: list[CycleSearch] = []

    def search(self, seconds: float) -> bool:
        """Search for so long. True if the search was exhausted."""
        session, ends, until = self.session, self.ends, self.session.left - seconds
        self._find_cycles(seconds)
        for search in self.searches:
            search.tidy(session, self.record)
        if ends.as_campaign and not session.cpsat_only and self.planner.plant.suits(Method.GRID):
            self._fit_jointly(CAMPAIGNS.joint_share * (session.left - until))
        cycles, horizon = self.cycles(), self.planner.plant.longest
        batches = max((len(cycle.runs) * horizon / cycle.length for cycle in cycles), default=0.0)
        ends.begin(self.planner.arrangements(cycles))
        session.run(
            ends, session.left - until - session.tidy_seconds - CAMPAIGNS.writing_seconds * batches
        )
        exhausted = ends.done
        ends.tidy()
        return exhausted

    def cycles(self) -> list[Structure]:
        """The cycles found, the best of each search first."""
        ranks = zip_longest(*(search.ranked() for search in self.searches))
        return [cycle for cycle in chain.from_iterable(ranks) if cycle and cycle.runs]

    def _find_cycles(self, seconds: float) -> None:
        planner = self.planner
        free = self._open({}, CAMPAIGNS.first_share * seconds)

        def needs_pace() -> bool:
            return not planner.keeps_pace(free.state.best or free.state.empty())

        # The slow pace can fill the horizon. The quick one allows for just one repeat.
        slow, quick = planner.pace(planner.plant.longest), planner.pace(planner.cycle_plant.longest)
        if needs_pace():
            self._open(slow, CAMPAIGNS.first_share * seconds)
            if self.ends.best is None:
                self._open(quick, CAMPAIGNS.first_share * seconds)
        for search in self.searches:
            self.session.run(search, CAMPAIGNS.cycles_share * seconds / len(self.searches))
        if len(self.searches) == 1 and needs_pace():
            self.session.run(
                self._open(slow, CAMPAIGNS.first_share * seconds),
                CAMPAIGNS.cycles_share * seconds / 2,
            )

    def _open(self, pace: Pace, seconds: float) -> CycleSearch:
        """Begin a search for cycles, and make a campaign of its first, for whoever stops early."""

        def listen(label: str, outcome: Outcome, improved: bool) -> None:
            self.record.log(f"{label}, per hour", outcome, False)

        session, ends = self.session, self.ends
        plant = CompiledPlant(self.planner.cycle_plant.problem, self_closing=True, pace=pace)
        search = CycleSearch(plant, session, lambda state: listen)
        self.searches.insert(0, search)
        state = search.state
        session.run(search, seconds, until=lambda: bool(state.best and state.best.runs))
        session.run(search, min(seconds * CAMPAIGNS.side_share, 1.0))
        if ends.best is None:
            ends.begin(
                self.planner.arrangements([cycle for cycle in search.ranked() if cycle.runs])
            )
            session.run(ends, seconds, until=lambda: ends.best is not None)
        return search

    def _fit_jointly(self, seconds: float) -> None:
        """For a small plant and a short horizon: a bound, and cycles chosen with their ends."""
        plant, horizon = self.planner.plant, self.planner.plant.longest
        step = exact_step(plant, horizon)
        if step is None or horizon / step * len(plant.modes) > CAMPAIGNS.most_joint_slots:
            return
        goal = Goal(max_profit=MaxProfit(horizon=horizon))
        free = start_search(
            CompiledPlant(replace(plant.problem, goal=goal), stated=plant.stated), self.session
        )
        self.session.run(free, seconds * CAMPAIGNS.side_share)
        self.record.bound = min(self.record.bound, free.state.bound)
        places = placements(self.planner.cycle_plant, horizon, step)
        self.ends.begin((), (partial(self._joint_assignment, step, *place) for place in places))
        self.session.run(self.ends, seconds * (1 - CAMPAIGNS.side_share))

    def _joint_assignment(
        self, step: float, begin: float, length: float, seconds: float
    ) -> Assignment:
        planner, best = self.planner, self.ends.score
        floor = -math.inf if best is None else best + CLEAR_GAIN * abs(best)
        trial = JointCycle(
            planner.plant, planner.cycle_plant, step, begin, length, floor, min(1.0, seconds)
        )

        def on_outcome(outcome: Outcome) -> None:
            if outcome.structure:
                self.ends.add_arrangement(planner.once(outcome.structure, begin))

        return Assignment(trial, on_outcome)
