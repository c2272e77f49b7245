from dataclasses import replace

import pytest
from support import brewing, shown
from support.working_day import valid

from batchloom import plant
from batchloom.charts.colouring import colourings
from batchloom.plant.operations import Operations


def names(problem, result):
    found = colourings(Operations(problem, result.schedule))
    return {each.name: {key: fill.name for key, fill in each.of_batch.items()} for each in found}


def test_a_batch_has_the_product_and_the_order_that_its_output_goes_to():
    found = names(*brewing.monday())
    assert list(found) == ["Product", "Task", "Order"]
    # Most of a brew is spent grain, which is worth nothing. The spare wort goes by the recipes.
    assert list(found["Product"].values()) == ["Ale", "Ale", "Stout", "Stout", "Ale"]
    assert list(found["Order"].values()) == [*[brewing.ODD_ORDER] * 2, "Late", "Late", "No order"]


@pytest.mark.parametrize(("ale", "product"), [(6, "Ale"), (4, "Stout")])
def test_a_batch_that_is_split_goes_with_the_larger_part(ale, product):
    problem = replace(brewing.brewery(), orders=())
    batches = (
        plant.Batch(id="wort", task="Brew", unit="Kettle", end=4, size=25),
        plant.Batch(id="a", task="Ferment Ale", unit="T1", start=4, end=24, size=ale),
        plant.Batch(id="s", task="Ferment Stout", unit="T2", start=4, end=24, size=10 - ale),
    )
    washes = tuple(plant.WashRun(batch=name, start=24, end=26) for name in "as")
    result = valid(problem, plant.Schedule(length=80, batches=batches, washes=washes))
    assert names(problem, result)["Product"]["wort"] == product


def test_in_a_cycle_the_output_is_followed_round_the_end():
    problem = brewing.brewery()
    problem = replace(
        problem,
        materials=tuple(replace(each, initial=0) for each in problem.materials),
        units=(plant.Unit(name="Kettle"), *problem.units[1:]),
        orders=(),
        goal=plant.Goal(cycle=plant.CycleGoal(min_length=24, max_length=24)),
    )
    batches = (
        plant.Batch(id="w1", task="Brew", unit="Kettle", start=10, end=14, size=25),
        plant.Batch(id="a", task="Ferment Ale", unit="T1", start=14, end=34, size=10),
        plant.Batch(id="w2", task="Brew", unit="Kettle", start=22, end=26, size=25),
        plant.Batch(id="s", task="Ferment Stout", unit="T2", start=2, end=22, size=10),
    )
    washes = (plant.WashRun(batch=b.id, start=b.end, end=b.end + 2) for b in batches[1::2])
    result = shown.described(problem, plant.Schedule(length=24, batches=batches, washes=(*washes,)))
    found = names(problem, result)["Product"]
    assert (found["w1"], found["w2"]) == ("Ale", "Stout")


@pytest.mark.parametrize("name", ["line-24h-storage", "multi-cycle-shared"])
def test_where_products_give_one_colour_the_tasks_do(name):
    assert list(names(*shown.reference(name))) == ["Task"]
