"""No source of claims denies a schedule that the verifier accepts."""

from dataclasses import replace
from functools import cache

import pytest

from batchloom.plant.features import Feature, features_of
from benchmarks.claims.edges import _with
from benchmarks.claims.known import known
from benchmarks.claims.sources import QUICK, SEARCHING
from benchmarks.planted.choice import RULE_9, RULE_10

SEEDS = range(60)
# Washes that would wait for nothing, a tank filled just before a cycle ends, a horizon under a tick
HARD = (1218, 21200, 20354, 21398)


@cache
def plants(rule):
    if rule == 8:
        return {seed: known(seed) for seed in SEEDS}
    # Seed 25 is small enough for "all lots".
    alone = {each.name: known(25, features=[each]) for each in (RULE_9 if rule == 9 else RULE_10)}
    if rule == 9:
        return {seed: known(seed, rule9=True) for seed in SEEDS[:25]} | alone
    campaign = {"campaign": known(143, features=[Feature.VESSEL_LOSS])}
    return {seed: known(seed, rule10=True) for seed in SEEDS[:12]} | alone | campaign


@pytest.mark.parametrize("rule", [8, 9, 10])
@pytest.mark.parametrize("name", QUICK)
def test_a_source_allows_each_known_schedule(name, rule):
    verdicts = {seed: QUICK[name](plant, 0.3) for seed, plant in plants(rule).items()}
    assert {seed: words for seed, words in verdicts.items() if words} == {}
    assert "" in verdicts.values(), "it made no claim at all"


@pytest.mark.parametrize("name", SEARCHING)
@pytest.mark.parametrize("seed", [*range(0, 60, 6), *HARD])
def test_a_search_allows_each_known_schedule(name, seed):
    assert not SEARCHING[name](known(seed), 0.3)


@pytest.mark.parametrize("name", SEARCHING)
def test_no_trace_of_water_goes_to_a_mode_without_a_wash(name):
    assert not SEARCHING[name](known(32203, edges=False), 1.0)


@pytest.mark.parametrize("seed", [7717, 9128])
def test_highs_keeps_a_schedule_that_only_the_tolerances_allow(seed):
    assert QUICK["exact grid, HiGHS"](known(seed), 5.0) == ""


@pytest.mark.parametrize("seed", [30115, 30187, 30445])
def test_initial_stock_with_an_age_keeps_its_tolerance(seed):
    plant = known(seed, features=[Feature.MAX_WAIT])
    assert not any(source(plant, 0.3) for source in QUICK.values())


def test_at_most_counts_a_receipt_at_the_instant_of_the_horizon():
    assert not SEARCHING['"at most" of a search'](known(9040), 1.0)


@pytest.mark.parametrize(
    ("feature", "field", "plain", "seed", "name"),
    [
        (Feature.PARTIAL_EXCHANGE, "Vessel.partial_exchange", False, 4, "totals, whole batches"),
        (Feature.OVERLAPPING, "Heat.overlapping", False, 13, "exact grid, HiGHS"),
        (Feature.OWN_PRICES, "Temperatures.price", None, 2, "totals, whole batches"),
        (Feature.TARIFFS, "Heat.tariffs", (), 2, "totals, whole batches"),
        (Feature.VESSEL_LOSS, "Vessel.loss_rate", 0, 2, "totals, whole batches"),
        (Feature.REGENERATORS, "Water.regenerators", (), 17, "totals, whole batches"),
    ],
)
def test_a_bound_that_forgot_a_feature_would_be_caught(feature, field, plain, seed, name):
    plant = known(seed, features=[feature])
    forgetful = replace(plant, problem=_with(plant.problem, (field,), lambda _: plain))
    assert "but the schedule scores" in QUICK[name](forgetful, 5.0)
    assert not QUICK[name](plant, 5.0)


def test_the_known_schedules_have_every_feature():
    earlier, operations, recovery = (
        {feature for plant in plants(rule).values() for feature in features_of(plant.problem)}
        for rule in (8, 9, 10)
    )
    assert operations >= set(RULE_9)
    assert recovery >= {*RULE_10, Feature.REPEATED_LINKS}
    assert earlier == set(Feature).difference(
        RULE_9, RULE_10, [Feature.REPEATED_LINKS, Feature.MOVE_COST]
    )
