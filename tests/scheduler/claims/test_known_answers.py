"""Small plants on which a proof from too strict a model, or bad scaling, would be false."""

from dataclasses import replace

import pytest
from support.replay import cycle, fixed, mode, plant, task
from support.solving import both_engines, close_to, proves, reaches, solved
from support.tiny_plants import FROM_MID, INTO_MID, SOONEST, feed

from batchloom.plant import (
    Changeover,
    Contaminant,
    Goal,
    Material,
    MaxProfitRate,
    Order,
    Status,
    Unit,
    Wash,
    Water,
)
from batchloom.scheduler.explain import searches


def wanted(amount, **fields):
    return (Order(material="Product", amount=amount, **fields),)


@both_engines
@pytest.mark.parametrize(("start", "profit"), [(-4, 500), (-3, 100)])
def test_a_changeover_counts_from_the_end_of_a_finished_batch(start, profit, engine):
    # One batch fits. Dear earns 500, but only 2 h after Make, which ended at -2 or at -1.
    problem = plant(
        task("Make"),
        task("Dear", outputs={"Gold": 1}),
        materials=[Material(name="Gold", price=5)],
        units=[
            Unit(name="A", changeovers=(Changeover(from_task="Make", to_task="Dear", duration=2),))
        ],
        fixed_batches=(fixed("x", start),),
        horizon=2,
    )
    assert reaches(problem, profit, engine=engine).schedule.batches[0].end == start + 2


def rinsed(unit, duration, max_inlet, max_outlet):
    salt = Contaminant(name="Salt", load=10, max_inlet=max_inlet, max_outlet=max_outlet)
    return mode(unit, min_batch=100, duration=duration, wash=Wash(duration=1, contaminants=(salt,)))


@both_engines
@pytest.mark.parametrize("unlimited", [False, True])
def test_an_output_without_a_stock_may_wait_so_that_its_wash_can_give_water(unlimited, engine):
    # Held for 2 h, Product lets B's wash end as A's starts, and 100 kg wash both: (200 - 100) / 4.
    problem = plant(
        task("Make", rinsed("A", 3, 100, 200), **INTO_MID),
        task("Finish", rinsed("B", 1, 0, 100), **FROM_MID),
        materials=[
            Material(name="Mid", capacity=0),
            Material(name="Product", price=2, may_wait_in_unit=True, unlimited=unlimited),
        ],
        water=Water(fresh_price=1, reuse=True),
        goal=cycle(4),
    )
    reaches(problem, 25, engine=engine)


@both_engines
@pytest.mark.parametrize("capacity", [None, 0])
def test_an_output_that_is_ready_at_once_can_feed_its_own_batch(capacity, engine):
    # The catalyst is back at the instant that it is drawn, so one batch makes 90 kg.
    own = task(
        inputs={"Feed": 0.9, "Catalyst": 0.1},
        outputs={"Product": 0.9, "Catalyst": 0.1},
        ready_after={"Catalyst": 0},
    )
    materials = [Material(name="Catalyst", capacity=capacity)]
    reaches(plant(own, materials=materials, horizon=2), 90, engine=engine)


@both_engines
def test_a_rate_over_a_few_seconds(engine):
    # The feed's one batch earns 100 in 0.005 h.
    problem = plant(
        task("Make", mode(duration=0.005)),
        materials=[feed(100)],
        orders=wanted(100),
        goal=Goal(max_profit_rate=MaxProfitRate(max_horizon=1)),
    )
    reaches(problem, 20_000, engine=engine)


@both_engines
@pytest.mark.parametrize("duration", [0.666667, 0.66667])
def test_forty_minutes_written_as_a_decimal_fit_three_times_in_two_hours(duration, engine):
    problem = plant(task("Make", mode(duration=duration)), orders=wanted(300), horizon=2)
    reaches(problem, 300, engine=engine)


@pytest.mark.parametrize(
    "changes", [{"orders": wanted(300.002)}, {"orders": wanted(300), "horizon": 5.999995}]
)
def test_what_fits_only_within_the_tolerances_is_not_called_infeasible(changes):
    result = solved(plant(**{"horizon": 6, **changes}), time_limit=1)
    assert result.status is not Status.INFEASIBLE


