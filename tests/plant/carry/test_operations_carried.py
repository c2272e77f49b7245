from dataclasses import replace
from itertools import pairwise

import pytest
from support import worked
from support.replay import accepted, batch, carried, changed, fixed, flat, plan, rejected, result_of

from batchloom.plant.carry import advance
from batchloom.plant.clock import closed_windows, to_datetime
from batchloom.plant.derived import describe
from batchloom.plant.problem import OlderStock, RunningChangeover

pytestmark = pytest.mark.filterwarnings("ignore:order 'firm' is dropped")


def times_of(schedule):
    """Each half hour, or in a long plan each hour, and some times between."""
    step = 0.5 if schedule.length < 20 else 1
    times = [count * step for count in range(int(schedule.length / step))]
    return sorted(times + [time + 1 / 3 for time in times[::4]])


def later(make, time):
    return carried(*make()[:2], time)[0]


def material(problem, name):
    return next(each for each in problem.materials if each.name == name)


@pytest.mark.parametrize("make", worked.PLANS)
def test_the_rest_is_valid_and_earns_what_the_past_has_not(make):
    problem, schedule, _ = case = make()
    described = describe(problem, schedule).schedule
    for time in times_of(schedule):
        remaining = accepted(*carried(problem, described, time)).objective
        assert case.profit(time) + remaining == pytest.approx(case.profit()), time


@pytest.mark.parametrize("make", worked.PLANS)
def test_many_steps_equal_one(make):
    first = problem, schedule = make()[:2]
    for before, time in pairwise([0, *times_of(schedule)[::2]]):
        problem, schedule = carried(problem, schedule, time - before)
        in_one = flat(carried(*first, time))
        in_steps = flat((problem, schedule))
        dates = in_one.pop("/0/start_time"), in_steps.pop("/0/start_time")
        assert in_steps == pytest.approx(in_one, abs=1e-8), time
        assert dates[0] == dates[1]


@pytest.mark.parametrize("make", worked.PLANS)
@pytest.mark.parametrize("off", [-4e-6, 4e-6, 3e-5])
def test_a_time_beside_an_event_is_as_good(make, off):
    problem, schedule, _ = case = make()
    for time in range(1, min(int(schedule.length), 32)):
        remaining = accepted(*carried(problem, schedule, time + off)).objective
        past = case.profit(time + off if off > 1e-5 else time)
        assert past + remaining == pytest.approx(case.profit(), abs=1e-2), time


def test_an_order_stays_as_long_as_a_plan_could_meet_it():
    problem, schedule, _ = worked.order_book()
    now, rest = carried(problem, schedule, 4)
    dues = {"firm": 0, "lax": 0, "open": None, "wish": None, "next": 8}
    assert {each.id: each.due for each in now.orders} == dues
    assert rest.missed_orders == ("firm", "lax", "wish")
    with pytest.warns(UserWarning, match="order 'firm' is dropped.* missed_cost of 7 is past"):
        now = advance(problem, result_of(schedule), 5)
    dues = {"lax": -1, "open": None, "wish": None, "next": 7}
    assert {each.id: each.due for each in now.orders} == dues
    assert later(worked.order_book, 1).orders[0].labels == {"customer": "Ash"}


@pytest.mark.parametrize("time", [10 + 1 / 3, 26.5, 35.5, 40])
def test_calendars_keep_to_the_local_clock(time):
    now = later(worked.shifts, time)
    shown = [
        f"{to_datetime(now, start):%a %H:%M}-{to_datetime(now, end):%H:%M}"
        for start, end in closed_windows(now, "Days", 0, 66 - time)
    ]
    assert shown[-3:] == ["Sun 18:00-06:00", "Mon 12:00-13:00", "Mon 18:00-06:00"]


def test_only_the_step_under_way_names_its_partner():
    def partners(time):
        batches = later(worked.steps, time).fixed_batches
        return {each.id: each.partner_batch or each.partner_vessel for each in batches}

    assert partners(1) == {"a": "Store"}
    assert partners(2) == {"a": ""}
    assert partners(3) == {"a": "b", "b": "a"}
    assert partners(4.5) == {"a": "", "b": "Store"}


