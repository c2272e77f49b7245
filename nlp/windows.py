"""A long plan's exact program, solved one window of time after another.

Each variable belongs to the batch that is nearest to it through the rows. While one window's
variables move, all others stay where they are, so that every rule holds across its edges.
"""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Callable

from batchloom.model.algebra import Expr, Model, total
from batchloom.model.budget import Budget
from batchloom.model.mathopt import solve_linear
from batchloom.model.tolerances import SAME_AMOUNT
from batchloom.nlp.bilinear import Bilinear
from batchloom.nlp.program import Program
from batchloom.nlp.tuning import CONTINUOUS

Solve = Callable[[Bilinear, float], list[float] | None]


def solve_in_windows(
    program: Program, solve: Solve, budget: Budget, period: tuple[float, float]
) -> list[float] | None:
    """A point that is no worse than the best with every concentration and share held.

    Only the batches that start in the period get windows.
    """
    values = solve_linear(_held(program), budget.left).values
    if values is None:
        return None
    rows_of = defaultdict(list)
    for number, row in enumerate(program.rows):
        for index in row:
            rows_of[index].append(number)
    ranks = _ranks(program, rows_of)
    begin, end = (sum(batch.start.at < time for batch in program.batches) for time in period)
    firsts = range(begin, max(begin + 1, end - CONTINUOUS.window // 2), CONTINUOUS.window // 2)
    for done, first in enumerate(firsts):
        free = [index for index, rank in ranks.items() if first <= rank < first + CONTINUOUS.window]
        window = _Window(program, values, free, rows_of)
        if budget.left > 0 and window.products:
            window.take(solve(window, 2 * budget.left / (len(firsts) - done)))
    return values


def _held(program: Program) -> Model:
    """The linear program that is left when each factor keeps its guess."""
    linear = copy.copy(program)
    for name in ("lower", "upper", "rows", "row_lower", "row_upper"):
        setattr(linear, name, list(getattr(program, name)))
    for index in program.factors:
        linear.lower[index] = linear.upper[index] = program.guesses[index]
    for index, sides in program.products.items():
        factor, other = sides if sides[0].terms.keys() <= program.factors else sides[::-1]
        linear.equal(Expr(0.0, {index: 1.0}), other * program.guess(factor))
    return linear


def _ranks(program: Program, rows_of: dict[int, list[int]]) -> dict[int, int]:
    """For each variable, its nearest batch's place in the order of starts."""
    ranks: dict[int, int] = {}
    order = sorted(range(len(program.batches)), key=lambda place: program.batches[place].start.at)
    for rank, place in enumerate(order):
        ranks |= {index: rank for own in program.owned[place] for index in own.terms}
    partners = defaultdict(list)
    made_of = {
        index: [*one.terms, *other.terms] for index, (one, other) in program.products.items()
    }
    made_of |= {index: [*argument.terms] for index, (argument, _) in program.decays.items()}
    for index, others in made_of.items():
        for other in others:
            partners[index].append(other)
            partners[other].append(index)
    reached = list(ranks)
    for index in reached:
        rows = (
            program.rows[number]
            for number in rows_of[index]
            if len(rows_of[index]) <= CONTINUOUS.hub
        )
        for other in [*partners[index], *(other for row in rows for other in row)]:
            if other not in ranks:
                ranks[other] = ranks[index]
                reached.append(other)
    return ranks


class _Window(Bilinear):
    """The rows that some variables are in, with all other variables as constants."""

    def __init__(
        self, program: Program, values: list[float], free: list[int], rows_of: dict[int, list[int]]
    ) -> None:
        super().__init__()
        self.values = values
        self.own = {
            index: self.near(
                values[index], program.lower[index], program.upper[index], program.scale[index]
            )
            for index in free
            if index not in program.products and index not in program.decays
        }
        for index, (argument, mean) in program.decays.items():
            if not self.own.keys().isdisjoint(argument.terms):
                self.own[index] = self.decay(self._here(argument), mean)
        for index, (left, right) in program.products.items():
            if not self.own.keys().isdisjoint([*left.terms, *right.terms]):
                self.own[index] = self.times(self._here(left), self._here(right))
        for number in sorted({number for index in self.own for number in rows_of[index]}):
            row = self._here(Expr(0.0, program.rows[number]))
            if row.terms:
                self.between(program.row_lower[number], row, program.row_upper[number])
        self.objective = self._here(program.objective)

    def _here(self, expr: Expr) -> Expr:
        parts = (self.own.get(i) or Expr(self.values[i]) for i in expr.terms)
        return total(p * w for p, w in zip(parts, expr.terms.values(), strict=True)) + expr.constant

    def take(self, found: list[float] | None) -> None:
        """Move on to a solution, if it keeps the rows and is better."""
        start = self.completed([self.guesses.get(index, 0.0) for index in range(len(self.lower))])
        if found is None or self.objective.at(found := self.completed(found)) <= self.objective.at(
            start
        ):
            return
        if self.violation(found) < SAME_AMOUNT:
            for index, expr in self.own.items():
                self.values[index] = expr.at(found)
