"""Rule 6 for every master: a wash's limits, made linear by assuming each source's quality."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from batchloom.model.algebra import ZERO, Expr, Model, total
from batchloom.model.cleaning import Cleaning
from batchloom.model.mixing import Mixing, Quality


@dataclass(eq=False, kw_only=True)
class Washing:
    """A wash that runs where `on` is 1, after a batch of `size`, which lies within `sizes`.

    `origin` is its number in the plan being improved.
    """

    sizes: tuple[float, float]
    wash: Cleaning
    on: Expr = ZERO
    size: Expr = ZERO
    quality: Quality = field(default_factory=dict)
    fresh: Expr = ZERO
    inflows: list[tuple[Expr, Quality]] = field(default_factory=list)
    outflows: list[Expr] = field(default_factory=list)
    origin: int | None = None

    @property
    def kind(self) -> tuple[int, float, float]:
        """What it shares with the washes that are just like it."""
        return id(self.wash), *self.sizes


def assume_qualities(
    washings: Sequence[Washing], mixing: Mixing | None, cleanest: bool = False
) -> None:
    """A source holds what it does in the plan being improved, or else its outlet on fresh water."""
    givers = {transfer.giver for transfer in mixing.structure.transfers} if mixing else set()
    on_fresh_water: dict[object, Quality] = {}
    for washing in washings:
        if washing.kind not in on_fresh_water:
            wash, size = washing.wash, (min if cleanest else max)(washing.sizes)
            water = wash.max_water if cleanest else wash.least_water(size)
            on_fresh_water[washing.kind] = wash.concentrations(size, water)
        washing.quality = on_fresh_water[washing.kind]
        if mixing and washing.origin is not None and washing.origin in givers:
            washing.quality = mixing.outlets[washing.origin]


def usable(quality: Quality, wash: Cleaning) -> float:
    """The largest share of a wash's water that may have this quality."""
    if wash.outlet is not None:
        return 0.0
    limits = (s.max_inlet / quality[k] for k, s in wash.soils.items() if quality.get(k, 0.0) > 0)
    return min([1.0, *limits])


def limit_wash(model: Model, washing: Washing) -> dict[str, Expr]:
    """State a wash's limits. Returns what it picks up of each contaminant."""
    wash, on = washing.wash, washing.on
    if wash.outlet is not None:
        model.at_most(total(washing.outflows), on * wash.max_water)
        return {}
    loads = {name: on * s.load + washing.size * s.load_per_mass for name, s in wash.soils.items()}
    if not washing.inflows and not washing.outflows:
        washing.fresh = _fresh_only(model, washing, loads)
        return loads
    washing.fresh = model.variable(0.0, wash.max_water)
    water = total([washing.fresh, *(flow for flow, _ in washing.inflows)])
    model.at_most(water, on * wash.max_water)
    if wash.min_water:
        model.at_least(water, on * wash.min_water)
    if washing.outflows:
        model.at_most(total(washing.outflows), water)
    for name, soil in wash.soils.items():
        brought = total(flow * quality.get(name, 0.0) for flow, quality in washing.inflows)
        if any(quality.get(name, 0.0) > soil.max_inlet for _, quality in washing.inflows):
            model.at_most(brought, water * soil.max_inlet)
        model.at_most(brought + loads[name], water * soil.max_outlet)
    return loads


def _fresh_only(model: Model, washing: Washing, loads: dict[str, Expr]) -> Expr:
    """The water of a wash on its own; without a variable where one contaminant always decides."""
    wash, sizes = washing.wash, washing.sizes
    if wash.least_water(max(sizes)) <= wash.min_water:
        return washing.on * wash.min_water
    if wash.least_water(max(sizes)) <= wash.max_water:
        for name, soil in wash.soils.items():
            needs = ((soil.load + soil.load_per_mass * size) / soil.max_outlet for size in sizes)
            if list(needs) == [wash.least_water(size) for size in sizes]:
                return loads[name] * (1 / soil.max_outlet)
    fresh = model.variable(0.0, wash.max_water)
    if wash.min_water:
        model.at_least(fresh, washing.on * wash.min_water)
    for name, soil in wash.soils.items():
        model.at_most(loads[name], fresh * soil.max_outlet)
    return fresh
