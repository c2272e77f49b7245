"""Rules 1, 2 and 7 on tiny plants."""

from dataclasses import replace

import pytest
from support.replay import accepted, batch, cycle, mode, plan, plant, rejected, task

from batchloom.plant import (
    Discharge,
    Goal,
    Material,
    MaxProfitRate,
    MinMakespan,
    Order,
    Wash,
    WashRun,
)


def line(wash=None, **storage):
    return plant(
        task("Mix", mode("A", wash=wash), outputs={"Mid": 1}),
        task("Finish", mode("B"), inputs={"Mid": 1}),
        materials=[Material(name="Mid", **storage)],
    )


def mix(start, *parts, **fields):
    discharges = tuple(Discharge(material="Mid", time=time, amount=kg) for time, kg in parts)
    return batch(f"mix{start}", start, "Mix", discharges=discharges, **fields)


def finish(start, size=100):
    return batch(f"finish{start}", start, "Finish", "B", size=size)


def test_times_match_within_the_tolerance_only():
    zero_wait = line(capacity=0)
    accepted(zero_wait, plan(mix(0), finish(2 + 9e-6)))
    accepted(zero_wait, plan(mix(0), finish(2 - 9e-6)))
    rejected(zero_wait, plan(mix(0), finish(2 + 2e-5)), 2, "above its capacity")
    rejected(zero_wait, plan(mix(0), finish(2 - 2e-5)), 2, "falls to -100")


def test_amounts_match_within_a_share_of_the_largest_movement():
    accepted(line(), plan(mix(0, size=99.9991), finish(2)))
    rejected(line(), plan(mix(0, size=99.998), finish(2)), 2, "falls to -0.002")


def test_the_smallest_batch_is_a_hundredth_by_default():
    accepted(plant(), plan(batch("a", 0, size=1)))
    rejected(plant(), plan(batch("a", 0, size=0.9)), 1, "outside 1 to 100")


def test_duration_grows_with_size():
    problem = plant(task("Make", mode(duration_per_mass=0.01)))
    accepted(problem, plan(batch("a", 0, size=50, hours=2.5)))
    rejected(problem, plan(batch("a", 0, size=50)), 1, "takes 2.5 h")


def test_material_that_waits_keeps_its_unit_occupied():
    problem = line(capacity=0, may_wait_in_unit=True)
    waiting = mix(0, (2, 40), (4, 60)), finish(2, 40), finish(4, 60)
    accepted(problem, plan(*waiting, mix(4), finish(6)))
    rejected(problem, plan(*waiting, mix(3, (6, 100)), finish(6)), 1, "for 1 h more")
    rejected(line(capacity=0), plan(*waiting), 2, "may not wait")


def test_discharges_are_complete_and_not_early():
    problem = line(may_wait_in_unit=True)
    rejected(problem, plan(mix(0, (3, 90))), 2, "discharges 90 of Mid, but has 100")
    rejected(problem, plan(mix(0, (1, 100))), 2, "before that is ready")
    rejected(problem, plan(mix(0, (2, 110), (3, -10))), 2, "negative")
    rejected(problem, plan(mix(0, (11, 100))), 1, "after the schedule's end")
    stray = batch("a", 0, "Mix", discharges=(Discharge(material="Product", time=2, amount=1),))
    rejected(problem, plan(stray), 2, "does not make")


def test_an_empty_discharge_does_not_occupy_the_unit():
    accepted(line(may_wait_in_unit=True), plan(mix(0, (2, 100), (9, 0)), mix(2)))


def test_the_wash_follows_the_last_discharge():
    problem, waiting = line(Wash(duration=1), may_wait_in_unit=True), mix(0, (4, 100))
    accepted(problem, plan(waiting, washes=(WashRun(batch="mix0", start=4, end=5),)))
    early = (WashRun(batch="mix0", start=2, end=3),)
    rejected(problem, plan(waiting, washes=early), 6, "empty at 4 h")


def test_an_output_may_be_ready_before_the_end():
    problem = line(capacity=0)
    early = replace(problem.tasks[0], ready_after={"Mid": 1})
    accepted(replace(problem, tasks=(early, problem.tasks[1])), plan(mix(0), finish(1)))


def test_orders_add_up_and_may_be_exact():
    orders = (Order(material="Product", amount=60), Order(material="Product", amount=30))
    accepted(plant(orders=orders), plan(batch("a", 0)))
    rejected(plant(orders=orders), plan(batch("a", 0, size=80)), 2, "90 is ordered")
    exact = tuple(replace(order, exact=True) for order in orders)
    accepted(plant(orders=exact), plan(batch("a", 0, size=90)))
    rejected(plant(orders=exact), plan(batch("a", 0)), 2, "exactly 90")


