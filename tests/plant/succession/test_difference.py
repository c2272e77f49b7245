from dataclasses import replace
from datetime import UTC, datetime
from random import Random

import pytest
from support.replay import batch, plan, result_of

import batchloom
from batchloom.plant import (
    BatchChange,
    Difference,
    History,
    OrderChange,
    OrderOutcome,
    Result,
    Shipment,
)
from batchloom.plant.succession.pairing import paired

OLD = result_of(plan(*(batch(f"b{n + 1}", 2 * n) for n in range(5))))


def test_a_plan_does_not_differ_from_itself():
    assert batchloom.diff(OLD, OLD) == Difference(unchanged=5)


def test_each_kind_of_change_on_the_new_clock():
    # At 3 h, b1 is over and b2 runs.
    batches = batch("b2", -1), batch("b3", 1.5), batch("b4", 3.01, size=50), batch("b6", 5, "Other")
    new = result_of(plan(*batches), history=History(elapsed=3))
    assert batchloom.diff(OLD, new) == Difference(
        added=(BatchChange(new=batches[3]),),
        dropped=(BatchChange(old=batch("b5", 5)),),
        moved=(BatchChange(old=batch("b3", 1), new=batches[1]),),
        resized=(BatchChange(old=batch("b4", 3), new=batches[2]),),
        unchanged=1,
    )


def test_a_batch_that_has_started_late_has_not_been_moved():
    new = result_of(plan(batch("b5", -0.5, size=90)), history=History(elapsed=9))
    assert batchloom.diff(OLD, new) == Difference()


def test_dates_line_plans_up_and_a_postponed_batch_can_be_dropped():
    old = replace(OLD, start_time=datetime(2027, 3, 1, 6, tzinfo=UTC))
    new = result_of(plan(batch("b5", 1)), start_time=datetime(2027, 3, 1, 13, tzinfo=UTC))
    assert batchloom.diff(old, new) == Difference(unchanged=1)
    postponed = replace(new, history=History(postponed=("b4",)))
    assert batchloom.diff(old, postponed).dropped == (BatchChange(old=batch("b4", -1)),)


def test_plans_that_were_solved_apart_are_paired_by_task():
    old = result_of(plan(batch("b1", 0), batch("b2", 2, "Other")))
    new = result_of(plan(batch("b1", 0, "Other", "B"), batch("b2", 0)))
    difference = batchloom.diff(old, new)
    assert [(each.old.id, each.new.id) for each in difference.moved] == [("b2", "b1")]
    assert (difference.added, difference.dropped, difference.unchanged) == ((), (), 1)


def test_orders_that_got_later_or_earlier():
    def shipping(missed, elapsed=0, **times):
        shipments = tuple(Shipment(order=name, time=time) for name, time in times.items())
        schedule = plan(shipments=shipments, missed_orders=(missed,))
        return result_of(schedule, history=History(elapsed=elapsed))

    old = shipping("won", gone=0.5, same=4, later=5, lost=6)
    difference = batchloom.diff(old, shipping("lost", 1, same=3, later=7, won=8, rush=2))
    assert difference.later_orders == (
        OrderChange(order="later", old_time=4, new_time=7),
        OrderChange(order="lost", old_time=5),
    )
    assert difference.earlier_orders == (OrderChange(order="won", new_time=8),)


def test_both_results_need_a_schedule():
    with pytest.raises(batchloom.InputError) as caught:
        batchloom.diff(Result(), "new.json")
    assert [fault.path for fault in caught.value.faults] == ["old.schedule", "new"]


def test_the_same_order_counts_before_the_same_time():
    old, new = [batch("a", 0), batch("b", 2)], [batch("x", 2), batch("y", 4)]

    def serving(first, second):
        return [
            OrderOutcome(order="1", batches=(first,)),
            OrderOutcome(order="2", batches=(second,)),
        ]

    def ids(*orders):
        return {(one.id, other.id) for one, other in paired(old, new, *orders)}

    assert ids(serving("a", "b"), serving("x", "y")) == {("a", "x"), ("b", "y")}
    assert ids([], []) == {("b", "x"), ("a", "y")}


@pytest.mark.parametrize("seed", range(10))
def test_the_nearest_two_are_paired_first(seed):
    chance = Random(seed)
    old = [batch(f"o{n}", chance.uniform(0, 50)) for n in range(chance.randint(1, 12))]
    new = [batch(f"n{n}", chance.uniform(0, 50), unit="B") for n in range(chance.randint(1, 12))]
    expected = {}
    for _, one, other in sorted((abs(a.start - b.start), a.id, b.id) for a in old for b in new):
        if one not in expected and other not in expected.values():
            expected[one] = other
    assert {one.id: other.id for one, other in paired(old, new, [], [])} == expected
