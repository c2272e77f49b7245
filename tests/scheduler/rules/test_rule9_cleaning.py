"""Washes and changeovers that hold resources or take water. Each kg of water costs 0.2."""

from dataclasses import replace

import pytest
from support.paint_shop import every_change, paint_shop, sequence
from support.replay import RINSE, fixed, mode, plant, task
from support.solving import both_engines, close_to, proves, reaches, replans
from support.tiny_plants import FIRST_RINSE, SOONEST, starts, water

from batchloom.plant import (
    Changeover,
    Contaminant,
    Downtime,
    Order,
    Resource,
    RunningChangeover,
    Unit,
    Wash,
)

SET = {"Set": 1}
ONE_SET = (Resource(name="Set", capacity=1),)
# It takes 1 kg of fresh water for each kg of the batch before it.
FLUSH = Wash(
    duration=1, contaminants=(Contaminant(name="Paint", load_per_mass=0.1, max_outlet=100),)
)


def washed(wash, units="AB", **fields):
    """Each unit makes 100 in 2 h, and is then washed."""
    return plant(task("Make", *(mode(unit, wash=wash) for unit in units)), **fields)


@pytest.mark.parametrize(("horizon", "optimum"), [(3, 100), (4, 200)])
def test_washes_share_a_cleaning_set(horizon, optimum):
    reaches(washed(Wash(duration=1, uses=SET), resources=ONE_SET, horizon=horizon), optimum)


def test_a_wash_waits_for_the_cleaning_set_and_pays_for_it():
    problem = washed(
        Wash(duration=1, uses=SET),
        resources=(Resource(name="Set", capacity=1, price=10),),
        fixed_batches=(fixed("a", 0), fixed("b", 0, unit="B")),
        horizon=4,
    )
    result = reaches(problem, 2 * (100 - 10))
    assert sorted(wash.start for wash in result.schedule.washes) == [2, 3]
    replans(problem, result, 1, 2, 2.5, 3.5)


@both_engines
@pytest.mark.parametrize(
    ("wash", "fresh"),
    [
        (Wash(duration=1, min_water=50), 50),
        (replace(RINSE, min_water=50), 100),  # its salt needs more
        (replace(RINSE, min_water=250), 250),  # above what its salt would allow
    ],
)
def test_a_wash_takes_its_least_water(wash, fresh, engine):
    problem = washed(wash, "A", water=water(), horizon=6)
    result = proves(problem, 2 * (100 - 0.2 * fresh), engine=engine)
    assert result.totals.fresh_water == close_to(2 * fresh)
    replans(problem, result, 2.5)


def test_fixed_flow_washes_pass_their_water_on():
    # The second wash starts as the first ends, and takes all of its water.
    wash = Wash(duration=1, min_water=100, max_water=100)
    problem = washed(wash, water=water(reuse=True), horizon=4)
    replans(problem, reaches(problem, 200 - 20), 2.5, 3)


@pytest.mark.parametrize(("uses", "makespan"), [({}, 2 + 3), (SET, 2 + 2 + 3)])
def test_changeovers_share_a_resource(uses, makespan):
    # Each unit changes over for 2 h, and then makes one batch in 3 h. One unit alone takes 8 h.
    rule = Changeover(from_task="Old", to_task="Make", duration=2, uses=uses)
    problem = plant(
        task("Make", *(mode(unit, duration=3) for unit in "AB")),
        task("Old", *map(mode, "AB"), outputs={"Other": 1}),
        units=[Unit(name=unit, changeovers=(rule,), last_task="Old") for unit in "AB"],
        resources=ONE_SET,
        orders=(Order(material="Product", amount=200),),
        goal=SOONEST,
    )
    result = reaches(problem, makespan)
    assert [each.end - each.start for each in result.schedule.changeovers] == [2, 2]
    replans(problem, result, 1, 2, 3)


@pytest.mark.parametrize(("uses", "start"), [({}, 2), (SET, 4)])
def test_a_changeover_that_holds_a_resource_keeps_out_of_downtime(uses, start):
    unit = {"last_task": "Red", "downtime": (Downtime(start=1, end=2),)}
    rules = every_change(duration=2, uses=uses)
    problem = paint_shop(rules, ["Blue"], unit, resources=ONE_SET, goal=SOONEST)
    assert starts(reaches(problem, start + 1)) == [start]


def test_a_wash_is_needed_only_on_a_change_of_product():
    # Two colours in 4 h leave time for three batches, and one wash of 100 kg.
    problem = paint_shop(every_change(wash=FLUSH), ["Red", "Blue"], water=water(), horizon=4)
    result = reaches(problem, 300 - 20)
    (change,), (wash,) = result.schedule.changeovers, result.schedule.washes
    assert (wash.batch, wash.start, wash.fresh) == (change.id, change.start, close_to(100))
    replans(problem, result, 0.5, change.start, change.start + 0.5, change.end)


@pytest.mark.parametrize(("last_size", "fresh"), [(40, 40), (None, 100), (150, 150)])
def test_the_first_wash_goes_by_the_last_size(last_size, fresh):
    unit = {"last_task": "Red", "last_size": last_size}
    problem = paint_shop(every_change(wash=FLUSH), ["Blue"], unit, water=water(), horizon=2)
    reaches(problem, 100 - 0.2 * fresh)


def test_a_changeover_takes_the_water_of_another_wash():
    # B's wash gives 100 kg at 50 ppm at hour 3. With 50 kg of fresh water, that carries 10 g more.
    rule = Changeover(from_task="Old", to_task="Make", wash=RINSE)
    problem = plant(
        task("Make", mode("A", duration=3)),
        task("Old", mode("A"), outputs={"Other": 1}),
        task("Side", mode("B", wash=FIRST_RINSE)),
        units=[
            Unit(name="A", changeovers=(rule,), last_task="Old", downtime=(Downtime(end=3),)),
            Unit(name="B", downtime=(Downtime(start=3, end=7),)),
        ],
        water=water(reuse=True),
        horizon=7,
    )
    result = reaches(problem, 200 - 0.2 * (100 + 50))
    assert result.schedule.water_transfers[0].to_wash == result.schedule.changeovers[0].id


@pytest.mark.parametrize(("start", "optimum"), [(-1, 200), (-3, 400), (-5, 400)])
def test_a_running_changeover_prepares_its_unit(start, optimum):
    # It takes 3 h, and its cost is past. Only Blue can follow without another.
    running = RunningChangeover(id="running", to_task="Blue", start=start)
    unit = {"last_task": "Red", "idle_since": start, "running_changeover": running}
    rules = every_change(duration=3, cost=30, uses=SET)
    result = reaches(paint_shop(rules, [], unit, resources=ONE_SET, horizon=4), optimum)
    assert set(sequence(result)) == {"Blue"}
