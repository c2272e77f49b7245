"""Rule 10: the load that batches put on steam and cooling, and what it costs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from batchloom.plant.problem import Heat, Problem, Step, Tariff, Task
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
    """Add up the steam and the cooling of batches and of restoring vessels, and what they cost."""
    phases = [phase for run in replay.runs.values() for phase in run.phases]
    heated = [(phase, phase.heating.price) for phase in phases if phase.heating]
    cooled = [(phase, phase.cooling.price) for phase in phases if phase.cooling]
    steam, cooling = sum(e.steam for e in replay.vessels), sum(e.cooling for e in replay.vessels)
    replay.steam, replay.steam_cost = _bill(replay, "steam", heated, steam)
    replay.cooling, replay.cooling_cost = _bill(replay, "cooling", cooled, cooling)


def _bill(
    replay: Replay, utility: Utility, duties: list[tuple[Phase, float | None]], restoring: float
) -> tuple[float, float]:
    """The energy and its cost, for batches that are each given with their own price."""
    heat = replay.problem.heat
    plain = _plain_price(heat, utility)
    prices = Prices(prices_of(replay, utility)) if heat.tariffs else None
    energy = cost = 0.0
    for phase, own_price in duties:
        taken, price = phase.utility, own_price
        if price is None:
            price = _mean_price(replay, phase, prices) if prices else plain
        energy += taken
        cost += taken * price
    if restoring:
        cost += restoring * _highest_price(replay.problem, utility)
    return energy + restoring, cost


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
