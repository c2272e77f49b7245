"""The search for cycles: one contender for each round length, and one with a free length."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import add

from batchloom.model.bound import NO_BOUND
from batchloom.model.plant import CompiledPlant
from batchloom.model.resolution import exact_step
from batchloom.model.schedules import clean_time, to_schedule
from batchloom.model.structure import Run, Structure
from batchloom.model.tolerances import beats, steps_covering, steps_within, time_key
from batchloom.plant.problem import CycleGoal, Goal
from batchloom.plant.result import CycleOption
from batchloom.plant.verifier import verify_schedule
from batchloom.scheduler.decomposition.checking import Refinement
from batchloom.scheduler.goals.record import Record
from batchloom.scheduler.goals.steps import adopt_warm_start, follow, start_search, tidy_up
from batchloom.scheduler.runtime.session import Assignment, Session
from batchloom.scheduler.runtime.trials import Outcome
from batchloom.scheduler.search.contest import Contender, Contest
from batchloom.scheduler.search.state import Listener, State
from batchloom.scheduler.tuning.goals import CYCLES
from batchloom.scheduler.tuning.search import SEARCH


def solve_cycle(plant: CompiledPlant, session: Session, record: Record) -> bool:
    """Find the best cycle. True if the search was exhausted."""
    cycles = CycleSearch(plant, session, partial(follow, plant, record))
    earlier = adopt_warm_start(cycles.state, session, record)
    record.options = cycles.options
    session.run(cycles, session.left - session.tidy_seconds)
    exhausted = cycles.done
    if ranked := cycles.ranked():
        tidy_up(cycles.state, ranked[0], session, record, earlier)
    return exhausted


class CycleSearch(Contest):
    """Every contender's gains go to the free contender, whose state is that of the whole search."""

    def __init__(
        self, plant: CompiledPlant, session: Session, listen: Callable[[State], Listener]
    ) -> None:
        super().__init__()
        self.plant = plant
        self._tidied: list[Structure] = []
        free = start_search(plant, session)
        self.state = free.state
        self.state.listener = listen(self.state)
        lengths = round_lengths(plant) if plant.free_length else []
        share = CYCLES.free_beside_exact if exact_step(plant, plant.longest) else CYCLES.free
        # The master of lots chooses the length itself.
        self.add(Contender(free, share=2.0 * len(lengths) + 1 if self.state.lots_lead else share))
        for length in lengths:
            self.add(self._contender(session, (length, length), 1 / len(lengths), self._hear))
        # A long cycle of lots is hard to search, and is often best made of a short one.
        shortest = max((recipe.longest_occupation for recipe in plant.recipes), default=math.inf)
        if self.state.lots_lead and shortest < plant.shortest / 2:
            contender = self._contender(
                session, (shortest, plant.shortest / 2), CYCLES.short_effort, self._hear_short
            )
            self.add(replace(contender, share=self.contenders[0].share / 2, competes=False))

    def _contender(
        self, session: Session, lengths: tuple[float, float], effort: float, listener: Listener
    ) -> Contender:
        plant, goal = (
            self.plant,
            Goal(cycle=CycleGoal(min_length=lengths[0], max_length=lengths[1])),
        )
        own = CompiledPlant(
            replace(plant.problem, goal=goal), (), None, plant.self_closing, plant.pace
        )
        search = start_search(own, session, effort)
        search.state.listener, search.state.provisional = listener, True
        return Contender(search)

    def ranked(self) -> list[Structure]:
        """The best cycle of each length, best first; of equal ones, the shortest."""
        top = self.state.score or 0.0
        found: dict[int, tuple[float, Structure]] = {}
        for state in (
            contender.search.state for contender in self.contenders if contender.competes
        ):
            if state.best and state.score is not None:
                score = state.score if beats(top, state.score) else top
                key = time_key(state.best.length)
                if key not in found or beats(score, found[key][0]):
                    found[key] = score, state.best
        for cycle in self._tidied[-1:]:
            found[time_key(cycle.length)] = top, cycle
        return [found[key][1] for key in sorted(found, key=lambda key: (-found[key][0], key))]

    def tidy(self, session: Session, record: Record) -> None:
        """Tidy the best cycle for a campaign, in which every needless batch is repeated."""
        if self.state.best:
            tidy_up(self.state, self.ranked()[0], session, record, on_plan=self._tidied.append)

    def options(self) -> tuple[CycleOption, ...]:
        """The best cycle of each length, as users see them."""
        return tuple(
            CycleOption(
                length=clean_time(cycle.length),
                objective=verify_schedule(self.plant.stated, schedule).objective or 0.0,
                schedule=schedule,
            )
            for cycle in sorted(self.ranked(), key=lambda cycle: cycle.length)
            if cycle.runs and (schedule := to_schedule(self.plant, cycle))
        )

    def _hear(self, label: str, outcome: Outcome, improved: bool) -> None:
        """A contender's bound holds for its length alone, and its draft is of no use to others."""
        cycle = outcome.structure if outcome.score is not None else None
        self.state.absorb(label, replace(outcome, structure=cycle, bound=NO_BOUND))
        if improved and cycle and cycle.runs:
            self.errands.append(partial(self._with_free_length, cycle))

    def _hear_short(self, label: str, outcome: Outcome, improved: bool) -> None:
        """A cycle that is too short counts once it is repeated."""
        if improved and (cycle := outcome.structure) and cycle.runs:
            times = min(
                math.ceil(self.plant.shortest / cycle.length),
                steps_within(self.plant.longest, cycle.length),
            )
            self.errands.append(partial(self._with_free_length, _repeated(cycle, times)))

    def _with_free_length(self, cycle: Structure, seconds: float) -> Assignment:
        trial = Refinement(
            self.plant,
            cycle,
            f"cycle of {cycle.length:.4g} h, length freed",
            min(seconds, CYCLES.freeing_seconds),
        )

        def on_outcome(outcome: Outcome) -> None:
            if outcome.score is not None and beats(outcome.score, self.state.score):
                self.state.absorb(trial.label, outcome)

        return Assignment(trial, on_outcome, small=len(cycle.runs) < SEARCH.small_plan)


