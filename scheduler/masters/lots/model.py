"""The whole master of lots, and the structure that a solution of it stands for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from batchloom.model.algebra import ONE, Expr, total
from batchloom.model.cuts import Cut, leeway
from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Delivery, Run, Structure, Transfer
from batchloom.scheduler.masters.lots.frame import Booking, Frame
from batchloom.scheduler.masters.lots.heat import add_matches, add_one_partner, add_vessel
from batchloom.scheduler.masters.lots.offer import Offer
from batchloom.scheduler.masters.lots.ports import Port
from batchloom.scheduler.masters.lots.sizes import add_batches
from batchloom.scheduler.masters.lots.stocks import Stocks
from batchloom.scheduler.masters.lots.times import add_times
from batchloom.scheduler.masters.lots.units import add_changeovers, add_resources, add_units
from batchloom.scheduler.masters.lots.water import WaterModel
from batchloom.scheduler.masters.scope import Scope
from batchloom.scheduler.tuning.masters import MASTERS


class LotMaster(Frame):
    """Every rule, for the candidates of an offer. The objective is left to the caller."""

    def __init__(self, plant: CompiledPlant, offer: Offer, scope: Scope) -> None:
        super().__init__(plant, offer, scope)
        add_batches(self)
        add_times(self)
        self.uses = add_units(self)
        add_changeovers(self, self.uses)
        add_resources(self)
        self.stocks = Stocks(self)
        self.matches = add_matches(self)
        self.vessels = [add_vessel(self, number) for number in range(len(plant.vessels))]
        add_one_partner(self)
        self.water = WaterModel(self)
        self.profit = total(self.earnings)
        self.shortfall = total(self.shortfalls)

    def forbid(self, cut: Cut) -> None:
        """Keep at least one of a cut's runs from coming back in about its place."""
        pairs = zip(cut.runs, cut.linked, strict=True)
        self.model.at_least(total(self._absent(run, linked) for run, linked in pairs), 1.0)

    def _absent(self, run: Run, linked: bool) -> Expr:
        """The literal that keeps every batch from being like a run."""
        model, margin = self.model, leeway(run)
        first, last = self.ticks.near(run.start - margin), self.ticks.near(run.start + margin)
        absent, there = model.choice(True), False
        for booking in (booking for booking in self.bookings if run.recipe in booking.modes):
            start, on = booking.start, booking.modes[run.recipe]
            if model.least(start) > last or model.most(start) < first:
                continue
            late = model.choice(model.guess(start) > last)
            for link in booking.heat_links + booking.water_links if linked else [ONE]:
                model.precede(start, Expr(first - 1), absent, on, link, 1 - late)
                model.precede(Expr(last + 1), start, absent, on, link, late)
                there |= (
                    model.guess(on) * model.guess(link) > 0 and first <= model.guess(start) <= last
                )
        return model.suggest(absent, not there)

    def read(self, values: Sequence[float]) -> Structure:
        """The structure of a solution."""
        base, time = self.offer.base, self.ticks.time
        chosen = [booking for booking in self.bookings if booking.on.holds(values)]
        places = {booking.number: place for place, booking in enumerate(chosen)}
        runs = [self._run(booking, values) for booking in chosen]
        self._link_heat(runs, places, values)
        transfers = self._link_water(runs, places, values)
        tanks = zip(base.tanks, self.water.tanks, strict=True)
        length = time(self.length.at(values)) if self.length.terms else self.offer.horizon
        return Structure(
            length=min(max(length, self.plant.shortest), self.plant.longest),
            runs=tuple(runs),
            transfers=tuple(transfers),
            vessels=tuple(vessel.read(values) for vessel in self.vessels),
            tanks=tuple(tank._replace(amount=level.at(values)) for tank, level in tanks),
            shipments={place: time(at.at(values)) for place, at in self.stocks.shipments.items()},
            profit=self.profit.at(values),
            shortfall=max(0.0, self.shortfall.at(values)),
        )

    def _run(self, booking: Booking, values: Sequence[float]) -> Run:
        number = next(number for number, on in booking.modes.items() if on.holds(values))
        recipe, time = self.plant.recipes[number], self.ticks.time
        size = min(max(booking.size.at(values), recipe.min_size), recipe.max_size)
        start, end, release, free = (
            at.at(values) for at in (booking.start, booking.end, booking.release, booking.free)
        )
        parts = [
            (part.material, at, amount * size * part.share)
            for part, port in zip(recipe.parts, self.stocks.outputs[booking.number], strict=True)
            for at, amount in _departures(port, values)
        ]
        if recipe.waiting and not self.plant.wash_may_wait(recipe):
            emptied = max([end, *(at for _, at, _ in parts)])
            release, free = emptied, emptied + free - release
        deliveries = tuple(Delivery(material, time(at), amount) for material, at, amount in parts)
        return Run(number, time(start), time(end), size, deliveries, time(release), time(free))

    def _link_heat(self, runs: list[Run], places: dict[int, int], values: Sequence[float]) -> None:
        for match in (match for match in self.matches if match.on.holds(values)):
            hot, cold = places[match.hot.number], places[match.cold.number]
            if energy := match.energy.at(values):
                runs[hot] = replace(runs[hot], partner=cold, energy=energy)
                runs[cold] = replace(runs[cold], partner=hot, energy=energy)
        for number, vessel in enumerate(self.vessels):
            for link in (link for link in vessel.connections if link.on.holds(values)):
                place, energy = places[link.batch.number], link.energy.at(values)
                runs[place] = replace(runs[place], vessel=number, energy=energy)

    def _link_water(
        self, runs: list[Run], places: dict[int, int], values: Sequence[float]
    ) -> list[Transfer]:
        # Rounding can leave a trace of water at a batch whose chosen mode has no wash.
        wet = [(n, p) for n, p in places.items() if self.plant.recipes[runs[p].recipe].wet]
        moved: dict[int | None, int | None] = dict([(None, None), *wet])
        transfers = [
            Transfer(moved[giver], moved[taker], tank, amount)
            for giver, taker, tank, flow in self.water.pipes
            if giver in moved
            and taker in moved
            and (amount := flow.at(values)) > MASTERS.lot_trace * self.model.most(flow)
        ]
        for washing in (w for w in self.water.washings if w.on.holds(values)):
            place, old = places[washing.booking.number], washing.booking.run
            kept = old and washing.origin is not None and not self.scope.water
            fresh = old.fresh if old and kept else washing.fresh.at(values)
            runs[place] = replace(runs[place], fresh=fresh)
        return transfers


def _departures(port: Port, values: Sequence[float]) -> list[tuple[float, float]]:
    """When the parts of an output leave their unit, and their shares of it."""
    whole, movements = port.amount.at(values), [*port.direct, *filter(None, [port.stored])]
    parts: dict[float, float] = {}
    for move in movements if port.waits else ():
        if (amount := move.amount.at(values)) > MASTERS.lot_trace * whole:
            parts[move.time.at(values)] = parts.get(move.time.at(values), 0.0) + amount
    shares = [(at, amount / sum(parts.values())) for at, amount in sorted(parts.items())]
    return shares or [(port.time.at(values), 1.0)]
