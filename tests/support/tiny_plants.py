"""Parts of the tiny plants that the solver's tests share. `support.replay.plant` joins them."""

from support.replay import mode, plant, task

from batchloom.plant import (
    Contaminant,
    Goal,
    Heat,
    Material,
    MinMakespan,
    Order,
    Temperatures,
    Vessel,
    Wash,
    Water,
)

SOONEST = Goal(min_makespan=MinMakespan())
CLEANING = Wash(duration=1)
# It takes exactly 100 kg of fresh water, and gives it up at 50 ppm of salt.
FIRST_RINSE = Wash(
    duration=1, contaminants=(Contaminant(name="Salt", load=5, max_inlet=0, max_outlet=50),)
)
INTO_MID = {"outputs": {"Mid": 1}}
FROM_MID = {"inputs": {"Mid": 1}}


def feed(amount, **fields):
    return Material(name="Feed", initial=amount, **fields)


def hot(name="Hot", unit="A", inlet=120, outlet=None, flow=None, **fields):
    """A full batch gives off 100 kWh, which costs 10 in cooling water."""
    run = mode(unit, **{"duty_per_mass": 1, **fields})
    return task(name, run, cooling=Temperatures(inlet=inlet, outlet=outlet), **flow or {})


def cold(name="Cold", unit="B", inlet=60, outlet=None, flow=None, **fields):
    """A full batch takes up 100 kWh, which costs 30 in steam."""
    run = mode(unit, **{"duty_per_mass": 1, **fields})
    return task(name, run, heating=Temperatures(inlet=inlet, outlet=outlet), **flow or {})


def heat(*vessels, **fields):
    """Each kWh that passes from a hot batch to a cold one saves 0.4."""
    usual = {"steam_price": 0.3, "cooling_price": 0.1, "min_approach": 10}
    return Heat(vessels=vessels, **{**usual, **fields})


def vessel(name="Vessel", **fields):
    """At its largest it holds 1 kWh for each kelvin."""
    usual = {"cp": 3.6, "max_mass": 1000, "min_temperature": 20, "max_temperature": 150}
    return Vessel(name=name, **{**usual, **fields})


def water(*tanks, **fields):
    """Each kg that is bought and then discharged costs 0.2."""
    return Water(fresh_price=0.1, effluent_price=0.1, tanks=tanks, **fields)


def two_stages(first=None, second=None):
    """Mix turns Feed into Mid, and Finish turns that into Product."""
    return task("Mix", first or mode("A"), **INTO_MID), task(
        "Finish", second or mode("B"), **FROM_MID
    )


def zero_wait_line():
    """The tasks and stores of three stages of 2 h, with no storage between them."""
    tasks = (
        task("Mix", mode("A"), **INTO_MID),
        task("React", mode("B"), **FROM_MID, outputs={"Crude": 1}),
        task("Finish", mode("C"), inputs={"Crude": 1}),
    )
    return tasks, [Material(name=name, capacity=0) for name in ("Mid", "Crude")]


def starts(result, unit=None):
    """When the batches start, in order, rounded to within the rules' tolerance."""
    batches = result.schedule.batches
    return sorted(round(batch.start, 4) for batch in batches if unit in (None, batch.unit))


# With storage, B works its 9 h without a pause from hour 1. Without, each job costs the longer of
# its time in A and its predecessor's in B: at best 1 + 4 + 6 + 1.
FLOW_SHOP_POLICIES = [
    ({}, 10),
    ({"capacity": 0}, 12),
    ({"capacity": 0, "may_wait_in_unit": True}, 12),
]


def flow_shop(policy, own_feeds=False):
    """Three jobs through A and then B. With `own_feeds`, no other batch than theirs can run."""
    tasks, materials, orders = [], [], []
    for job, (first, second) in {"X": (1, 4), "Y": (1, 4), "Z": (6, 1)}.items():
        half, feed = {f"Half {job}": 1}, f"Raw {job}" if own_feeds else "Feed"
        start, end = (mode(u, min_batch=100, duration=h) for u, h in (("A", first), ("B", second)))
        tasks.append(task(f"Start {job}", start, inputs={feed: 1}, outputs=half))
        tasks.append(task(f"End {job}", end, inputs=half, outputs={job: 1}))
        materials.append(Material(name=f"Half {job}", **policy))
        materials += [Material(name=feed, initial=100)] * own_feeds
        orders.append(Order(material=job, amount=100))
    return plant(*tasks, materials=materials, goal=SOONEST, orders=tuple(orders))
