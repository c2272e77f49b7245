"""Draws, outputs, orders and turns in the dispatch list, and the orders in B2MML."""

from collections import Counter
from dataclasses import replace
from random import Random

import pytest
from support.order_book import order_book
from support.replay import batch, cycle, mode, plan, plant, result_of, task
from support.shown import described, exported_rows, exported_xml
from support.tiny_plants import two_stages
from support.turnovers import can_be_served, random_turnover, turnover
from support.working_day import valid, working_day

import batchloom
from batchloom.plant import Material
from batchloom.plant.operations import Operations
from benchmarks.planted import planted


def lines(rows, operation, columns):
    return [
        " ".join(row[column] or "-" for column in columns.split())
        for row in rows
        if row["operation"] == operation
    ]


def test_a_plain_changeover_has_a_row(tmp_path):
    rows = exported_rows(tmp_path, *working_day())
    columns = "equipment start_h end_h from_task task to_batch amount_kg"
    assert lines(rows, "changeover", columns)[1] == "Line 4.0 4.5 Fill Fill F2 -"


def test_each_draw_names_its_source(tmp_path):
    rows = exported_rows(tmp_path, *working_day())
    assert lines(rows, "draw", "batch start_h material amount_kg source partner from_batch") == [
        "R1 0.0 Feed 100.0 stock - -",
        "S1 0.0 Feed 100.0 stock - -",
        "D1 1.0 Feed 100.0 stock - -",
        "F1 2.0 Base 60.0 unit Silo S1",
        "F2 4.5 Base 30.0 unit Silo S1",
        "B1 9.0 Feed 100.0 stock - -",
    ]


def test_a_silo_holds_feeds_and_throws_away(tmp_path):
    rows = [row for row in exported_rows(tmp_path, *working_day()) if row["batch"] == "S1"]
    assert lines(rows, "output", "start_h end_h amount_kg destination partner to_batch") == [
        "2.0 4.0 60.0 unit Line F1",
        "4.5 6.5 30.0 unit Line F2",
        "4.5 - 10.0 waste - -",
    ]
    assert lines(rows, "hold", "start_h end_h amount_kg") == ["1.0 2.0 60.0", "1.0 4.5 40.0"]


def test_the_list_names_the_orders_and_how_late_they_are(tmp_path):
    rows = exported_rows(tmp_path, *order_book())
    assert lines(rows, "batch", "batch orders")[:2] == ["m1 late; both", "f1 late; both"]
    assert lines(rows, "output", "batch amount_kg destination partner")[1:3] == [
        "f1 50.0 order late",
        "f1 50.0 stock -",
    ]
    assert lines(rows, "shipment", "partner start_h due_h late_h due")[:2] == [
        "early 1.0 1.0 0.0 2027-03-01T01:00:00+00:00",
        "late 4.0 2.5 1.5 2027-03-01T02:30:00+00:00",
    ]
    assert lines(rows, "missed", "orders due_h late_h") == ["missed 8.0 -"]


def test_a_cycle_has_its_feeds_and_products_and_unwrapped_times(tmp_path):
    stores = [Material(name="Mid", capacity=0), Material(name="Feed")]
    problem = plant(*two_stages(), materials=stores, goal=cycle(3))
    schedule = plan(batch("m", 2, "Mix"), batch("f", 1, "Finish", "B"), length=3)
    rows = exported_rows(tmp_path, problem, valid(problem, schedule))
    assert lines(rows, "draw", "start_h material from_batch") == ["1.0 Mid m", "2.0 Feed -"]
    assert lines(rows, "output", "start_h material to_batch") == ["3.0 Product -", "4.0 Mid f"]


def test_draws_and_outputs_add_up_on_random_plants(tmp_path):
    for seed in range(40):
        each = planted(seed, rule9=seed % 4 > 0)
        result = described(each.problem, each.schedule, each.campaign)
        expected, found = Counter(), Counter()
        operations = Operations(each.problem, result.schedule)
        for name, run in operations.runs.items():
            for material, amount in operations.inputs(run.batch).items():
                expected["draw", name, material] += amount
            for _, material, amount in run.deliveries:
                expected["output", name, material] += amount
        for row in exported_rows(tmp_path, each.problem, result):
            if row["operation"] in ("draw", "output"):
                amount = float(row[f"amount_{each.problem.measures.mass}"])
                found[row["operation"], row["batch"], row["material"]] += amount
        assert found == pytest.approx(dict(+expected), rel=1e-4), seed


