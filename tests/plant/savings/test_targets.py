from dataclasses import astuple, replace

import pytest
from support.replay import NAMES, SALT, batch, cycle, mode, plan, plant, reference, task

from batchloom.plant import (
    Contaminant,
    Heat,
    HeatMatch,
    Regenerator,
    RunningRegeneration,
    Tank,
    Temperatures,
    Vessel,
    Wash,
    WashRun,
    Water,
)
from batchloom.plant.derived import describe
from batchloom.plant.savings.heat_targets import composite_curves
from batchloom.plant.verifier.replay import replay_schedule
from benchmarks.planted import planted

UTILITIES = ("steam", "cooling", "fresh_water")


def two_duties(hot, cold, goal=None, **heat):
    """A hot and a cold batch of 100 kWh each, with an approach of 10 K."""
    problem = plant(
        task(
            "Hot",
            mode("A", duty_at_max_batch=100),
            cooling=Temperatures(inlet=hot[0], outlet=hot[-1]),
        ),
        task(
            "Cold",
            mode("B", duty_at_max_batch=100),
            heating=Temperatures(inlet=cold[0], outlet=cold[-1]),
        ),
        heat=Heat(min_approach=10, **heat),
        **({"goal": goal} if goal else {}),
    )
    return problem, plan(batch("H", 0, "Hot"), batch("C", 0, "Cold", "B"))


def heat_targets(problem, schedule):
    savings = describe(problem, schedule).savings
    return savings.steam.target, savings.cooling.target


def vessel(**fields):
    """Up to 1 kWh/K, from 20 to 100 °C."""
    sizes = {"cp": 3.6, "min_mass": 500, "max_mass": 1000}
    return (Vessel(name="V", min_temperature=20, max_temperature=100, **sizes, **fields),)


@pytest.mark.parametrize(
    ("hot", "cold", "targets"),
    [
        ((150, 50), (40, 140), (0, 0)),  # parallel, exactly the approach apart
        ((150, 50), (70, 170), (30, 30)),
        ((120,), (60, 160), (50, 50)),  # only up to 110 °C
        ((150, 50), (100,), (60, 60)),  # only down to 110 °C
        ((70.1,), (60.1,), (0, 0)),
        ((69.999,), (60,), (0, 0)),  # the verifier lets these match
        ((69.99,), (60,), (100, 100)),
    ],
)
def test_the_problem_table(hot, cold, targets):
    assert heat_targets(*two_duties(hot, cold)) == pytest.approx(targets, abs=1e-6)


@pytest.mark.parametrize(
    ("fields", "targets"),
    [
        ({}, (100, 100)),  # it is restored, so it gives nothing
        # It falls from 100 to the cold batch's 70 °C, or rises from 20 to the hot one's 30 °C.
        ({"free_start": True}, (70, 90)),
        ({"start_temperature": 90}, (80, 100)),
        # It must fall by 65 K. The top 20 can heat, and at its least mass all below 60 °C is lost.
        ({"start_temperature": 90, "end_temperature": 25}, (80, 100 + 35 / 2)),
        ({"loss_rate": 0.1}, (100, 90)),  # at 30 °C it loses 1 kW, for 10 h
        ({"loss_rate": 0.1, "ambient": 80}, (90, 100)),  # at 70 °C it gains 1 kW
    ],
)
def test_a_target_allows_for_what_a_vessel_gives_for_nothing(fields, targets):
    found = heat_targets(*two_duties((40,), (60,), vessels=vessel(**fields)))
    assert found == pytest.approx(targets)


def test_in_a_cycle_a_vessel_has_no_free_start():
    problem, schedule = two_duties((40,), (60,), cycle(10), vessels=vessel(free_start=True))
    assert heat_targets(problem, schedule) == pytest.approx((100, 100))


