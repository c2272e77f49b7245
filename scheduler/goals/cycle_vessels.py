"""What a cycle asks of a vessel, when a campaign repeats it."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from itertools import product

from batchloom.model.plant import CompiledPlant
from batchloom.model.states import heat_stored_by, on_vessel
from batchloom.model.structure import Structure, VesselState
from batchloom.model.tolerances import ROUNDING, SAME_TIME
from batchloom.plant.problem import Vessel


class CycleVessel:
    """One vessel in a cycle. It is `bound` to the cycle's own mass where another would differ."""

    def __init__(self, plant: CompiledPlant, cycle: Structure, number: int) -> None:
        self.plant, self.length = plant, cycle.length
        self.vessel, self.state = plant.vessels[number], cycle.vessels[number]
        self.links = on_vessel(cycle.runs, number)
        given = self.vessel.given
        self.bound = bool(
            self.links and (given.partial_exchange or given.loss_rate or self.vessel.rent)
        )

    @property
    def excess(self) -> float:
        """Its content at clock 0, above that at the ambient temperature."""
        return self.state.content - self.state.capacity * self.vessel.ambient if self.links else 0.0

    def start(self, capacity: float) -> VesselState:
        """Its state at clock 0, at the heat capacity that the campaign has chosen."""
        if self.bound:
            return self.state
        floors = (low - heat / capacity for heat, low, _ in self._limits if capacity)
        return VesselState(capacity, capacity * max(floors, default=0.0))

    def fitting(self, stretch: float) -> Vessel:
        """The vessel, with only those masses at which the cycle can run.

        If the cycle does not pay for it, the ends do, for a time that is longer by `stretch`.
        """
        vessel, own = self.vessel, self.state.capacity
        least, most = (own, own) if self.bound else (vessel.least, vessel.most)
        for (heat, low, _), (other_heat, _, high) in product(self._limits, repeat=2):
            if high > low + ROUNDING:
                least = max(least, (other_heat - heat) / (high - low))
            elif high < low - ROUNDING:
                most = min(most, (other_heat - heat) / (high - low))
        return replace(
            vessel.given,
            min_mass=min(least, own) / vessel.per_mass,
            max_mass=max(most, own) / vessel.per_mass,
            cost_per_mass_hour=vessel.given.cost_per_mass_hour * (1.0 if self.links else stretch),
        )

    @cached_property
    def _limits(self) -> list[tuple[float, float, float]]:
        """For each switch: the heat gained since clock 0, and the limits then."""
        plant, length, links, limits = self.plant, self.length, self.links, []
        times = {0.0, *(time for run, link in links for time in run.span(link.step))}
        for time in () if self.bound else times:
            heat = heat_stored_by(plant, links, time, length)
            low, high = 0.0, self.vessel.span
            for run, link in links:
                (start, end), step = run.span(link.step), plant.recipes[run.recipe].steps[link.step]
                if (time - start + SAME_TIME) % length <= end - start + 2 * SAME_TIME:
                    limit = plant.vessel_limit(self.vessel, step) or 0.0
                    low, high = (low, min(high, limit)) if step.hot else (max(low, limit), high)
            limits.append((heat, low, high))
        return limits
