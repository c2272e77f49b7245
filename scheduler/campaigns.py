"""Campaigns: cycles first, and then the ends for several of them, judged by total profit."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from batchloom.nlp.plant import Plant
from batchloom.nlp.recipes import SAME_TIME
from batchloom.nlp.structure import Structure
from batchloom.plant.problem import CycleGoal, Goal, MaxProfit, Problem
from batchloom.plant.result import Campaign, Explanation, Schedule
from batchloom.scheduler.capacity import estimate
from batchloom.scheduler.chains import earliest_starts
from batchloom.scheduler.cycles import CycleSearch
from batchloom.scheduler.jobs import Outcome
from batchloom.scheduler.joint import JointCycle
from batchloom.scheduler.master.resolution import exact_step, slots_per_hour
from batchloom.scheduler.record import Record
from batchloom.scheduler.seams import Layout, net_output
from batchloom.scheduler.search.lanes import Lane, Lanes
from batchloom.scheduler.search.state import State, beats
from batchloom.scheduler.session import Session, Task
from batchloom.scheduler.steps import start_search, tidy_up

_FIRST = 0.2
_CYCLES = 0.3
"""The shares of the time for each part of a first campaign, and for the best cycles."""
_JOINT = 0.5
_MOST_JOINT_SLOTS = 120
_MOST_JOINT_TRIES = 30
_LANES = 3
_STALE = 25
_LONG = 40
"""From so many batch durations on, a horizon is tried with cycles."""
_MOST_CYCLE_SLOTS = 600


def solve_campaign(plant: Plant, session: Session, record: Record) -> bool:
    """Find the best campaign. True if the search was exhausted."""
    goal = plant.problem.goal.campaign
    assert goal is not None
    record.bound = estimate(plant, min(0.2, session.left / 10), not session.cpsat_only).bound
    lengths = goal.min_cycle, min(goal.max_cycle, goal.horizon)
    campaigns = CampaignSearch(plant, lengths, session, record, as_campaign=True)
    exhausted = record.bound == -math.inf or campaigns.search(session.left)
    if campaigns.best is None and record.bound > -math.inf and not session.cancelled:
        reason = "time ran out before a cycle and its ends were found"
        if exhausted and campaigns.cycles:
            reason = f"the horizon of {goal.horizon:g} h may be too short for a cycle and its ends"
        elif exhausted:
            reason = "no cycle that earns anything was found in that range of lengths"
        record.explanation = Explanation(
            summary=f"No campaign was found: {reason}.",
            alternatives=("The goal max_profit needs no cycle, and plans the same horizon.",),
        )
    return exhausted


def cycles_worth_trying(state: State) -> tuple[float, float] | None:
    """The lengths of cycles for a long `max_profit` horizon that does not break them."""
    plant = state.plant
    if plant.elastic or not plant.modes:
        return None
    if any(period.repeat_every for unit in plant.problem.units for period in unit.downtime):
        return None
    first, last = _quiet_period(plant)
    longest = max(r.hours(r.max_size) + r.wash_hours for r in plant.modes.values())
    slots = slots_per_hour(list(plant.modes.values()), state.typical / 2) * 4 * longest
    if last - first < _LONG * longest or (
        slots > _MOST_CYCLE_SLOTS and last - first < 4 * _LONG * longest
    ):
        return None
    return longest, max(3 * longest, min(24.0, 6 * longest))


@dataclass(frozen=True)
class Found:
    """A layout, and the short schedule that was found for it."""

    layout: Layout
    short: Structure
    state: State
    score: float

    def whole(self) -> Structure:
        """The whole horizon."""
        return self.layout.whole(self.short)


class CampaignSearch(Lanes):
    """One lane for each layout. A new one joins whenever the others have stalled."""

    def __init__(
        self,
        plant: Plant,
        lengths: tuple[float, float],
        session: Session,
        record: Record,
        as_campaign: bool,
    ) -> None:
        super().__init__()
        self.plant, self.session, self.record = plant, session, record
        self.as_campaign = as_campaign
        self.best: Found | None = None
        self.cycles: list[Structure] = []
        self.cycle_plant = Plant(_cycle_problem(plant.problem, lengths), self_closing=True)
        self._layouts: Iterator[Layout] = iter(())
        self._more = self._hurried = False
        self._pairs: list[tuple[float, float]] = []
        chain = zip(earliest_starts(plant), plant.recipes, strict=True)
        ends = (
            start + r.hours(r.max_size) + r.wash_hours for start, r in chain if start < math.inf
        )
        self._lead = max(ends, default=0.0)

    @property
    def done(self) -> bool:
        """Whether no layout can win any more."""
        first_found = self._hurried and self.best is not None
        return (
            first_found
            or self.record.closed
            or (super().done and not self._more and not self._pairs)
        )

    def search(self, seconds: float) -> bool:
        """Search for so long. True if the search was exhausted."""
        session, until = self.session, self.session.left - seconds
        searches = [self._cycle_search({})]
        self._find_any(searches, _FIRST * seconds)
        paces = [self._pace(self.plant.longest), self._pace(self.cycle_plant.longest)]
        for pace in paces if self._breaks_pace(searches[0]) else ():
            # The slowest pace can fill the horizon. The next allows for just one repeat.
            if len(searches) == 1 or self.best is None:
                searches.insert(0, self._cycle_search(pace))
                self._find_any(searches, _FIRST * seconds)
        for search in searches:
            session.run(search, _CYCLES * seconds / len(searches))
        if len(searches) == 1 and self._breaks_pace(searches[0]):
            searches.insert(0, self._cycle_search(paces[0]))
            session.run(searches[0], _CYCLES * (session.left - until))
        for search in searches:
            search.tidy(self.session, self.record)
        if self.as_campaign and not session.cpsat_only:
            self._fit_jointly(_JOINT * (session.left - until))
        reserve = session.tidy_seconds + 3 * self._writing_seconds(searches[0])
        self._fit_ends(searches, session.left - until - reserve, hurried=False)
        exhausted = self.done
        if best := self.best:
            on_plan = partial(self._offer, best.layout, best.state, ties=True)
            tidy_up(best.state, best.short, session, self.record, on_plan=on_plan)
        return exhausted

    def next_task(self, seconds: float) -> Task | None:
        """The task of the lane whose turn it is, after adding a lane where there is room."""
        if (
            self._more
            and sum(lane.search.state.since_best < _STALE for lane in self.live()) < _LANES
        ):
            layout = next(self._layouts, None)
            self._more = layout is not None
            if layout:
                self._add_lane(layout)
                return self.next_task(seconds)
        if self._pairs and not self.errands and all(lane.jobs >= 4 for lane in self.live()):
            self.errands.append(partial(self._joint_task, *self._pairs.pop()))
        return super().next_task(seconds)

    def _cycle_search(self, pace: dict[str, tuple[float, float]]) -> CycleSearch:
        def listen(label: str, outcome: Outcome, improved: bool) -> None:
            self.record.log(f"{label}, per hour", outcome, False)

        plant = Plant(self.cycle_plant.problem, self_closing=True, pace=pace)
        return CycleSearch(plant, self.session, lambda state: listen)

    def _find_any(self, searches: list[CycleSearch], seconds: float) -> None:
        """A first campaign from a first cycle, so that a caller who stops early has one."""
        state = searches[0].state
        self.session.run(searches[0], seconds, until=lambda: bool(state.best and state.best.runs))
        self.session.run(searches[0], min(seconds / 4, 1.0))
        if self.best is None:
            self._fit_ends(searches[:1], seconds, hurried=True)

    def _fit_ends(self, searches: list[CycleSearch], seconds: float, hurried: bool) -> None:
        ranks = [[cycle for cycle in search.ranked() if cycle.runs] for search in searches]
        self.cycles = [
            rank[place]
            for place in range(max(map(len, ranks)))
            for rank in ranks
            if place < len(rank)
        ]
        self.lanes, self._layouts = [], self._all_layouts()
        self._more, self._hurried = True, hurried
        self.session.run(self, seconds)

    def _fit_jointly(self, seconds: float) -> None:
        """For a small plant and a short horizon: a bound, and cycles chosen with their ends."""
        plant, session, horizon = self.plant, self.session, self.plant.longest
        step = exact_step(plant, horizon)
        if step is None or horizon / step * len(plant.modes) > _MOST_JOINT_SLOTS:
            return
        goal = Goal(max_profit=MaxProfit(horizon=horizon))
        free = start_search(Plant(replace(plant.problem, goal=goal)), session)
        session.run(free, seconds / 4)
        self.record.bound = min(self.record.bound, free.state.bound)
        low, high = self.cycle_plant.shortest, self.cycle_plant.longest
        lengths = [
            step * n for n in range(math.ceil(low / step - 1e-9), int(high / step + 1e-9) + 1)
        ]
        pairs = [
            (step * n, length)
            for length in lengths
            for n in range(int((horizon - length) / step) + 1)
        ]
        pairs.sort(key=lambda pair: abs(2 * pair[0] + pair[1] - horizon) + pair[1])
        self.lanes, self._more, self._hurried = [], False, False
        self._pairs = pairs[:_MOST_JOINT_TRIES][::-1]
        session.run(self, 3 * seconds / 4)
        self._pairs = []

    def _joint_task(self, begin: float, length: float, seconds: float) -> Task:
        floor = self.best.score + 1e-5 * abs(self.best.score) if self.best else -math.inf
        step = exact_step(self.plant, self.plant.longest) or length
        job = JointCycle(
            self.plant, self.cycle_plant, step, begin, length, floor, min(1.0, seconds)
        )

        def on_outcome(outcome: Outcome) -> None:
            if cycle := outcome.structure:
                self._add_lane(
                    Layout(self.plant, self.cycle_plant, cycle, begin, 1, self.plant.longest)
                )

        return Task(job, on_outcome)

    def _add_lane(self, layout: Layout) -> None:
        search = start_search(layout.short_plant, self.session, effort=0.3)
        search.state.listener = partial(self._hear, layout, search.state)
        self.add(Lane(search, layout.hidden * layout.cycle.profit))

    def _writing_seconds(self, cycles: CycleSearch) -> float:
        """About how long it takes to write out and verify the whole horizon."""
        best = cycles.state.best
        return 1e-4 * len(best.runs) * self.plant.longest / best.length if best else 0.0

    def _hear(
        self, layout: Layout, state: State, label: str, outcome: Outcome, improved: bool
    ) -> None:
        offset = layout.hidden * layout.cycle.profit
        score, hoped = (
            None if value is None else value + offset for value in (outcome.score, outcome.estimate)
        )
        leads = (
            improved and score is not None and beats(score, self.best.score if self.best else None)
        )
        repeats = f"{layout.repeats} × {layout.cycle.length:.4g} h from hour {layout.begin:.4g}"
        label = f"{label}, around {repeats}"
        self.record.log(label, replace(outcome, score=score, estimate=hoped), leads)
        if leads and outcome.structure:
            self._offer(layout, state, outcome.structure)

    def _offer(self, layout: Layout, state: State, short: Structure, ties: bool = False) -> None:
        def write() -> tuple[Schedule, Campaign | None]:
            schedule, campaign = layout.written(short)
            return schedule, campaign if self.as_campaign else None

        self.best = Found(layout, short, state, short.profit + layout.hidden * layout.cycle.profit)
        self.record.offer(self.best.score, write, ties)

    def _allowances(self) -> dict[str, tuple[float, float]]:
        """The least and the most of each feed and product that the whole horizon may make, net."""
        problem, found = self.plant.problem, {}
        for name, stock in self.plant.stocks.items():
            if name not in self.cycle_plant.stocks or stock.surplus_sold:
                held = stock.initial + sum(r.amount for r in problem.receipts if r.material == name)
                held -= sum(o.amount for _, o, _ in self.plant.due_orders if o.material == name)
                found[name] = stock.least - held, min(stock.most, stock.capacity) - held
        return found

    def _pace(self, hours: float) -> dict[str, tuple[float, float]]:
        """What a cycle may make in an hour to meet the orders, and to last so many hours."""
        horizon, pace = self.plant.longest, {}
        working = max(horizon - 2 * self._lead, horizon / 2)
        for name, (low, high) in self._allowances().items():
            pace[name] = min(low / (working if low > 0 else hours), high / hours), high / hours
        return pace

    def _breaks_pace(self, search: CycleSearch) -> bool:
        """Whether the best cycle would run out of feed or storage, or miss an order."""
        cycle = search.state.best or search.state.empty()
        rates = {
            name: net_output(search.plant, cycle, name) / cycle.length for name in self.plant.stocks
        }
        return any(
            not low - 1e-9 <= rates[name] <= high + 1e-9
            for name, (low, high) in self._pace(self.plant.longest).items()
        )

    def _all_layouts(self) -> Iterator[Layout]:
        """Layouts from the best cycles and the likeliest starts outwards."""
        lists = [list(self._layouts_of(cycle)) for cycle in self.cycles]
        ranked = [
            (rank + place, rank, layout)
            for rank, own in enumerate(lists)
            for place, layout in enumerate(own)
        ]
        for _, _, layout in sorted(ranked, key=lambda entry: entry[:2]):
            if not beats(
                self.best.score if self.best else -math.inf,
                layout.hidden * layout.cycle.profit + self._hope(layout),
            ):
                yield layout

    def _hope(self, layout: Layout) -> float:
        return (
            estimate(layout.short_plant, 0.05, whole_batches=False).bound
            if layout.hidden
            else math.inf
        )

    def _layouts_of(self, cycle: Structure) -> Iterator[Layout]:
        horizon, length, lead = self.plant.longest, cycle.length, self._lead
        first, last = _quiet_period(self.plant)
        if last - first < length + lead:
            first, last = 0.0, horizon  # too short to leave repeats out, so they may hold events
        most = math.inf
        for name, (low, high) in self._allowances().items():
            net = net_output(self.cycle_plant, cycle, name)
            if abs(net) > 1e-9:
                most = min(most, (high if net > 0 else low) / net + 1e-6)
        overhang = max(0.0, max(run.free for run in cycle.runs) - length)
        ends = max(1.5 * lead, overhang)
        step = exact_step(self.plant, horizon) or length / 6
        step *= math.ceil(max(length, ends) / step / 12)
        # Longer ends can do all that more repeats can, but are harder to search.
        counts = (
            min(most - (most > 3), (last - first - 2 * f * ends) / length) for f in (1, 2, 4, 8)
        )
        ranked = []
        for order, repeats in enumerate(dict.fromkeys(int(max(1, count)) for count in counts)):
            spare = last - first - repeats * length - overhang
            middle = round((first + min((spare + overhang) / 2, 2**order * ends + length)) / step)
            for shift in range(-8, 9) if most >= 1 else ():
                begin = (middle + shift) * step
                if first <= begin <= first + spare + SAME_TIME:
                    tail = 3 * (2**order * ends + length)
                    idle = last == horizon and repeats >= most - 2
                    until = min(horizon, begin + repeats * length + tail) if idle else horizon
                    layout = Layout(self.plant, self.cycle_plant, cycle, begin, repeats, until)
                    # A start-up as long as whole repeats often continues the cycle's rhythm.
                    in_step = abs(math.remainder(begin, length)) < SAME_TIME
                    ranked.append((abs(shift) / (1 + 5 * in_step) + 1.5 * order, layout))
        yield from (layout for _, layout in sorted(ranked, key=lambda entry: entry[0]))


def _quiet_period(plant: Plant) -> tuple[float, float]:
    """The longest period without a receipt, a due date, downtime or a fixed batch."""
    horizon = plant.longest
    down = [window for unit in plant.units for window in plant.downtime(unit, horizon)]
    periods = pairwise(sorted({0.0, horizon, *plant.set_times(horizon)}))
    quiet = (p for p in periods if not any(start <= p[0] < end for start, end in down))
    return max(quiet, key=lambda period: period[1] - period[0], default=(0.0, 0.0))


def _cycle_problem(problem: Problem, lengths: tuple[float, float]) -> Problem:
    return replace(
        problem,
        goal=Goal(cycle=CycleGoal(min_length=lengths[0], max_length=lengths[1])),
        units=tuple(replace(unit, downtime=(), last_task="") for unit in problem.units),
        orders=(),
        receipts=(),
        fixed_batches=(),
    )
