from collections import Counter
from dataclasses import replace

import pytest
from support.order_book import order_book
from support.replay import NAMES, ROOT, batch, cycle, fixed, mode, plan, plant, reference, task
from support.solving import solved
from support.tiny_plants import two_stages
from support.working_day import valid, working_day

import batchloom
from batchloom.plant import Discharge, Material, OlderStock, Order, Receipt, Shipment, Unit, Waste
from batchloom.plant.carry import advance, remaining_schedule
from batchloom.plant.operations import Operations
from benchmarks.planted import planted


def traced(problem, schedule):
    return Operations(problem, valid(problem, schedule).schedule).tracing


def ways(tracing, material="Mid"):
    """(giver, where it goes, amount)"""
    return [
        (each.giver, each.taker or each.order or ("waste" if each.wasted else "end"), each.amount)
        for each in tracing.passages
        if each.material == material
    ]


def line(*materials, **fields):
    """Mix in A or B, and Finish in C or D, or again in A or B."""
    mix, finish = two_stages()
    tasks = (
        replace(mix, modes=(mode("A"), mode("B"))),
        replace(finish, modes=tuple(map(mode, "ABCD"))),
    )
    return plant(*tasks, materials=materials, **fields)


def test_the_oldest_stock_leaves_first():
    problem = line(
        Material(
            name="Mid", initial=30, max_wait=20, older_stock=(OlderStock(amount=10, ready=-5),)
        ),
        receipts=(Receipt(material="Mid", amount=40, time=1),),
    )
    tracing = traced(problem, plan(batch("m", 0, "Mix"), batch("f", 2, "Finish", "C")))
    assert [(p.giver, p.amount, p.ready, p.direct) for p in tracing.drawn_by["f"]] == [
        *(("", 10, -5, False), ("", 20, 0, False), ("", 40, 1, False), ("m", 30, 2, True))
    ]
    assert ways(tracing)[-1] == ("m", "end", 70)
    assert ways(tracing, "Feed") == []


def test_batches_of_one_instant_are_not_split_where_their_sizes_match():
    batches = batch("m1", 0, "Mix", size=60), batch("m2", 0, "Mix", "B", size=90)
    batches += batch("f1", 2, "Finish", "C", size=90), batch("f2", 2, "Finish", "D", size=60)
    assert ways(traced(line(), plan(*batches))) == [("m2", "f1", 90), ("m1", "f2", 60)]


def test_two_units_that_each_go_on_with_their_own_output_do_not_swap():
    batches = batch("m1", 0, "Mix", "A"), batch("m2", 0, "Mix", "B")
    batches += batch("f2", 2, "Finish", "B"), batch("f1", 2, "Finish", "A")
    assert sorted(ways(traced(line(), plan(*batches)))) == [("m1", "f1", 100), ("m2", "f2", 100)]


def test_waste_takes_what_is_too_old_even_if_a_draw_has_that_size():
    problem = line(
        Material(name="Mid", capacity=0, may_wait_in_unit=True, max_wait=1, waste_cost=1)
    )
    stale = batch("old", 0, "Mix", discharges=(Discharge(material="Mid", time=6, amount=100),))
    batches = stale, batch("new", 4, "Mix", "B"), batch("f", 6, "Finish", "C")
    tracing = traced(problem, plan(*batches, waste=(Waste(material="Mid", time=6, amount=100),)))
    assert ways(tracing) == [("old", "waste", 100), ("new", "f", 100)]


def test_a_silo_gives_to_the_batches_that_it_names():
    problem, result = working_day()
    tracing = Operations(problem, result.schedule).tracing
    assert ways(tracing, "Base") == [("S1", "F1", 60), ("S1", "F2", 30), ("S1", "waste", 10)]
    assert tracing.batches_of["A"] == ["S1", "F1", "F2"]


def test_an_order_is_served_by_a_silo_that_began_to_feed_before_time_0():
    problem, _ = working_day()
    under_way = fixed("S", -3, "Hold", "Silo", feeds=("F",)), fixed("F", -1, "Fill", "Line")
    hold = problem.tasks[3]
    problem = replace(
        problem,
        tasks=(
            *problem.tasks[:3],
            replace(hold, modes=(replace(hold.modes[0], wash=None),)),
            *problem.tasks[4:],
        ),
        units=(*problem.units[:3], Unit(name="Line")),
        orders=(Order(material="Cups", amount=100),),
        fixed_batches=under_way,
    )
    batches = batch("S", -3, "Hold", "Silo", hours=1), batch("F", -1, "Fill", "Line")
    assert traced(problem, plan(*batches, length=12)).batches_of == {"1": ["S", "F"]}


