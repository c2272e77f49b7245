"""The structure that a solution of the master of lots stands for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from batchloom.model.algebra import Expr
from batchloom.model.structure import (
    Change,
    Delivery,
    Link,
    Run,
    Structure,
    Transfer,
    Treatment,
    link_steps,
    set_fresh,
)
from batchloom.scheduler.masters.lots.frame import Booking
from batchloom.scheduler.masters.lots.model import LotMaster
from batchloom.scheduler.masters.lots.ports import Port
from batchloom.scheduler.masters.lots.water import BookedWashing
from batchloom.scheduler.tuning.masters import MASTERS


def read_structure(master: LotMaster, values: Sequence[float]) -> Structure:
    """The draft of a solution."""
    return _Reading(master, values).structure()


class _Reading:
    def __init__(self, master: LotMaster, values: Sequence[float]) -> None:
        self.master, self.plant, self.values = master, master.plant, values
        chosen = [booking for booking in master.bookings if booking.on.holds(values)]
        self.places = {booking: place for place, booking in enumerate(chosen)}
        self.runs = list(map(self._run, chosen))

    def structure(self) -> Structure:
        master, values, stocks = self.master, self.values, self.master.stocks
        self._place_changeovers()
        self._link_heat()
        transfers = self._link_water()
        tanks = zip(master.offer.base.tanks, master.water.tanks, strict=True)
        length = self._time(master.length) if master.length.terms else master.offer.horizon
        return Structure(
            length=min(max(length, self.plant.shortest), self.plant.longest),
            runs=tuple(self.runs),
            transfers=tuple(transfers),
            treatments=(*master.water.kept_treatments, *self._treatments()),
            vessels=tuple(vessel.read(values) for vessel in master.vessels),
            tanks=tuple(tank._replace(amount=level.at(values)) for tank, level in tanks),
            shipments={place: self._time(time) for place, time in stocks.shipments.items()},
            profit=master.profit.at(values),
            shortfall=max(0.0, master.shortfall.at(values)),
            missed=frozenset(place for place, on in stocks.kept.items() if not on.holds(values)),
            wasted={n: amount for n, each in stocks.wasted.items() if (amount := each.at(values))},
        )

    def _time(self, ticks: Expr) -> float:
        return self.master.ticks.time(ticks.at(self.values))

    def _run(self, booking: Booking) -> Run:
        values = self.values
        number = next(number for number, on in booking.modes.items() if on.holds(values))
        recipe, deliveries, wasted = self.plant.recipes[number], [], {}
        size = min(max(booking.size.at(values), recipe.min_size), recipe.max_size)
        start, *marks, end, release, free = map(self._time, booking.times)
        ports = self.master.stocks.outputs[booking.number]
        for part, port in zip(recipe.parts, ports, strict=True):
            if waste := min(port.wasted.at(values), size * part.share):
                wasted[part.material] = waste
            deliveries += self._deliveries(port, part.material, size * part.share - waste)
        if recipe.waiting and not self.plant.wash_may_wait(recipe):
            release, free = self._washed_at_once(booking, deliveries)
        return Run(
            number, start, end, size, tuple(deliveries), release, free, tuple(marks), wasted=wasted
        )

    def _deliveries(self, port: Port, material: str, amount: float) -> list[Delivery]:
        """When the parts of an output leave their unit."""
        whole = port.amount.at(self.values)
        parts: dict[tuple[float, int | None], float] = defaultdict(float)
        for time, part, taker in self._departures(port) if port.waits else ():
            if part > MASTERS.lot_trace * whole:
                parts[self._time(time), self.places.get(taker) if taker else None] += part
        scale = amount / (sum(parts.values()) or 1.0)
        found = [Delivery(material, time, part * scale, to) for (time, to), part in parts.items()]
        return sorted(found, key=lambda each: each.time) or [
            Delivery(material, self._time(port.time), amount)
        ]

    def _departures(self, port: Port) -> Iterator[tuple[Expr, float, Booking | None]]:
        for each in port.direct:
            yield each.time, each.amount.at(self.values), each.taker if port.feeds else None
        if port.stored:
            yield port.stored.time, port.stored.amount.at(self.values), None

    def _washed_at_once(self, booking: Booking, deliveries: list[Delivery]) -> tuple[float, float]:
        """The start and the end of a wash that starts as its unit is empty."""
        ticks, chosen = self.master.ticks, list(self.places)
        times = [self._time(booking.end) + booking.recipe.linger]
        times += [
            d.time if d.taker is None else self._time(chosen[d.taker].end) for d in deliveries
        ]
        emptied = ticks.near(max(times))
        return ticks.time(emptied), self._time(booking.free - booking.release + emptied)

    def _place_changeovers(self) -> None:
        for each in (each for each in self.master.changes if each.period.on.holds(self.values)):
            place, period = self.places[each.booking], each.period
            times = self._time(period.start), self._time(period.end)
            change = Change(each.rule, *times, each.size.at(self.values))
            self.runs[place] = replace(self.runs[place], changeover=change)

    def _link_heat(self) -> None:
        values, runs = self.values, self.runs
        for match in (match for match in self.master.matches if match.on.holds(values)):
            hot, cold = ((self.places[d.booking], d.number) for d in (match.hot, match.cold))
            # A peak limit may need a match whose heat is worth nothing.
            if (energy := match.energy.at(values)) or self.plant.utilities.limits:
                link_steps(runs, hot, cold, energy)
        for number, vessel in enumerate(self.master.vessels):
            for each in (each for each in vessel.connections if each.on.holds(values)):
                place = self.places[each.batch.booking]
                link = Link(each.batch.number, each.energy.at(values), vessel=number)
                runs[place] = runs[place].linked(link)

    def _treatments(self) -> Iterator[Treatment]:
        for each in (t for t in self.master.water.treatments if t.period.on.holds(self.values)):
            own, amount = self.plant.regenerators[each.regenerator], each.amount.at(self.values)
            start, end = self._time(each.period.start), self._time(each.period.end)
            if each.under_way and own.given.running:
                start = own.given.running.start
            yield Treatment(each.regenerator, start, end, amount, each.under_way)

    def _link_water(self) -> list[Transfer]:
        master, values = self.master, self.values
        # Rounding can leave a trace of water at a wash that does not run.
        moved: dict[BookedWashing | None, int | None] = {None: None}
        for washing in (each for each in master.water.washings if each.on.holds(values)):
            place = self.places[washing.booking]
            moved[washing] = number = ~place if washing.number < 0 else place
            old = None if washing.origin is None else master.water.before[washing.origin]
            fresh = old.fresh if old and not master.scope.water else washing.fresh.at(values)
            set_fresh(self.runs, number, fresh)
        return [
            Transfer(moved[giver], moved[taker], tank, amount)
            for giver, taker, tank, flow in master.water.pipes
            if giver in moved
            and taker in moved
            and (amount := flow.at(values)) > MASTERS.lot_trace * master.model.most(flow)
        ]
