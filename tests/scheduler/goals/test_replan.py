"""Ids through a replan, the cost of moving batches, and frozen batches that cannot be kept."""

from dataclasses import replace

import pytest
from support.replay import ROOT, batch, fixed, mode, plan, plant, result_of, task
from support.solving import both_engines, close_to, solved
from support.tiny_plants import CLEANING, SOONEST, feed
from support.two_stages import HELD, line

import batchloom
from batchloom.plant import (
    ActualBatch,
    Actuals,
    Breakdown,
    Changeover,
    Downtime,
    Material,
    Order,
    OrderState,
    Resource,
    Shipment,
    Status,
    Unit,
)
from batchloom.plant.carry import advance, carry_forward
from batchloom.plant.derived import describe

FULL = task("Make", mode(min_batch=100))


def starts(result):
    return {each.id: each.start for each in result.schedule.batches}


def down(start, end, unit="A"):
    return (Unit(name=unit, downtime=(Downtime(start=start, end=end),)),)


def test_a_batch_keeps_its_id_where_it_serves_the_same_order():
    orders = [
        Order(id=n, material="Product", amount=100, due=2 * p, late_cost=9 - p)
        for p, n in enumerate("xyz", 1)
    ]
    problem = plant(FULL, materials=[feed(300)], orders=tuple(orders))
    first = solved(problem)
    assert starts(first) == {"b1": 0, "b2": 2, "b3": 4}
    second = solved(replace(problem, units=down(0, 2)), warm_start=first)
    assert len(second.schedule.batches) == 3
    assert [each.batches for each in second.orders] == [("b1",), ("b2",), ("b3",)]
    assert second.history.next_id == 4


@pytest.mark.parametrize("warm", [True, False])
def test_no_id_is_given_twice_from_plan_to_plan(warm):
    problem = plant(FULL, horizon=6)
    result, seen = solved(problem), []
    for _ in range(3):
        seen.append(starts(result))
        problem = advance(problem, result, 3, extend=True)
        result = solved(problem, warm_start=result if warm else None)
    kept = [{"b2": -1, "b3": 1, "b4": 3}, {"b4": 0, "b5": 2, "b6": 4}]
    fresh = [{"b2": -1, "b4": 1, "b5": 3}, {"b6": 0, "b7": 2, "b8": 4}]
    assert seen == [{"b1": 0, "b2": 2, "b3": 4}, *(kept if warm else fresh)]


def test_the_id_of_a_dropped_batch_is_not_used_again():
    first = solved(plant(FULL, horizon=6))
    second = solved(plant(FULL, horizon=4), warm_start=first)
    third = solved(plant(FULL, horizon=6), warm_start=second)
    assert (set(starts(second)), starts(third)) == ({"b1", "b2"}, {"b1": 0, "b2": 2, "b4": 4})


def test_a_postponed_batch_keeps_its_id():
    problem = plant(FULL, materials=[feed(100)])
    first = solved(problem)
    later = advance(
        problem, first, 3, actuals=Actuals(batches=(ActualBatch(id="b1", postponed=True),))
    )
    assert starts(solved(later, warm_start=first)) == {"b1": 0}


@pytest.mark.parametrize("uses", [{}, {"Crew": 1}], ids=["plain", "placed"])
def test_changeovers_keep_their_ids_too(uses):
    rule = Changeover(from_task="Make", to_task="Make", duration=1, uses=uses)
    crew = (Resource(name="Crew", capacity=1),)
    problem = plant(FULL, horizon=8, units=[Unit(name="A", changeovers=(rule,))], resources=crew)
    first = solved(problem, lambda progress: progress.objective == close_to(300))
    later = advance(problem, first, 4, extend=True)
    second = solved(later, lambda progress: progress.objective == close_to(300), warm_start=first)
    changes = [(each.id, each.next_batch) for each in second.schedule.changeovers]
    assert changes == [("c2", "b3"), ("c4", "b4")]


# Two batches at 1 and 4 h leave no room for a third in 7 h. One move earns 100 more.
LOOSE = plant(FULL, horizon=7)
LOOSE_PLAN = result_of(plan(batch("b1", 1), batch("b2", 4), length=7))


@both_engines
@pytest.mark.parametrize(("cost", "profit", "paid"), [(30, 300, 30), (150, 200, 0)])
def test_a_batch_moves_only_where_that_pays(engine, cost, profit, paid):
    result = solved(
        LOOSE, warm_start=LOOSE_PLAN, move_cost=cost, engine=engine, until=net(profit - paid)
    )
    assert (result.objective, result.totals.profit) == (close_to(profit), close_to(profit))
    assert result.move_cost == paid
    assert len(batchloom.diff(LOOSE_PLAN, result).moved) == paid / cost


def net(value):
    return lambda progress: (
        progress.result and progress.objective - progress.result.move_cost == close_to(value)
    )


def test_the_bound_stays_the_profits():
    result = solved(LOOSE, warm_start=LOOSE_PLAN, move_cost=150)
    assert (result.status, result.objective) == (Status.FEASIBLE, close_to(200))
    assert result.bound >= 300


def test_a_breakdown_moves_one_batch_and_not_all():
    # Shifting all four by an hour earns the same as putting the first one last.
    problem = plant(FULL, materials=[feed(400)], horizon=11)
    first = result_of(plan(*(batch(f"b{n + 1}", 2 * n + 0.25) for n in range(4)), length=11))
    result = solved(replace(problem, units=down(0, 1.25)), warm_start=first, move_cost=5)
    assert starts(result) == {"b2": 2.25, "b3": 4.25, "b4": 6.25, "b1": 8.25}
    assert (result.objective, result.move_cost) == (close_to(400), 5)


