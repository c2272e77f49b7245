"""An earlier schedule's waste, moved to the arrivals and outputs that it came from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

from batchloom.model.plant import CompiledPlant
from batchloom.model.states import stock_changes
from batchloom.model.structure import Structure
from batchloom.model.tolerances import SAME_TIME
from batchloom.plant.result import Waste


@dataclass
class _Source:
    """A run's delivery or, without a run, an arrival. `left` is what has not been drawn."""

    run: int | None
    number: int
    time: float
    ready: float
    left: float
    wasted: float = 0.0


def with_waste(plant: CompiledPlant, draft: Structure, waste: Sequence[Waste]) -> Structure:
    """A draft in which that much is thrown away, the oldest first."""
    runs, arrivals = list(draft.runs), {}
    for name, source in _wasted(plant, draft, waste):
        if source.run is None:
            arrivals[source.number] = source.wasted
            continue
        run = runs[source.run]
        deliveries, old = list(run.deliveries), run.deliveries[source.number]
        deliveries[source.number] = old._replace(amount=old.amount - source.wasted)
        wasted = {**run.wasted, name: run.wasted.get(name, 0.0) + source.wasted}
        runs[source.run] = replace(run, deliveries=tuple(deliveries), wasted=wasted)
    return replace(draft, runs=tuple(runs), wasted=arrivals)


def _wasted(
    plant: CompiledPlant, draft: Structure, waste: Sequence[Waste]
) -> Iterator[tuple[str, _Source]]:
    takes: dict[str, list[tuple[float, bool, float]]] = defaultdict(list)
    for each in (each for each in waste if each.material in plant.stocks):
        if plant.stocks[each.material].waste_loss is not None:
            takes[each.material].append((each.time - SAME_TIME, True, each.amount))
    changes = stock_changes(plant, draft) if takes else {}
    for name, own in takes.items():
        drawn = (c for c in changes[name] if c.run is None or not plant.stocks[name].feeds)
        own += [(change.time, False, -change.amount) for change in drawn if change.amount < 0]
        sources = sorted(_sources(plant, draft, name), key=attrgetter("ready"))
        for time, thrown, amount in sorted(own):
            _draw([s for s in sources if s.left and s.time <= time + 2 * SAME_TIME], amount, thrown)
        yield from ((name, source) for source in sources if source.wasted)


def _sources(plant: CompiledPlant, draft: Structure, name: str) -> Iterator[_Source]:
    for number, arrival in enumerate(plant.arrivals):
        if arrival.material == name:
            yield _Source(None, number, arrival.time, arrival.ready, arrival.amount)
    for place, run in enumerate(draft.runs):
        for number, (material, time, amount, taker) in enumerate(run.deliveries):
            if material == name and taker is None:
                ready = run.ready(plant.recipes[run.recipe], name)
                yield _Source(place, number, time, ready, amount)


def _draw(sources: list[_Source], amount: float, thrown: bool) -> None:
    for source in sources:
        part = min(source.left, amount)
        source.left, amount = source.left - part, amount - part
        source.wasted += part * thrown
