from dataclasses import replace
from random import Random

import pytest
from support.replay import batch, fixed, flat, mode, plan, plant, result_of, task
from support.tiny_plants import CLEANING, cold, heat, hot
from support.two_stages import HELD, MIX, PACK, PLAN, ZERO_WAIT, after, by_id, line, stocks

import batchloom
from batchloom.plant import (
    ActualBatch,
    Actuals,
    BatchState,
    Breakdown,
    CountedStock,
    Discharge,
    Downtime,
    HeatMatch,
    Material,
    OlderStock,
    Receipt,
    Unit,
    WashRun,
)
from batchloom.plant.carry import carry_forward
from batchloom.plant.derived import describe
from benchmarks.planted import planted


def test_a_running_batch_that_is_late_and_short_becomes_a_fact():
    later, warnings = after(line(), 1, ActualBatch(id="b1", end=3.5, output=90))
    assert later.fixed_batches == (fixed("b1", -1, "Mix", end=2.5, output_factor=0.9),)
    assert warnings == ()


def test_a_batch_that_the_plan_has_finished_gives_nothing_while_it_runs():
    # b1 keeps A, and its Mid, so neither b2 nor b4 can have started at 2 h.
    later, warnings = after(line(), 3, ActualBatch(id="b1", end=4))
    assert later.fixed_batches == (fixed("b1", -3, "Mix", end=1),)
    assert stocks(later) == {"Feed": 900, "Mid": 0, "Product": 0}
    assert later.history.postponed == ("b2", "b4")
    assert warnings == (
        "taken as not started: b2 (A is occupied by b1), b4 (it needs the output of b1)",
    )


def test_batches_that_are_not_listed_start_as_soon_as_they_can():
    later, warnings = after(line(), 3, ActualBatch(id="b1", end=2.5))
    assert {name: each.start for name, each in by_id(later).items()} == {"b2": -0.5, "b4": -0.5}
    assert later.history.postponed == ()
    assert "as large as possible: b2 (A is occupied by b1), b4 (" in warnings[0]


def test_a_low_yield_shrinks_the_next_batch_and_leaves_its_order_open():
    later, warnings = after(line(ZERO_WAIT, order={}), 7, ActualBatch(id="b1", output_factor=0.9))
    assert stocks(later) == {"Feed": 700, "Mid": 0, "Product": 190}
    assert [(each.id, each.due, each.late_cost) for each in later.orders] == [("first", -1, 0)]
    assert later.history.closed_orders == ()
    assert "taken as not shipped, for lack of goods: order first" in warnings[1]


def test_stock_makes_up_for_a_low_yield():
    problem = line(Material(name="Mid", initial=30))
    later, warnings = after(problem, 7, ActualBatch(id="b1", output_factor=0.9))
    assert (stocks(later), later.orders, warnings) == (
        {"Feed": 700, "Mid": 20, "Product": 0},
        (),
        (),
    )


def test_an_order_that_cannot_be_late_lapses():
    problem = line(order={"missed_cost": 5})
    later, warnings = after(problem, 7, ActualBatch(id="b5", postponed=True))
    assert later.orders == ()
    assert stocks(later)["Product"] == 100
    assert "order 'first' is dropped" in warnings[0]


def test_a_scrapped_batch_takes_its_lot_with_it():
    later, _ = after(line(ZERO_WAIT), 5, ActualBatch(id="b1", output_factor=0))
    assert later.history.postponed == ("b4",)
    assert (set(by_id(later)), stocks(later)["Product"]) == ({"b3", "b5"}, 0)


def test_an_output_stays_in_its_unit_while_its_taker_is_postponed():
    later, _ = after(line(HELD), 3, ActualBatch(id="b4", postponed=True))
    assert later.fixed_batches == (fixed("b1", -3, "Mix", held={"Mid": 100}, output_factor=1),)
    assert later.history.postponed == ("b2", "b4")


def test_an_output_without_storage_must_be_used_unless_it_is_counted_as_gone():
    postponed = ActualBatch(id="b4", postponed=True)
    later, warnings = after(line(ZERO_WAIT), 3, postponed)
    assert later.receipts == (Receipt(material="Mid", amount=100),)
    assert "100 kg of Mid has no room in storage" in warnings[0]
    gone = after(line(ZERO_WAIT), 3, postponed, stocks=(CountedStock(material="Mid"),))
    assert (gone.problem.receipts, gone.warnings) == ((), ())


def test_what_a_smaller_batch_leaves_without_storage_is_lost():
    later, warnings = after(line(ZERO_WAIT), 5, ActualBatch(id="b4", size=95))
    assert (later.receipts, by_id(later)["b5"].size, stocks(later)["Product"]) == ((), 100, 95)
    assert warnings == ("taken as lost, as it has no storage: 5 kg of Mid",)


def test_a_batch_may_run_early_elsewhere_or_without_a_plan():
    problem = line(tasks=(replace(MIX, modes=(mode("A"), mode("C", duration=3))), PACK))
    early = ActualBatch(id="b3", unit="C", start=0.5, size=80)
    extra = ActualBatch(id="b40", task="Mix", unit="C", start=0, end=0.4, size=10)
    later, _ = after(problem, 1, early, extra)
    assert by_id(later)["b3"] == fixed("b3", -0.5, "Mix", "C", size=80, output_factor=1)
    assert stocks(later) == {"Feed": 810, "Mid": 10, "Product": 0}
    assert later.history.next_id == 41