@pytest.mark.parametrize(("capacity", "warned"), [(0, True), (99, True), (100, False)])
def test_a_swap_of_two_full_units_carries_a_warning(capacity, warned):
    problem = plant(
        task("MakeX", mode("A"), outputs={"X": 1}),
        task("MakeY", mode("B"), outputs={"Y": 1}),
        task("UseY", mode("A"), inputs={"Y": 1}),
        task("UseX", mode("B"), inputs={"X": 1}),
        materials=[Material(name="X", capacity=capacity), Material(name="Y", capacity=0)],
    )
    first = batch("1", 0, "MakeX"), batch("2", 0, "MakeY", "B")
    verdict = accepted(problem, plan(*first, batch("3", 2, "UseY"), batch("4", 2, "UseX", "B")))
    assert any("A and B swap their contents at 2 h" in w for w in verdict.warnings) is warned


def test_a_chain_of_transfers_is_no_swap():
    verdict = accepted(line(capacity=0), plan(mix(0), mix(2), finish(2), finish(4)))
    assert verdict.warnings == ()


def test_profit_counts_feeds_and_batch_costs():
    problem = plant(
        task("Make", mode(cost=7, cost_per_mass=0.1)),
        materials=[Material(name="Feed", unlimited=True, price=0.25)],
    )
    # 100 of product - 25 of feed - (7 + 10) for the batch
    assert accepted(problem, plan(batch("a", 0))).objective == pytest.approx(58)


def test_makespan_and_rate():
    orders = (Order(material="Product", amount=100),)
    soonest = plant(orders=orders, goal=Goal(min_makespan=MinMakespan(max_horizon=5)))
    assert accepted(soonest, plan(batch("a", 0), length=2), bound=1.5).objective == 2
    rejected(soonest, plan(batch("a", 0), length=2), 7, "the bound is 3", bound=3.0)
    rejected(soonest, plan(batch("a", 0), length=6), 7, "0 to 5 h")
    rate = plant(orders=orders, goal=Goal(max_profit_rate=MaxProfitRate(max_horizon=5)))
    assert accepted(rate, plan(batch("a", 0), length=4)).objective == 25
    rejected(rate, plan(length=0), 7, "no profit per hour")


def test_a_cycle_wraps_round():
    problem = replace(line(capacity=0), goal=cycle(3))
    # The mix ends at 4, which is clock 1.
    assert accepted(problem, plan(mix(2), finish(1), length=3)).objective == pytest.approx(100 / 3)
    rejected(problem, plan(mix(2), finish(2), length=3), 2, "above its capacity")
    rejected(problem, plan(mix(3), finish(2), length=3), 7, "does not start within")
    rejected(problem, plan(mix(2), finish(1), length=4), 7, "must be 3 h")
    rejected(problem, plan(length=0), 7, "no length")


def test_occupations_do_not_overlap_across_the_end_of_a_cycle():
    accepted(plant(goal=cycle(4)), plan(batch("a", 1), batch("b", 3), length=4))
    late = plan(batch("a", 0.5), batch("b", 3), length=4)
    assert rejected(plant(goal=cycle(4)), late, 1, "occupied by batch b").batch == "a"
    rejected(plant(goal=cycle(1.5)), plan(batch("a", 0), length=1.5), 7, "longer than the cycle")


def test_an_intermediate_returns_to_its_start_stock():
    problem = replace(line(initial=50, capacity=150), goal=cycle(4))
    balanced = plan(finish(0), mix(1), length=4, start_stock={"Mid": 100})
    accepted(problem, balanced)
    rejected(problem, replace(balanced, start_stock={}), 2, "falls to -100")
    rejected(problem, replace(balanced, start_stock={"Mid": 200}), 7, "outside its limits")
    surplus = plan(finish(0, 60), mix(1), length=4, start_stock={"Mid": 60})
    rejected(problem, surplus, 7, "starts the cycle at 60, but ends it at 100")
    sold = replace(line(price=2, surplus_sold=True), goal=cycle(4))
    assert accepted(sold, surplus).totals.profit == pytest.approx(60 + 2 * 40)
    deficit = plan(finish(0), mix(1, size=60), length=4, start_stock={"Mid": 100})
    rejected(sold, deficit, 7, "ends it at 60")
