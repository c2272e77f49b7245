"""Puts the events of a structure on as few time points as keep them in order."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

from batchloom.model.algebra import INF
from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Run, Structure, instants
from batchloom.scheduler.masters.linear.timeline import Slot


@dataclass
class _Event:
    """Something that needs a point: no earlier than what it follows, by so many points."""

    time: float
    follows: list[tuple[_Event, int]] = field(default_factory=list)
    gives: list[object] = field(default_factory=list)
    takes: list[object] = field(default_factory=list)
    point: int = 0


class _RunEvents:
    """A run's start and end, the deliveries that do and do not wait, and its unit being empty."""

    def __init__(self, plant: CompiledPlant, run: Run) -> None:
        recipe = self.recipe = plant.recipes[run.recipe]
        self.run = run
        shared: list[object] = [("resource", name) for name in recipe.uses]
        shared += [link.vessel for link in run.links if link.vessel is not None]
        self.start = _Event(run.start, takes=[*recipe.inputs, *shared, ("unit", recipe.unit)])
        self.end = _Event(run.end, [(self.start, 1)], gives=shared)
        self.parts: list[_Event] = []
        self.prompt: list[_Event] = []
        for material, time, _, _ in run.deliveries:
            if material in recipe.waiting:
                self.parts.append(_Event(max(time, run.end), [(self.end, 0)], [material]))
            else:
                self.parts.append(_Event(time, [(self.start, 1)], [material]))
                self.prompt.append(self.parts[-1])
        self.end.follows += [(part, 0) for part in self.prompt]
        before = [self.end, *self.parts]
        emptied = max(event.time for event in before)
        self.free = _Event(emptied, [(event, 0) for event in before], [("unit", recipe.unit)])

    def slot(self, place: int) -> Slot:
        """The run's slot, once its events have their points."""
        recipe, first, early = self.recipe, self.start.point, iter(self.prompt)
        last = max((self.end if recipe.waiting else self.free).point, first + 1)
        points = [last if p.material in recipe.waiting else next(early).point for p in recipe.parts]
        ready = tuple(
            last if p.after is None else at for p, at in zip(recipe.parts, points, strict=True)
        )
        release, sizes = max(last, self.free.point), (recipe.min_size, recipe.max_size)
        return Slot(self.run.recipe, first, last, ready, release, release, *sizes, origin=place)


def number_points(plant: CompiledPlant, structure: Structure) -> list[Slot]:
    """A slot for each of a structure's runs."""
    events = [_Event(r.time, gives=[r.material]) for r in plant.problem.receipts]
    orders = plant.problem.orders
    events += [_Event(t, takes=[orders[p].material]) for p, t in structure.shipments.items()]
    runs = [_RunEvents(plant, run) for run in structure.runs]
    for run in runs:
        events += [run.start, run.end, *run.parts, run.free]
    accounts = _Accounts(plant)
    for group in instants([event.time for event in events]):
        accounts.assign([events[place] for place in group])
    return [run.slot(place) for place, run in enumerate(runs)]


class _Accounts:
    """For each stock, unit, resource and vessel: the first point for its next give and take."""

    def __init__(self, plant: CompiledPlant) -> None:
        self.for_give: dict[object, int] = defaultdict(int)
        self.for_take: dict[object, int] = defaultdict(int)
        self.touched: dict[object, int] = defaultdict(lambda: -1)
        self.finite = {name for name, stock in plant.stocks.items() if stock.capacity < INF}

    def assign(self, now: list[_Event]) -> None:
        """Give the events of the next instant the earliest point that their accounts allow."""
        gives = {account for event in now for account in event.gives}
        takes = {account for event in now for account in event.takes}
        # Movements that net at one instant may rely on that, and get a point to themselves.
        together = gives & takes & self.finite
        needs = [*map(self.for_give.__getitem__, gives), *map(self.for_take.__getitem__, takes)]
        needs += [self.touched[account] + 1 for account in together]
        ids = set(map(id, now))
        needs += [e.point + gap for event in now for e, gap in event.follows if id(e) not in ids]
        point = max(needs, default=0)
        for event in now:
            event.point = point
        for account in gives | takes:
            self.touched[account] = max(self.touched[account], point)
        for account in gives:
            self.for_take[account] = max(self.for_take[account], point + (account in together))
        for account in takes:
            self.for_give[account] = max(self.for_give[account], point + 1)
