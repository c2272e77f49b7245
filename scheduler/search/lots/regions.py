"""Which part of a plan the master of lots rebuilds, and which new lots it is offered."""

from __future__ import annotations

from collections import Counter, defaultdict
from enum import Enum

from batchloom.model.pegging import Imbalance, peg
from batchloom.model.sequence import series
from batchloom.model.structure import Structure
from batchloom.model.tolerances import SAME_AMOUNT, SAME_TIME
from batchloom.scheduler.search.lots.catalogue import Catalogue, LotMaker, NewLot
from batchloom.scheduler.search.lots.offers import Region
from batchloom.scheduler.search.lots.styles import Sizing, Style
from batchloom.scheduler.search.regions import pick_period, pick_units
from batchloom.scheduler.search.state import State
from batchloom.scheduler.tuning.kinds import EVEN
from batchloom.scheduler.tuning.lots import REGIONS


class RegionKind(Enum):
    """What a region opens."""

    PERIOD = "batches of a period"
    LOTS = "lots of a period"
    UNITS = "batches on a few units"
    ORDERS = "lots that feed each other"
    RENEWAL = "new lots for a period"
    SERIES = "series between changeovers"
    LINKS = "heat and water links"
    SHORTFALL = "lots for what is lacking"
    MISSED = "lots for missed orders"


_WHOLE_LOTS = RegionKind.LOTS, RegionKind.ORDERS, RegionKind.RENEWAL


