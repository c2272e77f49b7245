from dataclasses import replace

import pytest
from support.replay import accepted, fixed, mode, rejected, result_of
from support.tiny_plants import SOONEST
from support.two_stages import HELD, MIX, PACK, PLAN, ZERO_WAIT, after, by_id, line

import batchloom
from batchloom.plant import ActualBatch, Breakdown, ClosedOrder, Downtime, History, Unit
from batchloom.plant.carry import advance, remaining_schedule
from batchloom.plant.causes import evident_conflict

B_DOWN = (Breakdown(unit="B", start=3.5, end=12),)


def frozen_ids(problem):
    return sorted(each.id for each in problem.fixed_batches if each.frozen)


def test_the_batches_that_start_soon_are_frozen():
    later, warnings = after(line(), 1, freeze=3)
    assert (frozen_ids(later), warnings) == (["b2", "b4"], ())
    assert by_id(later)["b4"] == fixed("b4", 1, "Pack", "B", frozen=True)
    accepted(later, remaining_schedule(line(), result_of(PLAN), 1))


def test_frozen_batches_stay_frozen_through_the_next_advance():
    later, _ = after(line(), 1, freeze=4)
    rest = remaining_schedule(line(), result_of(PLAN), 1)
    assert frozen_ids(advance(later, result_of(rest), 2)) == ["b3", "b5"]


def test_a_breakdown_releases_only_what_it_makes_impossible():
    later, warnings = after(line(order={"late_cost": 1}), 1, freeze=9, breakdowns=B_DOWN)
    assert frozen_ids(later) == ["b2", "b3"]
    assert warnings[0].startswith("released, and not frozen: b4 (B is down), b5 (")
    assert "b6" in warnings[0]


@pytest.mark.parametrize(("mid", "kept"), [(ZERO_WAIT, ["b1", "b4"]), (HELD, ["b1", "b2", "b4"])])
def test_what_cannot_wait_for_a_released_batch_is_released_too(mid, kept):
    # b5 must wait. Mid that may wait does so in A, which then has no room for b3.
    down = (Breakdown(unit="B", start=4, end=12),)
    later, _ = after(line(mid, order={"late_cost": 1}), 0, freeze=9, breakdowns=down)
    assert frozen_ids(later) == kept


def test_the_rest_of_a_lot_stays_frozen_where_another_unit_can_stand_in():
    tasks = MIX, replace(PACK, modes=(mode("B"), mode("C")))
    later, _ = after(line(ZERO_WAIT, tasks=tasks), 1, freeze=9, breakdowns=B_DOWN)
    assert frozen_ids(later) == ["b2", "b3"]


def test_a_late_batch_releases_those_that_wait_for_it():
    later, warnings = after(line(order={"late_cost": 1}), 3, ActualBatch(id="b4", end=5), freeze=2)
    assert frozen_ids(later) == ["b3"]
    assert warnings == ("released, and not frozen: b5 (B is occupied by b4)",)


def test_a_small_slip_shifts_the_frozen_batches_and_those_that_cannot_wait_for_them():
    down = (Breakdown(unit="B", start=6, end=6.25),)
    later, warnings = after(line(ZERO_WAIT), 3, freeze=9, breakdowns=down)
    starts = {name: each.start for name, each in by_id(later).items() if each.frozen}
    assert starts == {"b3": 1.25, "b5": 1, "b6": 3.25}
    assert warnings[0].startswith("frozen a little off the plan: ")


def test_a_batch_follows_an_input_that_is_a_little_early_or_short():
    actual = ActualBatch(id="b1", end=1.9, output_factor=0.95)
    later, _ = after(line(ZERO_WAIT), 1, actual, freeze=2)
    assert by_id(later)["b4"] == fixed("b4", 0.9, "Pack", "B", size=95, frozen=True)


def test_a_start_that_is_still_to_come_freezes_its_batch_there():
    later, _ = after(line(), 1, ActualBatch(id="b6", start=15, size=60))
    assert by_id(later)["b6"] == fixed("b6", 14, "Pack", "B", size=60, frozen=True)


def test_only_a_frozen_batch_may_be_released():
    problem = line(fixed_batches=(fixed("b6", 9, "Pack", "B", frozen=True),))
    rejected(problem, PLAN, 8, "it is fixed as")
    assert "b6" in accepted(problem, replace(PLAN, released=("b6",))).warnings[0]
    firm = line(fixed_batches=(fixed("b6", 9, "Pack", "B"),))
    rejected(firm, replace(PLAN, released=("b6",)), 8, "no frozen batch")
    assert (
        advance(problem, result_of(replace(PLAN, released=("b6",))), 5).fixed_batches[-1].id == "b5"
    )


def test_a_frozen_batch_proves_no_conflict_and_keeps_its_place_in_paths():
    down = (Unit(name="A", downtime=(Downtime(start=10, end=20),)),)
    soft, firm = fixed("soft", 11, "Mix", frozen=True), fixed("firm", 15, "Mix")
    assert evident_conflict(line(units=down, fixed_batches=(soft,))) is None
    conflict = evident_conflict(line(units=down, fixed_batches=(soft, firm))).conflict
    assert conflict[0].path == "fixed_batches[1]"


@pytest.mark.parametrize("hours", [-1, float("nan"), "8h", True])
def test_a_freeze_is_some_hours(hours):
    with pytest.raises(batchloom.InputError, match="freeze: must be from 0"):
        after(line(), 1, freeze=hours)


def test_extend_keeps_the_horizons_length_also_from_the_plans_end():
    for time in (7, 20):
        assert advance(line(), result_of(PLAN), time, extend=True).goal.max_profit.horizon == 20
    soonest = replace(
        line(), goal=replace(SOONEST, min_makespan=replace(SOONEST.min_makespan, max_horizon=30))
    )
    assert advance(soonest, result_of(PLAN), 1, extend=True).goal == soonest.goal


def test_the_history_knows_the_next_id_the_time_and_the_shipped_orders():
    closed = ClosedOrder(id="first", material="Product", amount=200, due=-1)
    history = History(next_id=7, elapsed=7, closed_orders=(closed,))
    assert advance(line(), result_of(PLAN), 7).history == history
    assert advance(line(), result_of(PLAN, history=History(next_id=30)), 7).history.next_id == 30
