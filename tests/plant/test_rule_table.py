"""Every field has a feature, every feature a row, and the manual shows that table."""

import dataclasses
import typing
from collections import Counter

import pytest
from support.replay import mode, plant, task

from batchloom.plant import CycleGoal, Downtime, Goal, Material, Problem, Unit
from batchloom.plant.features import Feature, features_of
from batchloom.plant.rule_table import RULE_TABLE, Method, Support, proves, support, supports
from docs import generate


def classes_in(annotation):
    if dataclasses.is_dataclass(annotation):
        yield annotation
        parts = typing.get_type_hints(annotation).values()
    else:
        parts = typing.get_args(annotation)
    for part in parts:
        yield from classes_in(part)


def test_each_field_of_a_problem_belongs_to_one_feature():
    kinds = set(classes_in(Problem))
    fields = [f"{kind.__name__}.{f.name}" for kind in kinds for f in dataclasses.fields(kind)]
    owned = Counter(name for feature in Feature for name in feature.value.field_names)
    assert owned == Counter(fields)


@pytest.mark.parametrize("feature", Feature)
def test_a_feature_has_a_master_and_one_entry_for_each_method(feature):
    row = RULE_TABLE[feature]
    assert any(supports(master, [feature]) for master in Method.LOTS | Method.GRID | Method.POINTS)
    assert not (row.exact & row.restricted or (row.exact | row.restricted) & row.relaxed)


def test_a_feature_without_a_row_is_unsupported(monkeypatch):
    monkeypatch.delitem(RULE_TABLE, Feature.RESOURCES)
    assert {support(method, Feature.RESOURCES) for method in Method} == {Support.UNSUPPORTED}


def test_one_restricted_feature_leaves_a_method_in_use_but_without_proofs():
    features = {Feature.BATCHES, Feature.CYCLE}
    assert proves(Method.EXACT_GRID, features)
    features.add(Feature.CYCLE_WITH_VESSEL)
    assert supports(Method.EXACT_GRID, features) and not proves(Method.EXACT_GRID, features)


PLAIN = plant(task("Make"), horizon=4)


@pytest.mark.parametrize(
    ("changes", "added"),
    [
        ({"tasks": (task("Make", mode(duration_per_mass=0.1)),)}, {Feature.GROWING_DURATIONS}),
        ({"tasks": (task("Make", mode(min_batch=100, duration_per_mass=0.1)),)}, set()),
        (
            {"materials": (Material(name="Mid", capacity=0),)},
            {Feature.STORAGE_LIMITS, Feature.NO_STORAGE},
        ),
        (
            {"units": [Unit(name="A", downtime=[Downtime(end=1, repeat_every=24)])]},
            {Feature.DOWNTIME, Feature.RECURRING_DOWNTIME},
        ),
        ({"goal": Goal(cycle=CycleGoal(min_length=4, max_length=4))}, {Feature.CYCLE}),
        ({"goal": Goal(cycle=CycleGoal(max_length=4))}, {Feature.CYCLE, Feature.FREE_CYCLE}),
    ],
)
def test_a_feature_is_in_use_where_the_problem_states_it(changes, added):
    assert features_of(dataclasses.replace(PLAIN, **changes)) - features_of(PLAIN) == added


def test_a_plain_problem_uses_only_batches_stocks_and_its_goal():
    assert features_of(PLAIN) == {Feature.BATCHES, Feature.STOCKS, Feature.MAX_PROFIT}


def test_the_manual_has_the_table_as_it_is():
    page = generate.PAGE.read_text("utf-8")
    assert generate.rule_table() in page, "run `make docs`"
