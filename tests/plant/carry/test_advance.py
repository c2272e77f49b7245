import math
from dataclasses import replace
from datetime import UTC, datetime
from itertools import pairwise
from random import Random

import pytest
from support.replay import (
    RINSE,
    SHORT_TERM,
    accepted,
    batch,
    carried,
    fixed,
    flat,
    mode,
    plan,
    plant,
    reference,
    result_of,
    task,
    tightened,
)

from batchloom.plant import (
    Changeover,
    Discharge,
    Downtime,
    Goal,
    Material,
    MaxProfit,
    MinMakespan,
    Order,
    Receipt,
    Result,
    RunningWash,
    Shipment,
    Unit,
    WashRun,
    Water,
)
from batchloom.plant.carry import advance
from batchloom.plant.clock import downtime_windows, to_datetime
from batchloom.plant.findings import InputError
from benchmarks.claims.fitting import fitted


def stocks(problem):
    return {each.name: each.initial for each in problem.materials if not each.unlimited}


def times_of(schedule, most):
    """Instants at which something happens, and times between them, spread over the schedule."""
    spans = schedule.batches + schedule.washes
    events = sorted({0, *(max(0, time) for each in spans for time in (each.start, each.end))})
    events = [time for time in events if time < schedule.length - 1e-3]
    between = [(2 * early + late) / 3 for early, late in pairwise(events)]
    step = math.ceil(2 * len(events) / most)
    return sorted(events[::step] + between[::step])


@pytest.mark.parametrize("name", SHORT_TERM)
def test_the_rest_of_a_plan_stays_valid(name):
    problem, result = reference(name)
    for time in times_of(result.schedule, 70 if "kondili" in name else 12):
        later, rest = carried(problem, result.schedule, time)
        assert rest.length == pytest.approx(result.schedule.length - time)
        assert all(each.start < 0 for each in later.fixed_batches)


@pytest.mark.parametrize("name", ["kondili-12h-storage", "kondili-rate", "multi-24h-shared"])
def test_two_steps_equal_one(name):
    problem, result = tightened(name)
    times = times_of(result.schedule, 12)
    for first, second in [*pairwise(times), (times[3], times[3]), (times[2], times[-2])]:
        between, rest = carried(problem, result.schedule, first)
        in_two = carried(between, rest, second - first)
        in_one = carried(problem, result.schedule, second)
        assert flat(in_two) == pytest.approx(flat(in_one), abs=1e-6)


def test_advancing_by_nothing_keeps_the_profit():
    problem, result = tightened("kondili-12h-storage")
    profit = accepted(problem, result.schedule).objective
    assert accepted(*carried(problem, result.schedule, 0)).objective == pytest.approx(profit)


def test_a_running_batch_draws_no_inputs_again_and_delivers_once():
    problem = plant(
        task("Make", mode(cost=10)),
        materials=[Material(name="Feed", initial=150, price=0.5)],
        orders=(Order(material="Product", amount=150, exact=True),),
    )
    later, rest = carried(problem, plan(batch("a", 0), batch("b", 2, size=50)), 1.5)
    assert later.fixed_batches == (fixed("a", -1.5),)
    assert stocks(later) == {"Feed": 50, "Product": 0}
    assert later.goal == Goal(max_profit=MaxProfit(horizon=8.5))
    # 150 of product, less 25 of feed and a cost of 10 for batch b alone
    assert accepted(later, rest).objective == 115


def line(wash=None, **storage):
    return plant(
        task("Mix", mode("A", wash=wash), outputs={"Mid": 1}),
        task("Finish", mode("B"), inputs={"Mid": 1}),
        materials=[Material(name="Mid", **storage)],
    )


def test_what_has_just_been_made_and_has_no_room_becomes_a_receipt():
    schedule = plan(batch("a", 0, "Mix"), batch("b", 2, "Finish", "B"))
    later, _ = carried(line(capacity=30), schedule, 2)
    assert stocks(later)["Mid"] == 30
    assert later.receipts == (Receipt(material="Mid", time=0, amount=70),)
    assert later.fixed_batches == ()


def test_a_unit_goes_from_holding_to_washing_to_idle():
    problem = replace(
        line(RINSE, capacity=0, may_wait_in_unit=True), water=Water(washes_may_wait=True)
    )
    parts = (Discharge(material="Mid", time=t, amount=kg) for t, kg in ((2, 40), (4, 60)))
    schedule = plan(
        batch("a", 0, "Mix", discharges=tuple(parts)),
        batch("b", 2, "Finish", "B", size=40),
        batch("c", 4, "Finish", "B", size=60),
        washes=(WashRun(batch="a", start=6, end=7, fresh=125),),
    )

    def in_a(time):
        later, _ = carried(problem, schedule, time)
        return [each for each in later.fixed_batches if each.unit == "A"], later.units[0]

    assert in_a(2)[0] == [fixed("a", -2, "Mix", held={"Mid": 100})]
    assert in_a(3)[0] == [fixed("a", -3, "Mix", held={"Mid": 60})]
    assert in_a(4)[0] == [fixed("a", -4, "Mix", held={"Mid": 60})]
    assert in_a(6)[0] == [fixed("a", -6, "Mix")]  # the wash is owed
    # 10 g of salt in 125 kg
    washing = RunningWash(start=-0.5, water=125, outlet={"Salt": 80})
    assert in_a(6.5)[0] == [fixed("a", -6.5, "Mix", wash=washing)]
    assert in_a(8) == ([], Unit(name="A", last_task="Mix", idle_since=-1))


