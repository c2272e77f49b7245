"""The whole continuous program of a structure, and the structure that its solution stands for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

from batchloom.model.algebra import Expr, total
from batchloom.model.plant import CompiledPlant
from batchloom.model.states import heat_stored_by, on_vessel
from batchloom.model.structure import Change, Delivery, Link, Run, Structure, VesselState, lap_of
from batchloom.model.tolerances import ROUNDING, SAME_TIME, SOLVER_NOISE
from batchloom.nlp.anchors import add_anchors
from batchloom.nlp.heat import add_heat
from batchloom.nlp.outflows import add_outflows
from batchloom.nlp.program import BatchVariables, Freedom, Program
from batchloom.nlp.resources import add_resources
from batchloom.nlp.stocks import Stocks
from batchloom.nlp.timing import add_timing
from batchloom.nlp.vessels import VesselVariables
from batchloom.nlp.water import add_water

_Key = TypeVar("_Key")


class Formulation(Program):
    """One program serves every goal and every time model."""

    def __init__(self, plant: CompiledPlant, structure: Structure, freedom: Freedom) -> None:
        super().__init__(plant, structure, freedom)
        add_outflows(self)
        add_timing(self)
        add_resources(self)
        self.stocks = Stocks(self)
        self.energies, self.vessels = add_heat(self)
        self.water = add_water(self)
        self.slips = add_anchors(self)
        self.profit = total(self.earnings)
        self.shortfall = total(self.shortfalls)

    def has_moved(self, values: Sequence[float]) -> bool:
        """Whether a solution has left the point at which the tangents are exact."""
        return any(abs(span.at(values) - at) > SAME_TIME for span, at in self.spans)

    def read(self, values: Sequence[float]) -> Structure:
        """The structure with the solution's numbers, less the links that carry nothing."""
        length = self.length.at(values)
        runs = [self._run(place, batch, values) for place, batch in enumerate(self.batches)]
        if self.plant.cyclic:
            runs = [run.shifted(-lap_of(run.start, length) * length) for run in runs]
        vessels = [
            self._vessel(number, vessel, runs, values) for number, vessel in enumerate(self.vessels)
        ]
        structure = Structure(
            length=length,
            runs=tuple(runs),
            vessels=tuple(vessels),
            shipments={place: time.at(values) for place, time in self.stocks.shipments.items()},
            missed=self.structure.missed,
            wasted=self._amounts(self.stocks.wasted, values),
            profit=self.profit.at(values) - self.plant.anchors.cost(runs),
            shortfall=max(0.0, self.shortfall.at(values)),
        )
        return self.water.read(self, values, structure)

    def _run(self, place: int, batch: BatchVariables, values: Sequence[float]) -> Run:
        recipe, size = batch.recipe, batch.size.at(values)
        outflows = [
            each
            for each in batch.outflows
            if each.material not in recipe.waiting
            or each.amount.at(values) >= ROUNDING * size * recipe.outputs[each.material]
        ]
        start, *marks, end = (bound.time.at(values) for bound in batch.bounds)
        release = batch.release.time.at(values)
        if not recipe.wash:
            release = max([end + recipe.linger, *(each.until.time.at(values) for each in outflows)])
        return Run(
            recipe=batch.run.recipe,
            start=start,
            end=end,
            size=size,
            deliveries=tuple(
                Delivery(o.material, o.event.time.at(values), o.amount.at(values), o.taker)
                for o in outflows
            ),
            release=release,
            free=release + recipe.wash_hours,
            marks=tuple(marks),
            links=tuple(self._links(place, values)),
            wasted=self._amounts(batch.wasted, values),
            changeover=self._change(place, values),
        )

    def _links(self, place: int, values: Sequence[float]) -> Iterator[Link]:
        for link in self.batches[place].run.links:
            sides = [(place, link.step), (link.partner, link.partner_step)]
            recipes = ((self.batches[p].recipe, step) for p, step in sides if p is not None)
            noise = SOLVER_NOISE * min(r.steps[step].heat(r.max_size) for r, step in recipes)
            if (energy := self.energies[place, link.step].at(values)) > noise:
                yield link._replace(energy=energy)

    def _change(self, place: int, values: Sequence[float]) -> Change | None:
        if (change := self.changes.get(place)) is None:
            return None
        parts = change.start.time, change.end.time, change.size
        return Change(change.rule, *(part.at(values) for part in parts))

    def _amounts(self, amounts: Mapping[_Key, Expr], values: Sequence[float]) -> dict[_Key, float]:
        """Those that are more than noise."""
        found = ((key, each.at(values), self.magnitude(each)) for key, each in amounts.items())
        return {key: amount for key, amount, scale in found if amount > ROUNDING * scale}

    def _vessel(
        self, number: int, vessel: VesselVariables, runs: list[Run], values: Sequence[float]
    ) -> VesselState:
        content, since = vessel.content.at(values), vessel.since.at(values)
        if abs(since) > SAME_TIME:
            own = on_vessel(runs, number)
            content -= heat_stored_by(self.plant, own, since, self.length.at(values))
        return VesselState(vessel.capacity.at(values), content, vessel.restoring.at(values))


class WaterOnly(Program):
    """The water network of batches that stay as they are: a much smaller program."""

    def __init__(self, plant: CompiledPlant, structure: Structure) -> None:
        super().__init__(plant, structure, Freedom(exact=True, water_only=True))
        self.water = add_water(self)
        self.objective = total(self.earnings)

    def read(self, values: Sequence[float]) -> Structure:
        """The structure with the solution's water."""
        return self.water.read(self, values, self.structure)
