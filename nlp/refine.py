"""Turns a structure into the best exact plan that it allows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from batchloom.model.algebra import INF, ZERO, Expr, Model, total
from batchloom.model.budget import Budget
from batchloom.model.mathopt import solve_linear
from batchloom.model.plant import CompiledPlant
from batchloom.model.sequence import wet_washes
from batchloom.model.structure import Structure
from batchloom.model.tolerances import ESTIMATE_NOISE, EXACT_NOISE, ROUNDING
from batchloom.nlp.formulation import Formulation, WaterOnly
from batchloom.nlp.program import Freedom, Program
from batchloom.nlp.tuning import CONTINUOUS
from batchloom.nlp.windows import solve_in_windows

_SETTLED = Freedom(settled=True)
_NEARLY = 1 - EXACT_NOISE

TieBreak = Callable[[Formulation], Expr]
"""What to minimise among equally good plans, in units of about an hour of one batch."""


def early_starts(program: Formulation) -> Expr:
    """Prefer to start early."""
    return total(batch.start.time for batch in program.batches)


def late_starts(program: Formulation) -> Expr:
    """Prefer to start late."""
    return -early_starts(program)


class Polish(NamedTuple):
    """What IPOPT is called for: the water's network, and the shares that a linear program holds."""

    water: bool = True
    shares: bool = True


