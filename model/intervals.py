"""A model with conditions and intervals beside its linear rows, and how CP-SAT solves it.

Continuous variables are counted in steps, and rows are widened by what rounding can change. So
every real solution has a whole-number one beside it, and a solution is an estimate.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ortools.sat.python import cp_model_helper as sat

from batchloom.model.algebra import INF, NO_SOLUTION, ONE, Answer, Expr, Model, total
from batchloom.model.cpsat import LARGEST_INTEGER, run_cpsat
from batchloom.model.tolerances import ROUNDING, SAME_AMOUNT, steps_within
from batchloom.model.tuning import SOLVERS

_LARGEST = int(LARGEST_INTEGER)
_DEMAND_STEPS = 10**6
_LARGEST_SUM = 1e16  # a float holds whole numbers exactly up to about here
_PER_PRECISION = 50  # rounded weights then change a row by a hundredth of its precision
_WITH_WEIGHT_ERROR = 1.02  # and so its widening grows by twice that
# Most of the presolve costs more than it saves on a model that is solved for a moment.
_SETTINGS = (
    "cp_model_probing_level:0 symmetry_level:0 max_presolve_iterations:1 cut_level:0 "
    "cp_model_use_sat_presolve:false use_sat_inprocessing:false find_big_linear_overlap:false"
)
_NEAR_GUESS = "exploit_best_solution:true"
_ANYWHERE = "use_dynamic_precedence_in_disjunctive:true"
_RESTARTING = "search_branching:PORTFOLIO_WITH_QUICK_RESTART_SEARCH"
_RELAXED = "linearization_level:1 add_lp_constraints_lazily:false"
_UNRELAXED = "linearization_level:0"


class Interval(NamedTuple):
    """A period that counts where `on` is 1. Each part has at most one variable."""

    start: Expr
    size: Expr
    end: Expr
    on: Expr


class IntervalModel(Model):
    """`guesses` are the values from which the search starts. A literal is `x`, `1 - x`, 0 or 1."""

    def __init__(self) -> None:
        super().__init__()
        self.guesses: dict[int, float] = {}
        self.menus: dict[int, Iterable[float]] = {}
        self.copies: list[tuple[int, int, Expr]] = []
        self.conditions: dict[int, list[Expr]] = {}
        self.exclusive: list[list[Interval]] = []
        self.shared: list[tuple[Sequence[tuple[Interval, float | Expr]], float]] = []
        self.circuits: list[list[tuple[int, int, Expr]]] = []

    def whole(self, lower: float, upper: float, guess: float) -> Expr:
        """A whole number, or a constant where the limits leave no choice."""
        if lower >= upper:
            return Expr(lower)
        return self.suggest(self.count(round(lower), round(upper)), guess)

    def choice(self, guess: float) -> Expr:
        """A literal."""
        return self.suggest(self.binary(), float(guess))

    def amount(self, most: float, guess: float, menu: Sequence[float] = ()) -> Expr:
        """A continuous variable from 0 on. With a menu it takes only those values, or its guess."""
        amount = self.suggest(self.variable(0.0, most), guess)
        if menu and amount.terms:
            self.menus[amount.index] = [
                v for v in (0.0, self.guess(amount), *menu) if v <= most * (1 + ROUNDING)
            ]
        return amount

    def suggest(self, variable: Expr, guess: float) -> Expr:
        """Set a variable's guess."""
        for index in variable.terms:
            self.guesses[index] = min(max(guess, self.lower[index]), self.upper[index])
        return variable

    def guess(self, expr: Expr) -> float:
        """An expression's value at the guesses."""
        value = expr.constant
        for index, weight in expr.terms.items():
            value += weight * self.guesses.get(index, 0.0)
        return value

    def least(self, expr: Expr) -> float:
        """The least that the limits of its variables allow."""
        value = expr.constant
        for index, weight in expr.terms.items():
            value += weight * (self.lower[index] if weight > 0 else self.upper[index])
        return value

    def most(self, expr: Expr) -> float:
        """The most that the limits of its variables allow."""
        value = expr.constant
        for index, weight in expr.terms.items():
            value += weight * (self.upper[index] if weight > 0 else self.lower[index])
        return value

    def is_whole(self, expr: Expr) -> bool:
        """Whether an expression has no continuous variable."""
        return all(self.integer[index] for index in expr.terms)

    def single(self, expr: Expr) -> Expr:
        """A whole-number expression as one with at most one variable."""
        if len(expr.terms) < 2:
            return expr
        variable = self.whole(self.least(expr), self.most(expr), self.guess(expr))
        self.equal(variable, expr)
        return variable

    def require(self, when: Sequence[Expr], lower: float, expr: Expr, upper: float) -> None:
        """Keep an expression within two numbers where all the literals are 1."""
        if lower <= self.least(expr) and (upper == INF or self.most(expr) <= upper):
            return
        open_ = []
        for literal in when:
            if literal.terms:
                open_.append(literal)
            elif not literal.constant:
                return
        if open_ and not any(expr.terms.values()):
            self.forbid(open_)
            return
        if open_:
            self.conditions[len(self.rows)] = open_
        self.between(lower, expr, upper)

    def precede(self, earlier: Expr, later: Expr, *when: Expr) -> None:
        """earlier ≤ later where all the literals are 1."""
        self.require(when, 0.0, later - earlier, INF)

    def coincide(self, one: Expr, other: Expr, *when: Expr) -> None:
        """one = other where all the literals are 1."""
        self.require(when, 0.0, one - other, 0.0)

    def forbid(self, literals: Sequence[Expr]) -> None:
        """Keep the literals from all being 1."""
        self.at_most(total(literals), len(literals) - 1)

    def both(self, one: Expr, other: Expr) -> Expr:
        """The literal that is 1 where two others are."""
        if not one.terms or not other.terms:
            return other * one.constant if not one.terms else one * other.constant
        both = self.choice(self.guess(one) * self.guess(other))
        self.at_most(both, one)
        self.at_most(both, other)
        self.at_least(both, one + other - 1)
        return both

    def times(self, literal: Expr, expr: Expr, within: Expr = ONE) -> Expr:
        """An expression where a literal is 1, and otherwise 0. The literal implies `within`."""
        if not literal.terms:
            return expr * literal.constant
        parts = [literal * expr.constant]
        for index, weight in expr.terms.items():
            variable = Expr(0.0, {index: 1.0})
            if variable.terms == within.terms:
                parts.append(literal * weight)
            elif self.integer[index] and (self.lower[index], self.upper[index]) == (0, 1):
                parts.append(self.both(literal, variable) * weight)
            else:
                product = self._column(0, self.upper[index], self.scale[index], self.integer[index])
                self.suggest(product, self.guess(literal) * self.guess(variable))
                self.copies.append((product.index, index, literal))
                parts.append(product * weight)
        return total(parts)

    def one_of(self, literals: Sequence[Expr]) -> Expr:
        """The literal that is 1 where one of some is, of which no two can be."""
        if len(literals) == 1:
            return literals[0]
        either = self.choice(sum(map(self.guess, literals)))
        self.equal(either, total(literals))
        return either

    def circuit(self, arcs: list[tuple[int, int, Expr]]) -> None:
        """The arcs that are on form one round through all nodes but those with a loop on."""
        tails, heads = ({arc[end] for arc in arcs} for end in (0, 1))
        self.contradicted |= tails != heads
        self.circuits.append(arcs)

    def interval(self, start: Expr, end: Expr, on: Expr, shortest: float = 0.0) -> Interval:
        """The period between two times."""
        size = end - start
        if any(size.terms.values()):
            length = self.whole(shortest, max(self.most(size), shortest), self.guess(size))
            self.coincide(size, length, on)
            return Interval(self.single(start), length, self.single(end), on)
        start = self.single(start)
        return Interval(start, Expr(size.constant), start + size.constant, on)


