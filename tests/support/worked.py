"""A plan for each part of rule 9, with its profit written out entry by entry."""

from datetime import UTC, datetime
from typing import NamedTuple

from support.replay import batch, fixed, mode, plan, plant, task

from batchloom.plant.problem import (
    Calendar,
    Changeover,
    Contaminant,
    Downtime,
    Heat,
    Material,
    OlderStock,
    Order,
    Problem,
    Receipt,
    Resource,
    ResourceLevel,
    RunningChangeover,
    Step,
    Tank,
    Temperatures,
    Unit,
    Vessel,
    Wash,
    Water,
)
from batchloom.plant.result import (
    ChangeoverRun,
    Discharge,
    Exchange,
    HeatMatch,
    Schedule,
    Shipment,
    VesselUse,
    WashRun,
    Waste,
    WaterTransfer,
)

NEVER = 1e9
# Saturday 00:00 in Berlin. The clocks go from 02:00 to 03:00 on Sunday, at hour 26.
SPRING = {"start_time": datetime(2027, 3, 26, 23, tzinfo=UTC), "time_zone": "Europe/Berlin"}
# Saturday 00:00 again. The clocks go from 03:00 back to 02:00 on Sunday, at hour 27.
AUTUMN = {"start_time": datetime(2027, 10, 29, 22, tzinfo=UTC), "time_zone": "Europe/Berlin"}


class Worked(NamedTuple):
    problem: Problem
    schedule: Schedule
    entries: tuple  # each gives its part of the profit before a time

    def profit(self, until=2 * NEVER):
        return sum(entry(until) for entry in self.entries)


def made(time, money):
    """An output, which is past as soon as it is ready."""
    return lambda until: money * (time <= until)


def at(time, money):
    """Anything else, which is still open at its own instant."""
    return lambda until: money * (time < until)


def over(start, end, money):
    return lambda until: money * min(1, max(0, (until - start) / (end - start)))


def out(time, amount, to_batch="", material="Mid"):
    return Discharge(material=material, time=time, amount=amount, to_batch=to_batch)


def line(*, wash=None, materials=(), **fields):
    """Unit A mixes Mid, which units B and C finish."""
    return plant(
        task("Mix", mode("A", wash=wash), outputs={"Mid": 1}),
        task("Finish", mode("B"), mode("C"), inputs={"Mid": 1}),
        materials=materials,
        **fields,
    )


def order_book():
    orders = (
        Order(id="due", material="Product", amount=60, due=3, labels={"customer": "Ash"}),
        Order(id="firm", material="Product", amount=500, due=4, missed_cost=7),
        Order(id="lax", material="Product", amount=500, due=4, late_cost=1, missed_cost=11),
        Order(id="open", material="Product", amount=30),
        Order(id="wish", material="Product", amount=500, exact=True, missed_cost=13),
        Order(id="next", material="Product", amount=500, due=12, missed_cost=1000),
    )
    product = Material(name="Product", price=2, initial=5, make_to_order=True)
    schedule = plan(
        batch("a", 0),
        shipments=(Shipment(order="due", time=3),),
        missed_orders=("firm", "lax", "wish"),
    )
    # Of the 105 kg, only 60 and 30 are ordered. Only "firm" is lost for good before the end.
    entries = at(3, 120), at(NEVER, 60), at(4, -7), at(NEVER, -11 - 13)
    return Worked(plant(materials=[product], orders=orders), schedule, entries)


