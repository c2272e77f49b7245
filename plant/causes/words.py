"""The parts of a problem in the plant's words, with their field paths."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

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

    def resource(self, place: int) -> Requirement:
        resource = self.problem.resources[place]
        text = f"the capacity of {resource.name} is {number(resource.capacity)}"
        return Requirement(path=f"resources[{place}].capacity", description=text)