def test_the_turns_of_an_instant_never_overfill_a_store(tmp_path):
    served = 0
    for seed in range(60):
        moves, room = random_turnover(Random(seed), "ABCDEF")
        problem, schedule = turnover(moves, room)
        if batchloom.verify(problem, result_of(schedule)).valid:
            rows = [r for r in exported_rows(tmp_path, problem, result_of(schedule)) if r["turn"]]
            turns = [int(row["turn"]) for row in rows]
            order = list(dict.fromkeys(row["equipment"] for row in rows))
            assert turns == sorted(turns) and len(order) == 6
            assert can_be_served(moves, room, order), seed
            served += 1
    assert served > 10


def emptied(tmp_path, moves, capacities, *others):
    """The outputs at 2 h, where the stores are empty."""
    problem, schedule = turnover(moves, capacities)
    stores = [Material(name=name, capacity=room) for name, room in capacities.items()]
    tasks = (*problem.tasks, *(each for each, _ in others))
    problem = plant(*tasks, materials=stores, no_swaps=True)
    schedule = plan(*schedule.batches, *(each for _, each in others))
    rows = exported_rows(tmp_path, problem, valid(problem, schedule))
    rows = [row for row in rows if row["start_h"] == "2.0"]
    return lines(rows, "output", "turn equipment destination partner")


def test_of_two_units_that_swap_one_goes_through_storage(tmp_path):
    moves = {"A": ({"X": 5}, {"Y": 5}), "B": ({"Y": 5}, {"X": 5})}
    assert emptied(tmp_path, moves, {"X": 0, "Y": 50}) == ["1 B stock -", "2 A unit B"]


def test_an_output_goes_to_the_unit_that_is_ready_for_it(tmp_path):
    # A and B would swap, but A can go to the empty C, and B is refilled by D.
    moves = {"A": ({"X": 5}, {"Y": 5}), "B": ({"Y": 5}, {"X": 5})}
    empty = task("Take", mode("C"), inputs={"X": 0.5}), batch("C2", 2, "Take", "C")
    full = task("Give", mode("D"), outputs={"X": 0.5}), batch("D1", 0, "Give", "D")
    found = emptied(tmp_path, moves, {"X": 0, "Y": 0}, empty, full)
    assert found == ["1 A unit C", "2 B unit A", "- D unit B"]


def said(segment):
    return [
        " ".join(node.text for node in each.iter("{*}ID", "{*}ValueString"))
        for each in segment.iterfind("{*}SegmentRequirement/{*}SegmentParameter")
    ]


def test_b2mml_says_how_each_order_fares(tmp_path):
    root = exported_xml(tmp_path, *order_book())
    requests = {each.findtext("{*}ID"): each for each in root.iterfind("{*}OperationsRequest")}
    assert said(requests["order/late"]) == [
        *("StartOffset 4", "Order late", "Outcome Late", "Material Product", "Amount 60"),
        *("DueOffset 2.5", "DueTime 2027-03-01T02:30:00+00:00"),
        *("ReadyOffset 4", "ReadyTime 2027-03-01T04:00:00+00:00"),
        *("ShipOffset 4", "ShipTime 2027-03-01T04:00:00+00:00", "HoursLate 1.5", "FromStock 10"),
        *("Label Smith & <Sons> Name Customer", "Batch m1", "Batch f1"),
    ]
    others = [requests[f"order/{name}"] for name in ("undated", "missed", "later")]
    assert [(said(each)[2], each.findtext("{*}RequestState")) for each in others] == [
        ("Outcome OnTime", None),
        ("Outcome Missed", "Cancelled"),
        ("Outcome AfterHorizon", "Forecast"),
    ]
    assert said(requests["m2"])[-2:] == ["Order both", "Order undated"]


def test_an_order_does_not_take_the_id_of_a_batch(tmp_path):
    problem, result = order_book()
    first, *others = result.schedule.batches
    schedule = replace(result.schedule, batches=(replace(first, id="order/late"), *others))
    root = exported_xml(tmp_path, problem, valid(problem, schedule))
    ids = [each.text for each in root.iterfind("{*}OperationsRequest/{*}ID")]
    assert len(set(ids)) == len(ids) == 10