def test_heat_partners_vessel_and_tank_are_carried():
    problem, result = reference("kondili-12h-storage")
    later, rest = carried(problem, result.schedule, 3)
    (vessel,), (use,) = later.heat.vessels, result.schedule.vessels
    # Batch b3 has drawn half of its 80 kWh.
    fall = 40 * 3600 / (4.2 * use.mass)
    assert vessel.start_temperature == pytest.approx(use.start_temperature - fall)
    assert (vessel.min_mass, vessel.max_mass, vessel.free_start) == (use.mass, use.mass, False)
    assert {each.id: each.partner_vessel for each in later.fixed_batches}["b3"] == "Vessel"

    later, rest = carried(problem, result.schedule, 7)
    assert {each.id: each.partner_batch for each in later.fixed_batches} == {
        "b9": "b10",
        "b10": "b9",
    }
    assert rest.heat_matches[0].energy == pytest.approx(70 * 0.75)
    (tank,) = later.water.tanks  # from the wash of b7: 9 g of C1 in 120 kg
    assert (tank.start_amount, tank.start_concentration["C1"]) == pytest.approx((81.3559211, 75))


def test_a_vessel_still_owes_its_first_temperature():
    problem, result = reference("kondili-12h-storage")
    vessels = (replace(problem.heat.vessels[0], free_start=False),)
    problem = replace(problem, heat=replace(problem.heat, vessels=vessels))
    later, rest = carried(problem, result.schedule, 11)
    assert later.heat.vessels[0].end_temperature == result.schedule.vessels[0].start_temperature
    # All batches with a duty are over, and the vessel has given 20 kWh more than it got.
    assert accepted(later, rest).totals.steam == pytest.approx(20)


def test_the_calendar_moves_with_time_0():
    changeovers = (Changeover(from_task="Make", to_task="Make", duration=2, cost=7),)
    downtime = (Downtime(start=2, end=2.5), Downtime(start=8, end=9))
    problem = plant(
        units=[Unit(name="A", downtime=downtime, changeovers=changeovers)],
        orders=(
            Order(material="Product", amount=60, due=2),
            Order(material="Product", amount=140, due=1, late_cost=2),
            Order(material="Product", amount=5),
        ),
        receipts=tuple(Receipt(material="Product", time=time, amount=5) for time in (1, 7)),
        fixed_batches=(fixed("a", 0), fixed("b", 4)),
    )
    shipments = (Shipment(order="1", time=2), Shipment(order="2", time=6))
    later, rest = carried(problem, plan(batch("a", 0), batch("b", 4), shipments=shipments), 3)
    assert [(each.id, each.due) for each in later.orders] == [("2", -2), ("3", None)]
    assert stocks(later) == {"Product": 100 + 5 - 60}
    assert [each.time for each in later.receipts] == [4]
    assert later.fixed_batches == (fixed("b", 1),)
    (unit,) = later.units
    assert (unit.downtime, unit.idle_since) == ((Downtime(start=5, end=6),), -1)
    # 100 of product, less the changeover and 5 h of lateness
    assert accepted(later, rest).objective == 100 - 7 - 10


def test_a_makespan_lasts_as_long_as_an_order_is_open():
    orders = (Order(material="Product", amount=100, due=2),)
    problem = plant(orders=orders, goal=Goal(min_makespan=MinMakespan(max_horizon=9)))
    schedule = plan(batch("a", 0), length=5, shipments=(Shipment(order="1", time=2),))
    assert carried(problem, schedule, 2)[0].goal == Goal(min_makespan=MinMakespan(max_horizon=7))
    assert carried(problem, schedule, 3)[0].goal == Goal(max_profit=MaxProfit(horizon=2))


@pytest.mark.parametrize("time", [10 + 1 / 3, 26.5, datetime(2027, 3, 28, 12)])
def test_recurring_downtime_keeps_its_local_time_across_a_clock_change(time):
    # Time 0 is Saturday 00:00 in Berlin, and the clocks go forward on Sunday.
    problem = plant(
        units=[Unit(name="A", downtime=(Downtime(start=3, end=8, repeat_every=24),))],
        horizon=100,
        start_time=datetime(2027, 3, 26, 23, tzinfo=UTC),
        time_zone="Europe/Berlin",
    )
    later, rest = carried(problem, plan(length=100), time)
    assert to_datetime(later, rest.length).isoformat() == "2027-03-31T05:00:00+02:00"
    shown = [
        f"{to_datetime(later, start):%a %H:%M}-{to_datetime(later, end):%H:%M}"
        for start, end in downtime_windows(later, "A", rest.length)
    ]
    assert shown[-3:] == ["Mon 03:00-08:00", "Tue 03:00-08:00", "Wed 03:00-08:00"]
    assert all(each.endswith("03:00-08:00") for each in shown)


@pytest.mark.parametrize("time", [-1, 10, 11, math.nan, math.inf, "3", None])
def test_the_time_must_lie_within_the_schedule(time):
    with pytest.raises(InputError, match=r"^time: "):
        advance(plant(), result_of(plan()), time)


def test_what_cannot_be_advanced_is_refused():
    with pytest.raises(InputError, match="a cycle repeats for ever"):
        advance(*reference("line-cycle-direct"), 1)
    with pytest.raises(InputError, match="no schedule"):
        advance(plant(), Result(), 1)
    with pytest.raises(InputError, match="breaks rule 1"):
        advance(plant(), result_of(plan(batch("a", 0), batch("b", 1))), 1)
    with pytest.raises(InputError, match="start_time"):
        advance(plant(), result_of(plan()), datetime(2027, 1, 1))


@pytest.mark.parametrize("seed", range(30))
def test_a_random_plan_is_carried_step_by_step(seed):
    first = problem, schedule = fitted(Random(seed))
    for step in range(1, math.ceil(2 * schedule.length)):
        problem, schedule = carried(problem, schedule, 0.5)
        assert flat((problem, schedule)) == pytest.approx(flat(carried(*first, step / 2)))
