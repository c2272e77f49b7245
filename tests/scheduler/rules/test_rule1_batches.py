"""Unless a test says otherwise, unit A makes 100 kg of Product, worth 1 a kg, in 2 h, for 10 h."""

import pytest
from support.replay import mode, plant, task
from support.solving import both_engines, close_to, ends_at, proves, reaches
from support.tiny_plants import feed, starts, two_stages

from batchloom.plant import Material


@pytest.mark.parametrize(("horizon", "profit"), [(10, 500), (9.9, 400), (1.9, 0)])
def test_only_whole_batches_fit_the_horizon(horizon, profit):
    result = proves(plant(horizon=horizon), profit)
    assert result.schedule.length == horizon


@both_engines
def test_parallel_units_add_up(engine):
    # A makes 5 × 100, and B 3 × 60.
    reaches(plant(task("Make", mode("A"), mode("B", max_batch=60, duration=3))), 680, engine=engine)


@both_engines
def test_a_shared_unit_runs_the_best_mix(engine):
    # 2a + 3b ≤ 10 allows (5, 0) = 500, (3, 1) = 470, (2, 2) = 540 and (0, 3) = 510.
    gild = task("Gild", mode(duration=3), outputs={"Gold": 1})
    problem = plant(task(), gild, materials=[Material(name="Gold", price=1.7)])
    reaches(problem, 540, engine=engine)


@pytest.mark.parametrize(("stock", "profit"), [(130, 100), (150, 150), (60, 0)])
def test_no_batch_is_below_its_smallest_size(stock, profit):
    # Two batches need 140 kg.
    proves(plant(task("Make", mode(min_batch=70)), materials=[feed(stock)]), profit)


@pytest.mark.parametrize(("stock", "profit"), [(0.9, 0), (1, 1), (100.5, 100.5)])
def test_the_smallest_size_is_a_hundredth_by_default(stock, profit):
    proves(plant(materials=[feed(stock)]), profit)


@both_engines
def test_a_batch_that_does_not_earn_its_cost_is_left_out(engine):
    # A batch earns 0.9 × size − 30: 60 when full, and −12 for the last 20 kg.
    problem = plant(task("Make", mode(cost=30, cost_per_mass=0.1)), materials=[feed(220)])
    assert reaches(problem, 120, engine=engine).totals.batch_cost == close_to(80)


@both_engines
def test_a_duration_grows_with_the_size(engine):
    # n batches make min(100 n, (10.5 − n) / 0.02): 300, 325 and 275 for n = 3, 4 and 5.
    problem = plant(task("Make", mode(duration=1, duration_per_mass=0.02)), horizon=10.5)
    assert len(reaches(problem, 325, engine=engine).schedule.batches) == 4


def test_a_duration_may_have_no_fixed_part():
    reaches(plant(task("Make", mode(duration=0, duration_per_mass=0.03))), 10 / 0.03)


@both_engines
def test_a_lot_is_split_so_that_two_stages_overlap(engine):
    # Each stage takes 1 + size / 100 h. One batch makes 100 kg in the 5 h. With two at each stage
    # and T kg in all, the critical paths give first + T ≤ 200 and last + T ≤ 200, where
    # first + last ≥ T. So T = 400 / 3. A third batch leaves less than 100.
    first, second = (mode(unit, duration=1, duration_per_mass=0.01) for unit in "AB")
    reaches(plant(*two_stages(first, second), horizon=5), 400 / 3, engine=engine)


@both_engines
def test_there_are_no_needless_batches_and_they_start_early(engine):
    result = ends_at(plant(materials=[feed(200)]), 200, engine=engine)
    assert starts(result) == [0, 2]