def test_a_batch_under_way_gives_what_it_holds_and_its_real_yield():
    under_way = (
        fixed("held", -5, "Mix", held={"Mid": 40}),
        fixed("poor", -1, "Mix", "B", output_factor=0.5),
    )
    problem = line(Material(name="Mid", initial=5, may_wait_in_unit=True), fixed_batches=under_way)
    batches = (
        batch("held", -5, "Mix"),
        batch("poor", -1, "Mix", "B"),
        batch("f", 1, "Finish", "C", size=95),
    )
    tracing = traced(problem, plan(*batches))
    assert ways(tracing) == [("held", "f", 40), ("", "f", 5), ("poor", "f", 50)]
    assert tracing.passages[0].ready == -3


def test_a_cycle_is_traced_on_its_clock():
    problem = line(Material(name="Mid", capacity=0), goal=cycle(3))
    tracing = traced(problem, plan(batch("m", 2, "Mix"), batch("f", 1, "Finish", "C"), length=3))
    (only,) = tracing.passages
    assert (only.giver, only.taker, only.ready, only.left, only.direct) == ("m", "f", 1, 1, True)


def test_a_recycle_is_followed_once_round():
    react = task("React", mode("A"), inputs={"Feed": 0.9, "Solvent": 0.1}, outputs={"Mid": 1})
    split = task("Split", mode("B"), inputs={"Mid": 1}, outputs={"Product": 0.9, "Solvent": 0.1})
    orders = tuple(Order(id=name, material="Product", amount=90) for name in "xy")
    problem = plant(react, split, materials=[Material(name="Solvent", initial=10)], orders=orders)
    batches = batch("r1", 0, "React"), batch("s1", 2, "Split", "B")
    tracing = traced(problem, plan(*batches, batch("r2", 4, "React"), batch("s2", 6, "Split", "B")))
    assert ("s1", "r2", 10) in ways(tracing, "Solvent")
    assert tracing.batches_of == {"x": ["r1", "s1"], "y": ["r2", "s2"]}


def test_a_batch_lists_every_order_that_it_serves():
    problem, result = order_book()
    first, second = ["late", "both"], ["both", "undated"]
    found = Operations(problem, result.schedule).tracing.orders_of
    assert found == {"m1": first, "f1": first, "m2": second, "f2": second}


def test_a_small_batch_is_not_lost_beside_a_huge_receipt():
    problem = plant(
        orders=(Order(material="Product", amount=5, due=3),),
        receipts=(Receipt(material="Product", amount=1e6, time=9),),
    )
    schedule = plan(batch("a", 0, size=5), shipments=(Shipment(order="1", time=3),))
    assert traced(problem, schedule).batches_of == {"1": ["a"]}


def test_a_solvers_rounding_ties_no_batch_to_an_order():
    problem = plant(orders=(Order(material="Product", amount=100),))
    schedule = plan(batch("a", 0, size=99.9999), batch("b", 2))
    assert traced(problem, schedule).batches_of == {"1": ["a"]}


def assert_balanced(problem, schedule):
    """Passages cover every draw, output, shipment and waste, and none goes back in time."""
    operations = Operations(problem, schedule)
    margins, expected, found = operations.replay.margins, Counter(), Counter()
    for name, run in operations.runs.items():
        for material, amount in operations.inputs(run.batch).items():
            expected[material, "taker", name] += amount
        for _, material, amount in run.deliveries:
            expected[material, "giver", name] += amount
    for each in operations.outcomes:
        expected[each.material, "order", each.order] += each.amount * (each.ready is not None)
    for waste in schedule.waste:
        expected[waste.material, "wasted", True] += waste.amount
    materials = {each.name: each for each in problem.materials}
    for each in operations.tracing.passages:
        material = materials[each.material]
        assert each.amount > 0 and each.ready - 2e-5 <= each.entered <= each.left + 2e-5
        assert material.capacity != 0 or not each.stored, each
        if material.max_wait is not None and not each.wasted:
            assert each.left - each.ready <= material.max_wait + 2e-5, each
        for role in ("giver", "taker", "order", "wasted"):
            if who := getattr(each, role):
                found[each.material, role, who] += each.amount
    for key in {*expected, *found}:
        if key[0] in margins:
            assert found[key] == pytest.approx(expected[key], abs=2 * margins[key[0]]), key


@pytest.mark.parametrize("name", NAMES)
def test_the_reference_schedules_balance(name):
    problem, result = reference(name)
    assert_balanced(problem, result.schedule)


def test_random_plants_balance():
    for seed in range(120):
        each = planted(seed, rule9=seed % 4 > 0)
        assert_balanced(each.problem, each.schedule)


def test_a_solved_dairy_week_balances_and_so_does_its_rest():
    problem = batchloom.load(ROOT / "examples" / "dairy.yaml")
    result = solved(problem, lambda progress: progress.result is not None)
    assert_balanced(problem, result.schedule)
    assert all(each.batches for each in result.orders)
    assert_balanced(advance(problem, result, 30), remaining_schedule(problem, result, 30))
