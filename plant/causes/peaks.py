"""Rule 10: batches that need more steam or cooling than its peak limit, whatever they recover."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import groupby, pairwise
from operator import itemgetter
from typing import NamedTuple

from batchloom.plant.causes.commitments import TIME_MARGIN, Fixed, fixed_batches
from batchloom.plant.causes.recipes import Recipe
from batchloom.plant.causes.words import Words, explanation, listed, sentence
from batchloom.plant.problem import Problem, is_fact
from batchloom.plant.result import Explanation
from batchloom.plant.validation.loads import Duty, Loads, drift_of, duties_of, energy_of, peak_limit


class _FixedDuty(NamedTuple):
    start: float
    end: float
    duty: Duty
    owner: Fixed


class Peaks:
    """Finds them in one problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.words = problem, Words(problem)
        limits = {"steam": problem.heat.max_steam, "cooling": problem.heat.max_cooling}
        self._limits = {utility: limit for utility, limit in limits.items() if limit is not None}

    @cached_property
    def _fixed(self) -> list[_FixedDuty]:
        return [each for fixed in fixed_batches(self.problem) for each in self._duties(fixed)]

    @cached_property
    def _loads(self) -> Loads:
        # A fact may be a better partner than any batch of its mode.
        return Loads(self.problem, (e.duty for e in self._fixed if is_fact(e.owner.batch)))

    def of_recipe(self, recipe: Recipe) -> Iterator[tuple[Duty, float]]:
        """The duties that are above their limit at every batch size, with their least loads."""
        if self._limits:
            for duty in duties_of(
                self.problem.measures, recipe.task, recipe.mode, recipe.mode.unit
            ):
                if load := self._peak(duty):
                    yield duty, load

    def of_fixed_batches(self) -> Iterator[Explanation]:
        """Facts may exceed a limit by themselves, but then leave nothing to others."""
        for utility, limit in self._limits.items():
            counted = [
                each
                for each in self._fixed
                if each.duty.utility == utility
                and peak_limit(self.problem, each.duty.part) is not None
            ]
            for each in counted:
                if not is_fact(each.owner.batch) and (load := self._peak(each.duty)):
                    yield self._explain(utility, "", load, [each.owner])
            yield from self._together(utility, limit, counted)

    def _peak(self, duty: Duty) -> float | None:
        limit = peak_limit(self.problem, duty.part)
        return None if limit is None else self._loads.peak_above(duty, limit)

    def _duties(self, fixed: Fixed) -> Iterator[_FixedDuty]:
        task, mode, batch = fixed.recipe.task, fixed.recipe.mode, fixed.batch
        for start, end, part in fixed.parts():
            if (part.heating or part.cooling) and end > (since := max(0.0, start)):
                energy, largest = (
                    energy_of(self.problem.measures, part, mode, size)
                    for size in (batch.size, max(batch.size, mode.max_batch))
                )
                rates, hours = (energy / (end - start),), (end - since,)
                running = batch if start < -TIME_MARGIN else None
                drift = drift_of(task, mode)
                duty = Duty(task, part, batch.unit, rates, hours, largest, drift, running)
                yield _FixedDuty(since, end, duty, fixed)

    def _together(
        self, utility: str, limit: float, duties: list[_FixedDuty]
    ) -> Iterator[Explanation]:
        least = [self._loads.least(each.duty) for each in duties]
        switches = sorted(
            (time, place)
            for place, each in enumerate(duties)
            for time in (each.start, each.end)
            if least[place] > 0
        )
        instants = [(time, list(group)) for time, group in groupby(switches, key=itemgetter(0))]
        on: dict[int, Fixed] = {}
        facts = others = 0.0
        for (time, switched), (until, _) in pairwise(instants):
            for _, place in switched:
                owner, change = duties[place].owner, least[place]
                if on.pop(place, None):
                    change = -change
                else:
                    on[place] = owner
                if is_fact(owner.batch):
                    facts += change
                else:
                    others += change
            if self._loads.exceeds(others, max(0.0, limit - facts), until - time):
                when = f"at {self.words.time(time)}, "
                yield self._explain(utility, when, facts + others, list(on.values()))

    def _explain(self, utility: str, when: str, load: float, batches: list[Fixed]) -> Explanation:
        words, names = self.words, listed(each.batch.id for each in batches)
        subject = f"batches {names} need" if batches[1:] else f"batch {names} needs"
        limit = words.peak_limit(utility)
        planned = [each.name for each in batches if each.batch.start >= 0]
        change = "Move or shrink" if batches[1:] else "Change the size or the unit of"
        return explanation(
            sentence(f"{when}{subject} {words.load(utility, load)}, but {limit.description}."),
            [*map(words.occupant, batches), limit],
            [words.raise_peak(utility, load), *(f"{change} {name}." for name in planned[-1:])],
        )