@dataclass(frozen=True)
class SearchSettings:
    """How CP-SAT searches. Gains below `unit` are of no interest.

    The linear relaxation guides choices of amounts, and only slows choices of order. A `wide`
    search does not keep near its best solution, which pays when it has seconds. One that
    `restarts` often does not get lost among the fine steps of amounts that depend on each other.
    """

    seconds: float
    seed: int
    unit: float
    relaxation: bool
    wide: bool = False
    restarts: bool = False


def solve_intervals(model: IntervalModel, search: SearchSettings) -> Answer:
    """The best solution found. Its bound holds to within `unit`, for the model as rounded."""
    if model.contradicted:
        return NO_SOLUTION
    text = _Text(model)
    zero = text.add_objective(search.unit)
    message = sat.CpModelProto()
    message.parse_text_format("\n".join(text.lines))
    settings = f"{_SETTINGS} {_RELAXED if search.relaxation else _UNRELAXED}"
    settings += f" {_ANYWHERE if search.wide else _NEAR_GUESS}"
    settings += f" {_RESTARTING}" * search.restarts
    response = run_cpsat(message, search.seconds, search.seed, settings)
    if response.status == sat.INFEASIBLE:
        return NO_SOLUTION
    if response.status not in (sat.OPTIMAL, sat.FEASIBLE):
        return Answer(None, False)
    values = [value * step for value, step in zip(response.solution, text.steps, strict=False)]
    bound = zero - response.best_objective_bound * search.unit
    return Answer(values, response.status == sat.OPTIMAL, bound)