def shifts():
    """Days are from 6 to 18 h, 29 to 41 h and 53 to 65 h, with a break at noon from Sunday on."""
    noon = Downtime(start=35, end=36, repeat_every=24)
    calendars = (
        Calendar(name="Days", open=("Daily 06:00-18:00",), closed=(noon,)),
        Calendar(name="Sunday", open=("Sun",)),
    )
    levels = (
        ResourceLevel(calendar="Days", capacity=2),
        ResourceLevel(calendar="Sunday", price=5),
    )
    problem = plant(
        task("Make", mode("A", uses={"Crew": 1}), mode("B", uses={"Crew": 1})),
        units=[Unit(name="A", calendar="Days")],
        resources=(Resource(name="Crew", capacity=1, price=2, levels=levels),),
        calendars=calendars,
        horizon=66,
        **SPRING,
    )
    starts = {"a": 16, "b": 29, "c": 60}, {"d": 17, "e": 23, "f": 28}
    batches = [
        batch(n, t, unit=u) for u, own in zip("AB", starts, strict=True) for n, t in own.items()
    ]
    entries = [made(each.end, 100) for each in batches]
    # An hour costs 5 on Sunday (24 to 47 h), but not while Days is open, as that level is first.
    entries += [over(start, start + 2, -4) for start in (16, 29, 60, 17)]
    entries += [over(23, 24, -2), over(24, 25, -5), over(28, 29, -5), over(29, 30, -2)]
    return Worked(problem, plan(*batches, length=66), tuple(entries))


def families():
    rules = (
        Changeover(from_task="*", to_task="*", duration=1, cost=8),
        Changeover(from_task="Dark", to_task="*", duration=2, cost=20),
    )
    problem = plant(
        task("Black", mode("Pans"), family="Dark"),
        task("Brown", mode("Pans"), family="Dark"),
        task("White", mode("Pans")),
        units=[
            Unit(name="A", group="Pans", changeovers=rules, last_task="White", idle_since=-0.5),
            Unit(name="B", group="Pans"),
        ],
    )
    batches = batch("a", 0.5, "Black"), batch("b", 2.5, "Brown"), batch("c1", 7, "White")
    batches += (batch("d", 0, "Brown", "B"),)
    entries = *(made(each.end, 100) for each in batches), at(0.5, -8), at(7, -20)
    return Worked(problem, plan(*batches), entries)


# For 100 kg: Heat takes 60 kWh in 2 h, React gives 30 kWh in 3 h, and Rest lasts 1 h.
STEPS = (
    Step(name="Heat", duration=2, heating=Temperatures(inlet=20, outlet=80, cp=18), duty=30),
    Step(
        name="React",
        duration=1,
        duration_per_mass=0.02,
        cooling=Temperatures(inlet=120),
        duty_per_mass=0.3,
    ),
    Step(name="Rest", duration=1, uses={"Crew": 1}),
)
# It takes 1 kWh for each kelvin.
STORE = Vessel(
    name="Store",
    cp=3.6,
    min_mass=1000,
    max_mass=1000,
    min_temperature=20,
    max_temperature=200,
    start_temperature=100,
)


def reactors(**fields):
    modes = (mode(unit, duration=0, min_batch=50) for unit in "AB")
    heat = Heat(steam_price=1, cooling_price=0.5, min_approach=5, direct=True, vessels=(STORE,))
    crew = Resource(name="Crew", capacity=1, price=3)
    return plant(task("Make", *modes, steps=STEPS), heat=heat, resources=(crew,), **fields)


def steps():
    """While a reacts, it heats b for two of its three hours: 20 kWh."""
    exchanges = (
        Exchange(batch="a", step="Heat", energy=12),
        Exchange(batch="b", step="React", energy=24),
    )
    schedule = plan(
        batch("a", 0, hours=6),
        batch("b", 2, unit="B", hours=6),
        heat_matches=(HeatMatch(hot="a", hot_step="React", cold="b", cold_step="Heat", energy=20),),
        vessels=(VesselUse(name="Store", mass=1000, start_temperature=100, exchanges=exchanges),),
    )
    steam = over(0, 2, -(60 - 12)), over(2, 4, -(60 - 20))
    cooling = over(4, 5, -10 * 0.5), over(4, 7, -(30 - 24) * 0.5)
    crew = over(5, 6, -3), over(7, 8, -3)
    return Worked(reactors(), schedule, (made(6, 100), made(8, 100), *steam, *cooling, *crew))


