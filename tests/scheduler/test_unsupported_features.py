"""What the rule table does not name is neither used nor believed."""

import math

import pytest
from support.replay import mode, plant, task
from support.solving import reaches
from support.tiny_plants import flow_shop

from batchloom.model.plant import CompiledPlant
from batchloom.plant import Order, Resource, Status
from batchloom.plant.causes import evident_conflict
from batchloom.plant.features import Feature
from batchloom.plant.rule_table import RULE_TABLE, Method, Treatment
from batchloom.scheduler.bounds.counts import batch_counts
from batchloom.scheduler.bounds.totals import estimate
from batchloom.scheduler.search.portfolio import choose_moves
from batchloom.scheduler.search.state import State


def one_operator(**fields):
    """Two units could run four batches of 100 in 4 h, but they share one operator: 200."""
    modes = (mode(unit, uses={"Operator": 1}) for unit in "AB")
    resources = (Resource(name="Operator", capacity=1),)
    return plant(task("Make", *modes), resources=resources, horizon=4, **fields)


@pytest.mark.parametrize(
    ("method", "label"), [(Method.LOTS, "sizes"), (Method.GRID, "grid")], ids=["lots", "grid"]
)
def test_one_master_alone_solves_a_rule_that_nothing_else_knows(monkeypatch, method, label):
    monkeypatch.setitem(RULE_TABLE, Feature.RESOURCES, Treatment(exact=method))
    result = reaches(one_operator(), 200)
    assert (result.status, result.bound) == (Status.FEASIBLE, None)
    masters = {each.master for each in result.iterations} - {"idle plant"}
    assert masters and all(label in master for master in masters)


@pytest.mark.parametrize("method", [Method.DISPATCH, Method.GRID, Method.ALL_LOTS, Method.LOTS])
def test_the_search_drops_the_moves_of_an_unsupported_method(monkeypatch, method):
    def methods():
        compiled = CompiledPlant(flow_shop({}, own_feeds=True))
        moves = choose_moves(State(compiled, 0, 0, False), estimate(compiled, 60, True))
        return {move.method for move in moves}

    before = methods()
    monkeypatch.setitem(RULE_TABLE, Feature.ORDERS, Treatment(exact=~method))
    assert before - methods() == {method}


def test_only_a_method_that_allows_all_schedules_proves_that_there_is_none(monkeypatch):
    problem = one_operator(orders=(Order(material="Product", amount=1000),))

    def claims():
        compiled = CompiledPlant(problem)
        bound = estimate(compiled, 60, True).bound.value
        return evident_conflict(problem) is not None, bound, batch_counts(compiled)["Make"].least

    assert claims() == (True, -math.inf, 10)
    monkeypatch.setitem(RULE_TABLE, Feature.RESOURCES, Treatment(restricted=~Method(0)))
    assert claims() == (False, math.inf, 0)