class RegionPicker:
    """Picks one region of about `size` batches."""

    def __init__(
        self, state: State, catalogue: Catalogue, base: Structure, horizon: float, size: float
    ) -> None:
        self.state, self.plant, self.chance = state, state.plant, state.random
        self.catalogue, self.horizon, self.size = catalogue, horizon, size
        self.neighbours = catalogue.neighbours
        self._begin_with(base)

    def _begin_with(self, base: Structure) -> None:
        self.base = base
        self.pegging = peg(self.plant, base)
        recipes = (self.plant.recipes[run.recipe] for run in base.runs)
        present = Counter(recipe.task for recipe in recipes if not recipe.pin)
        spare = {
            name: level - self.plant.final_limits(name, base.missed)[0]
            for name, level in self.pegging.final.items()
        }
        self.maker = LotMaker(
            self.catalogue, present, {} if self.plant.cyclic else spare, self.chance
        )

    def pick(self, kind: RegionKind, style: Style, stuck: int) -> Region:
        """The region. `stuck` counts the vain tries at a shortfall, where there is no schedule."""
        chance = self.chance
        units = self._units(kind)
        hours = self._hours_for(self.size) * len(self.neighbours) / len(units)
        adding = kind == RegionKind.SHORTFALL and not stuck
        lacking = self._lacking() if self.state.best is None else []
        if lacking and not adding:
            lacking = lacking[chance.randrange(len(lacking)) :]
        region = self._region(self._period(hours, style.idle), hours, lacking, adding)
        region.pegged = style.sizing == Sizing.HELD
        if kind == RegionKind.LINKS:
            region.shift /= 2
            return region
        if kind == RegionKind.SERIES:
            return self._around_changeovers(region, style)
        if not adding:
            self._open(region, kind, units)
            region.everywhere |= len(self.base.runs) <= REGIONS.all_move and chance.random() < EVEN
            region.lateness = chance.random() < REGIONS.lateness
        self._supply(region, self._clear(region) if kind == RegionKind.RENEWAL else lacking, stuck)
        if not adding and (kind in _WHOLE_LOTS or chance.random() < REGIONS.new_lots):
            self._add_any(region)
        if not region.pegged:
            self._free_sizes(region, style.sizing)
        elif style.insists and self.state.best is not None:
            self._insist(region, kind)
        return region

    def _around_changeovers(self, region: Region, style: Style) -> Region:
        """A few whole series may go anywhere, so that they can join others of their task."""
        chance, runs, recipes = self.chance, self.base.runs, self.plant.recipes
        near = set(self._nearest(region)[: int(REGIONS.order_choice * self.size)])
        left = [each for each in series(self.plant, self.base) if not near.isdisjoint(each)]
        firsts: list[int] = []
        while left and len(firsts) < REGIONS.series_share * self.size:
            (place,) = chance.choices(range(len(left)), [1 / len(each) for each in left])
            firsts += left.pop(place)
        region.reach *= REGIONS.order_reach
        if len(near) == len(runs):
            region.begin, region.end, region.reach = 0.0, self.horizon, self.horizon
            region.shift = chance.choice((region.shift, self.horizon / 2))
        region.opened = set(firsts)
        if chance.random() < EVEN:
            region.opened = self._with_joined(firsts, self._joined(tied_only=True), self.size)
        if not region.pegged:
            self._free_sizes(region, style.sizing)
            tasks = {recipes[runs[place].recipe].task for place in firsts}
            alike = [p for p, run in enumerate(runs) if recipes[run.recipe].task in tasks]
            region.resized = region.opened | set(
                chance.sample(alike, min(len(alike), int(self.size)))
            )
        if chance.random() < EVEN:
            for place in chance.sample(firsts, min(len(firsts), 2)):
                recipe = recipes[runs[place].recipe]
                if self.maker.pick([recipe.task]):
                    region.lots.append(self.maker.around(recipe.task, runs[place].size / 2))
        return region

    def _hours_for(self, batches: float) -> float:
        """About how long the plant takes for so many batches."""
        expected = max(len(self.base.runs), sum(self.catalogue.wanted.values()), 1.0)
        return batches * self.horizon / expected

    def _units(self, kind: RegionKind) -> set[str]:
        if kind != RegionKind.UNITS:
            return set(self.neighbours)
        more = int(self.size * len(self.neighbours) / max(len(self.base.runs), 1))
        return pick_units(
            self.neighbours, self.chance.randint(2, REGIONS.units + more), self.chance
        )

    def _period(self, hours: float, idle: bool) -> tuple[float, float]:
        """Any period or, with `idle`, one in which few batches start."""
        base = self.base
        periods = [pick_period(self.state, hours) for _ in range(REGIONS.idle_tries if idle else 1)]
        if idle and not self.plant.cyclic and self.chance.random() < EVEN:
            periods.append((max(0.0, base.length - hours), base.length))  # plans are packed left
        return min(periods, key=lambda p: sum(p[0] <= run.start <= p[1] for run in base.runs))

    def _free_sizes(self, region: Region, sizing: Sizing) -> None:
        """The open lots may change their sizes, and a few others nearby to make room."""
        chance = self.chance
        if sizing == Sizing.ROUGH:
            region.menu = (0.0, chance.random(), chance.random()) if chance.random() < EVEN else ()
        else:
            region.regroup = (
                self.size < REGIONS.most_regrouped and chance.random() < REGIONS.regroup
            )
        near = self._nearest(region)[: int(REGIONS.near * self.size)]
        region.resized = region.opened | set(
            chance.sample(near, min(len(near), int(self.size / REGIONS.resized_divisor)))
        )

    def _insist(self, region: Region, kind: RegionKind) -> None:
        """CP-SAT fits in lots that must run far sooner than it finds that they pay."""
        renewing = kind == RegionKind.RENEWAL
        region.needed = max(0, len(region.lots) - self.chance.randrange(2)) if renewing else 1
        del region.lots[region.needed + renewing :]
        region.needed = min(region.needed, len(region.lots))

    def serving(self, place: int, style: Style) -> Region:
        """A region in which a missed order must be met. A part of its lots would earn nothing."""
        chance, order = self.chance, self.plant.optional_orders[place]
        time = self.base.length if order.due is None else max(order.due, 0.0)
        if chance.random() < EVEN:
            time = chance.uniform(0.0, time if order.late_cost is None else self.base.length)
        lots = self._lots_for(order.material, order.amount)
        hours = self._hours_for(max(self.size, sum(len(lot.batches) for lot in lots)))
        period = max(0.0, self.base.length - hours), self.base.length
        need = Imbalance(time, order.material, order.amount)
        region = self._region(period, hours, [need], adding=time < self.base.length)
        region.lots, region.serves, region.pegged = lots, place, style.sizing == Sizing.HELD
        if chance.random() < EVEN:
            self._open(region, RegionKind.LOTS, set(self.neighbours))
        if not region.pegged:
            self._free_sizes(region, style.sizing)
        return region

    def _lots_for(self, material: str, amount: float) -> list[NewLot]:
        """Lots that make an amount. What is in stock counts, unless it comes too late."""
        lots: list[NewLot] = []
        owed = amount - max(0.0, self.maker.spare.get(material, 0.0)) * (
            self.chance.random() < EVEN
        )
        while owed > SAME_AMOUNT * amount and len(lots) < REGIONS.most_lots_for_order:
            lot = self.maker.balancing(material, owed)
            if lot is None or (made := self.maker.net(lot, material)) <= 0:
                break
            lots.append(lot)
            owed -= made
        return lots

    def _lacking(self) -> list[Imbalance]:
        late = [
            Imbalance(due, order.material, order.amount)
            for place, order, due in self.plant.due_orders
            if order.late_cost is None and self.base.shipments[place] > due + SAME_TIME
        ]
        return sorted(self.pegging.imbalances + late)

    def _region(
        self, period: tuple[float, float], hours: float, lacking: list[Imbalance], adding: bool
    ) -> Region:
        state, chance, horizon = self.state, self.chance, self.horizon
        begin, end = period
        if lacking and lacking[0].time < self.base.length:
            end = lacking[0].time + hours * (
                REGIONS.past_need if adding else REGIONS.around_need.draw(chance)
            )
            begin = max(0.0, end - hours * (REGIONS.adding_width if adding else 1.0))
            end = max(end, begin + hours)
        elif adding:
            ends = sorted(run.free for run in self.base.runs)
            begin = ends[-REGIONS.all_move] if len(ends) > REGIONS.all_move else 0.0
            end = horizon
        end = horizon if end >= self.base.length else end
        width = min(end, horizon) - begin
        typical = state.typical
        return Region(
            begin,
            min(end, horizon),
            reach=max(width, typical),
            shift=max(width / 2, typical),
            everywhere=self.plant.free_length and not self.plant.cyclic,
        )

    def _nearest(self, region: Region) -> list[int]:
        """The runs, from the middle of a region outwards."""
        base, middle = self.base, (region.begin + region.end) / 2

        def distance(place: int) -> float:
            apart = abs(base.runs[place].start - middle)
            return min(apart, abs(base.length - apart)) if self.plant.cyclic else apart

        return sorted(range(len(base.runs)), key=distance)

    def _open(self, region: Region, kind: RegionKind, units: set[str]) -> None:
        plant, runs, count = self.plant, self.base.runs, REGIONS.old_share * self.size
        places = [p for p in self._nearest(region) if plant.recipes[runs[p].recipe].unit in units]
        whole = kind not in (RegionKind.PERIOD, RegionKind.UNITS)
        joined = self._joined(tied_only=kind == RegionKind.LOTS) if whole else {}
        if kind == RegionKind.ORDERS:
            places = places[: int(REGIONS.order_choice * count)]
            self.chance.shuffle(places)
            region.reach *= REGIONS.order_reach
        region.opened |= self._with_joined(places, joined, count)

    def _joined(self, tied_only: bool) -> dict[int, list[int]]:
        """The runs that each one feeds or is fed by; `tied_only` leaves out what can be stored."""
        joined = defaultdict(list)
        for material, giver, taker, _, _ in self.pegging.pegs:
            tied = not tied_only or self.plant.stocks[material].capacity == 0
            if giver is not None and taker is not None and tied:
                joined[giver].append(taker)
                joined[taker].append(giver)
        return joined

    @staticmethod
    def _with_joined(places: list[int], joined: dict[int, list[int]], count: float) -> set[int]:
        """About so many runs: the first of some, each with its lot."""
        found: set[int] = set()
        for first in places:
            reached = [first] if len(found) < count else []
            for place in reached:
                if place not in found and len(found) < 2 * count + REGIONS.lot_overrun:
                    found.add(place)
                    reached += joined.get(place, ())
        return found

    def _clear(self, region: Region) -> list[Imbalance]:
        """Take the open lots out of the plan. Returns what is lacking without them."""
        runs, recipes = self.base.runs, self.plant.recipes
        gone = {place for place in region.opened if not recipes[runs[place].recipe].pin}
        region.begin = min([region.begin, *(runs[place].start for place in gone)])
        region.end = max([region.end, *(runs[place].start for place in gone)])
        region.opened = set()
        self.size = max(self.size, REGIONS.renewal * len(gone))
        self._begin_with(self.base.only([place for place in range(len(runs)) if place not in gone]))
        return self._lacking()

    def _room(self, region: Region) -> bool:
        """Whether a region can take another lot."""
        offered = sum(len(lot.batches) for lot in region.lots)
        return not offered or offered + len(region.opened) < self.size

    def _supply(self, region: Region, lacking: list[Imbalance], stuck: int) -> None:
        """Offer lots that make what is lacking, or use what has no room."""
        owed: dict[str, float] = defaultdict(float)
        for time, material, amount in lacking:
            if time > region.end + region.reach and region.lots:
                return
            owed[material] += amount
            while self._room(region) and owed[material] * amount > SAME_AMOUNT * amount**2:
                lot = self.maker.balancing(material, owed[material])
                if lot is None or (change := self.maker.net(lot, material)) * amount <= 0:
                    break
                region.lots.append(lot)
                owed[material] -= change * (not stuck or self.chance.random() < REGIONS.will_fit)

    def _add_any(self, region: Region) -> None:
        """Offer more lots: some like those that are open, and others from the best mix."""
        chance, catalogue = self.chance, self.catalogue
        old = [self.plant.recipes[self.base.runs[p].recipe].task for p in sorted(region.opened)]
        had, repeats = len(region.lots), chance.choice((0.0, REGIONS.repeat))
        for _ in range(round(self.size)):
            like_old = old and chance.random() < REGIONS.like_old
            task = self.maker.pick([chance.choice(old)] if like_old else list(catalogue.recipes))
            if not self._room(region) and len(region.lots) > had:
                return
            if task is not None:
                again = len(region.lots) > had and chance.random() < repeats
                region.lots.append(region.lots[-1] if again else self.maker.around(task))
