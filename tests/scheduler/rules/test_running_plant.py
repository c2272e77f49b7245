"""Rule 8. Unless a test says otherwise, unit A makes 100 kg, worth 100, in 2 h, for 10 h."""

from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from support.paint_shop import COLOURS, every_change, paint_shop, sequence
from support.replay import RINSE, mode, plant, task
from support.solving import both_engines, close_to, ends_at, proves, reaches, solved
from support.tiny_plants import (
    CLEANING,
    SOONEST,
    cold,
    feed,
    heat,
    hot,
    starts,
    two_stages,
    vessel,
    water,
)

from batchloom.plant import (
    Changeover,
    Downtime,
    FixedBatch,
    Material,
    Order,
    Receipt,
    Resource,
    RunningWash,
    Status,
    Unit,
)
from batchloom.plant.clock import to_datetime


def down(start, end, unit="A", **fields):
    return [Unit(name=unit, downtime=(Downtime(start=start, end=end, **fields),))]


def under_way(name="Make", unit="A", start=-1, **fields):
    return FixedBatch(id=f"old {name}", task=name, unit=unit, start=start, size=100, **fields)


@both_engines
def test_a_changeover_of_twenty_minutes_takes_twenty_minutes(engine):
    result = reaches(
        paint_shop(every_change(duration=1 / 3), goal=SOONEST), 3 + 2 / 3, engine=engine
    )
    assert starts(result) == [0, 1.3333, 2.6667]


@pytest.mark.parametrize(("horizon", "profit"), [(5.7, 500), (5.6, 400)])
def test_short_changeovers_do_not_cost_whole_hours_of_profit(horizon, profit):
    # Five batches and two changeovers take 5 h 40 min.
    ends_at(paint_shop(every_change(duration=1 / 3), horizon=horizon), profit)


@both_engines
def test_changeovers_are_charged_between_neighbours_only(engine):
    # Red to Blue takes 5 h and costs 50, but by way of Green it is free.
    rules = every_change(but=[("Red", "Green"), ("Green", "Blue")], duration=5, cost=50)
    result = reaches(paint_shop(rules, horizon=3), 300, engine=engine)
    assert sequence(result) == list(COLOURS)


def test_a_batch_is_run_only_to_avoid_a_long_changeover():
    rules = every_change(but=[("Red", "Green"), ("Green", "Blue")], duration=5)
    result = ends_at(paint_shop(rules, ordered=("Red", "Blue"), goal=SOONEST), 3)
    assert sequence(result) == list(COLOURS)


def test_a_changeover_costs_the_same_after_idle_time():
    # The stores hold one batch of each colour, so there are 7 h to spare.
    problem = paint_shop(every_change(cost=30))
    stores = tuple(replace(m, capacity=100) if m.name in COLOURS else m for m in problem.materials)
    assert proves(replace(problem, materials=stores), 300 - 60).totals.changeover_cost == 60


@both_engines
def test_a_forbidden_pair_stays_forbidden_across_idle_time(engine):
    # One batch of each would fit with 7 h to spare, but no colour may follow another.
    problem = paint_shop(every_change(forbidden=True), ordered=())
    stores = tuple(replace(m, capacity=100) if m.name in COLOURS else m for m in problem.materials)
    reaches(replace(problem, materials=stores), 100, engine=engine)


def test_orders_that_need_a_forbidden_pair_are_infeasible():
    assert solved(paint_shop(every_change(forbidden=True))).status is Status.INFEASIBLE


@both_engines
def test_a_unit_with_changeovers_and_no_work_stays_feasible(engine):
    # Nothing makes what unit B needs.
    idle = [task(name, mode("B"), inputs={"Scarce": 1}) for name in COLOURS]
    unit = Unit(name="B", changeovers=tuple(every_change(duration=1, cost=5)))
    assert starts(reaches(plant(task(), *idle, units=[unit]), 500, engine=engine), "B") == []


def test_the_first_batch_changes_over_from_the_last_task():
    # The changeover of 2 h has run since half an hour before time 0.
    state = {"last_task": "Red", "idle_since": -0.5}
    ends_at(paint_shop(every_change(duration=2), ("Blue",), state, goal=SOONEST), 2.5)


