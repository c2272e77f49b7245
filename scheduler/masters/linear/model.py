"""The whole master, and the structure that a solution of it stands for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from batchloom.model.algebra import Expr, total
from batchloom.model.structure import (
    Delivery,
    Link,
    Run,
    Structure,
    TankState,
    Transfer,
    lap_of,
    link_steps,
)
from batchloom.model.tolerances import ESTIMATE_NOISE, SAME_AMOUNT
from batchloom.scheduler.masters.linear.changeovers import add_changeovers
from batchloom.scheduler.masters.linear.frame import Frame
from batchloom.scheduler.masters.linear.matches import add_matches, add_one_partner, collect_duties
from batchloom.scheduler.masters.linear.stock import add_stock
from batchloom.scheduler.masters.linear.timeline import Moment, Option, Release, Timeline
from batchloom.scheduler.masters.linear.units import add_resources, add_units
from batchloom.scheduler.masters.linear.vessels import add_vessel
from batchloom.scheduler.masters.linear.water import TimedWashing, add_water
from batchloom.scheduler.masters.scope import Scope


@dataclass(frozen=True)
class Choice:
    """A solution of the master. Each run has its option, and the `on` of its heat link."""

    structure: Structure
    options: list[Option]
    links: dict[int, Expr]


class LinearMaster(Frame):
    """Every rule, on one timeline. The objective is left to the caller."""

    def __init__(self, timeline: Timeline, scope: Scope) -> None:
        super().__init__(timeline, scope)
        self.occupations = add_units(self)
        add_changeovers(self, self.occupations)
        add_resources(self)
        self.shipments = add_stock(self, self.occupations)
        duties = collect_duties(self)
        self.matches = add_matches(self, duties)
        self.vessels = [
            add_vessel(self, number, duties) for number in range(len(self.plant.vessels))
        ]
        add_one_partner(self, duties)
        self.water = add_water(self, self.occupations.releases)
        timeline.close()
        self.profit = total(self.earnings)
        self.shortfall = total(self.shortfalls)

    def read(self, values: Sequence[float]) -> Choice:
        """The structure of a solution."""
        options = [option for option in self.options if option.on.holds(values)]
        releases = [self._release(option, values) for option in options]
        runs = [self._run(*pair, values) for pair in zip(options, releases, strict=True)]
        links = self._link_heat(runs, options, values)
        transfers = self._link_water(runs, [release for release, _ in releases], values)
        length = self.timeline.length.at(values)
        tanks = zip(self.water.tanks, self.plant.problem.water.tanks, strict=True)
        structure = Structure(
            length=length,
            runs=tuple(runs),
            transfers=tuple(transfers),
            vessels=tuple(vessel.read(values) for vessel in self.vessels),
            tanks=tuple(TankState(at.at(values), tank.start_concentration) for at, tank in tanks),
            shipments={place: time.at(values) for place, time in self.shipments.items()},
            profit=self.profit.at(values),
            shortfall=max(0.0, self.shortfall.at(values)),
        )
        if not self.scope.water:
            structure = self._with_old_transfers(structure, options)
        structure = self.timeline.sharpen(structure)
        if self.plant.cyclic:
            laps = (run.shifted(-lap_of(run.start, length) * length) for run in structure.runs)
            structure = replace(structure, runs=tuple(laps))
        return Choice(structure, options, links)

    def _with_old_transfers(self, structure: Structure, options: list[Option]) -> Structure:
        """A master that left water out passes on the old links, where both ends are still there."""
        base = self.timeline.base
        if base is None:
            return structure
        places = {option.slot.origin: place for place, option in enumerate(options)}
        moved = {**places, None: None}
        transfers = (
            t._replace(giver=moved[t.giver], taker=moved[t.taker])
            for t in base.transfers
            if t.giver in moved and t.taker in moved
        )
        runs = (
            run if o.slot.origin is None else replace(run, fresh=base.runs[o.slot.origin].fresh)
            for run, o in zip(structure.runs, options, strict=True)
        )
        structure = replace(structure, tanks=base.tanks, treatments=base.treatments)
        return replace(structure, runs=tuple(runs), transfers=tuple(transfers))

    def _after(self, point: int, moment: Moment) -> int:
        """How many points a moment comes after a point; negative if it is before."""
        return self.timeline.wrap(moment.point - point)

    def _hours(self, moment: Moment, since: int, values: Sequence[float]) -> float:
        """The time of a moment's first occurrence at or after a point."""
        laps = (since + self._after(since, moment) - moment.point) // self.timeline.count
        return (self.timeline.time(moment) + self.timeline.length * laps).at(values)

    def _release(self, option: Option, values: Sequence[float]) -> tuple[Release, float]:
        """An option's release, and its time."""
        if release := self.occupations.prompt.get(option):
            return release, self.timeline.time(release.begin).at(values)
        last = option.slot.last
        chosen = (r for r in self.occupations.delayed[option.slot.recipe] if r.on.holds(values))
        later = (release for release in chosen if self._after(last, release.begin) >= 0)
        release = min(later, key=lambda release: self._after(last, release.begin))
        return release, self._hours(release.begin, last, values)

    def _run(self, option: Option, released: tuple[Release, float], values: Sequence[float]) -> Run:
        recipe, slot, time = self.recipe(option), option.slot, self.timeline.time
        size = min(max(option.size.at(values), slot.least), slot.most)
        release, begin = released
        deliveries = []
        for (material, share, _), ready in zip(recipe.parts, option.ready, strict=True):
            if material not in recipe.waiting:
                deliveries.append(Delivery(material, time(ready).at(values), size * share))
                continue
            stay = slot.last - ready.point + self._after(slot.last, release.begin)
            parts = [
                Delivery(material, self._hours(flow.moment, ready.point, values), amount)
                for flow in self.occupations.discharges[slot.recipe, material]
                if 0 <= self._after(ready.point, flow.moment) <= stay
                and (amount := flow.amount.at(values)) > SAME_AMOUNT * flow.most
            ]
            deliveries += parts or [Delivery(material, begin, size * share)]
        free = begin + (time(release.finish) - time(release.begin)).at(values)
        start, end = time(option.start).at(values), time(option.end).at(values)
        return Run(slot.recipe, start, end, size, tuple(deliveries), begin, free)

    def _link_heat(
        self, runs: list[Run], options: list[Option], values: Sequence[float]
    ) -> dict[int, Expr]:
        places, links = {option: place for place, option in enumerate(options)}, {}
        for match in self.matches:
            sides = [[places[o] for o in d.options if o in places] for d in (match.hot, match.cold)]
            if match.on.holds(values) and all(sides):
                (hot,), (cold,) = sides
                link_steps(runs, (hot, 0), (cold, 0), max(0.0, match.energy.at(values)))
                links[hot] = links[cold] = match.on
        for number, vessel in enumerate(self.vessels):
            for connection in (c for c in vessel.connections if c.on.holds(values)):
                place, energy = places[connection.batch], max(0.0, connection.energy.at(values))
                runs[place] = runs[place].linked(Link(energy=energy, vessel=number))
                links[place] = connection.on
        return links

    def _link_water(
        self, runs: list[Run], releases: list[Release], values: Sequence[float]
    ) -> list[Transfer]:
        chosen = {release: place for place, release in enumerate(releases)}
        places: dict[TimedWashing | None, int | None] = {None: None}
        for washing in self.water.washings:
            for place in (chosen[release] for release in washing.releases if release in chosen):
                places[washing] = place
                runs[place] = replace(runs[place], fresh=max(0.0, washing.fresh.at(values)))
        amounts: dict[tuple[int | None, int | None, int | None], float] = defaultdict(float)
        for giver, taker, tank, flow in self.water.pipes:
            amount = flow.at(values)
            if (
                amount > ESTIMATE_NOISE * self.model.scale[flow.index]
                and giver in places
                and taker in places
            ):
                amounts[places[giver], places[taker], tank] += amount
        return [Transfer(*link, amount) for link, amount in amounts.items()]