class Refiner:
    """The continuous stage, within a budget.

    IPOPT solves the exact program wherever that has products of variables. The simplex method
    solves it with those factors held, before and after, since only a vertex has the clean sizes
    and exactly coinciding times that a plant can be handed. In a long plan IPOPT works window
    by window, through the `period` in which the plan is new.
    """

    def __init__(
        self,
        plant: CompiledPlant,
        budget: Budget,
        tie_break: TieBreak = early_starts,
        period: tuple[float, float] = (-INF, INF),
        polish: Polish | None = None,
    ) -> None:
        self.period, self.polish = period, polish or Polish()
        self.plant = plant
        self.budget = budget
        self.tie_break = tie_break
        self._shares_held = False

    def refine(
        self, structure: Structure, reorder: bool = True, worth: tuple[float, float] = (-INF, INF)
    ) -> Structure | None:
        """The best plan found, or None where the structure cannot be made to work.

        IPOPT is called only where the score after the linear passes is within the range of `worth`.
        """
        plant, best = self.plant, self.settle(structure, reorder)
        if best and not worth[0] <= plant.score(best.profit, best.length) <= worth[1]:
            return best
        water = plant.recycles_water and self.polish.water
        if water and best:
            # The master's own times keep coincidences that the linear passes had no use for.
            best = self._keep_better(best, self._rewater(best if reorder else structure))
        sized_loads = any(each.wash.grows for each in wet_washes(plant, structure).values())
        coupled = (self._shares_held and self.polish.shares) or (water and sized_loads)
        if coupled:
            best = self._keep_better(best, self._exact(best or structure))
        return best

    def closest(self, draft: Structure) -> Structure | None:
        """The sizes and times at which a draft falls least short, making no more than it must.

        Batches that are left all but empty only stand in the way, and go where that costs little.
        """
        found = self._least_short(draft)
        if found is None or found.shortfall == 0:
            return found
        recipes = [self.plant.recipes[run.recipe] for run in found.runs]
        pairs = enumerate(zip(found.runs, recipes, strict=True))
        full = [p for p, (run, r) in pairs if r.pin or run.size > CONTINUOUS.empty * r.max_size]
        lean = self._least_short(found.only(full)) if len(full) < len(found.runs) else None
        return (
            lean
            if lean and lean.shortfall <= found.shortfall * (1 + CONTINUOUS.empty) + ROUNDING
            else found
        )

    def _least_short(self, draft: Structure) -> Structure | None:
        program = Formulation(self.plant, draft, Freedom(soft_demands=True))
        sizes = total(batch.size * batch.recipe.per_full_size for batch in program.batches)
        times = total([early_starts(program), program.length, *program.stocks.shipments.values()])
        program.objective = (
            program.shortfall * -CONTINUOUS.shortfall_weight
            - sizes
            - program.slips
            - total(program.waste_shares)
            - times * (CONTINUOUS.delay_weight / (draft.length or 1.0))
        )
        values = solve_linear(program, self.budget.left).values
        return None if values is None else program.read(values)

    def settle(self, structure: Structure, reorder: bool) -> Structure | None:
        """The linear passes. With `reorder`, events may overtake each other between them."""
        best = self.linear(structure, Freedom())
        for number in range(CONTINUOUS.rounds if reorder else 0):
            found = self.linear(best or structure, Freedom(loose=number % 2 == 0))
            if found is None or (number > 0 and self._keep_better(best, found) is best):
                break
            best = found
        return best

    def linear(self, structure: Structure, freedom: Freedom) -> Structure | None:
        """The optimum with concentrations and shares held.

        One that followed tangents, or has treatments that are too small, is then settled.
        """
        found, moved = self._simplex(structure, freedom)
        if found is None:
            return None
        regenerators = self.plant.regenerators
        large = tuple(
            each
            for each in found.treatments
            if each.under_way or each.amount >= regenerators[each.regenerator].least * _NEARLY
        )
        if not moved and large == found.treatments:
            return found
        best, _ = self._simplex(found, _SETTLED)
        if large != found.treatments:
            without, _ = self._simplex(replace(found, treatments=large), _SETTLED)
            best = self._keep_better(best, without)
        if moved:  # a tangent can mislead
            best = self._keep_better(best, self._simplex(structure, _SETTLED)[0])
        return best

    def _simplex(self, structure: Structure, freedom: Freedom) -> tuple[Structure | None, bool]:
        """The solution of one linear program, and whether it has moved along a tangent."""
        program = Formulation(self.plant, structure, freedom)
        self._shares_held |= program.shares_held
        values = self.maximise(program, lambda: solve_linear(program, self.budget.left).values)
        return (
            (None, False) if values is None else (program.read(values), program.has_moved(values))
        )

    def maximise(
        self, program: Formulation, solve: Callable[[], list[float] | None]
    ) -> list[float] | None:
        """Pursue the goal; a ratio by Dinkelbach's method, a makespan and then its profit."""
        structure, nudge = program.structure, self._nudge(program) - program.slips
        if self.plant.makespan:
            program.objective = -program.length
            values = solve()
            if values is None or program.freedom.exact:
                return values
            program.at_most(program.length, program.length.at(values) + ROUNDING)
            program.objective = program.profit + nudge
            return solve() or values
        rate = structure.profit / max(structure.length, ROUNDING) if self.plant.per_hour else 0.0
        for _ in range(
            CONTINUOUS.rounds if self.plant.per_hour and not program.freedom.exact else 1
        ):
            program.objective = program.profit - program.length * rate + nudge
            values = solve()
            if values is None:
                return None
            before, rate = (
                rate,
                program.profit.at(values) / max(program.length.at(values), ROUNDING),
            )
            if abs(rate - before) <= ROUNDING * abs(rate):
                break
        return values

    def _nudge(self, program: Formulation) -> Expr:
        """The tie-break, at a weight that is too small to cost profit."""
        if program.freedom.exact:
            return ZERO
        terms = program.profit.terms.items()
        largest = max((abs(w) * program.scale[i] for i, w in terms), default=0.0) or 1.0
        waste = total(program.waste_shares) * CONTINUOUS.waste_hours
        return (self.tie_break(program) + waste) * (-EXACT_NOISE * largest)

    def _exact(self, structure: Structure) -> Structure | None:
        """Sizes, times, heat and water together."""
        program = Formulation(self.plant, structure, Freedom(exact=True))
        values = self.maximise(program, lambda: self._ipopt(program))
        return None if values is None else self.linear(program.read(values), Freedom())

    def _rewater(self, structure: Structure) -> Structure | None:
        """The water alone, on every link that the timing allows."""
        program = WaterOnly(self.plant, structure)
        values = self._ipopt(program)
        return None if values is None else self.linear(program.read(values), Freedom())

    def _ipopt(self, program: Program) -> list[float] | None:
        if not (program.products or program.decays) or self.budget.left <= 0:
            return None
        from batchloom.nlp.ipopt import solve_nonlinear  # CasADi takes a while to import

        if len(program.batches) <= CONTINUOUS.most_at_once:
            return solve_nonlinear(
                program, min(CONTINUOUS.ipopt_seconds, CONTINUOUS.ipopt_share * self.budget.left)
            )
        seconds = CONTINUOUS.ipopt_seconds * len(program.batches) / CONTINUOUS.most_at_once
        budget = Budget(min(seconds, CONTINUOUS.ipopt_share * self.budget.left))
        return solve_in_windows(program, solve_nonlinear, budget, self.period)

    def _keep_better(self, best: Structure | None, found: Structure | None) -> Structure | None:
        if found is None or best is None:
            return best or found
        new, old = (self.plant.score(plan.profit, plan.length) for plan in (found, best))
        if self.plant.makespan and abs(new - old) <= EXACT_NOISE:
            new, old = found.profit, best.profit
        return found if new > old + EXACT_NOISE * abs(old) else best


def conflicting_runs(plant: CompiledPlant, structure: Structure, seconds: float) -> list[int]:
    """The runs behind a structure's infeasibility: those in the rows that resist most slack."""
    program = Formulation(plant, structure, Freedom())
    soft = Model()
    soft.lower, soft.upper = list(program.lower), list(program.upper)
    soft.scale, soft.integer = list(program.scale), list(program.integer)
    slacks = []
    for row, lower, upper in zip(program.rows, program.row_lower, program.row_upper, strict=True):
        scale = max(abs(weight) * program.scale[index] for index, weight in row.items())
        over, under = soft.variable(0.0, INF, 1.0), soft.variable(0.0, INF, 1.0)
        soft.between(lower, Expr(0.0, row) + (over - under) * scale, upper)
        slacks += [over, under]
    soft.objective = -total(slacks)
    duals = solve_linear(soft, seconds).duals or []
    blamed = {
        i
        for row, dual in zip(program.rows, duals, strict=False)
        if abs(dual) > ESTIMATE_NOISE
        for i in row
    }
    return [
        place
        for place, batch in enumerate(program.batches)
        if not blamed.isdisjoint([*batch.size.terms, *batch.start.time.terms])
    ]
