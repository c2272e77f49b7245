"""The whole master of lots."""

from __future__ import annotations

from batchloom.model.algebra import ONE, Expr, total
from batchloom.model.cuts import Cut, leeway
from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Run
from batchloom.scheduler.masters.lots.anchors import add_anchors
from batchloom.scheduler.masters.lots.changeovers import add_changeovers
from batchloom.scheduler.masters.lots.duties import add_one_partner, collect_duties
from batchloom.scheduler.masters.lots.frame import Frame
from batchloom.scheduler.masters.lots.loads import add_loads
from batchloom.scheduler.masters.lots.matches import add_matches
from batchloom.scheduler.masters.lots.offer import Offer
from batchloom.scheduler.masters.lots.resources import add_resources
from batchloom.scheduler.masters.lots.sizes import add_batches
from batchloom.scheduler.masters.lots.stocks import Stocks
from batchloom.scheduler.masters.lots.swaps import forbid_swaps
from batchloom.scheduler.masters.lots.times import add_times
from batchloom.scheduler.masters.lots.units import add_units
from batchloom.scheduler.masters.lots.vessels import add_vessel
from batchloom.scheduler.masters.lots.water import WaterModel
from batchloom.scheduler.masters.scope import Scope


class LotMaster(Frame):
    """Every rule, for the candidates of an offer. The objective is left to the caller."""

    def __init__(self, plant: CompiledPlant, offer: Offer, scope: Scope) -> None:
        super().__init__(plant, offer, scope)
        add_batches(self)
        add_times(self)
        self.uses = add_units(self)
        self.changes = add_changeovers(self, self.uses)
        add_resources(self, self.changes)
        self.stocks = Stocks(self)
        if plant.problem.no_swaps and not scope.proof:
            forbid_swaps(self, self.uses, self.stocks)
        duties = collect_duties(self)
        self.matches = add_matches(self, duties)
        self.vessels = [add_vessel(self, number, duties) for number in range(len(plant.vessels))]
        add_one_partner(self, duties)
        add_loads(self, duties)
        self.water = WaterModel(self, self.changes)
        self.anchors_held = add_anchors(self)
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
