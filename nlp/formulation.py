"""The whole continuous program of a structure, and the structure that its solution stands for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from batchloom.model.algebra import ZERO, total
from batchloom.model.plant import CompiledPlant
from batchloom.model.states import heat_stored_by
from batchloom.model.structure import Delivery, Run, Structure, VesselState, lap_of
from batchloom.model.tolerances import ROUNDING, SAME_TIME, SOLVER_NOISE
from batchloom.nlp.heat import VesselVariables, add_heat
from batchloom.nlp.program import BatchVariables, Freedom, Program
from batchloom.nlp.stocks import add_resources, add_stocks
from batchloom.nlp.timing import add_timing
from batchloom.nlp.water import add_water


class Formulation(Program):
    """One program serves every goal and every time model."""

    def __init__(self, plant: CompiledPlant, structure: Structure, freedom: Freedom) -> None:
        super().__init__(plant, structure, freedom)
        add_timing(self)
        add_resources(self)
        self.shipments = add_stocks(self)
        self.energies, self.vessels = add_heat(self)
        self.water = add_water(self)
        self.profit = total(self.earnings)
        self.shortfall = total(self.shortfalls)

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
            shipments={place: time.at(values) for place, time in self.shipments.items()},
            profit=self.profit.at(values),
            shortfall=max(0.0, self.shortfall.at(values)),
        )
        return self.water.read(self, values, structure)

    def _run(self, place: int, batch: BatchVariables, values: Sequence[float]) -> Run:
        recipe, size = batch.recipe, batch.size.at(values)
        deliveries = [
            Delivery(outflow.material, outflow.event.time.at(values), outflow.amount.at(values))
            for outflow in batch.outflows
        ]
        deliveries = [
            delivery
            for delivery in deliveries
            if delivery.material not in recipe.waiting
            or delivery.amount >= ROUNDING * size * recipe.outputs[delivery.material]
        ]
        end, release = batch.end.time.at(values), batch.release.time.at(values)
        if not recipe.wash:
            release = max([end, *(delivery.time for delivery in deliveries)])
        run = replace(
            batch.run,
            start=batch.start.time.at(values),
            end=end,
            size=size,
            deliveries=tuple(deliveries),
            release=release,
            free=release + recipe.wash_hours,
            energy=self.energies.get(place, ZERO).at(values),
        )
        partner = recipe if run.partner is None else self.batches[run.partner].recipe
        if run.energy <= SOLVER_NOISE * min(r.heat(r.max_size) for r in (recipe, partner)):
            return replace(run, partner=None, vessel=None, energy=0.0)
        return run

    def _vessel(
        self, number: int, vessel: VesselVariables, runs: list[Run], values: Sequence[float]
    ) -> VesselState:
        content, since = vessel.content.at(values), vessel.since.at(values)
        if abs(since) > SAME_TIME:
            own = (run for run in runs if run.vessel == number)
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