def test_a_changeover_follows_the_wash():
    tasks = two_stages(mode("A", wash=CLEANING), mode("A"))
    unit = Unit(
        name="A", changeovers=(Changeover(from_task="Mix", to_task="Finish", duration=0.5),)
    )
    orders = (Order(material="Product", amount=100),)
    ends_at(plant(*tasks, units=[unit], orders=orders, goal=SOONEST), 2 + 1 + 0.5 + 2)


@both_engines
def test_neither_a_batch_nor_its_wash_runs_into_downtime(engine):
    # A second batch would end at 5, with its wash in the downtime. Two more fit from 6 to 12.
    problem = plant(task("Make", mode(wash=CLEANING)), units=down(5, 6), horizon=12)
    reaches(problem, 300, engine=engine)


@pytest.mark.parametrize(("start", "end", "profit"), [(4.1, 5.9, 400), (3.9, 4.1, 300)])
def test_downtime_at_odd_times(start, end, profit):
    ends_at(plant(units=down(start, end)), profit)


def test_a_batch_is_cut_to_end_at_the_downtime():
    # 1 + s / 50 h leave 75 kg before it and 100 kg after.
    growing = task("Make", mode(duration=1, duration_per_mass=0.02))
    reaches(plant(growing, units=down(2.5, 7)), 175)


def test_material_does_not_wait_in_a_unit_during_downtime():
    # B is free only from 4, when A has been down for an hour.
    mid = Material(name="Mid", capacity=0, may_wait_in_unit=True)
    proves(plant(*two_stages(), materials=[mid], units=down(3, 10) + down(0, 4, "B")), 0)


@both_engines
def test_a_weekly_calendar_over_four_weeks(engine):
    # Thirteen batches of 8 + 1 h fit between Monday and Friday night.
    shift = task("Make", mode(duration=8, wash=CLEANING))
    problem = plant(shift, units=down(120, 168, repeat_every=168), horizon=4 * 168)
    reaches(problem, 4 * 1300, engine=engine)


def test_daily_downtime_keeps_to_the_local_clock_across_daylight_saving():
    # The clocks go forward on the 28th, so its 06:00 to 08:00 are hours 29 to 31. Batches of 3 h
    # fit twice before the first stop, seven times between the two, and once after.
    zone = ZoneInfo("Europe/Berlin")
    problem = plant(
        task("Make", mode(duration=3)),
        units=down(6, 8, repeat_every=24),
        start_time=datetime(2027, 3, 27, tzinfo=zone),
        time_zone=zone.key,
        horizon=34,
    )
    result = reaches(problem, 1000)
    assert result.start_time == problem.start_time
    assert starts(result)[-1] == 31
    assert to_datetime(problem, 31).isoformat() == "2027-03-28T08:00:00+02:00"


@both_engines
def test_a_running_batch_draws_nothing_again_and_delivers_once(engine):
    # It delivers 100 kg at hour 1. The 100 kg of feed, at 0.5, make one more batch.
    problem = plant(materials=[feed(100, price=0.5)], fixed_batches=(under_way(),))
    result = reaches(problem, 100 + 50, engine=engine)
    assert sum(batch.size for batch in result.schedule.batches) == close_to(200)
    assert starts(result)[0] == -1


def test_a_running_batch_holds_its_unit_and_owes_its_wash():
    # It is washed from 0.7 to 1.7, which leaves time for two more batches and their washes.
    washed = task("Make", mode(wash=RINSE))
    ends_at(plant(washed, water=water(), fixed_batches=(under_way(start=-1.3),)), 3 * 80)


@pytest.mark.parametrize(("partner", "profit"), [("", 200 - 20), ("old Cold", 200)])
def test_the_rest_of_a_duty_falls_to_utilities_or_the_partner_that_it_has(partner, profit):
    fixed = under_way("Hot", partner_batch=partner), under_way("Cold", "B")
    ends_at(plant(hot(), cold(), heat=heat(direct=True), fixed_batches=fixed, horizon=1), profit)


def test_a_running_batch_goes_on_charging_its_vessel():
    # Of the remaining 50 kWh, the vessel has room for 30.
    recovery = heat(vessel(min_mass=1000, start_temperature=80))
    fixed = (under_way("Hot", partner_vessel="Vessel"),)
    ends_at(plant(hot(), heat=recovery, fixed_batches=fixed, horizon=1), 100 - 2)


