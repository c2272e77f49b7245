"""A `max_batch` far above what can flow, such as 1e9 for a pipe, would blur every row it is in."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace

from batchloom.model.tolerances import ESTIMATE_NOISE
from batchloom.model.tuning import RESTATING
from batchloom.plant.problem import Material, Mode, Problem, Task, is_fact
from batchloom.plant.tolerances import OCCUPATION_DRIFT, TIME, slack
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.goals import length_range
from batchloom.plant.verifier.stocks import intermediates

_Key = tuple[str, str]


def with_reachable_sizes(problem: Problem) -> Problem:
    """Each far too large limit becomes the most that can flow. A mode that this rules out goes."""
    amounts = [mode.max_batch for task in problem.tasks for mode in task.modes]
    amounts += [a for m in problem.materials for a in (m.initial, m.capacity) if a]
    amounts += [each.amount for each in problem.orders if each.amount]
    amounts += [each.amount for each in problem.receipts if each.amount]
    # A changeover's wash goes by `max_batch`, and a fact may lie outside its limits.
    as_stated = {u.name for u in problem.units if any(r.wash or r.uses for r in u.changeovers)}
    as_stated |= {batch.unit for batch in problem.fixed_batches if is_fact(batch)}
    floor, most = min(amounts, default=0.0), _Flows(problem).tighten()

    def reachable(task: Task, mode: Mode) -> Mode | None:
        limit, smallest = most[task.name, mode.unit], figures.smallest_batch(mode)
        if max(limit, floor) * RESTATING.oversize > mode.max_batch or mode.unit in as_stated:
            return mode
        if limit < smallest - slack(mode.max_batch):
            return None
        return _resized(problem, mode, max(limit, floor, smallest))

    tasks = (
        replace(task, modes=tuple(filter(None, (reachable(task, mode) for mode in task.modes))))
        for task in problem.tasks
    )
    return replace(problem, tasks=tuple(tasks))


def _resized(problem: Problem, mode: Mode, most: float) -> Mode:
    """The mode with another `max_batch`, and all that went by the old one as it was."""
    wash = mode.wash
    if wash and wash.contaminants:
        wash = replace(wash, max_water=figures.most_water(problem.measures, mode))
    return replace(
        mode,
        min_batch=figures.smallest_batch(mode),
        max_batch=most,
        duty_per_mass=mode.duty_per_mass + mode.duty_at_max_batch / mode.max_batch,
        duty_at_max_batch=0.0,
        wash=wash,
    )


class _Side:
    """What can enter a stock, or leave it: at one instant, and in all."""

    def __init__(self) -> None:
        self.by_unit: dict[str, float] = defaultdict(float)
        self.set = self.by_batches = 0.0

    def add(self, unit: str, amount: float, count: float) -> None:
        self.by_unit[unit] = max(self.by_unit[unit], amount)
        self.by_batches += amount * count if amount else 0.0

    @property
    def at_once(self) -> float:
        # An output that is ready at its start can come together with that of the batch before.
        return self.set + 2 * sum(self.by_unit.values())

    @property
    def in_all(self) -> float:
        return self.set + self.by_batches


class _Flows:
    """The largest batch of each mode that its feeds, its outlets and the horizon allow."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.longest = problem, length_range(problem.goal)[1] + 2 * TIME
        self.modes = {(t.name, mode.unit): (t, mode) for t in problem.tasks for mode in t.modes}
        self.most = {key: mode.max_batch for key, (_, mode) in self.modes.items()}
        self.fixed: dict[_Key, float] = defaultdict(float)
        for batch in problem.fixed_batches:
            self.fixed[batch.task, batch.unit] = max(self.fixed[batch.task, batch.unit], batch.size)
        counted = intermediates(problem) if problem.goal.cycle else None
        self.stocks = {
            material.name: material
            for material in problem.materials
            if not material.unlimited and (counted is None or material.name in counted)
        }
        self.exact = {
            o.material
            for o in problem.orders
            if o.exact and o.due is None and o.missed_cost is None
        }

    def tighten(self) -> dict[_Key, float]:
        for _ in range(RESTATING.size_rounds):
            ins, outs = self._sides()
            limits = {key: self._limit(key, ins, outs) for key in self.most}
            settled = all(2 * limits[key] >= most for key, most in self.most.items())
            self.most = {key: min(most, limits[key]) for key, most in self.most.items()}
            if settled:
                break
        return self.most

    def _sides(self) -> tuple[dict[str, _Side], dict[str, _Side]]:
        ins, outs = defaultdict[str, _Side](_Side), defaultdict[str, _Side](_Side)
        for key, (task, mode) in self.modes.items():
            lasts = mode.duration + sum(step.duration for step in task.steps)
            hours = max(lasts - OCCUPATION_DRIFT, TIME)
            for sides, shares in ((ins, task.outputs), (outs, task.inputs)):
                for name, share in shares.items():
                    sides[name].add(mode.unit, share * self.most[key], self.longest / hours + 1)
        for receipt in self.problem.receipts:
            ins[receipt.material].set += receipt.amount
        for batch in self.problem.fixed_batches:
            for name, amount in batch.held.items():
                ins[name].set += amount
        for batch in filter(is_fact, self.problem.fixed_batches):
            for name, share in self.modes[batch.task, batch.unit][0].outputs.items():
                ins[name].set += share * batch.size * max(1.0, batch.output_factor or 0.0)
        for order in self.problem.orders:
            outs[order.material].set += order.amount
        return ins, outs

    def _limit(self, key: _Key, ins: dict[str, _Side], outs: dict[str, _Side]) -> float:
        task, mode = self.modes[key]
        limits = [self.longest / mode.duration_per_mass if mode.duration_per_mass else math.inf]
        for name, share in task.inputs.items():
            if share and name in self.stocks:
                limits.append(self._supply(self.stocks[name], ins[name]) / share)
        for name, share in task.outputs.items():
            if share and name in self.stocks:
                limits.append(self._room(self.stocks[name], outs[name]) / share)
        return max(min(limits), self.fixed[key]) * (1 + ESTIMATE_NOISE)

    def _supply(self, material: Material, ins: _Side) -> float:
        return min(_capacity(material) + ins.at_once, material.initial + ins.in_all)

    def _room(self, material: Material, outs: _Side) -> float:
        if material.waste_cost is not None:
            return math.inf
        closed = (
            not material.surplus_sold if self.problem.goal.cycle else material.name in self.exact
        )
        in_all = outs.in_all + (0.0 if closed else _capacity(material))
        if material.may_wait_in_unit:
            return in_all
        return min(in_all, _capacity(material) + outs.at_once)


def _capacity(material: Material) -> float:
    return math.inf if material.capacity is None else material.capacity
