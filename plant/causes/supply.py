"""Orders and fixed batches that need more than there can be in time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from math import ceil, inf

from batchloom.plant.causes.balance import Limit, Need, Shortage, find_shortage
from batchloom.plant.causes.commitments import TIME_MARGIN, exceeds, required_orders
from batchloom.plant.causes.obstacles import Obstacles
from batchloom.plant.causes.outlook import Outlook
from batchloom.plant.causes.prices import Effort
from batchloom.plant.causes.words import Words, explanation, listed
from batchloom.plant.problem import Problem
from batchloom.plant.result import Explanation, Requirement
from batchloom.plant.validation.limits import MAX_HOURS
from batchloom.plant.verifier.goals import length_range

_EFFORT = 1_000_000
_MOST_DEADLINES = 200
_FINEST_STEP = 1e-3  # h


def supply_conflicts(problem: Problem) -> Iterator[Explanation]:
    """Each way in which something cannot be there in time."""
    supply = _Supply(problem)
    yield from supply.due_after_the_end()
    yield from supply.nothing_delivers()
    yield from supply.shortages()


class _Supply:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.words = Words(problem)
        self.outlook = Outlook(problem)
        self.end = length_range(problem.goal)[1]
        needs = (need for need in self._needs() if need.material not in self.outlook.unlimited)
        self.needs = sorted((n for n in needs if n.amount > 0), key=lambda need: need.deadline)

    def _needs(self) -> Iterator[Need]:
        for place, order in required_orders(self.problem).items():
            deadline = self.end if order.due is None or order.late_cost is not None else order.due
            yield Need(order.material, order.amount, deadline, order=place)
        for fixed in self.outlook.fixed:
            batch = fixed.batch
            for name, fraction in fixed.recipe.task.inputs.items() if batch.start >= 0 else ():
                yield Need(name, fraction * batch.size, batch.start, fixed=fixed.place)

    def due_after_the_end(self) -> Iterator[Explanation]:
        for place, order in required_orders(self.problem).items():
            if order.due is not None and order.due > self.end + TIME_MARGIN:
                name, due = self.words.order_name(place), self.words.time(order.due)
                yield explanation(
                    f"The schedule ends before {name} is due at {due}, so it cannot be shipped.",
                    [self.words.order(place), self.words.horizon()],
                    [
                        f"Extend the horizon to {due}.",
                        f"Leave out the due date of {name}, so that the final stock covers it.",
                    ],
                )

    def nothing_delivers(self) -> Iterator[Explanation]:
        """Needs that come before any new batch can deliver, and that the stock does not cover."""
        arrivals = sorted(self.outlook.arrivals, reverse=True)
        first = {need.material: inf for need in self.needs}
        first = {name: self.outlook.first_delivery(name, self.end) for name in first}
        there: dict[str, float] = defaultdict(float)
        taken: dict[str, float] = defaultdict(float)
        for count, need in enumerate(self.needs, 1):
            name, deadline = need.material, need.deadline + self.outlook.margin
            while arrivals and arrivals[-1][0] <= deadline:
                _, arriving, amount = arrivals.pop()
                there[arriving] += amount
            taken[name] += need.amount
            too_late = first[name] == inf or first[name] > deadline
            if too_late and exceeds(taken[name], there[name] + self.outlook.leeway[name]):
                needs = [each for each in self.needs[:count] if each.material == name]
                yield self._explain_no_delivery(needs, there[name])

    def _explain_no_delivery(self, needs: list[Need], there: float) -> Explanation:
        name, deadline = needs[-1].material, needs[-1].deadline
        obstacles = Obstacles(self.outlook, self.words, self.end)
        obstacles.trace(name)
        stock = f"only {self.words.mass(there)}" if there else "none"
        later = self._later(needs, deadline)
        lacking = sum(need.amount for need in needs) - there
        less = [f"Ask for at most {self.words.mass(there)} of {name}."] if there else []
        more = f"Supply at least {self.words.mass(lacking)} more of {name}."
        return explanation(
            f"{self._needed(needs, deadline)}, but without a new batch there is {stock} in time: "
            f"{'; '.join(dict.fromkeys(obstacles.reasons))}.",
            [*map(self._cause, needs), *obstacles.conflict, *self._horizon(deadline, bool(later))],
            [*later, *less, more, *obstacles.alternatives],
        )

    def shortages(self) -> Iterator[Explanation]:
        deadlines = sorted({need.deadline for need in self.needs})
        sample = deadlines[: -1 : ceil(len(deadlines) / _MOST_DEADLINES) or 1]
        # The last deadline holds all the needs, so it has an effort of its own.
        for group, effort in ((sample, Effort(_EFFORT)), (deadlines[-1:], Effort(_EFFORT))):
            for deadline in group:
                if effort.left <= 0:
                    break
                needs = [need for need in self.needs if need.deadline <= deadline]
                if shortage := find_shortage(self.outlook, needs, deadline, self.end, effort):
                    yield self._explain_shortage(shortage, deadline)

    def _explain_shortage(self, shortage: Shortage, deadline: float) -> Explanation:
        obstacles = Obstacles(self.outlook, self.words, self.end)
        stocks, units = [], []
        for limit, price in shortage.limits:
            if limit.unit:
                units.append(limit.unit)
                self._blame_unit(obstacles, limit, deadline)
            elif limit.amount or not any(amount < 0 for amount in limit.takes.values()):
                stocks.append(f"{self.words.mass(limit.amount)} of {limit.material}")
                self._blame_stock(obstacles, limit, shortage.gap / price)
        if stocks:
            obstacles.reasons.append(f"there is only {listed(stocks)} to start from")
        later = self._later(shortage.needs, deadline)
        if units:
            obstacles.reasons.append(f"there is too little time in {listed(units)}")
        timed = bool(later or units)
        reasons = listed(obstacles.reasons or ["the recipes use up more than they make"])
        return explanation(
            f"{self._needed(shortage.needs, deadline)}, but {reasons}.",
            [
                *map(self._cause, shortage.needs),
                *obstacles.conflict,
                *self._horizon(deadline, timed),
            ],
            [*self._less(shortage), *later, *obstacles.alternatives],
        )

    def _blame_unit(self, obstacles: Obstacles, limit: Limit, deadline: float) -> None:
        for option in limit.takes:
            most = self.words.mass(option.mode.max_batch)
            text = f"{limit.unit} runs {option.task.name} in batches of at most {most}"
            obstacles.conflict.append(Requirement(path=option.recipe.path, description=text))
        obstacles.add_calendar(limit.unit, deadline)

    def _blame_stock(self, obstacles: Obstacles, limit: Limit, lacking: float) -> None:
        name, mass = limit.material, self.words.mass
        names = [each.name for each in self.problem.materials]
        obstacles.conflict.append(self.words.initial(names.index(name)))
        obstacles.conflict += [
            self.words.receipt(place)
            for place, receipt in enumerate(self.problem.receipts)
            if receipt.material == name
        ]
        obstacles.alternatives.append(f"Supply at least {mass(lacking)} more of {name}.")

    def _less(self, shortage: Shortage) -> list[str]:
        need = shortage.needs[-1]
        most = need.amount - shortage.gap / shortage.price(need.material)
        if need.order is None or not exceeds(most, 0.0, need.amount):
            return []
        name = self.words.order_name(need.order)
        return [f"Lower {name} to at most {self.words.mass(most)} of {need.material}."]

    def _later(self, needs: list[Need], deadline: float) -> list[str]:
        """The time before which the same needs are proved impossible, if time helps at all."""
        if any(option.lack and option.lack.by_horizon for option in self.outlook.options):
            return []
        effort = Effort(_EFFORT)

        def is_short(time: float) -> bool:
            end = time if deadline == self.end else inf
            return find_shortage(self.outlook, needs, time, end, effort) is not None

        early, late = deadline, MAX_HOURS
        if early >= late or is_short(late):
            return []
        while late - early > _FINEST_STEP and effort.left > 0:
            middle = min((early + late) / 2, 2 * early + 1)
            early, late = (middle, late) if is_short(middle) else (early, middle)
        # Beyond what is known of the calendars, a batch only seems to find room.
        unknown = self.problem.calendars and early >= self.outlook.calendars.until
        if round(early, 2) <= deadline or effort.left <= 0 or unknown:
            return []
        return [f"Allow until at least {self.words.time(round(early, 2))}."]

    def _needed(self, needs: list[Need], deadline: float) -> str:
        amounts: dict[str, float] = defaultdict(float)
        for need in needs:
            amounts[need.material] += need.amount
        what = listed(f"{self.words.mass(amount)} of {name}" for name, amount in amounts.items())
        when = "" if deadline == inf else f" by {self.words.time(deadline)}"
        return f"{what} {'is' if len(amounts) == 1 else 'are'} needed{when}"

    def _cause(self, need: Need) -> Requirement:
        return self.words.fixed(need.fixed) if need.order is None else self.words.order(need.order)

    def _horizon(self, deadline: float, time_matters: bool) -> list[Requirement]:
        return [self.words.horizon()] if time_matters and deadline == self.end < inf else []
