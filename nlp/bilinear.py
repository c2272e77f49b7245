"""A model with products of variables."""

from __future__ import annotations

from batchloom.model.algebra import Expr, Model


class Bilinear(Model):
    """A model in which a column may stand for the product of two linear expressions."""

    def __init__(self) -> None:
        super().__init__()
        self.products: dict[int, tuple[Expr, Expr]] = {}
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
        return product

    def magnitude(self, expr: Expr) -> float:
        """About how large an expression is."""
        return max([abs(expr.constant), *(abs(w) * self.scale[i] for i, w in expr.terms.items())])

    def completed(self, values: list[float]) -> list[float]:
        """The values, with those of the products worked out."""
        values = list(values)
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