def test_an_unplanned_batch_draws_what_a_unit_holds():
    held = fixed("b1", -2, "Mix", held={"Mid": 100})
    waiting = batch("b1", -2, "Mix", discharges=(Discharge(material="Mid", time=5, amount=100),))
    schedule = plan(waiting, batch("b2", 5, "Pack", "B"), length=20)
    problem = replace(line(HELD, fixed_batches=(held,)), orders=())
    extra = ActualBatch(id="x", task="Pack", unit="B", start=0.5, size=40)
    later, _ = after(problem, 1, extra, schedule=schedule)
    assert by_id(later)["b1"].held == {"Mid": 60}


def test_a_wash_moves_with_its_batch():
    problem = plant(task("Make", mode(wash=CLEANING)))
    schedule = plan(batch("b1", 0), washes=(WashRun(batch="b1", start=2, end=3),))
    later, _ = after(problem, 3.5, ActualBatch(id="b1", end=3), schedule=schedule)
    assert (later.fixed_batches[0].end, later.fixed_batches[0].wash.start) == (-0.5, -0.5)
    done, _ = after(problem, 2.5, ActualBatch(id="b1", end=1), schedule=schedule)
    assert (done.fixed_batches, done.units[0].idle_since) == ((), -0.5)


def test_a_match_ends_where_one_of_its_batches_has_left_its_times():
    problem = plant(hot(), cold(), heat=heat(direct=True))
    batches = batch("b1", 0, "Hot"), batch("b2", 0, "Cold", "B")
    schedule = plan(*batches, heat_matches=(HeatMatch(hot="b1", cold="b2", energy=100),))
    late, _ = after(problem, 1, ActualBatch(id="b2", start=0.2), schedule=schedule)
    assert [each.partner_batch for each in late.fixed_batches] == ["", ""]
    short, _ = after(problem, 1, ActualBatch(id="b2", output_factor=0.5), schedule=schedule)
    assert [each.partner_batch for each in short.fixed_batches] == ["b2", "b1"]


def test_a_count_replaces_the_stock_and_keeps_its_ages():
    problem = line(Material(name="Product", price=1, max_wait=30))
    later, _ = after(problem, 5, stocks=(CountedStock(material="Product", amount=80),))
    product = next(each for each in later.materials if each.name == "Product")
    assert (product.initial, product.older_stock) == (80, (OlderStock(amount=80, ready=-1),))


@pytest.mark.parametrize("mid", [Material(name="Mid"), HELD], ids=["stored", "held"])
def test_what_has_expired_meanwhile_is_gone(mid):
    problem = line(replace(mid, max_wait=0.5))
    later, warnings = after(problem, 3, ActualBatch(id="b4", postponed=True))
    assert (stocks(later)["Mid"], later.fixed_batches[0].held) == (0, {})
    assert warnings[-1] == "taken as thrown away, as it is older than its max_wait: 100 kg of Mid"


def test_a_breakdown_becomes_downtime_and_its_running_batch_a_fact():
    later, warnings = after(line(), 1, breakdowns=(Breakdown(unit="A", end=9),))
    assert later.units[0].downtime == (Downtime(start=0, end=8),)
    assert later.fixed_batches == (fixed("b1", -1, "Mix", output_factor=1),)
    assert "in a unit that is down: b1" in warnings[0]


def test_no_batch_starts_during_a_breakdown():
    later, _ = after(line(), 3, breakdowns=(Breakdown(unit="B", start=1, end=9),))
    assert (later.history.postponed, stocks(later)["Mid"]) == (("b4",), 100)


def test_downtime_that_was_added_to_the_problem_is_a_breakdown():
    down = line(units=(Unit(name="B", downtime=(Downtime(start=3, end=9),)),))
    stated = after(line(), 1, freeze=8, breakdowns=(Breakdown(unit="B", start=3, end=9),))
    assert after(down, 1, freeze=8) == stated


def test_a_state_says_what_empty_times_do_not():
    def told(time, name, state):
        return after(line(), time, ActualBatch(id=name, state=state))

    assert told(3, "b4", BatchState.NOT_STARTED).problem.history.postponed == ("b4",)
    assert told(3, "b6", BatchState.NOT_STARTED) == after(line(), 3)
    running, warnings = told(3, "b1", BatchState.RUNNING)
    assert [(each.id, each.end) for each in running.fixed_batches] == [
        ("b1", pytest.approx(1 / 60))
    ]
    assert "taken to end within a minute, for want of an expected end: b1" in warnings
    finished, _ = told(1, "b1", BatchState.FINISHED)
    assert (finished.fixed_batches, stocks(finished)["Mid"]) == ((), 100)