def test_a_makespan_comes_before_the_cost_of_moves():
    order = Order(material="Product", amount=200)
    problem = plant(
        FULL,
        task("Other", mode("B", duration=1), outputs={"Scrap": 1}),
        goal=SOONEST,
        orders=(order,),
    )
    first = result_of(
        plan(batch("b1", 0), batch("b2", 3), batch("b3", 1.5, "Other", "B", hours=1), length=5)
    )
    result = solved(problem, warm_start=first, move_cost=1000)
    assert (starts(result), result.move_cost) == ({"b1": 0, "b2": 2, "b3": 1.5}, 1000)


def test_a_move_cost_needs_a_warm_start():
    with pytest.raises(batchloom.InputError, match="move_cost: needs a warm_start"):
        batchloom.solve(LOOSE, move_cost=1)


def test_a_frozen_batch_is_kept_whatever_it_costs():
    frozen = fixed("b1", 1, frozen=True), fixed("b2", 4, frozen=True)
    result = solved(replace(LOOSE, fixed_batches=frozen))
    assert (starts(result), result.schedule.released) == ({"b1": 1, "b2": 4}, ())


def test_downtime_that_is_added_later_releases_a_frozen_batch():
    frozen = fixed("b1", 1, frozen=True), fixed("b2", 4, frozen=True)
    problem = replace(LOOSE, fixed_batches=frozen, units=down(2.5, 3.5))
    result = solved(problem)
    assert (starts(result), result.schedule.released) == ({"b1": 0, "b2": 4}, ("b1",))
    assert any("cannot run as frozen: batch b1" in each for each in result.warnings)
    assert batchloom.verify(problem, result).valid


def test_frozen_batches_that_only_a_search_finds_impossible_are_released_one_by_one():
    # The order needs two hours in A by 5 h. The frozen batches leave no such gap, and one must go.
    other = task("Other", mode(min_batch=100, duration=1), outputs={"Spare": 1})
    order = Order(material="Product", amount=100, due=5)
    frozen = tuple(fixed(f"f{start}", start, "Other", frozen=True) for start in (1, 3, 7))
    problem = plant(FULL, other, materials=[feed(400)], orders=(order,), fixed_batches=frozen)
    result = solved(
        problem, lambda progress: progress.result and len(progress.result.schedule.released) == 1
    )
    assert result.schedule.released in (("f1",), ("f3",))
    assert starts(result)["f7"] == 7


def test_a_plant_that_is_infeasible_without_its_frozen_batches_says_why():
    order = Order(material="Product", amount=500, due=5)
    problem = plant(FULL, orders=(order,), fixed_batches=(fixed("b1", 1, frozen=True),))
    result = solved(problem)
    assert result.status is Status.INFEASIBLE
    assert not any("fixed_batches" in each.path for each in result.explanation.conflict)


def test_a_replan_after_a_breakdown_keeps_what_is_frozen():
    problem = line(HELD, Material(name="Feed", initial=300), order={"late_cost": 1})
    batches = [batch(f"b{n + 1}", 2 * n, "Mix") for n in range(3)]
    batches += [batch(f"b{n + 4}", 2 * n + 2, "Pack", "B") for n in range(3)]
    first = describe(
        problem, plan(*batches, length=20, shipments=(Shipment(order="first", time=6),))
    )
    actuals = Actuals(breakdowns=(Breakdown(unit="B", start=4, end=9),))
    later, _ = carry_forward(problem, first, 1, actuals=actuals, freeze=8)
    second = solved(later, warm_start=first, move_cost=1)
    # B is back at 8 h on the new clock. b5 then packs what b2 holds, and b3 follows.
    assert starts(second) == {"b1": -1, "b2": 1, "b4": 1, "b3": 8, "b5": 8, "b6": 10}
    (late,) = batchloom.diff(first, second).later_orders
    assert (late.old_time, late.new_time, second.move_cost) == (5, 10, 3)


def test_frozen_batches_may_be_at_odds_by_the_rounding_of_their_times():
    # As written, f2 starts 5e-9 h before the wash of f1 is over.
    first = task("Mix", mode("A", duration=1 / 3, wash=CLEANING), outputs={"Mid": 1})
    second = task("Pack", mode("B"), inputs={"Mid": 1})
    frozen = (
        fixed("f1", 0.10011, "Mix", frozen=True),
        fixed("f2", 0.10011 + 4 / 3 - 5e-9, "Mix", frozen=True),
    )
    problem = plant(first, second, materials=[HELD, feed(200)], fixed_batches=frozen)
    result = solved(problem, lambda progress: progress.objective == close_to(200))
    assert not any("frozen" in each for each in result.warnings)
    assert result.objective == close_to(200)


def test_the_cost_of_moves_does_not_stand_in_the_way_of_a_first_schedule():
    # A rush order and a shortfall of ketchup both need many of the earlier batches to move.
    problem = batchloom.load(ROOT / "tests/data/replans/sauces.yaml")
    earlier = batchloom.load_result(ROOT / "tests/data/replans/sauces.earlier.json")
    result = solved(problem, lambda progress: progress.result, warm_start=earlier, move_cost=50)
    assert {each.state for each in result.orders} == {OrderState.ON_TIME, OrderState.AFTER_HORIZON}