@both_engines
@pytest.mark.parametrize("largest", [1e7, 1e9, 1e10, 1e11, 1e12])
def test_a_huge_size_limit_changes_nothing(largest, engine):
    # Three lots of 100 kg fit, at 10 each for the pipe: 300 - 30.
    pipe = mode("Pipe", min_batch=1, max_batch=largest, duration=1, cost=10)
    problem = plant(
        task("Make", **INTO_MID),
        task("Pack", pipe, **FROM_MID),
        materials=[Material(name="Mid", capacity=0)],
        orders=wanted(300),
        horizon=8,
    )
    reaches(problem, 270, engine=engine)


@both_engines
@pytest.mark.parametrize("price", [-1e6, -1e9, -1e12])
def test_a_huge_penalty_only_keeps_its_task_from_running(price, engine):
    # Quick would make four batches, but also poison. Make runs twice, for 10 each: 200 - 20.
    quick = task("Quick", mode(duration=1), outputs={"Product": 0.9, "Poison": 0.1})
    problem = plant(
        task("Make", mode(cost=10)),
        quick,
        materials=[Material(name="Poison", price=price)],
        orders=wanted(150),
        horizon=4,
    )
    reaches(problem, 180, engine=engine)


def test_a_huge_penalty_that_cannot_be_avoided_is_paid_in_full():
    # The order needs a batch of 50 kg, with 5 kg of poison.
    only = task("Make", outputs={"Product": 0.9, "Poison": 0.1})
    materials = [Material(name="Poison", price=-1e12)]
    reaches(plant(only, materials=materials, orders=wanted(45), horizon=4), 45 - 5e12)


def test_a_makespan_beyond_all_limits_is_bounded_and_not_ruled_out():
    # 1e9 kg are ten million batches of 2 h.
    result = solved(plant(orders=wanted(1e9), goal=SOONEST), lambda progress: progress.bound)
    assert result.status is Status.NO_SCHEDULE_FOUND
    assert result.bound == pytest.approx(2e7, rel=1e-3)


def test_materials_that_can_never_balance_are_ruled_out_without_a_horizon():
    # Each batch is exactly 100 kg.
    problem = plant(task("Make", mode(min_batch=100)), orders=wanted(250, exact=True), goal=SOONEST)
    assert solved(problem).status is Status.INFEASIBLE


@both_engines
def test_a_fixed_batch_may_be_empty(engine):
    # It takes the first 2 of the 6 h, and two full batches follow.
    empty = (fixed("x", 0, size=0),)
    problem = plant(task("Make", mode(min_batch=0)), fixed_batches=empty, horizon=6)
    assert len(reaches(problem, 200, engine=engine).schedule.batches) == 3


def test_a_plan_without_a_batch_says_that_better_ones_may_exist():
    result = solved(plant(horizon=100_000), lambda progress: progress.result)
    assert result.objective == close_to(0)
    assert any("starts no batch" in words for words in result.warnings)


def test_a_plan_without_a_batch_that_is_proved_best_has_no_warning():
    losing = task("Make", mode(cost=200))
    assert proves(plant(losing), 0).warnings == ()


def test_at_most_counts_a_batch_whose_wash_ends_after_the_due_date(monkeypatch):
    # A proof must not depend on what the machine gets done in the usual few seconds.
    monkeypatch.setattr(searches, "GOALS", replace(searches.GOALS, explain_seconds=60))
    # Batches run from 0, 5 and 10, and the last wash ends at 13.
    again = Changeover(from_task="Make", to_task="Make", duration=2)
    problem = plant(
        task("Make", mode(wash=Wash(duration=1))),
        units=[Unit(name="A", changeovers=(again,))],
        orders=wanted(350, due=12),
        horizon=16,
    )
    alternatives = solved(problem).explanation.alternatives
    assert "At most 300 kg of Product can be ready by hour 12, not 350." in alternatives
    # Four batches take from 0 to 18, with the last one ready at 17.
    assert "In a plan of 48 h, the 350 kg of Product can be shipped at hour 17" in alternatives[1]
    reaches(replace(problem, orders=wanted(300, due=12)), 300)
