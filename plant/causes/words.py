"""The parts of a problem in the plant's words, with their field paths."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from batchloom.plant.causes.commitments import Fixed
from batchloom.plant.clock import to_datetime
from batchloom.plant.problem import Problem
from batchloom.plant.result import Explanation, Requirement
from batchloom.plant.verifier.goals import length_range


def explanation(
    summary: str, conflict: Iterable[Requirement], alternatives: Iterable[str]
) -> Explanation:
    """An explanation that names nothing twice."""
    return Explanation(
        summary=summary,
        conflict=tuple(dict.fromkeys(conflict)),
        alternatives=tuple(dict.fromkeys(alternatives)),
    )


def number(value: float) -> str:
    """A figure for a sentence."""
    return f"{round(value, 4) + 0.0:,.10g}"


def listed(names: Iterable[str]) -> str:
    """A, B and C."""
    *others, last = dict.fromkeys(names)
    return f"{', '.join(others)} and {last}" if others else last


def sentence(text: str) -> str:
    """With a capital first letter, and the names in it as they are."""
    return text[0].upper() + text[1:]


@dataclass(frozen=True)
class Words:
    """Describes the parts of one problem."""

    problem: Problem

    def mass(self, amount: float) -> str:
        return f"{number(amount)} {self.problem.measures.mass}"

    def time(self, hours: float) -> str:
        if self.problem.start_time is None:
            return f"{number(hours)} h"
        return f"{number(hours)} h ({to_datetime(self.problem, hours):%Y-%m-%d %H:%M})"

    def power(self, rate: float) -> str:
        return f"{number(rate)} {self.problem.measures.energy}/h"

    def load(self, utility: str, rate: float) -> str:
        """What is left of some duties in the best case."""
        heat = self.problem.heat
        recovery = ", even with the best heat partner" if heat.direct or heat.vessels else ""
        return f"at least {self.power(rate)} of {utility}{recovery}"

    def peak_limit(self, utility: str) -> Requirement:
        limit = self.power(getattr(self.problem.heat, f"max_{utility}"))
        text = f"the load on {utility} is limited to {limit}"
        return Requirement(path=f"heat.max_{utility}", description=text)

    def raise_peak(self, utility: str, rate: float) -> str:
        return f"Raise max_{utility} to at least {self.power(rate)}."

    def horizon(self) -> Requirement:
        goal = self.problem.goal
        paths = {
            "goal.max_profit.horizon": goal.max_profit,
            "goal.campaign.horizon": goal.campaign,
            "goal.min_makespan.max_horizon": goal.min_makespan,
            "goal.max_profit_rate.max_horizon": goal.max_profit_rate,
        }
        text = f"the schedule ends by {self.time(length_range(goal)[1])}"
        return Requirement(path=next(filter(paths.get, paths)), description=text)

    def order_name(self, place: int) -> str:
        return f"order {self.problem.orders[place].id or place + 1}"

    def order(self, place: int) -> Requirement:
        order = self.problem.orders[place]
        exactly = "exactly " if order.exact and order.due is None else ""
        due = "" if order.due is None else f", due at {self.time(order.due)}"
        text = (
            f"{self.order_name(place)} for {exactly}{self.mass(order.amount)} of {order.material}"
        )
        return Requirement(path=f"orders[{place}]", description=text + due)

    def receipt(self, place: int) -> Requirement:
        receipt = self.problem.receipts[place]
        text = f"{self.mass(receipt.amount)} of {receipt.material} arrives at "
        return Requirement(path=f"receipts[{place}]", description=text + self.time(receipt.time))

    def fixed(self, place: int) -> Requirement:
        batch = self.problem.fixed_batches[place]
        what = f"{self.mass(batch.size)} of {batch.task} in {batch.unit}"
        text = f"batch {batch.id} ({what}) is fixed at {self.time(batch.start)}"
        return Requirement(path=f"fixed_batches[{place}]", description=text)

    def occupant(self, fixed: Fixed) -> Requirement:
        """A fixed batch or a running changeover."""
        if not fixed.is_changeover:
            return self.fixed(fixed.place)
        text = f"{fixed.name} in {fixed.batch.unit} began at {self.time(fixed.batch.start)}"
        return Requirement(path=f"units[{fixed.place}].running_changeover", description=text)

    def last_task(self, unit_place: int) -> Requirement:
        unit = self.problem.units[unit_place]
        text = f"{unit.name} last ran {unit.last_task}"
        return Requirement(path=f"units[{unit_place}].last_task", description=text)

    def calendar(self, unit_place: int) -> Requirement:
        unit = self.problem.units[unit_place]
        text = f"{unit.name} runs only while the calendar {unit.calendar} is open"
        return Requirement(path=f"units[{unit_place}].calendar", description=text)

    def downtime(self, unit_place: int, place: int) -> Requirement:
        unit = self.problem.units[unit_place]
        down = unit.downtime[place]
        text = f"{unit.name} is down from {self.time(down.start)} to {self.time(down.end)}"
        again = f", and again every {number(down.repeat_every)} h" if down.repeat_every else ""
        return Requirement(path=f"units[{unit_place}].downtime[{place}]", description=text + again)

    def capacity(self, place: int) -> Requirement:
        material = self.problem.materials[place]
        text = f"the storage for {material.name} holds {self.mass(material.capacity or 0.0)}"
        return Requirement(path=f"materials[{place}].capacity", description=text)

    def initial(self, place: int) -> Requirement:
        material = self.problem.materials[place]
        text = f"the stock of {material.name} starts at {self.mass(material.initial)}"
        return Requirement(path=f"materials[{place}].initial", description=text)

    def older_stock(self, place: int, index: int) -> Requirement:
        material = self.problem.materials[place]
        part = material.older_stock[index]
        text = f"{self.mass(part.amount)} of {material.name} was ready at {self.time(part.ready)}"
        return Requirement(path=f"materials[{place}].older_stock[{index}]", description=text)

    def max_wait(self, place: int) -> Requirement:
        material = self.problem.materials[place]
        text = f"{material.name} may wait for at most {number(material.max_wait or 0.0)} h"
        return Requirement(path=f"materials[{place}].max_wait", description=text)

    def resource(self, place: int, level: int | None = None) -> Requirement:
        """Its own capacity, or that of one of its levels."""
        resource = self.problem.resources[place]
        if level is not None:
            given = resource.levels[level]
            text = f"the capacity of {resource.name} is {number(given.capacity or 0.0)}"
            return Requirement(
                path=f"resources[{place}].levels[{level}].capacity",
                description=f"{text} while the calendar {given.calendar} is open",
            )
        text = f"the capacity of {resource.name} is {number(resource.capacity)}"
        return Requirement(path=f"resources[{place}].capacity", description=text)