def test_the_water_of_a_running_wash_is_reused():
    # Its 100 kg at 50 ppm come free at 0.5, as the batch in B ends: buy 50 kg, discharge 150.
    wash = RunningWash(start=-0.5, water=100, outlet={"Salt": 50})
    tasks = (task(name, mode(unit, wash=RINSE)) for name, unit in (("First", "A"), ("Second", "B")))
    fixed = under_way("First", start=-2.5, wash=wash), under_way("Second", "B", start=-1.5)
    ends_at(plant(*tasks, water=water(reuse=True), fixed_batches=fixed, horizon=2), 100 - 5 - 15)


@both_engines
def test_a_fixed_batch_is_kept_exactly(engine):
    # Nothing fits before it, and three batches fit after 3.3.
    fixed = FixedBatch(id="trial", task="Make", unit="A", start=1.3, size=40)
    result = reaches(plant(fixed_batches=(fixed,)), 340, engine=engine)
    (kept,) = (batch for batch in result.schedule.batches if batch.id == "trial")
    assert (kept.start, kept.size) == close_to((1.3, 40))


@pytest.mark.parametrize(("time", "profit"), [(5.9, 250), (6.1, 150)])
def test_a_receipt_can_be_used_from_its_time(time, profit):
    receipts = (Receipt(material="Feed", time=time, amount=500),)
    ends_at(plant(materials=[feed(50)], receipts=receipts), profit)


def test_room_is_made_for_a_receipt_even_at_a_loss():
    # 80 kg in store and 90 kg arriving exceed the capacity by 70.
    materials = [feed(80, capacity=100), Material(name="Product", price=-1)]
    proves(plant(materials=materials, receipts=(Receipt(material="Feed", time=3, amount=90),)), -70)


def test_a_shipment_frees_its_storage():
    store = Material(name="Product", price=1, capacity=100)
    result = proves(
        plant(materials=[store], orders=(Order(material="Product", amount=100, due=4),)), 200
    )
    assert [shipment.time for shipment in result.schedule.shipments] == close_to([4])


@both_engines
def test_the_order_that_is_dearer_to_delay_goes_first(engine):
    # Blue is 0.5 h late at 40, and Red 1.5 h at 10. The other way round costs 5 + 60.
    orders = tuple(
        Order(material=name, amount=100, due=0.5, late_cost=cost)
        for name, cost in (("Red", 10), ("Blue", 40))
    )
    result = reaches(replace(paint_shop([], horizon=2), orders=orders), 200 - 35, engine=engine)
    assert sequence(result) == ["Blue", "Red"]


def test_a_due_date_forces_a_small_early_batch():
    # 25 kg are ready at 1.5 at the earliest. The other 3 h hold one full batch.
    growing = task("Make", mode(duration=1, duration_per_mass=0.02))
    orders = (Order(material="Product", amount=25, due=1.5),)
    assert starts(reaches(plant(growing, orders=orders, horizon=4.5), 125)) == [0, 1.5]


@both_engines
def test_a_resource_limits_the_batches_at_one_time(engine):
    make = task("Make", *(mode(unit, uses={"Operators": 1}) for unit in "ABC"))
    reaches(plant(make, resources=(Resource(name="Operators", capacity=2.5),)), 1000, engine=engine)


def test_a_resource_is_free_during_a_wash():
    # The units take turns, and the last wash must end by 10.
    wash = replace(CLEANING, duration=2)
    make = task("Make", *(mode(unit, wash=wash, uses={"Operator": 1}) for unit in "AB"))
    proves(plant(make, resources=(Resource(name="Operator", capacity=1),)), 400)


def test_a_conflict_names_only_what_takes_part_in_it():
    # Red and Blue need an hour each by hour 3, and the unit is down for two of those.
    orders = (
        Order(material="Red", amount=10, due=3),
        Order(material="Green", amount=10, due=9),
        Order(material="Blue", amount=10, due=3),
    )
    unit = {"downtime": (Downtime(start=1, end=3), Downtime(start=6, end=7))}
    result = solved(replace(paint_shop([], unit=unit), orders=orders))
    assert result.status is Status.INFEASIBLE
    paths = {part.path.removesuffix(".due") for part in result.explanation.conflict}
    assert paths == {"orders[0]", "orders[2]", "units[0].downtime[0]"}
    assert result.explanation.alternatives
