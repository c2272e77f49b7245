"""Rule 10: the least load that a duty puts on its utility, whatever its heat partner.

The causes use these figures as proofs, so each errs towards too little load.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from batchloom.plant.problem import (
    KG_PER_MASS,
    KJ_PER_ENERGY,
    FixedBatch,
    Measures,
    Mode,
    Problem,
    Step,
    Task,
    Vessel,
)
from batchloom.plant.spelling import groups_of
from batchloom.plant.tolerances import BATCH_DRIFT, TEMPERATURE, slack
from batchloom.plant.validation.batches import batch_duration, modes_of, smallest_batch, units_of
from batchloom.plant.validation.reach import change_of, share_within, temperatures_of, vessel_room

_MOST_PAIRS = 200_000  # of duties; any further duty counts as wholly supplied
# Tolerances count for a duty and for its partner, and at both of their ends.
_TOLERANCES = 4


@dataclass(frozen=True, eq=False)
class Duty:
    """That of a task or a step in one unit. It has a rate and hours for each extreme size."""

    task: Task
    part: Task | Step
    unit: str
    rates: tuple[float, ...]  # energy per hour
    hours: tuple[float, ...]
    most: float  # the whole duty of the largest batch
    drift: float  # how far the tolerances on sizes and times can move its ends
    running: FixedBatch | None = None  # set if it began before time 0

    @property
    def utility(self) -> str:
        return "steam" if self.part.heating else "cooling"


class _Offer(NamedTuple):
    """A partner supplies at most `share` of a duty, and at most `energy + rate × hours`."""

    share: float
    rate: float
    energy: float
    hours: float = inf  # for which it can last


def peak_limit(problem: Problem, part: Task | Step) -> float | None:
    """The limit towards which a task's or a step's duty counts, if there is one."""
    given = part.heating or part.cooling
    if given is None or given.price is not None:
        return None
    return problem.heat.max_steam if part.heating else problem.heat.max_cooling


def energy_of(measures: Measures, part: Task | Step, mode: Mode, size: float) -> float:
    """Rule 3's duty."""
    own = part if isinstance(part, Step) else mode
    per_mass = own.duty_per_mass + mode.duty_at_max_batch / mode.max_batch
    sensible = _heat_capacity(measures, size, temperatures_of(part).cp) * change_of(part)
    return own.duty + size * per_mass + sensible


def drift_of(task: Task, mode: Mode) -> float:
    """How far the tolerances on sizes and times can move the ends of a batch's steps."""
    return BATCH_DRIFT + slack(batch_duration(task, mode, mode.max_batch))


def duties_of(measures: Measures, task: Task, mode: Mode, unit: str) -> Iterator[Duty]:
    """Those of a mode's batches. A rate moves one way with the size, so two sizes tell all."""
    sizes, drift = (smallest_batch(mode), mode.max_batch), drift_of(task, mode)
    for part in task.steps or (task,):
        if part.heating or part.cooling:
            own = part if isinstance(part, Step) else mode
            hours = tuple(own.duration + own.duration_per_mass * size for size in sizes)
            energies = [energy_of(measures, part, mode, size) for size in sizes]
            rates = tuple(energy / time for energy, time in zip(energies, hours, strict=True))
            yield Duty(task, part, unit, rates, hours, max(energies), drift)