def shelf_life():
    """Mid keeps for 3 h. Each draw, and what is left at the end, is just that old."""
    older = (OlderStock(amount=10, ready=-5), OlderStock(amount=20, ready=-2))
    mid = Material(
        name="Mid", initial=70, older_stock=older, max_wait=3, waste_cost=0.5, price=0.25
    )
    problem = line(
        materials=[mid],
        receipts=(Receipt(material="Mid", time=7, amount=15),),
        orders=(Order(material="Mid", amount=30, due=5),),
    )
    schedule = plan(
        batch("a", 0, "Mix"),
        batch("b", 1, "Finish", "B", size=20),
        batch("c", 3, "Finish", "B", size=80),
        shipments=(Shipment(order="1", time=5),),
        waste=(Waste(material="Mid", time=1, amount=10), Waste(material="Mid", time=9, amount=30)),
    )
    value = made(2, 25), at(1, -5), made(3, 20), at(3, -20), made(5, 80)
    return Worked(problem, schedule, (*value, at(1, -10 * 0.75), at(9, -30 * 0.75)))


def silo():
    """A is empty when c ends at 7 h. Mid waits in it for 3 h, and the rest is thrown away."""
    mid = Material(
        name="Mid",
        capacity=0,
        may_wait_in_unit=True,
        feeds_from_unit=True,
        max_wait=3,
        waste_cost=1,
    )
    schedule = plan(
        batch("a", 0, "Mix", discharges=(out(2, 40, "b"), out(5, 50, "c"), out(6, 10))),
        batch("b", 2, "Finish", "B", size=40),
        batch("c", 5, "Finish", "C", size=50),
        washes=(WashRun(batch="a", start=7, end=8),),
        waste=(Waste(material="Mid", time=6, amount=10),),
    )
    problem = line(wash=Wash(duration=1), materials=[mid])
    return Worked(problem, schedule, (made(4, 40), made(7, 50), at(6, -10)))


def relay():
    """At 2 h, B is emptied and takes over from A, which is refilled."""
    tight = [Material(name="Mid", capacity=0), Material(name="Feed", initial=200, capacity=200)]
    schedule = plan(
        batch("a", 0, "Mix"),
        batch("b", 2, "Mix"),
        batch("c", 2, "Finish", "B"),
        batch("d", 4, "Finish", "B"),
    )
    return Worked(line(materials=tight, no_swaps=True), schedule, (made(4, 100), made(6, 100)))


# After 80 kg it picks up 8 g, which needs 80 kg of fresh water. It takes at most 10 g / 50 ppm.
DYE = Contaminant(name="Dye", load_per_mass=0.1, max_inlet=50, max_outlet=100)
COLOUR_CHANGES = (
    Changeover(
        from_task="Red",
        to_task="Blue",
        cost=9,
        uses={"Crew": 1},
        wash=Wash(duration=2, contaminants=(DYE,), uses={"Set": 1}),
    ),
    Changeover(from_task="Blue", to_task="Red", duration=1, cost=4, uses={"Crew": 1}),
)


def dyers(*, rules=COLOUR_CHANGES, **unit):
    flush = Wash(duration=1, min_water=60, max_water=60, uses={"Set": 1})
    return plant(
        task("Red"),
        task("Blue"),
        task("Plain", mode("B", wash=flush)),
        units=[Unit(name="A", changeovers=rules, **unit)],
        resources=(Resource(name="Crew", capacity=1, price=2), Resource(name="Set", capacity=1)),
        water=Water(fresh_price=0.1, reuse=True, tanks=(Tank(name="Tank", capacity=100),)),
        horizon=12,
    )


