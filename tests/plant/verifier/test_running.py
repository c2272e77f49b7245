"""Rule 8 on tiny plants."""

from dataclasses import replace

import pytest
from support.replay import accepted, batch, cycle, fixed, mode, plan, plant, rejected, task

from batchloom.plant import (
    Changeover,
    Discharge,
    Downtime,
    Goal,
    Material,
    MinMakespan,
    Order,
    Receipt,
    Resource,
    Shipment,
    Unit,
    Wash,
    WashRun,
)


def test_neither_a_batch_nor_its_wash_runs_into_downtime():
    unit = Unit(name="A", downtime=(Downtime(start=3, end=5), Downtime(start=-9, end=-1)))
    problem = plant(task("Make", mode(wash=Wash(duration=1))), units=[unit])

    def at(start):
        return plan(batch("a", start), washes=(WashRun(batch="a", start=start + 2, end=start + 3),))

    accepted(problem, at(0))
    accepted(problem, at(5))
    assert rejected(problem, at(0.5), 8, "down from 3 to 5 h").time == 3
    rejected(problem, at(4.9), 8, "down from 3 to 5 h")


def test_recurring_downtime_is_found_however_long_the_schedule():
    unit = Unit(name="A", downtime=(Downtime(start=8, end=10, repeat_every=10),))
    orders = (Order(material="Product", amount=100),)
    problem = plant(units=[unit], orders=orders, goal=Goal(min_makespan=MinMakespan()))
    accepted(problem, plan(batch("a", 1e9 + 6), length=1e20))
    rejected(problem, plan(batch("a", 1e9 + 7), length=1e20), 8, "down from 1000000008")


def changing(*changeovers, **fields):
    rules = tuple(Changeover(from_task=a, to_task=b, **rule) for a, b, rule in changeovers)
    return plant(*map(task, "XYZ"), units=[Unit(name="A", changeovers=rules, **fields)])


def test_a_changeover_takes_its_time_and_cost():
    problem = changing(("X", "Y", {"duration": 1 / 3, "cost": 5}))
    totals = accepted(problem, plan(batch("x", 0, "X"), batch("y", 2 + 1 / 3, "Y"))).totals
    assert (totals.changeover_cost, totals.profit) == (5, 195)
    rejected(problem, plan(batch("x", 0, "X"), batch("y", 2.3, "Y")), 8, "but has 0.3 h")
    assert accepted(problem, plan()).objective == 0


def test_changeovers_bind_neighbours_only_however_long_the_unit_idles():
    problem = changing(("X", "Z", {"forbidden": True, "duration": 9, "cost": 50}))
    through = plan(batch("x", 0, "X"), batch("y", 2, "Y"), batch("z", 4, "Z"))
    assert accepted(problem, through).objective == 300
    rejected(problem, plan(batch("x", 0, "X"), batch("z", 8, "Z")), 8, "may not follow X")


def test_the_first_changeover_is_from_the_last_task():
    problem = changing(("X", "Y", {"duration": 3, "cost": 5}), last_task="X", idle_since=-1)
    assert accepted(problem, plan(batch("y", 2, "Y"))).objective == 95
    rejected(problem, plan(batch("y", 1, "Y")), 8, "but has 2 h")


def test_a_lone_batch_in_a_cycle_follows_itself():
    problem = changing(("X", "X", {"duration": 1, "cost": 10}))
    assert (
        accepted(replace(problem, goal=cycle(3)), plan(batch("x", 2, "X"), length=3)).objective
        == 30
    )
    rejected(replace(problem, goal=cycle(2.5)), plan(batch("x", 2, "X"), length=2.5), 8, "0.5 h")


def test_a_receipt_counts_from_its_time_and_within_the_length():
    receipts = (
        Receipt(material="Feed", time=3, amount=100),
        Receipt(material="Feed", time=11, amount=999),
    )
    problem = plant(materials=[Material(name="Feed", capacity=100)], receipts=receipts)
    assert accepted(problem, plan(batch("a", 3))).objective == 100
    rejected(problem, plan(batch("a", 2)), 2, "Feed falls to -100")


def shipped(*times, start=0):
    return plan(batch("a", start), shipments=tuple(Shipment(order="1", time=t) for t in times))


def test_an_order_leaves_once_when_it_is_due():
    problem = plant(orders=(Order(material="Product", amount=100, due=4),))
    assert accepted(problem, shipped(4, start=2)).objective == 100
    rejected(problem, shipped(4, start=3), 2, "Product falls to -100")
    rejected(problem, shipped(3), 8, "due at 4 h")
    rejected(problem, shipped(5), 8, "due at 4 h")
    rejected(problem, shipped(), 8, "0 shipments")
    rejected(problem, shipped(4, 4), 8, "2 shipments")


def test_a_late_order_costs_by_the_hour():
    problem = plant(orders=(Order(material="Product", amount=100, due=-1, late_cost=3),))
    assert accepted(problem, shipped(2)).objective == 100 - 3 * 3
    rejected(problem, shipped(11), 8, "outside the schedule")


def test_a_resource_is_shared_also_round_a_cycle():
    modes = (mode(unit, uses={"Crew": 2}) for unit in "AB")
    problem = plant(task("Make", *modes), resources=(Resource(name="Crew", capacity=3),))
    accepted(problem, plan(batch("a", 0), batch("b", 2, unit="B")))
    found = rejected(problem, plan(batch("a", 0), batch("b", 1, unit="B")), 8, "4 of Crew")
    assert (found.batch, found.time) == ("b", 1)
    wrapping = plan(batch("a", 0), batch("b", 9, unit="B"))
    assert rejected(replace(problem, goal=cycle(10)), wrapping, 8, "4 of Crew").time == 0


@pytest.mark.parametrize(
    "other", [batch("f", 2), batch("f", 1, size=90), batch("f", 1, unit="B"), batch("g", 1)]
)
def test_a_fixed_batch_is_there_exactly_so(other):
    problem = plant(task("Make", mode("A"), mode("B")), fixed_batches=(fixed("f", 1),))
    assert accepted(problem, plan(batch("f", 1))).objective == 100
    rejected(problem, plan(other), 8, "100 of Make in A at 1 h")


def test_a_running_batch_draws_nothing_and_delivers_once():
    outputs = {"Product": 0.5, "Early": 0.5}
    problem = plant(
        task("Make", mode(cost=30), outputs=outputs, ready_after={"Early": 1}),
        materials=[Material(name="Feed", price=9), Material(name="Early", price=7, capacity=0)],
        orders=(Order(material="Product", amount=50, exact=True),),
        fixed_batches=(fixed("f", -1),),
    )
    # Its feed, its cost and Early are in the past, which leaves 50 kg of Product.
    assert accepted(problem, plan(batch("f", -1))).objective == 50


def test_held_material_leaves_from_time_0_on_and_earns_nothing():
    problem = plant(
        materials=[Material(name="Product", price=1, may_wait_in_unit=True)],
        orders=(Order(material="Product", amount=40, exact=True),),
        fixed_batches=(fixed("f", -5, held={"Product": 40}),),
    )

    def leaving(time, amount=40):
        part = Discharge(material="Product", time=time, amount=amount)
        return batch("f", -5, discharges=(part,))

    assert accepted(problem, plan(batch("f", -5))).objective == 0
    assert accepted(problem, plan(leaving(3))).objective == 0
    rejected(problem, plan(leaving(-1)), 2, "before that is ready at 0 h")
    rejected(problem, plan(leaving(3, 100)), 2, "but has 40")
    rejected(problem, plan(leaving(3), batch("next", 2)), 1, "occupied by batch f")
