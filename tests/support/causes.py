"""What the tests of the evident conflicts share."""

from batchloom.plant import Goal, MinMakespan, Order
from batchloom.plant.causes import evident_conflict
from batchloom.plant.validation import require_valid

ENDLESS = Goal(min_makespan=MinMakespan())
HORIZON = "goal.max_profit.horizon"


def order(amount, material="Product", **fields):
    return Order(material=material, amount=amount, **fields)


def conflict(problem, *phrases, paths):
    require_valid(problem)
    found = evident_conflict(problem)
    assert found is not None
    text = " ".join([found.summary, *found.alternatives])
    assert [phrase for phrase in phrases if phrase not in text] == [], text
    assert {each.path for each in found.conflict} == set(paths)


def no_conflict(problem):
    require_valid(problem)
    assert evident_conflict(problem) is None