def cleaning():
    """B's flush waits for the cleaning set, and takes the water of A's changeover."""
    schedule = plan(
        batch("a", 0, "Red", size=80),
        batch("b", 6, "Blue"),
        batch("c", 10, "Red"),
        batch("d", 2, "Plain", "B"),
        changeovers=(
            ChangeoverRun(id="x", unit="A", next_batch="b", start=3, end=5),
            ChangeoverRun(id="y", unit="A", next_batch="c", start=8, end=9),
        ),
        washes=(
            WashRun(batch="x", start=3, end=5, fresh=80),
            WashRun(batch="d", start=5, end=6, fresh=10),
        ),
        water_transfers=(WaterTransfer(from_wash="x", to_wash="d", amount=50),),
        length=12,
    )
    value = made(2, 80), made(8, 100), made(12, 100), made(4, 100)
    changes = at(3, -9), over(3, 5, -4), at(8, -4), over(8, 9, -2)
    return Worked(dyers(), schedule, (*value, *changes, at(3, -8), at(5, -1)))


def second_thoughts():
    """A is being prepared for Blue, but runs Red again, and so needs the change back."""
    running = RunningChangeover(id="x", to_task="Blue", start=-1, water=80, outlet={"Dye": 100})
    problem = dyers(last_task="Red", idle_since=-1.5, running_changeover=running)
    schedule = plan(
        batch("a", 4, "Red"),
        changeovers=(
            ChangeoverRun(id="x", unit="A", start=-1, end=1),
            ChangeoverRun(id="y", unit="A", next_batch="a", start=2, end=3),
        ),
        washes=(WashRun(batch="x", start=-1, end=1),),
        water_transfers=(WaterTransfer(from_wash="x", to_tank="Tank", amount=80),),
        length=12,
    )
    return Worked(problem, schedule, (over(0, 1, -2), at(2, -4), over(2, 3, -2), made(6, 100)))


def late_reactor():
    """Heat was to end at 1 h, but takes until 3 h. React then heats b, as in `steps`."""
    problem = reactors(fixed_batches=(fixed("a", -1, end=7, output_factor=0.9),))
    schedule = plan(
        batch("a", -1, hours=8),
        batch("b", 3, unit="B", hours=6),
        heat_matches=(HeatMatch(hot="a", hot_step="React", cold="b", cold_step="Heat", energy=20),),
    )
    steam = over(0, 3, -60 * 3 / 4), over(3, 5, -40)
    cooling = over(5, 6, -5), over(5, 8, -15)
    crew = over(6, 7, -3), over(8, 9, -3)
    return Worked(problem, schedule, (made(7, 90), made(9, 100), *steam, *cooling, *crew))


def big_batch():
    """An oversize batch is 1 h late, yields 10% more, and runs through downtime."""
    wash = Wash(duration=1, contaminants=(DYE,))
    problem = plant(
        task(
            "Mix",
            mode(duration=4, wash=wash),
            outputs={"Mid": 0.5, "Product": 0.5},
            ready_after={"Mid": 2},
        ),
        task("Finish", mode("B"), inputs={"Mid": 1}),
        materials=[Material(name="Mid", capacity=0, may_wait_in_unit=True, max_wait=4)],
        units=[Unit(name="A", downtime=(Downtime(start=1, end=3),))],
        fixed_batches=(fixed("a", -1, "Mix", size=120, end=4, output_factor=1.1),),
    )
    schedule = plan(
        batch("a", -1, "Mix", hours=5, size=120, discharges=(out(6, 66),)),
        batch("b", 6, "Finish", "B", size=66),
        washes=(WashRun(batch="a", start=6, end=7, fresh=240),),  # 12 g / 50 ppm
    )
    return Worked(problem, schedule, (made(4, 66), made(8, 66)))


PLANS = (
    order_book,
    shifts,
    families,
    steps,
    shelf_life,
    silo,
    relay,
    cleaning,
    second_thoughts,
    late_reactor,
    big_batch,
)
