"""Rule 6 on tiny plants, also round a cycle."""

from dataclasses import replace

import pytest
from support.replay import (
    RINSE,
    SALT,
    accepted,
    batch,
    cycle,
    fixed,
    mode,
    plan,
    plant,
    rejected,
    task,
)

from batchloom.plant import (
    Measures,
    RunningWash,
    Tank,
    TankStart,
    Wash,
    WashRun,
    Water,
    WaterTransfer,
)
from batchloom.plant.derived import describe

TANK = Tank(name="T", capacity=100)
TOLERANT = Wash(
    duration=1, max_water=500, contaminants=(replace(SALT, max_inlet=300, max_outlet=400),)
)


def washed(first=RINSE, second=RINSE, **water):
    modes = mode("A", wash=first), mode("B", wash=second)
    return plant(task("Make", *modes), water=Water(**{"reuse": True, **water}))


def washing(a, b, *transfers, **fields):
    """Batches a and b, each given as (the start of its wash, its fresh water)."""
    runs = {"a": a, "b": b}
    return plan(
        *(batch(name, start - 2, unit=name.upper()) for name, (start, _) in runs.items()),
        washes=tuple(
            WashRun(batch=name, start=start, end=start + 1, fresh=fresh)
            for name, (start, fresh) in runs.items()
        ),
        water_transfers=tuple(transfer(*each) for each in transfers),
        **fields,
    )


def transfer(source, target, amount):
    ends = {
        "from_tank" if source == "T" else "from_wash": source,
        "to_tank" if target == "T" else "to_wash": target,
    }
    return WaterTransfer(amount=amount, **ends)


def test_reused_water_is_mixed_with_fresh():
    # 100 kg at 100 ppm and 100 kg fresh come in at 50 ppm, and leave at 50 + 10 g / 200 kg = 100.
    schedule = washing((2, 100), (3, 100), ("a", "b", 100))
    totals = accepted(washed(fresh_price=0.1, effluent_price=0.2), schedule).totals
    assert (totals.fresh_water, totals.effluent, totals.profit) == pytest.approx((200, 200, 140))
    rejected(washed(), washing((2, 100), (3, 99), ("a", "b", 100)), 6, "max_inlet of 50")
    rejected(washed(reuse=False), schedule, 6, "water.reuse")


def test_loads_are_in_grams_whatever_the_measure():
    problem = replace(washed(), measures=Measures(mass="t"))
    accepted(problem, washing((2, 0.1), (2, 0.2)))
    rejected(problem, washing((2, 0.099), (2, 0.2)), 6, "max_outlet")
    rejected(problem, washing((2, 0.1), (2, 0.201)), 6, "limit of 0.2")


def test_a_wash_waits_only_if_it_may():
    late = plan(batch("a", 0), washes=(WashRun(batch="a", start=4, end=5, fresh=100),))
    accepted(washed(washes_may_wait=True), late)
    rejected(washed(), late, 6, "must start when the unit is empty at 2 h")


def test_cleaning_time_takes_no_water():
    problem = washed(second=Wash(duration=1))
    accepted(problem, washing((2, 100), (3, 0)))
    rejected(problem, washing((2, 100), (3, 0), ("a", "b", 50)), 6, "limit of 0")


def test_all_contaminants_that_pass_through_come_as_one_warning():
    first = replace(RINSE, contaminants=(SALT, replace(SALT, name="Soap")))
    problem = washed(first, Wash(duration=1, contaminants=(replace(SALT, name="Oil"),)))
    (warning,) = accepted(problem, washing((2, 100), (3, 0), ("a", "b", 100))).warnings
    assert warning.startswith("2 cases of a contaminant that passes through")
    assert "Salt in B after Make (up to 100 ppm) and Soap in B after Make" in warning


def test_an_unlisted_contaminant_passes_through_with_a_warning():
    problem = washed(second=Wash(duration=1, contaminants=(replace(SALT, name="Oil"),)))
    schedule = washing((2, 100), (3, 0), ("a", "b", 100))
    (warning,) = accepted(problem, schedule).warnings
    assert "100 ppm of Salt" in warning
    assert describe(problem, schedule).schedule.washes[1].outlet == {"Oil": 100, "Salt": 100}