def test_what_empty_times_are_taken_for_is_said():
    _, warnings = after(line(), 3, ActualBatch(id="b1", start=0), ActualBatch(id="b2"))
    assert [each.partition(";")[0] for each in warnings] == [
        "taken as started, without a start: b2",
        "taken as finished in the planned time: b1",
    ]


def test_a_start_before_the_input_was_made_is_doubted():
    _, warnings = after(line(ZERO_WAIT), 3, ActualBatch(id="b4", start=1, end=3.5))
    assert "started before an input was made, so a time is wrong: b4 (Mid of b1)" in warnings


def test_a_problem_that_the_actuals_make_infeasible_is_said_to_be():
    _, warnings = after(line(order={}), 1, ActualBatch(id="b1", end=3.5))
    assert warnings[-1].startswith("the new problem has no schedule until it is changed: 200 kg")


def test_an_id_in_another_letter_case_is_the_planned_batch():
    stated = ActualBatch(id="B1", task="Mix", unit="A", start=0, size=100)
    assert after(line(), 1, stated) == after(line(), 1)


def test_actuals_from_before_the_plan_are_passed_over():
    later, warnings = after(line(), 1, ActualBatch(id="old", start=-9, end=-7))
    assert later == after(line(), 1).problem
    assert "old are passed over" in warnings[0]


@pytest.mark.parametrize(
    ("actuals", "path", "words"),
    [
        ([ActualBatch(id="b9", end=2)], "batches[0].id", "the plan has no batch 'b9'"),
        ([ActualBatch(id="b1"), ActualBatch(id="b1")], "batches[1].id", "duplicate"),
        ([ActualBatch(id="b1", task="Pack")], "batches[0].task", "is 'Mix'"),
        ([ActualBatch(id="b1", unit="B")], "batches[0].unit", "has no mode in 'B'"),
        ([ActualBatch(id="b1", start=1, end=0.5)], "batches[0].end", "not after its start"),
        ([ActualBatch(id="b3", end=6)], "batches[0].end", "only for a batch that has started"),
        ([ActualBatch(id="b1", output_factor=90)], "batches[0].output_factor", "write 0.9"),
        ([ActualBatch(id="b1", output=9, output_factor=1)], "batches[0].output", "one of the two"),
        ([ActualBatch(id="b1", postponed=True, end=2)], "batches[0].end", "postponed"),
        (
            [ActualBatch(id="b1", end=2, state=BatchState.RUNNING)],
            "batches[0].state",
            "its end is at 2",
        ),
        (
            [ActualBatch(id="b1", start=0, state=BatchState.NOT_STARTED)],
            "batches[0].state",
            "has started",
        ),
        ([ActualBatch(id="b3", state=BatchState.FINISHED)], "batches[0].state", "no start before"),
        ([ActualBatch(id="b1", size=-1)], "batches[0].size", "negative"),
        ([ActualBatch(id="b1", end="2")], "batches[0].end", "must be a number"),
        (
            [ActualBatch(id="b1", end=5), ActualBatch(id="b2", start=2)],
            "batches[1]",
            "b2 has started in A, but b1 still runs there",
        ),
        (
            [ActualBatch(id="b1", end=5), ActualBatch(id="b4", start=2)],
            "batches[1]",
            "b4 has started, but b1 has not made its Mid",
        ),
    ],
)
def test_actuals_that_cannot_be_are_refused(actuals, path, words):
    with pytest.raises(batchloom.InputError) as caught:
        after(line(), 3, *actuals)
    (fault,) = caught.value.faults
    assert fault.path == f"actuals.{path}"
    assert words in fault.message


def test_counts_and_breakdowns_are_checked_too():
    counts = CountedStock(material="Mid", amount=5), CountedStock(material="Prodct")
    with pytest.raises(batchloom.InputError) as caught:
        after(line(HELD), 3, stocks=counts, breakdowns=(Breakdown(unit="A", end=2),))
    paths = ["stocks[0].amount", "stocks[1].material", "breakdowns[0].end"]
    assert [fault.path for fault in caught.value.faults] == [f"actuals.{path}" for path in paths]


def test_advance_warns_of_what_it_assumes():
    actuals = Actuals(batches=(ActualBatch(id="b1", end=4),))
    with pytest.warns(UserWarning, match="taken as not started"):
        batchloom.advance(line(), result_of(PLAN), 3, actuals=actuals)


@pytest.mark.parametrize("seed", range(40))
def test_actuals_that_repeat_the_plan_change_nothing(seed):
    known = planted(seed, rule9=True, rule10=seed % 2 == 0)
    if known.problem.goal.cycle:
        known = planted(seed + 1000, rule9=True)
    result = describe(known.problem, known.schedule, known.campaign)
    time = Random(seed).uniform(0, 0.8) * known.schedule.length
    same = (
        ActualBatch(id=each.id, start=each.start, end=each.end, size=each.size)
        for each in known.schedule.batches
        if each.start < time and each.end > 0
    )
    told = carry_forward(known.problem, result, time, actuals=Actuals(batches=tuple(same)))
    untold = carry_forward(known.problem, result, time)
    told, untold = ((replace(p, start_time=None), w) for p, w in (told, untold))
    assert flat(told) == pytest.approx(flat(untold), abs=1e-6)
