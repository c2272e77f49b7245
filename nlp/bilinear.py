"""A model with products of variables, and with the decay of heat."""

from __future__ import annotations

from batchloom.model.algebra import INF, Expr, Model
from batchloom.model.vessels import kept, mean_kept


class Bilinear(Model):
    """A model in which a column may stand for the product of two linear expressions.

    One of the `decays` is `kept` of an expression or, where marked, `mean_kept`.
    """

    def __init__(self) -> None:
        super().__init__()
        self.products: dict[int, tuple[Expr, Expr]] = {}
        self.decays: dict[int, tuple[Expr, bool]] = {}
        self.guesses: dict[int, float] = {}

    def near(self, guess: float, lower: float, upper: float, scale: float = 0.0) -> Expr:
        """A variable, with the value from which IPOPT starts."""
        variable = self.variable(lower, upper, scale)
        if variable.terms:
            self.guesses[variable.index] = min(max(guess, lower), upper)
        return variable

    def times(self, left: Expr, right: Expr) -> Expr:
        """The product of two expressions."""
        if not left.terms:
            return right * left.constant
        if not right.terms:
            return left * right.constant
        scale = self.magnitude(left) * self.magnitude(right)
        product = self.variable(-scale, scale)
        self.products[product.index] = left, right
        self.guesses[product.index] = self.guess(left) * self.guess(right)
        return product

    def decay(self, argument: Expr, mean: bool) -> Expr:
        """`kept` or `mean_kept` of an expression."""
        value = (mean_kept if mean else kept)(self.guess(argument))
        if not argument.terms:
            return Expr(value)
        column = self.near(value, 0.0, 1.0)
        self.decays[column.index] = argument, mean
        return column

    def plain(self, expr: Expr) -> Expr:
        """The same without products, so that it can be a side of one."""
        if self.products.keys().isdisjoint(expr.terms):
            return expr
        variable = self.near(self.guess(expr), -INF, INF, self.magnitude(expr))
        self.equal(variable, expr)
        return variable

    def largest(self, exprs: list[Expr], scale: float) -> Expr:
        """Something that is no less than any of the expressions."""
        if len(exprs) == 1:
            return exprs[0]
        variable = self.near(max(map(self.guess, exprs)), -INF, INF, scale or 1.0)
        for expr in exprs:
            self.at_least(variable, expr)
        return variable

    def guess(self, expr: Expr) -> float:
        """An expression's value at the guesses."""
        return expr.constant + sum(w * self.guesses.get(i, 0.0) for i, w in expr.terms.items())

    def magnitude(self, expr: Expr) -> float:
        """About how large an expression is."""
        return max([abs(expr.constant), *(abs(w) * self.scale[i] for i, w in expr.terms.items())])

    def completed(self, values: list[float]) -> list[float]:
        """The values, with those of the decays and products worked out."""
        values = list(values)
        for index, (argument, mean) in self.decays.items():
            values[index] = (mean_kept if mean else kept)(argument.at(values))
        for index, (left, right) in self.products.items():
            values[index] = left.at(values) * right.at(values)
        return values

    def violation(self, values: list[float]) -> float:
        """By what share of its magnitude the worst row is off."""
        worst = 0.0
        for row, lower, upper in zip(self.rows, self.row_lower, self.row_upper, strict=True):
            value = (expr := Expr(0.0, row)).at(values)
            worst = max(worst, max(lower - value, value - upper) / self.magnitude(expr))
        return worst
