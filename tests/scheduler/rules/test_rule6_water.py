"""A batch earns 100, and a kg of water costs 0.2. RINSE needs 100 kg of fresh water, or x kg of
FIRST_RINSE's outlet with 100 − x / 2 kg, since 50 x + 10,000 ≤ 100 (x + fresh)."""

from dataclasses import replace

import pytest
from support.replay import RINSE, SALT, mode, plant, task
from support.solving import both_engines, close_to, ends_at, proves, reaches
from support.tiny_plants import CLEANING, FIRST_RINSE, feed, two_stages, water

from batchloom.plant import Contaminant, FixedBatch, Material, Tank, Wash


def washed(wash, **fields):
    return plant(task("Make", mode(wash=wash)), water=water(), **fields)


def in_turn(supply, first=FIRST_RINSE, second=RINSE):
    """In 4 h, the wash of A can end at 3, when that of B starts."""
    tasks = task("First", mode("A", wash=first)), task("Second", mode("B", duration=3, wash=second))
    return plant(*tasks, water=supply, horizon=4)


def pinned(supply, duration, horizon):
    """Both batches start at 0, and there is feed for no other. The wash of A can end at 3."""
    return plant(
        task("First", mode("A", wash=FIRST_RINSE)),
        task("Second", mode("B", duration=duration, wash=RINSE)),
        materials=[feed(200)],
        fixed_batches=(
            FixedBatch(id="first", task="First", unit="A", size=100),
            FixedBatch(id="second", task="Second", unit="B", size=100),
        ),
        water=supply,
        horizon=horizon,
    )


def wash_of(*contaminants, **fields):
    return Wash(duration=1, contaminants=contaminants, **fields)


@pytest.mark.parametrize(("horizon", "batches"), [(9, 3), (8.9, 2)])
def test_every_wash_takes_its_time_and_water(horizon, batches):
    result = proves(washed(RINSE, horizon=horizon), 80 * batches)
    assert (result.totals.fresh_water, result.totals.effluent) == close_to([100 * batches] * 2)


def test_a_wash_without_contaminants_takes_no_water():
    proves(washed(CLEANING), 300)


def test_the_most_demanding_contaminant_sets_the_water():
    # The oil of a full batch needs 30 g / 200 ppm = 150 kg.
    oil = Contaminant(name="Oil", load_per_mass=0.3, max_outlet=200)
    proves(washed(wash_of(SALT, oil), horizon=3), 100 - 30)


def test_the_most_water_can_limit_the_batch():
    # Each kg of batch needs 1 kg of water: 3 × 60 × 0.8.
    dirt = Contaminant(name="Dirt", load_per_mass=0.1, max_outlet=100)
    proves(washed(wash_of(dirt, max_water=60)), 144)


@both_engines
@pytest.mark.parametrize(("reuse", "fresh"), [(False, 200), (True, 150)])
def test_water_passes_from_a_wash_that_ends_to_one_that_starts(reuse, fresh, engine):
    result = reaches(in_turn(water(reuse=reuse)), 200 - 0.2 * fresh, engine=engine)
    assert result.totals.fresh_water == pytest.approx(fresh, rel=1e-4)


def test_the_inlet_limit_calls_for_dilution():
    # The first gives 100 ppm. The inlet allows x ≤ fresh / 3, and the outlet needs
    # 100 x + 200 fresh ≥ 30,000. So fresh = 900 / 7.
    first = wash_of(Contaminant(name="Salt", load=10, max_outlet=100))
    second = wash_of(Contaminant(name="Salt", load=30, max_inlet=25, max_outlet=200))
    ends_at(in_turn(water(reuse=True), first, second), 200 - 0.2 * (100 + 900 / 7))


@both_engines
def test_a_second_contaminant_limits_reuse(engine):
    # Oil at 40 ppm against a limit of 10 allows x ≤ fresh / 3. With the salt, fresh = 600 / 7.
    first = wash_of(*FIRST_RINSE.contaminants, Contaminant(name="Oil", load=4, max_outlet=100))
    second = wash_of(SALT, Contaminant(name="Oil", load=1, max_inlet=10, max_outlet=100))
    reaches(in_turn(water(reuse=True), first, second), 200 - 0.2 * (100 + 600 / 7), engine=engine)


def test_a_contaminant_that_a_wash_does_not_list_passes_through():
    # The first wash's water has no salt, so it serves as fresh.
    first = wash_of(Contaminant(name="Oil", load=5, max_outlet=50))
    assert ends_at(in_turn(water(reuse=True), first), 200 - 20).warnings


@pytest.mark.parametrize(("may_wait", "profit"), [(False, 160), (True, 170)])
def test_a_wash_may_wait_for_water(may_wait, profit):
    ends_at(pinned(water(reuse=True, washes_may_wait=may_wait), duration=2, horizon=4), profit)


@both_engines
@pytest.mark.parametrize("capacities", [[], [60], [60, 30], [500]], ids=str)
def test_tanks_carry_water_across_a_gap(capacities, engine):
    tanks = [Tank(name=f"Tank {size}", capacity=size) for size in capacities]
    problem = pinned(water(*tanks, reuse=True), duration=5, horizon=6)
    reaches(problem, 160 + 0.2 * min(sum(capacities), 100) / 2, engine=engine)


def test_water_passes_straight_through_a_small_tank_without_the_reuse_flag():
    ends_at(in_turn(water(Tank(name="Tank", capacity=10))), 170)


def test_water_in_a_tank_at_the_start_is_used_or_paid_for():
    # With all 100 kg, the wash buys 50 kg and discharges 150.
    tank = Tank(name="Tank", capacity=100, start_amount=100, start_concentration={"Salt": 50})
    ends_at(replace(washed(RINSE, horizon=3), water=water(tank)), 100 - 5 - 15)


@pytest.mark.parametrize(
    ("spare", "profit"), [([], 150), ([Tank(name="Spare", capacity=100)], 160)]
)
def test_a_dirty_tank_spoils_what_is_put_in_it(spare, profit):
    # At best it mixes to 100 ppm, which is of no use. Its own 100 kg cost 10 as effluent.
    dirty = Tank(name="Dirty", capacity=200, start_amount=100, start_concentration={"Salt": 150})
    reaches(pinned(water(dirty, *spare), duration=5, horizon=6), profit)


@pytest.mark.parametrize("supply", [water(reuse=True), water(Tank(name="Tank", capacity=100))])
def test_a_batch_is_cut_short_so_that_its_water_comes_in_time(supply):
    # B makes 97.5 kg by 2.95, when its wash must start. The wash of A ends then if A makes 95 kg,
    # which loses 5 and saves 10.
    first = task("First", mode("A", duration=1, duration_per_mass=0.01, wash=FIRST_RINSE))
    second = task("Second", mode("B", duration=1, duration_per_mass=0.02, wash=RINSE))
    reaches(plant(first, second, water=supply, horizon=3.95), 192.5 - 30)


def test_a_wash_starts_only_when_the_unit_is_empty():
    # B takes 50 kg an hour, so a full batch holds A for 2 + 1 + 1 h. In 7 h there is time for one
    # such and one of 50 kg.
    tasks = two_stages(mode("A", wash=CLEANING), mode("B", max_batch=50, duration=1))
    mid = Material(name="Mid", capacity=0, may_wait_in_unit=True)
    proves(plant(*tasks, materials=[mid], horizon=7), 150)
