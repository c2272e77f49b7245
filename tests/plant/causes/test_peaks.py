"""Peak limits. A full batch has a duty of 100 kWh in 2 h, and so a load of 50."""

from dataclasses import replace

import pytest
from support.causes import conflict, no_conflict, order
from support.replay import accepted, batch, fixed, mode, plan, plant, task
from support.tiny_plants import cold, heat, hot, vessel

from batchloom.plant import ForbiddenMatch, HeatMatch, Step, Temperatures
from batchloom.plant.features import Feature
from benchmarks.claims.known import known
from benchmarks.planted.choice import RULE_10

STEAM, FIRST, SECOND = "heat.max_steam", "fixed_batches[0]", "fixed_batches[1]"
COLD = fixed("c", 1, "Cold", "B")
DIRECT = {"direct": True}
OVERLAPPING = {"direct": True, "overlapping": True}
RANGE = cold(inlet=60, outlet=100)


def limited(problem, limit):
    return replace(problem, heat=replace(problem.heat, max_steam=limit))


def needs(problem, load, *phrases, paths=(FIRST, STEAM)):
    """It is ruled out just below that limit, and not at it."""
    no_conflict(limited(problem, load))
    if load:
        conflict(limited(problem, load - 0.5), *phrases, paths=paths)


@pytest.mark.parametrize(
    ("tasks", "integration", "load"),
    [
        ([cold(), hot()], heat(), 50),
        ([cold(), hot()], heat(**DIRECT), 0),
        ([cold(), hot(max_batch=60)], heat(**DIRECT), 20),
        ([cold(), hot(max_batch=60), hot("Other", "C", max_batch=80)], heat(**DIRECT), 10),
        ([cold(), hot(inlet=69)], heat(**DIRECT), 50),
        ([cold(), hot(unit="B")], heat(**DIRECT), 50),
        # The other inlet reaches a quarter of the cold range, and half of the hot one.
        ([RANGE, hot(inlet=80)], heat(**DIRECT), 37.5),
        ([cold(), hot(outlet=20)], heat(**DIRECT), 25),
        # A longer partner gives 25 an hour. A shorter one leaves the last hour to the boiler.
        ([cold(), hot(duration=4)], heat(**OVERLAPPING), 25),
        ([cold(), hot(duration=1)], heat(**OVERLAPPING), 50),
        ([cold(), hot(duration=1, max_batch=60)], heat(any_rate=True, **DIRECT), 20),
        (
            [cold(), hot()],
            heat(forbidden_matches=(ForbiddenMatch(hot_task="Hot", cold_task="Cold"),), **DIRECT),
            50,
        ),
        # The vessel holds 80 kWh above 70 °C, unless a hot batch or warm air refills it.
        ([cold()], heat(vessel()), 10),
        ([cold(), hot()], heat(vessel(connections=2)), 0),
        ([cold()], heat(vessel(loss_rate=0.5, ambient=150)), 0),
        ([RANGE], heat(vessel(max_mass=9000, max_temperature=100)), 50),
        ([RANGE], heat(vessel(max_mass=9000, max_temperature=100, partial_exchange=True)), 12.5),
    ],
)
def test_what_the_best_partner_leaves_of_a_fixed_batch(tasks, integration, load):
    needs(plant(*tasks, heat=integration, fixed_batches=(COLD,)), load, "batch c")


def test_the_load_the_limit_and_the_cure_are_named():
    problem = plant(hot(), heat=heat(max_cooling=40), fixed_batches=(fixed("h", 1, "Hot"),))
    phrases = "Batch h needs at least 50 kWh/h of cooling", "limited to 40", "Raise max_cooling"
    conflict(problem, *phrases, paths=[FIRST, "heat.max_cooling"])


def test_a_duty_with_its_own_price_has_no_limit():
    priced = replace(cold(), heating=Temperatures(inlet=60, price=0))
    needs(plant(priced, fixed_batches=(COLD,), orders=(order(200),)), 0)


@pytest.mark.parametrize(("start", "load"), [(2.5, 80), (3, 50)])
def test_fixed_batches_that_run_together(start, load):
    batches = COLD, fixed("d", start, "Other", "C", size=60)
    problem = plant(cold(), cold("Other", "C"), fixed_batches=batches)
    if load == 80:
        needs(problem, load, "At 2.5 h, batches c and d need", paths=[FIRST, SECOND, STEAM])
    else:
        needs(problem, load)


