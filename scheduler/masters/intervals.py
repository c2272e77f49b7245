"""The time model of intervals, for a known set of batches."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise, permutations
from typing import Any

from ortools.sat.python import cp_model

from batchloom.model.cpsat import run_cpsat
from batchloom.model.plant import Plant
from batchloom.model.structure import Delivery, Run, Structure

_LEVEL_STEPS = 10**6


@dataclass(frozen=True, eq=False)
class _Batch:
    """`modes` says which recipe runs it, and `leaves` when each output enters stock."""

    task: str
    start: cp_model.IntVar
    end: cp_model.IntVar
    release: cp_model.IntVar
    free: cp_model.IntVar
    modes: dict[int, cp_model.IntVar]
    leaves: dict[str, Any]


class Intervals:
    """Times are whole ticks; durations are rounded up to them."""

    def __init__(
        self, plant: Plant, counts: Mapping[str, int], horizon: float, tick: float
    ) -> None:
        self.plant, self.tick, self.horizon = plant, tick, horizon
        self.model = cp_model.CpModel()
        slack = 0 if horizon >= plant.longest else 3 * sum(counts.values())
        self.last = int(horizon / tick + 1e-6) + slack
        self.occupations: dict[str, list[tuple[_Batch, cp_model.IntVar, Any]]] = defaultdict(list)
        self.batches: dict[str, list[_Batch]] = {}
        self.makespan = self._time()
        for task, count in counts.items():
            self.batches[task] = [self._batch(task) for _ in range(count)]
            for earlier, later in pairwise(self.batches[task]):
                self.model.add(earlier.start <= later.start)
        self.all = [batch for batches in self.batches.values() for batch in batches]
        for unit in self.occupations:
            self._unit(unit)
        for material in plant.stocks:
            self._stock(material)
        self._resources()
        self.model.minimize(self.makespan)

    def solve(
        self, start: Structure, seconds: float, seed: int
    ) -> tuple[Structure | None, bool, float]:
        """The best structure, whether it is optimal, and a least makespan."""
        earlier = defaultdict(list)
        for run in sorted(start.runs, key=lambda run: run.start):
            earlier[self.plant.recipes[run.recipe].task].append(run)
        for task, runs in earlier.items():
            for batch, run in zip(self.batches.get(task, ()), runs, strict=False):
                self.model.add_hint(batch.start, round(run.start / self.tick))
                for number, on in batch.modes.items():
                    self.model.add_hint(on, number == run.recipe)
        settings = (
            "linearization_level:0" if seed % 2 else "interleave_search:true use_lns_only:true"
        )
        response = run_cpsat(
            self.model.proto, seconds, seed, settings if start.runs else "linearization_level:0"
        )
        if response.status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            none = response.status == cp_model.INFEASIBLE
            return None, none, math.inf if none else 0.0
        values = list(response.solution)
        chosen = tuple(self._run(batch, values) for batch in self.all)
        found = replace(start, length=self._hours(self.makespan, values), runs=chosen, transfers=())
        return found, response.status == cp_model.OPTIMAL, response.best_objective_bound * self.tick

    def _ticks(self, hours: float) -> int:
        return math.ceil(hours / self.tick - 1e-6)

    def _time(self) -> cp_model.IntVar:
        return self.model.new_int_var(0, self.last, "")

    def _hours(self, variable: cp_model.IntVar, values: list[int]) -> float:
        return values[variable.index] * self.tick

    def _batch(self, task: str) -> _Batch:
        model = self.model
        recipes = {n: r for n, r in enumerate(self.plant.recipes) if r.task == task}
        first = next(iter(recipes.values()))
        start, end, free = self._time(), self._time(), self._time()
        release = self._time() if first.waiting else end
        leaves = {}
        for material, _, after in first.parts:
            ready = end if after is None else start + self._ticks(after)
            leaves[material] = self._time()
            waits = material in first.waiting
            model.add(leaves[material] >= ready if waits else leaves[material] == ready)
        if first.waiting:
            model.add_max_equality(release, [end, *leaves.values()])
        batch = _Batch(
            task, start, end, release, free, {n: model.new_bool_var("") for n in recipes}, leaves
        )
        model.add_exactly_one(batch.modes.values())
        hours = {n: self._ticks(recipe.hours(recipe.max_size)) for n, recipe in recipes.items()}
        washes = {n: self._ticks(recipe.wash_hours) for n, recipe in recipes.items()}
        model.add(end == start + sum(hours[n] * on for n, on in batch.modes.items()))
        model.add(free == release + sum(washes[n] * on for n, on in batch.modes.items()))
        model.add(self.makespan >= free)
        for number, on in batch.modes.items():
            least = hours[number] + washes[number]
            if first.waiting:
                length = model.new_int_var(least, max(least, self.last), "")
                interval = model.new_optional_interval_var(start, length, free, on, "")
            else:
                interval = model.new_optional_fixed_size_interval_var(start, least, on, "")
            self.occupations[recipes[number].unit].append((batch, on, interval))
        return batch

    def _unit(self, unit: str) -> None:
        intervals = [interval for _, _, interval in self.occupations[unit]]
        for start, end in self.plant.downtime(unit, self.horizon):
            first = int(start / self.tick + 1e-6)
            intervals.append(
                self.model.new_fixed_size_interval_var(first, self._ticks(end) - first, "")
            )
        self.model.add_no_overlap(intervals)
        if unit in self.plant.changeovers:
            self._changeovers(unit)

    def _changeovers(self, unit: str) -> None:
        """A circuit through the unit's batches, in which node 0 is the time before and after."""
        model, rules = self.model, self.plant.changeovers[unit]
        nodes = list(enumerate(self.occupations[unit], 1))
        arcs: list[Any] = [(0, 0, model.new_bool_var(""))]
        for node, (batch, on, _) in nodes:
            model.add_implication(on, ~arcs[0][2])
            arcs += [(node, node, ~on), (node, 0, model.new_bool_var(""))]
            rule = rules.get((self.plant.last_task(unit), batch.task))
            if not (rule and rule.forbidden):
                arcs.append((0, node, model.new_bool_var("")))
                ready = self.plant.units[unit].idle_since + (rule.duration if rule else 0.0)
                model.add(batch.start >= self._ticks(ready)).only_enforce_if(arcs[-1][2])
        for (node, (earlier, _, _)), (following, (later, _, _)) in permutations(nodes, 2):
            rule = rules.get((earlier.task, later.task))
            if not (rule and rule.forbidden):
                arcs.append((node, following, model.new_bool_var("")))
                pause = self._ticks(rule.duration) if rule else 0
                model.add(later.start >= earlier.free + pause).only_enforce_if(arcs[-1][2])
        model.add_circuit(arcs)

    def _stock(self, material: str) -> None:
        stock, moves = self.plant.stocks[material], []
        for batch in self.all:
            recipe = self.plant.recipes[next(iter(batch.modes))]
            if material in recipe.inputs:
                moves.append((batch.start, -recipe.inputs[material] * recipe.max_size))
            if material in recipe.outputs:
                moves.append((batch.leaves[material], recipe.outputs[material] * recipe.max_size))
        made = sum(amount for _, amount in moves if amount > 0)
        if not made or all(amount > 0 for _, amount in moves):
            return  # it only falls or only rises, and the counts keep its total right
        step = max(abs(amount) for _, amount in moves) / _LEVEL_STEPS
        if len(moves) == 2 and not stock.initial:
            (drawn, _), (ready, _) = sorted(moves, key=lambda move: move[1])
            self.model.add(drawn >= ready if made <= stock.capacity else drawn == ready)
            return
        room = min(stock.capacity - stock.initial, made)
        self.model.add_reservoir_constraint(
            [time for time, _ in moves],
            [round(amount / step) for _, amount in moves],
            -round(stock.initial / step) - len(moves),
            round(room / step) + len(moves),
        )

    def _resources(self) -> None:
        for resource in self.plant.problem.resources:
            step, intervals, demands = (resource.capacity or 1.0) / _LEVEL_STEPS, [], []
            for batch in self.all:
                for number, on in batch.modes.items():
                    recipe = self.plant.recipes[number]
                    if amount := recipe.uses.get(resource.name):
                        hours = self._ticks(recipe.hours(recipe.max_size))
                        intervals.append(
                            self.model.new_optional_fixed_size_interval_var(
                                batch.start, hours, on, ""
                            )
                        )
                        demands.append(int(amount / step))
            self.model.add_cumulative(intervals, demands, round(resource.capacity / step))

    def _run(self, batch: _Batch, values: list[int]) -> Run:
        number = next(number for number, on in batch.modes.items() if values[on.index])
        recipe = self.plant.recipes[number]
        deliveries = tuple(
            Delivery(material, self._hours(batch.leaves[material], values), share * recipe.max_size)
            for material, share, _ in recipe.parts
        )
        start, end, release, free = (
            self._hours(time, values)
            for time in (batch.start, batch.end, batch.release, batch.free)
        )
        return Run(number, start, end, recipe.max_size, deliveries, release, free)