class _Text:
    """The model in CP-SAT's text format, which is quicker to build than its objects."""

    def __init__(self, model: IntervalModel) -> None:
        self.model = model
        self.steps = [
            1.0 if whole else scale / SOLVERS.interval_steps
            for scale, whole in zip(model.scale, model.integer, strict=True)
        ]
        limits = zip(model.lower, model.upper, self.steps, strict=True)
        domains = [[round(lower / step), round(upper / step)] for lower, upper, step in limits]
        self.reach = [max(-lower, upper) for lower, upper in domains]
        for index, menu in model.menus.items():
            domains[index] = _domain({round(value / self.steps[index]) for value in menu})
        self.lines = [f"variables{{domain:{domain}}}" for domain in [*domains, [1, 1]]]
        self._true = len(domains)
        self._constraints = 0
        self._intervals: dict[int, int] = {}
        for number, row in enumerate(model.rows):
            linear = self._linear(row, model.row_lower[number], model.row_upper[number])
            self._add(f"linear{{{linear}}}", model.conditions.get(number, ()))
        for copy, original, literal in model.copies:
            self._add(f"linear{{vars:{[copy, original]} coeffs:[1,-1] domain:[0,0]}}", [literal])
            self._add(f"linear{{vars:{copy} coeffs:1 domain:[0,0]}}", [1 - literal])
            self._add(f"linear{{vars:{[copy, original]} coeffs:[1,-1] domain:[{-_LARGEST},0]}}")
        for intervals in model.exclusive:
            self._add(f"no_overlap{{intervals:{[self._interval(i) for i in intervals]}}}")
        for uses, capacity in model.shared:
            self._cumulative(uses, capacity)
        for arcs in model.circuits:
            tails, heads, literals = map(list, zip(*arcs, strict=True))
            references = [self._literal(literal) for literal in literals]
            self._add(f"circuit{{tails:{tails} heads:{heads} literals:{references}}}")

    def add_objective(self, unit: float) -> float:
        """Count the objective in whole units, up from its guess. Returns that guess.

        In its own fine steps, the search would creep up and never turn to other structures.
        """
        model, score = self.model, self._true + 1
        goal, steps = model.objective, self.steps
        gains = {i: gain * steps[i] / unit for i, gain in goal.terms.items() if gain}
        factor = max(1, round(self._factor(gains, 1.0)))
        weights = {index: round(gain * factor) for index, gain in gains.items()}
        guess = sum(w * round(model.guesses.get(i, 0.0) / steps[i]) for i, w in weights.items())
        zero = goal.constant + guess * unit / factor
        least, most = ((limit(goal) - zero) / unit for limit in (model.least, model.most))
        self.lines.append(f"variables{{domain:{[math.floor(least) - 1, math.ceil(most) + 1]}}}")
        terms = f"vars:{[*weights, score]} coeffs:{[*weights.values(), -factor]}"
        self._add(f"linear{{{terms} domain:{[guess, guess + factor - 1]}}}")
        self.lines.append(f"objective{{vars:{score} coeffs:-1}}")
        hint = [round(guess / steps[index]) for index, guess in model.guesses.items()]
        variables = [*model.guesses, self._true, score]
        self.lines.append(f"solution_hint{{vars:{variables} values:{[*hint, 1, 0]}}}")
        return zero

    def _add(self, constraint: str, when: Iterable[Expr] = ()) -> None:
        literals = [self._literal(literal) for literal in when if literal.terms]
        condition = f"enforcement_literal:{literals} " if literals else ""
        self.lines.append(f"constraints{{{condition}{constraint}}}")
        self._constraints += 1

    def _literal(self, literal: Expr) -> int:
        if not literal.terms:
            return self._true if literal.constant else ~self._true
        return ~literal.index if literal.constant else literal.index

    def _linear(self, row: Mapping[int, float], lower: float, upper: float) -> str:
        steps, whole = self.steps, self.model.integer
        weights = {index: weight * steps[index] for index, weight in row.items() if weight}
        if all(whole[index] and weight == int(weight) for index, weight in weights.items()):
            factor, give = 1.0, SAME_AMOUNT
        else:
            give = sum(abs(weight) for i, weight in weights.items() if not whole[i]) / 2
            give = give or SAME_AMOUNT * max(map(abs, weights.values()))
            factor = self._factor(weights, give)
            give *= _WITH_WEIGHT_ERROR
        least = math.ceil(max((lower - give) * factor, -_LARGEST))
        most = math.floor(min((upper + give) * factor, _LARGEST))
        if least > most:
            return "domain:[1,1]"
        coefficients = [round(weight * factor) for weight in weights.values()]
        return f"vars:{list(weights)} coeffs:{coefficients} domain:[{least},{most}]"

    def _factor(self, weights: Mapping[int, float], precision: float) -> float:
        """A power of two that makes weights whole at a hundredth of the precision."""
        error = sum(self.reach[index] for index, weight in weights.items() if weight % 1)
        span = sum(abs(weight) * self.reach[index] for index, weight in weights.items())
        wanted = min(_PER_PRECISION * error / precision, _LARGEST_SUM / span) if error else 1.0
        return float(2.0 ** math.ceil(math.log2(wanted)))

    def _interval(self, interval: Interval) -> int:
        if id(interval) not in self._intervals:
            self._intervals[id(interval)] = self._constraints
            start, size, end = map(_affine, interval[:3])
            self._add(f"interval{{start{start} size{size} end{end}}}", [interval.on])
        return self._intervals[id(interval)]

    def _cumulative(self, uses: Sequence[tuple[Interval, float | Expr]], capacity: float) -> None:
        """A demand may be a variable whose scale is the capacity."""
        amounts = [each if isinstance(each, Expr) else Expr(each) for _, each in uses]
        if any(amount.terms for amount in amounts):
            step = capacity / _DEMAND_STEPS
        elif all(amount.constant % 1 == 0 for amount in amounts):
            step = 1.0
        else:
            step = max(amount.constant for amount in amounts) / _DEMAND_STEPS
        counted = (
            Expr(int(a.constant / step), {index: self.steps[index] / step for index in a.terms})
            for a in amounts
        )
        intervals = [self._interval(interval) for interval, _ in uses]
        demands = "".join(f"demands{_affine(amount)}" for amount in counted)
        limit = min(steps_within(capacity, step), _LARGEST)
        self._add(f"cumulative{{capacity{{offset:{limit}}} intervals:{intervals} {demands}}}")


def _domain(values: set[int]) -> list[int]:
    """The first and the last of each row of neighbours."""
    firsts, lasts = (sorted(v for v in values if v + step not in values) for step in (-1, 1))
    return [value for pair in zip(firsts, lasts, strict=True) for value in pair]


def _affine(expr: Expr) -> str:
    terms = "".join(f"vars:{i} coeffs:{round(w)} " for i, w in expr.terms.items() if w)
    return f"{{{terms}offset:{round(expr.constant)}}}"