def test_stock_keeps_its_age():
    def older(time):
        mid = material(later(worked.shelf_life, time), "Mid")
        return mid.initial, [(each.amount, each.ready) for each in mid.older_stock]

    assert older(1) == (70, [(10, -6), (20, -3), (40, -1)])
    assert older(2) == (140, [(40, -2)])
    assert older(4) == (60, [(60, -2)])
    assert older(9.5) == (15, [(15, -2.5)])
    now, rest = carried(*worked.shelf_life()[:2], 2)
    assert material(now, "Mid").older_stock == (OlderStock(amount=40, ready=-2),)
    rejected(now, changed(rest, "batches", 1, start=1.5, end=3.5), 9, "up to 3.5 h old")


def test_a_silo_is_held_then_feeds_then_is_washed():
    def in_a(time):
        return next(each for each in later(worked.silo, time).fixed_batches if each.id == "a")

    assert in_a(2) == fixed("a", -2, "Mix", held={"Mid": 100})
    assert in_a(3) == fixed("a", -3, "Mix", held={"Mid": 60}, feeds=("b",))
    assert in_a(6.5) == fixed("a", -6.5, "Mix", feeds=("c",))
    assert in_a(7) == fixed("a", -7, "Mix")


def test_a_silo_without_a_wash_stays_occupied_while_it_feeds():
    problem, schedule, _ = worked.silo()
    now, rest = carried(worked.line(materials=problem.materials), replace(schedule, washes=()), 6.5)
    refill = batch("e", 0, "Mix", discharges=(worked.out(2, 100),))
    rejected(now, replace(rest, batches=(*rest.batches, refill)), 9, "feeds batch c")


def test_what_is_held_goes_on_ageing():
    now, _ = carried(*worked.big_batch()[:2], 5)
    assert now.fixed_batches == (
        fixed("a", -6, "Mix", size=120, held={"Mid": 66}, end=-1, as_of=-5, output_factor=1.1),
    )
    # Mid was ready at -3 h, and keeps for 4 h.
    waiting = batch("a", -6, "Mix", hours=5, size=120, discharges=(worked.out(1.5, 66),))
    rest = plan(waiting, batch("b", 1.5, "Finish", "B", size=66), length=5)
    rejected(now, rest, 9, "up to 4.5 h old")


def test_with_no_swaps_a_transfer_of_that_instant_stays_as_planned():
    problem, schedule, _ = worked.relay()
    assert later(worked.relay, 2).fixed_batches == (
        fixed("b", 0, "Mix"),
        fixed("c", 0, "Finish", "B"),
    )
    assert later(worked.relay, 0).fixed_batches == ()
    assert carried(replace(problem, no_swaps=False), schedule, 2)[0].fixed_batches == ()


def test_a_changeover_is_owed_then_runs_then_has_prepared_its_unit():
    def unit_a(time):
        unit = later(worked.cleaning, time).units[0]
        return unit.last_task, unit.last_size, unit.idle_since, unit.running_changeover

    to_blue = RunningChangeover(id="x", to_task="Blue", start=-1, water=80, outlet={"Dye": 100})
    assert unit_a(3) == ("Red", 80, -1, None)
    assert unit_a(4) == ("Red", 80, -2, to_blue)
    assert unit_a(6) == ("Red", 80, -4, RunningChangeover(id="x", to_task="Blue", start=-3))
    assert unit_a(7) == ("", None, 0, None)
    assert unit_a(8.5) == ("Blue", 100, -0.5, RunningChangeover(id="y", to_task="Red", start=-0.5))


def test_a_second_changeover_follows_an_empty_batch():
    unit = later(worked.second_thoughts, 2.5).units[0]
    assert (unit.last_task, unit.last_size, unit.idle_since) == ("Blue", 0, -1.5)
    assert unit.running_changeover == RunningChangeover(id="y", to_task="Red", start=-0.5)


def test_the_step_that_ran_late_stays_the_same_one():
    now, rest = carried(*worked.late_reactor()[:2], 4)
    assert now.fixed_batches[0] == fixed(
        "a", -5, end=3, as_of=-4, output_factor=0.9, partner_batch="b"
    )
    steps = describe(now, rest).schedule.batches[0].steps
    assert [(each.start, each.end) for each in steps] == [(-5, -1), (-1, 2), (2, 3)]