def test_the_saving_is_against_the_same_batches_on_utilities():
    problem, schedule = two_duties((120,), (60, 160), direct=True)
    schedule = replace(schedule, heat_matches=(HeatMatch(hot="H", cold="C", energy=30),))
    savings = describe(problem, schedule).savings
    assert astuple(savings.steam) == pytest.approx((100, 30, 50))
    assert astuple(savings.cooling) == pytest.approx((100, 30, 50))
    hot, cold = composite_curves(replay_schedule(problem, schedule))
    assert (hot, cold) == ([(0, 120), (100, 120)], [(50, 60), (150, 160)])


def washed(*washes, goal=None, **water):
    """One batch for each wash, all of which take 500 kg of fresh water."""
    problem = plant(
        *(task(f"T{n}", mode(f"U{n}", wash=wash)) for n, wash in enumerate(washes)),
        water=Water(**water),
        **({"goal": goal} if goal else {}),
    )
    numbers = range(len(washes))
    runs = tuple(WashRun(batch=f"b{n}", start=2, end=3, fresh=500) for n in numbers)
    schedule = plan(*(batch(f"b{n}", 0, f"T{n}", f"U{n}") for n in numbers), washes=runs)
    return describe(problem, schedule).savings.fresh_water


def salty(load, inlet, outlet, **fields):
    salt = Contaminant(name="Salt", load=load, max_inlet=inlet, max_outlet=outlet)
    return Wash(duration=1, contaminants=(salt,), **fields)


# Below 100 ppm lie 2 + 5 + 30 × 50 / 750 = 9 g, which take 90 kg. Apart: 20 + 50 + 37.5 + 5 kg.
FOUR = salty(2, 0, 100), salty(5, 50, 100), salty(30, 50, 800), salty(4, 400, 800)
TANK = Tank(name="T", capacity=100)


def test_the_water_pinch():
    assert astuple(washed(*FOUR)) == pytest.approx((112.5, 112.5 - 2000, 90))


def test_the_water_target_allows_for_water_at_the_start():
    tank = replace(TANK, start_amount=40, start_concentration={"Salt": 75})
    assert washed(*FOUR, tanks=(tank,)).target == pytest.approx(90 - 40 * 25 / 100)
    assert washed(*FOUR, tanks=(tank,), goal=cycle(10)).target == pytest.approx(90)


def test_the_water_target_allows_for_regenerators():
    def target(goal=None, **fields):
        one = Regenerator(name="R", from_tank="T", to_tank="T", removal={"Salt": 0.5}, **fields)
        return washed(*FOUR, tanks=(TANK,), regenerators=(one,), goal=goal).target

    assert target(rate=2) == pytest.approx(90 - 10 * 2 * 0.5)
    running = RunningRegeneration(start=-1, amount=4, outlet={"Salt": 50})
    assert target(rate=2, running=running) == pytest.approx(80 - 4 * 50 / 100)
    assert target(rate=100) == pytest.approx(50)  # the largest wash must be filled once
    assert target(cycle(10), rate=100) == 0


def test_the_contaminant_that_needs_the_most_decides():
    dye = Contaminant(name="Dye", load=3, max_outlet=10)
    both = Wash(duration=1, contaminants=(SALT, dye))
    assert astuple(washed(both, both)) == pytest.approx((600, -400, 600))


def test_a_wash_of_a_fixed_flow_lowers_its_outlet():
    # 10 g in at least 400 kg leave at 25 ppm or less.
    assert washed(*[salty(10, 0, 100, min_water=400)] * 2).target == pytest.approx(800)


def no_less_than_the_target(problem, schedule):
    result = describe(problem, schedule)
    for name in UTILITIES:
        saving, taken = getattr(result.savings, name), getattr(result.totals, name)
        assert saving.without_integration - saving.saved == pytest.approx(taken, abs=1e-6)
        assert 0 <= saving.target <= taken + 1e-4 * saving.without_integration + 1e-9, problem.name


@pytest.mark.parametrize("name", NAMES)
def test_no_reference_schedule_takes_less_than_its_target(name):
    problem, result = reference(name)
    no_less_than_the_target(problem, result.schedule)


def test_no_planted_schedule_takes_less_than_its_target():
    for seed in range(120):
        each = planted(seed, rule9=seed % 2 == 0, rule10=seed % 4 > 0)
        no_less_than_the_target(each.problem, each.schedule)