@pytest.mark.parametrize(
    ("integration", "fields", "load"),
    [
        (heat(**DIRECT), {}, 50),
        (heat(**OVERLAPPING), {}, 0),
        (heat(**OVERLAPPING), {"had_partner": True}, 50),
        (heat(vessel()), {}, 50),
        (heat(vessel()), {"partner_vessel": "Vessel"}, 0),
        (heat(), {"output_factor": 1}, 0),
        (heat(), {"start": -2}, 0),
    ],
)
def test_a_batch_under_way_has_only_the_partners_that_are_left_to_it(integration, fields, load):
    running = replace(COLD, **{"start": -1, **fields})
    needs(plant(cold(), hot(), heat=integration, fixed_batches=(running,)), load)


def test_a_partner_that_is_named_on_the_other_side_counts():
    batches = replace(COLD, start=-1), fixed("h", -1, "Hot", partner_batch="c")
    needs(plant(cold(), hot(), heat=heat(**DIRECT), fixed_batches=batches), 0)


def test_a_fact_leaves_less_to_others_and_may_be_a_better_partner():
    # Stretched to 4 h, it takes 25 an hour.
    fact = fixed("f", -1, "Other", "C", end=3)
    problem = plant(cold(), cold("Other", "C"), fixed_batches=(COLD, fact))
    needs(problem, 75, "at least 75", paths=[FIRST, SECOND, STEAM])
    large = fixed("f", -1, "Hot", size=200, end=3)
    tasks = cold(), hot(max_batch=10)
    needs(plant(*tasks, heat=heat(**OVERLAPPING), fixed_batches=(COLD, large)), 0)


@pytest.mark.parametrize(
    ("fields", "load"),
    [({"min_batch": 60}, 30), ({"min_batch": 0.5, "duty_per_mass": 0, "duty": 90}, 45)],
)
def test_an_order_for_a_task_that_is_above_the_limit_at_its_smallest(fields, load):
    problem = plant(cold(**fields), orders=(order(10),))
    paths = ["orders[0]", "tasks[0].modes[0]", STEAM]
    needs(problem, load, f"Cold in B needs at least {load} kWh/h of steam", paths=paths)
    no_conflict(limited(replace(problem, tasks=(*problem.tasks, task("Make", mode("B")))), 0))


def test_the_largest_batch_may_have_the_least_load():
    slow = cold(min_batch=10, duty=90, duty_per_mass=0, duration_per_mass=0.01)
    needs(plant(slow, orders=(order(10),)), 30, paths=["orders[0]", "tasks[0].modes[0]", STEAM])


def test_each_step_has_its_own_load():
    steps = (
        Step(name="Fill", duration=3),
        Step(name="Heat", duration=1, heating=Temperatures(inlet=60), duty_per_mass=1),
    )
    stepped = task("Cold", mode("B", duration=0, min_batch=50), steps=steps)
    needs(plant(stepped, fixed_batches=(COLD,)), 100)
    paths = ["orders[0]", "tasks[0].modes[0]", STEAM]
    needs(plant(stepped, orders=(order(10),)), 50, "the step Heat of Cold in B", paths=paths)


def test_the_tolerance_grows_with_a_large_load_that_is_recovered_meanwhile():
    large = {"duty_per_mass": 1e5, "min_batch": 100}
    tasks = cold(), cold("Other", "C", inlet=10, **large), hot(inlet=30, **large)
    problem = plant(*tasks, heat=heat(max_steam=10, **DIRECT), fixed_batches=(COLD,))
    batches = batch("c", 1, "Cold", "B"), batch("o", 1, "Other", "C"), batch("h", 1, "Hot")
    accepted(problem, plan(*batches, heat_matches=(HeatMatch(hot="h", cold="o", energy=1e7),)))
    no_conflict(problem)


@pytest.mark.parametrize("feature", RULE_10)
def test_nothing_is_claimed_of_a_random_plant_with_a_schedule(feature):
    for seed in range(3):
        given = known(seed, features=[feature, Feature.PEAK_LIMITS])
        problem = given.problem
        no_conflict(problem)
        if not (problem.goal.cycle or problem.goal.campaign):
            ids = {each.id for each in problem.fixed_batches}
            batches = (each for each in given.schedule.batches if each.id not in ids)
            rest = (fixed(b.id, b.start, b.task, b.unit, size=b.size) for b in batches)
            no_conflict(replace(problem, fixed_batches=(*problem.fixed_batches, *rest)))