class Loads:
    """Weighs a duty against every partner that the plant could give it."""

    def __init__(self, problem: Problem, facts: Iterable[Duty] = ()) -> None:
        self._problem, self._pairs = problem, 0
        self._forbidden = {(m.hot_task, m.cold_task) for m in problem.heat.forbidden_matches}
        self._named = {batch.partner_batch for batch in problem.fixed_batches}
        groups = groups_of(problem)
        duties = [
            duty
            for _, task, mode in modes_of(problem)
            for unit in units_of(mode, groups)
            for duty in duties_of(problem.measures, task, mode, unit)
        ]
        self._by_utility: dict[str, list[Duty]] = defaultdict(list)
        rates: dict[str, float] = defaultdict(float)
        errors: dict[str, float] = defaultdict(float)
        for duty in (*duties, *facts):
            self._by_utility[duty.utility].append(duty)
            rates[duty.unit] = max(rates[duty.unit], *duty.rates)
            error = slack(duty.most) + max(duty.rates) * duty.drift
            errors[duty.unit] = max(errors[duty.unit], error)
        # The tolerance on a peak grows with all else that may run at the time.
        self._highest_rate, self._error = sum(rates.values()), sum(errors.values())

    def exceeds(self, load: float, limit: float, hours: float) -> bool:
        """Whether a load for so long is above a limit by more than the tolerances could explain."""
        leeway = _TOLERANCES * (slack(self._highest_rate * hours) + self._error)
        return hours > 0 and (load - limit) * hours > leeway

    def least(self, duty: Duty) -> float:
        """What remains of a duty at every instant."""
        return self._remainder(duty, self._offers(duty), enough=0.0)

    def peak_above(self, duty: Duty, limit: float) -> float | None:
        """What remains of a duty at some time, if that alone is above the limit."""
        full, hours = min(duty.rates), min(duty.hours)
        # A partner that is much shorter leaves the whole load for a while, before or after it.
        lasting = (
            offer
            for offer in self._offers(duty)
            if not self.exceeds(full, limit, (hours - offer.hours) / 2)
        )
        load = self._remainder(duty, lasting, enough=limit)
        return load if self.exceeds(load, limit, hours) else None

    def _remainder(self, duty: Duty, offers: Iterator[_Offer], enough: float) -> float:
        """The least that any offer leaves, or the first that is low enough."""
        load = full = min(duty.rates)
        extremes = list(zip(duty.rates, duty.hours, strict=True))
        while load > enough and (offer := next(offers, None)):
            short = min(rate - offer.rate - offer.energy / hours for rate, hours in extremes)
            load = min(load, max(full * (1 - offer.share), short))
        return load

    def _offers(self, duty: Duty) -> Iterator[_Offer]:
        heat, running = self._problem.heat, duty.running
        for vessel in heat.vessels:
            if running is None or running.partner_vessel == vessel.name:
                yield from self._from_vessel(duty, vessel)
        if heat.direct and (running is None or self._may_be_matched(running)):
            for other in self._by_utility["cooling" if duty.part.heating else "steam"]:
                self._pairs += 1
                if self._pairs > _MOST_PAIRS:
                    yield _Offer(1.0, inf, inf)
                    return
                yield from self._from_batch(duty, other)

    def _may_be_matched(self, running: FixedBatch) -> bool:
        free = self._problem.heat.overlapping and not (
            running.had_partner or running.partner_vessel
        )
        return free or bool(running.partner_batch) or running.id in self._named

    def _from_vessel(self, duty: Duty, vessel: Vessel) -> Iterator[_Offer]:
        approach, partial = self._problem.heat.min_approach, vessel.partial_exchange
        room = vessel_room(vessel, duty.part, approach, partial=partial) + 2 * TEMPERATURE
        if room < 0:
            return
        share = share_within(duty.part, room) if partial else 1.0
        span = min(room, vessel.max_temperature - vessel.min_temperature + 2 * TEMPERATURE)
        content = _heat_capacity(self._problem.measures, vessel.max_mass, vessel.cp) * span
        # Another batch may refill it meanwhile, and so may its surroundings.
        shared = (vessel.connections or 1) > 1
        yield _Offer(share, inf if shared else content * vessel.loss_rate, content)

    def _from_batch(self, duty: Duty, other: Duty) -> Iterator[_Offer]:
        heat = self._problem.heat
        hot, cold = (other, duty) if duty.part.heating else (duty, other)
        inlets = temperatures_of(hot.part).inlet - temperatures_of(cold.part).inlet
        room = inlets - heat.min_approach
        forbidden = (hot.task.name, cold.task.name) in self._forbidden
        if forbidden or room < -TEMPERATURE or other.unit == duty.unit:
            return
        own, theirs = share_within(duty.part, room), share_within(other.part, room)
        if heat.any_rate:
            yield _Offer(own, 0.0, other.most * theirs)
        else:
            yield _Offer(own, max(other.rates) * theirs, 0.0, max(other.hours) + other.drift)


def _heat_capacity(measures: Measures, mass: float, cp: float) -> float:
    return mass * KG_PER_MASS[measures.mass] * cp / KJ_PER_ENERGY[measures.energy]