def _repeated(cycle: Structure, times: int) -> Structure:
    """A draft of several repeats as one cycle. Its water is left to the continuous stage."""
    count = len(cycle.runs)

    def copy(run: Run, repeat: int) -> Run:
        links = (
            link
            if link.partner is None
            else link._replace(
                partner=link.partner + (repeat + cycle.laps(run, link)) % times * count
            )
            for link in run.links
        )
        moved = run.shifted(repeat * cycle.length).renumbered(partial(add, repeat * count))
        return replace(moved, links=tuple(links))

    return replace(
        cycle,
        length=times * cycle.length,
        runs=tuple(copy(run, repeat) for repeat in range(times) for run in cycle.runs),
        transfers=(),
        treatments=(),
        profit=times * cycle.profit,
    )


def round_lengths(plant: CompiledPlant) -> list[float]:
    """The lengths to search at: those on the plant's own grid, or else round hours, and shifts."""
    low, high = plant.shortest, plant.longest
    exact = exact_step(plant, high)
    steps = [
        *([exact] if exact else []),
        *(s for s in CYCLES.round_hours if s >= (exact or 0.0)),
        high / CYCLES.long_steps,
    ]
    step = next(s for s in steps if (high - low) / s < CYCLES.most_lengths)
    lengths = {step * n for n in range(steps_covering(low, step), steps_within(high, step) + 1)}
    lengths |= {hours for hours in CYCLES.shifts if low <= hours <= high}
    if not lengths or not exact:
        lengths.add(high)
    return sorted({min(max(clean_time(length), low), high) for length in lengths})
