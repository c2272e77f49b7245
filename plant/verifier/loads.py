"""Rule 10: the load that batches put on steam and cooling, and what it costs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from batchloom.plant.problem import Heat, Problem, Step, Tariff, Task, Temperatures
from batchloom.plant.tolerances import TIME
from batchloom.plant.verifier.calendars import Prices, first_open
from batchloom.plant.verifier.matches import common_spans, phase_of
from batchloom.plant.verifier.state import Phase, Replay

Utility = Literal["steam", "cooling"]


@dataclass(frozen=True, slots=True, eq=False)
class Load:
    """What a batch or a step takes from a utility for a while. Times are unwrapped."""

    utility: Utility
    start: float
    end: float
    rate: float  # energy per hour, after recovery
    phase: Phase
    own_price: float | None

    @property
    def full_rate(self) -> float:
        """The rate with nothing recovered."""
        return self.phase.duty / (self.phase.end - self.phase.begin)


def loads_of(replay: Replay) -> list[Load]:
    """The loads that cover each duty from time 0 on, also where nothing is left of it."""
    return [
        load
        for run in replay.runs.values()
        for phase in run.phases
        for load in _phase_loads(replay, phase)
    ]


def _phase_loads(replay: Replay, phase: Phase) -> Iterator[Load]:
    temperatures = phase.heating or phase.cooling
    if temperatures is None or phase.end <= phase.begin:
        return
    utility: Utility = "steam" if phase.heating else "cooling"
    for start, end, rate in _rates(replay, phase):
        if end > start:
            yield Load(utility, start, end, rate, phase, temperatures.price)


def _rates(replay: Replay, phase: Phase) -> Iterator[tuple[float, float, float]]:
    hours, spans = phase.end - phase.begin, []
    if phase.partner and phase.recovered > 0 and not replay.problem.heat.any_rate:
        spans = common_spans(replay, phase, phase_of(replay, *phase.partner))
    if not spans:
        yield phase.begin, phase.end, phase.utility / hours
        return
    full, now = phase.duty / hours, phase.begin
    supplied = phase.recovered / sum(end - start for start, end in spans)
    for since, until in spans:
        # Times within the tolerance are one instant, and leave no sliver at the full rate.
        start = now if since - now <= TIME else since
        end = phase.end if phase.end - until <= TIME else until
        yield now, start, full
        yield start, end, max(0.0, full - supplied)
        now = end
    yield now, phase.end, full


def prices_of(replay: Replay, utility: Utility) -> list[tuple[float, float]]:
    """Time 0 and each time in the schedule at which a utility's price changes, with the price."""
    heat = replay.problem.heat
    prices: list[tuple[float, float]] = []
    for time, place in first_open(replay, [tariff.calendar for tariff in heat.tariffs]):
        price = _plain_price(heat, utility)
        if place is not None and (given := _tariff_price(heat.tariffs[place], utility)) is not None:
            price = given
        if not prices or (price != prices[-1][1] and time < replay.timeline.length):
            prices.append((time, price))
    return prices


def charge_utilities(replay: Replay) -> None:
    """Work out what steam and cooling cost, for batches and for restoring vessels."""
    phases = [phase for run in replay.runs.values() for phase in run.phases]
    heated = [(phase, phase.heating) for phase in phases if phase.heating]
    cooled = [(phase, phase.cooling) for phase in phases if phase.cooling]
    replay.steam_cost = _cost(replay, "steam", heated)
    replay.cooling_cost = _cost(replay, "cooling", cooled)
    if steam := sum(use.steam for use in replay.vessels):
        replay.steam_cost += steam * _highest_price(replay.problem, "steam")
    if cooling := sum(use.cooling for use in replay.vessels):
        replay.cooling_cost += cooling * _highest_price(replay.problem, "cooling")


def _cost(replay: Replay, utility: Utility, duties: list[tuple[Phase, Temperatures]]) -> float:
    heat = replay.problem.heat
    cost = sum((phase.utility * each.price for phase, each in duties if each.price), 0.0)
    others = (phase for phase, each in duties if each.price is None)
    if not heat.tariffs:
        return cost + sum(phase.utility for phase in others) * _plain_price(heat, utility)
    prices = Prices(prices_of(replay, utility))
    return cost + sum(phase.utility * _mean_price(replay, phase, prices) for phase in others)


def _mean_price(replay: Replay, phase: Phase, prices: Prices) -> float:
    energy = paid = 0.0
    for load in _phase_loads(replay, phase):
        start = max(0.0, load.start)
        energy += load.rate * max(0.0, load.end - start)
        paid += load.rate * prices.between(start, load.end)
    return paid / energy if energy > 0 else prices.at(phase.begin)


def _highest_price(problem: Problem, utility: Utility) -> float:
    parts: list[Task | Step] = [*problem.tasks]
    parts += [step for task in problem.tasks for step in task.steps]
    duties = (part.heating if utility == "steam" else part.cooling for part in parts)
    prices = [_tariff_price(tariff, utility) for tariff in problem.heat.tariffs]
    prices += [each.price for each in duties if each]
    return max([_plain_price(problem.heat, utility), *(p for p in prices if p is not None)])


def _plain_price(heat: Heat, utility: Utility) -> float:
    return heat.steam_price if utility == "steam" else heat.cooling_price


def _tariff_price(tariff: Tariff, utility: Utility) -> float | None:
    return tariff.steam_price if utility == "steam" else tariff.cooling_price