def test_water_may_pass_straight_through_a_small_tank():
    problem = washed(reuse=False, tanks=(replace(TANK, capacity=1),))
    transfers = ("a", "T", 100), ("T", "b", 100)
    accepted(problem, washing((2, 100), (3, 100), *transfers))
    assert rejected(problem, washing((2, 100), (4, 100), *transfers), 6, "T holds 100").time == 3


def test_a_tank_mixes_its_inflow_first_and_ends_as_effluent():
    problem = washed(tanks=(replace(TANK, start_amount=100),))
    # 100 kg at 100 ppm mix with 100 kg of clean water, so the tank gives 50 ppm.
    schedule = washing((2, 100), (3, 0), ("a", "T", 100), ("T", "b", 200))
    assert accepted(problem, schedule).totals.effluent == 200
    assert accepted(problem, plan()).totals.effluent == 100
    dirty = replace(TANK, start_amount=100, start_concentration={"Salt": 2})
    rejected(washed(tanks=(dirty,)), schedule, 6, "51 ppm")


def circulating(fresh, passed):
    """In a cycle of 4 h, two washes of 2 h pass their water to each other for ever."""
    wash = replace(TOLERANT, duration=2)
    problem = replace(washed(wash, wash), goal=cycle(4))
    schedule = washing((3, fresh), (5, fresh), ("a", "b", passed), ("b", "a", passed), length=4)
    washes = tuple(replace(each, end=each.start + 2) for each in schedule.washes)
    return problem, replace(schedule, washes=washes)


def test_water_that_goes_round_a_cycle_reaches_its_steady_state():
    # Each wash's 10 g must leave in its 25 kg of effluent: 400 ppm out, and 300 ppm in.
    problem, schedule = circulating(25, 75)
    accepted(problem, schedule)
    for wash in describe(problem, schedule).schedule.washes:
        assert (wash.inlet["Salt"], wash.outlet["Salt"]) == pytest.approx((300, 400))
    rejected(*circulating(24.9, 75), 6, "max_outlet")


def test_a_closed_loop_fouls_without_end():
    rejected(*circulating(0, 100), 6, "max_inlet")


def test_a_tank_in_a_cycle_returns_to_its_start():
    problem = replace(washed(second=TOLERANT, tanks=(TANK,)), goal=cycle(6))

    def stored(amount, ppm, taken=100):
        # Wash b draws at clock 2, and wash a refills the tank at 100 ppm at clock 5.
        tanks = (TankStart(name="T", start_amount=amount, start_concentration={"Salt": ppm}),)
        return washing((4, 100), (2, 0), ("a", "T", 100), ("T", "b", taken), length=6, tanks=tanks)

    assert accepted(problem, stored(100, 100)).totals.effluent == 100
    accepted(problem, stored(100, 120))
    rejected(problem, stored(100, 90), 7, "90 ppm of Salt, but ends it with 100")
    rejected(problem, stored(100, -5), 7, "negative")
    rejected(problem, stored(90, 100, taken=90), 7, "ends it with 100")
    rejected(problem, replace(stored(100, 100), tanks=()), 6, "T holds -100")


def test_a_running_wash_gives_its_water_and_takes_none():
    begun = RunningWash(start=-0.5, water=150, outlet={"Salt": 100})
    batches = fixed("a", -2.5, wash=begun), fixed("b", -1.5, unit="B")
    problem = replace(washed(), fixed_batches=batches)
    totals = accepted(problem, washing((-0.5, 0), (0.5, 100), ("a", "b", 100))).totals
    assert (totals.fresh_water, totals.effluent) == (100, 50 + 200)
    rejected(problem, washing((-0.5, 0), (0.5, 90), ("a", "b", 110)), 6, "55 ppm")
    rejected(problem, washing((-0.5, 10), (0.5, 100)), 8, "takes no more water")
    rejected(problem, washing((0, 0), (0.5, 100)), 8, "began at -0.5 h")


def test_an_owed_wash_starts_at_time_0():
    problem = replace(washed(), fixed_batches=(fixed("a", -5),))

    def owed(start):
        wash = WashRun(batch="a", start=start, end=start + 1, fresh=100)
        return plan(batch("a", -5), washes=(wash,))

    assert accepted(problem, owed(0)).totals.profit == 0
    rejected(problem, owed(-3), 6, "cannot start before")
    rejected(problem, owed(1), 6, "must start")
