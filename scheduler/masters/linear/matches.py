"""Rules 3 and 4 in the master: one heat partner for each batch, and direct matches."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

from batchloom.model.algebra import Expr, total
from batchloom.model.recipes import Recipe
from batchloom.model.steps import CompiledStep
from batchloom.scheduler.masters.linear.frame import Frame
from batchloom.scheduler.masters.linear.timeline import Moment, Option, Role
from batchloom.scheduler.masters.links import Match


@dataclass(eq=False)
class Duty:
    """The options of one recipe that start at one moment, and their possible partners.

    `claims` are the parts of the duty that each partner would need.
    """

    number: int
    recipe: Recipe
    start: Moment
    options: list[Option] = field(default_factory=list)
    links: list[Expr] = field(default_factory=list)
    claims: list[Expr] = field(default_factory=list)

    @property
    def step(self) -> CompiledStep:
        """Its temperatures and its heat."""
        return self.recipe.only_step

    @property
    def on(self) -> Expr:
        """Whether one of its options runs."""
        return total(option.on for option in self.options)

    @property
    def size(self) -> Expr:
        """The size of the one that runs."""
        return total(option.size for option in self.options)

    @property
    def most(self) -> float:
        """The largest size."""
        return max(option.slot.most for option in self.options)

    @property
    def origin(self) -> int | None:
        """The run that it stands for in the structure being improved."""
        return next((o.slot.origin for o in self.options if o.slot.origin is not None), None)

    @property
    def open(self) -> bool:
        """Whether it may take any partner."""
        return any(option.slot.role == Role.OPEN for option in self.options)


def collect_duties(frame: Frame) -> list[Duty]:
    """The hot and cold options, by recipe and start."""
    duties: dict[tuple[int, Moment], Duty] = {}
    for option in frame.options:
        recipe, key = frame.recipe(option), (option.slot.recipe, option.start)
        if recipe.only_step.hot or recipe.only_step.cold:
            duties.setdefault(key, Duty(key[0], recipe, option.start)).options.append(option)
    return list(duties.values())


def add_matches(frame: Frame, duties: list[Duty]) -> list[Match[Duty]]:
    """A hot and a cold batch that start together may exchange heat (3.24–3.33)."""
    plant, model, matches = frame.plant, frame.model, []
    shares_of = cache(plant.match_shares)
    for hot, cold, before in _pairs(frame, duties):
        if (shares := shares_of(hot.recipe, cold.recipe)) is None:
            continue
        price = plant.utility_price(hot.step) + plant.utility_price(cold.step)
        if (given := hot.step.given_energy) is not None:
            matches.append(Match(hot, cold, hot.on, Expr(given)))
            frame.earnings.append(matches[-1].energy * price)
            continue
        sides = [(hot, cold, shares[0]), (cold, hot, shares[1])]
        parts = [share * _overlap(frame, own, other) for own, other, share in sides]
        most = min(
            part * own.step.heat(own.most) for part, own in zip(parts, (hot, cold), strict=True)
        )
        if most <= 0:
            continue
        on, energy = frame.choice(before, hot.start.point), model.variable(0.0, most)
        model.at_most(energy, on * most)
        frame.timeline.coincide(hot.start, cold.start, on)
        for own, part in zip((hot, cold), parts, strict=True):
            own.links.append(on)
            own.claims.append(energy * (1 / part))
        frame.earnings.append(energy * price)
        matches.append(Match(hot, cold, on, energy))
    return matches


def add_one_partner(frame: Frame, duties: list[Duty]) -> None:
    """A batch has at most one partner, and exchanges no more than its duty."""
    for duty in duties:
        if duty.links:
            on, step = duty.on, duty.step
            frame.model.at_most(total(duty.links), on)
            heat = on * step.duty + duty.size * step.duty_per_mass
            frame.model.at_most(total(duty.claims), heat)


def _pairs(frame: Frame, duties: list[Duty]) -> Iterator[tuple[Duty, Duty, bool]]:
    """The pairs worth offering, and whether the structure being improved has them."""
    timeline, base = frame.timeline, frame.timeline.base
    cold_at = _cold_by_point(frame, duties)
    for hot in (duty for duty in duties if duty.step.hot):
        partner = base.runs[hot.origin].link().partner if base and hot.origin is not None else None
        is_open = hot.open
        for point in timeline.neighbours(hot.start.point, after_wash=False):
            for cold, origin, cold_open in cold_at[point]:
                before = partner is not None and origin == partner
                pinned = hot.recipe.pin is not None and cold.recipe.pin is not None
                if before or pinned or (frame.scope.matches and (is_open or cold_open)):
                    yield hot, cold, before


def _cold_by_point(
    frame: Frame, duties: list[Duty]
) -> dict[int, list[tuple[Duty, int | None, bool]]]:
    """Each cold duty with its origin and whether it is open, which are slow to look up."""
    found = defaultdict(list)
    for duty in duties:
        if duty.step.cold:
            found[frame.timeline.wrap(duty.start.point)].append((duty, duty.origin, duty.open))
    return found


def _overlap(frame: Frame, own: Duty, other: Duty) -> float:
    """The part of a batch that runs beside another. For variable durations, an estimate."""
    if frame.plant.problem.heat.any_rate:
        return 1.0
    base = frame.timeline.base
    sizes = [
        d.most if base is None or d.origin is None else base.runs[d.origin].size
        for d in (own, other)
    ]
    return min(1.0, other.recipe.hours(sizes[1]) / own.recipe.hours(sizes[0]))
