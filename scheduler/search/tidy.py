"""The last pass. It keeps the objective, and prefers what people prefer.

That is: closeness to an earlier plan, fewer batches, the smallest vessel, less water moved, and
earlier starts.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from batchloom.model.algebra import INF, Expr, total
from batchloom.model.budget import Budget
from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Run, Structure
from batchloom.model.tolerances import ESTIMATE_NOISE, ROUNDING, SAME_START, SOLVER_NOISE, TIE
from batchloom.nlp.formulation import Formulation
from batchloom.nlp.program import Freedom
from batchloom.nlp.refine import Refiner, early_starts
from batchloom.plant.rule_table import Method
from batchloom.scheduler.decomposition.checking import checked
from batchloom.scheduler.decomposition.linear_trial import LinearTrial
from batchloom.scheduler.masters.grid.slots import GridPlan
from batchloom.scheduler.masters.linear.focus import Focus
from batchloom.scheduler.masters.linear.timeline import Role
from batchloom.scheduler.masters.scope import Scope
from batchloom.scheduler.masters.solvers import Solver
from batchloom.scheduler.runtime.trials import Outcome
from batchloom.scheduler.tuning.search import TIDY

_DIGITS = 3  # batches that are about as full go from the last one back


@dataclass(frozen=True)
class Tidy:
    """Reports each tidier plan. `earlier` are the runs of a warm start."""

    plant: CompiledPlant
    structure: Structure
    step: float
    seconds: float
    solver: Solver
    earlier: tuple[Run, ...] = ()
    label: str = "tidy-up"

    def run(self) -> Iterator[Outcome]:
        """The cheap steps come first, so that a short pass still has their gains."""
        tidier = _Tidier(self, Budget(self.seconds))
        if tidier.accept(self.structure):
            yield tidier.outcome
        steps = [tidier.drop_needless(), tidier.rebuild(Role.KEPT), tidier.rebuild(Role.OPEN)]
        for step in steps[::-1] if self.earlier else steps:
            for _ in step:
                yield tidier.outcome


class _Tidier:
    def __init__(self, trial: Tidy, budget: Budget) -> None:
        self.trial, self.plant, self.budget = trial, trial.plant, budget
        self.current = self.first = trial.structure
        self.outcome = Outcome()
        self.planned: dict[int, list[Run]] = defaultdict(list)
        for run in sorted(trial.earlier, key=lambda run: run.start):
            self.planned[run.recipe].append(run)

    def accept(self, draft: Structure) -> bool:
        """Move on to the tidiest plan of a structure, if that is as good and no less tidy."""
        refiner = Refiner(self.plant, self.budget, self._tie_break)
        tight = refiner.linear(draft, Freedom())
        if tight is None or not self._as_good(tight):
            return False
        for found in (refiner.linear(tight, Freedom(loose=True)), tight):
            if (
                found
                and self._as_good(found)
                and self._clutter(found) <= self._clutter(self.current) + ROUNDING
            ):
                outcome = checked(self.plant, found)
                if outcome.structure and self._as_good(outcome.structure):
                    self.current, self.outcome = outcome.structure, outcome
                    return True
        return False

    def drop_needless(self) -> Iterator[None]:
        """Try the plan without each batch, the emptiest first."""
        tried: set[int] = set()
        names, budget = list(range(len(self.current.runs))), self.budget.share(TIDY.dropping)
        while budget.left > 0:
            runs, recipes = self.current.runs, self.plant.recipes
            loose = [
                p
                for p, run in enumerate(runs)
                if names[p] not in tried and not recipes[run.recipe].pin
            ]
            if not loose:
                return
            place = min(
                loose,
                key=lambda p: (
                    round(runs[p].size / recipes[runs[p].recipe].max_size, _DIGITS),
                    -runs[p].start,
                ),
            )
            tried.add(names[place])
            if self.accept(self.current.only([p for p in range(len(runs)) if p != place])):
                del names[place]
                yield

    def rebuild(self, role: Role) -> Iterator[None]:
        """Ask the master for the tidiest plan that earns as much, of these batches or of any."""
        base, plant, seconds = self.current, self.plant, TIDY.rebuilding * self.budget.left
        if not base.runs or seconds < TIDY.least_seconds or not plant.suits(Method.GRID):
            return
        if role == Role.OPEN and len(base.runs) > TIDY.most_rebuilt:
            return
        offers = {number: tuple(run.start for run in runs) for number, runs in self.planned.items()}
        recipes = frozenset(range(len(plant.modes)))
        focus = Focus(
            base, (role,) * len(base.runs), recipes, 0.0, base.length, offers, role != Role.OPEN
        )
        plan = GridPlan(self.trial.step)
        trial = LinearTrial(
            plant, plan, base.length, seconds, self.trial.solver, focus, Scope(), gap=TIDY.gap
        )
        master = trial.build()
        rounding = ESTIMATE_NOISE if self.trial.solver.rounds else SOLVER_NOISE
        master.model.at_least(master.profit, base.profit - rounding * abs(base.profit))
        stays = (self._stays(option.slot.recipe, option.start.hours) for option in master.options)
        costs = [
            o.on * (1 - TIDY.as_before * same)
            for o, same in zip(master.options, stays, strict=True)
        ]
        costs += [
            v.capacity * (TIDY.vessel / s.most)
            for v, s in zip(master.vessels, plant.vessels, strict=True)
            if s.most
        ]
        master.model.objective = -total(costs)
        answer = trial.solve(master, seconds, -INF)
        if answer.values is not None and self.accept(master.read(answer.values).structure):
            yield

    def _as_good(self, found: Structure) -> bool:
        first = self.first
        if self.plant.makespan and found.length > first.length + SOLVER_NOISE:
            return False
        new, old = (s.profit / (s.length if self.plant.per_hour else 1.0) for s in (found, first))
        return new >= old - TIE / 2 * abs(old) - ROUNDING

    def _nearest(self, recipe: int, start: float) -> Run | None:
        runs = self.planned.get(recipe, [])
        place = bisect_left(runs, start, key=lambda run: run.start)
        return min(
            runs[max(0, place - 1) : place + 1], key=lambda r: abs(r.start - start), default=None
        )

    def _stays(self, recipe: int, start: float) -> bool:
        before = self._nearest(recipe, start)
        return before is not None and abs(before.start - start) < SAME_START

    def _clutter(self, found: Structure) -> float:
        vessels = zip(found.vessels, self.plant.vessels, strict=True)
        masses = sum(
            TIDY.vessel * state.capacity / vessel.most for state, vessel in vessels if vessel.most
        )
        return masses + sum(1 - TIDY.as_before * self._stays(r.recipe, r.start) for r in found.runs)

    def _tie_break(self, program: Formulation) -> Expr:
        vessels = zip(program.vessels, self.plant.vessels, strict=True)
        parts = [
            variables.capacity * (TIDY.vessel_hours / vessel.most)
            for variables, vessel in vessels
            if vessel.most
        ]
        parts += [
            flow * (TIDY.flow_hours / program.scale[flow.index])
            for flow in program.water.flows.values()
        ]
        for run in program.water.treatments:
            parts += [
                run.start.time,
                run.amount * (TIDY.flow_hours / program.magnitude(run.amount)),
            ]
        tanks = zip(program.water.tanks, self.plant.problem.water.tanks, strict=True)
        parts += [amount * (1 / tank.capacity) for (amount, _), tank in tanks]
        for batch in program.batches:
            parts += [batch.size * batch.recipe.per_full_size, batch.release.time - batch.end.time]
            parts += [
                out.event.time * TIDY.discharge
                for out in batch.outflows
                if out.material in batch.recipe.waiting
            ]
            if before := self._nearest(batch.run.recipe, batch.run.start):
                weight = (
                    TIDY.unmoved if self._stays(batch.run.recipe, batch.run.start) else TIDY.moved
                )
                parts.append(program.distance(batch.start.time - before.start) * weight)
                parts.append(
                    program.distance((batch.size - before.size) * batch.recipe.per_full_size)
                    * TIDY.moved
                )
        return total([early_starts(program), *parts, *program.stocks.shipments.values()])
