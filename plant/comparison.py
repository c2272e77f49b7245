"""One plant at each level of integration."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from batchloom.plant.problem import Problem
from batchloom.plant.result import Result


@dataclass(frozen=True, kw_only=True)
class ComparisonLevel:
    """The plant with one level of integration: "utilities", "direct" or "storage".

    `products` is what is made of each sold or ordered material, less its use and waste (mass).
    `free_heat_value` is what utilities would charge to restore the vessels that owe nothing at the
    end (money). `gain` is how much better the objective is than on utilities only, without that
    value (the objective's measure); it is None where either level has no schedule.
    """

    name: str
    problem: Problem
    result: Result
    products: Mapping[str, float] = field(default_factory=dict)
    free_heat_value: float = 0.0
    gain: float | None = None


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The levels, from utilities only upwards, and what to know when reading them."""

    levels: tuple[ComparisonLevel, ...] = ()
    notes: tuple[str, ...] = ()
