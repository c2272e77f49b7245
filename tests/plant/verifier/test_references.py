"""The reference schedules pass as they are, and fail when damaged."""

import dataclasses
import math
from dataclasses import replace

import pytest
from support.replay import NAMES, changed, reference, rejected

from batchloom.plant import CycleOption, Discharge, Result, Shipment, Status, TankStart
from batchloom.plant.findings import InputError
from batchloom.plant.verifier import verify

KONDILI = "kondili-12h-storage"


@pytest.mark.parametrize("name", NAMES)
def test_reference_is_accepted_with_its_objective(name):
    problem, result = reference(name)
    verdict = verify(problem, result)
    assert verdict.violations == ()
    assert verdict.objective == pytest.approx(result.objective, abs=1e-4)


def without(schedule, field, place):
    entries = getattr(schedule, field)
    return replace(schedule, **{field: entries[:place] + entries[place + 1 :]})


def doubled(schedule, field):
    entries = getattr(schedule, field)
    return replace(schedule, **{field: entries + entries[:1]})


def with_exchange(schedule, **changes):
    return replace(schedule, vessels=(changed(schedule.vessels[0], "exchanges", **changes),))


DAMAGE = [
    (1, "outside 10 to 50", lambda s: changed(s, "batches", size=51)),
    (1, "outside 10 to 50", lambda s: changed(s, "batches", size=-20)),
    (1, "but takes 2 h", lambda s: changed(s, "batches", end=1.9)),
    (1, "occupied by batch b1", lambda s: changed(s, "batches", 3, start=2.1, end=4.1)),
    (1, "before time 0", lambda s: changed(s, "batches", 1, start=-0.5, end=0.5)),
    (1, "after the schedule's end", lambda s: changed(s, "batches", 14, start=11, end=13)),
    (1, "no task 'Boil'", lambda s: changed(s, "batches", task="Boil")),
    (1, "no unit 'Pot'", lambda s: changed(s, "batches", unit="Pot")),
    (1, "Still cannot run", lambda s: changed(s, "batches", unit="Still")),
    (1, "'b1' appears 2 times", lambda s: doubled(s, "batches")),
    (1, "no id", lambda s: changed(s, "batches", 1, id="")),
    (2, "HotA falls to -32", lambda s: without(s, "batches", 1)),
    (2, "above its capacity of 100", lambda s: changed(s, "batches", 4, size=100)),
    (3, "more than one heat partner", lambda s: with_exchange(s, batch="b10")),
    (3, "more than one heat partner", lambda s: doubled(s, "heat_matches")),
    (4, "at most 70", lambda s: changed(s, "heat_matches", energy=75)),
    (4, "negative", lambda s: changed(s, "heat_matches", energy=-1)),
    (4, "starts at 6.75 h", lambda s: changed(s, "heat_matches", hot="b8")),
    (4, "not a hot batch", lambda s: changed(s, "heat_matches", hot="b10", cold="b9")),
    (4, "'b99'", lambda s: changed(s, "heat_matches", hot="b99")),
    (5, "outside 1000 to 3000", lambda s: changed(s, "vessels", mass=3100)),
    (5, "outside 1000 to 3000", lambda s: changed(s, "vessels", mass=0)),
    (5, "at least 70 °C", lambda s: changed(s, "vessels", start_temperature=110)),
    (5, "at most 130 °C", lambda s: changed(s, "vessels", start_temperature=140)),
    (5, "outside 20 to 180", lambda s: changed(s, "vessels", start_temperature=181)),
    (5, "its duty of 80", lambda s: with_exchange(s, energy=81)),
    (5, "its duty of 80", lambda s: with_exchange(s, energy=-1)),
    (5, "neither hot nor cold", lambda s: with_exchange(s, batch="b2")),
    (5, "'b99'", lambda s: with_exchange(s, batch="b99")),
    (5, "'Pond'", lambda s: changed(s, "vessels", name="Pond")),
    (5, "appears 2 times", lambda s: doubled(s, "vessels")),
    (6, "wash is missing", lambda s: without(s, "washes", 0)),
    (6, "2 washes", lambda s: doubled(s, "washes")),
    (6, "its mode has none", lambda s: changed(s, "washes", batch="b2")),
    (6, "'b99'", lambda s: changed(s, "washes", batch="b99")),
    (6, "but takes 0.25 h", lambda s: changed(s, "washes", end=2.2)),
    (6, "must start when", lambda s: changed(s, "washes", 8, start=10.5, end=10.75)),
    (6, "cannot start before", lambda s: changed(s, "washes", start=1.9, end=2.15)),
    (6, "max_outlet of 900", lambda s: changed(s, "washes", fresh=80)),
    (6, "no water", lambda s: changed(s, "washes", fresh=0)),
    (6, "limit of 200", lambda s: changed(s, "washes", fresh=201)),
    (6, "negative", lambda s: changed(s, "washes", 2, fresh=-1)),
    (6, "but has 120", lambda s: changed(s, "water_transfers", amount=125)),
    (6, "negative", lambda s: changed(s, "water_transfers", amount=-1)),
    (6, "which ends at 2.25 h", lambda s: changed(s, "water_transfers", from_wash="b1")),
    (6, "Tank holds -", lambda s: changed(s, "water_transfers", 4, amount=90)),
    (6, "exactly one source", lambda s: changed(s, "water_transfers", from_tank="Tank")),
    (6, "tank to tank", lambda s: changed(s, "water_transfers", 4, to_wash="", to_tank="Tank")),
    (6, "'Pond'", lambda s: changed(s, "water_transfers", 3, to_tank="Pond")),
    (6, "'b2'", lambda s: changed(s, "water_transfers", to_wash="b2")),
    (7, "must be 12 h", lambda s: replace(s, length=13)),
    (7, "'Gold'", lambda s: replace(s, start_stock={"Gold": 1})),
    (8, "names the order", lambda s: replace(s, shipments=(Shipment(order="1"),))),
]


@pytest.mark.parametrize(("rule", "words", "damage"), DAMAGE)
def test_damage_is_named_by_its_rule(rule, words, damage):
    problem, result = reference(KONDILI)
    rejected(problem, damage(result.schedule), rule, words)


def test_a_violation_names_its_batch_and_time():
    problem, result = reference(KONDILI)
    found = rejected(problem, without(result.schedule, "batches", 1), 2, "HotA")
    assert (found.batch, found.time) == ("b3", 2.0)
    assert found.message.startswith("batch b3 (Reaction2 in Reactor2) at 2 h: ")


def each_number_set_to(value, item):
    """Copies of a schedule, each with one of its decisions set to the value."""
    derived = {"steam", "cooling", "end_temperature", "loss"}
    derived |= {"water", "effluent", "inlet", "outlet"}
    for field in dataclasses.fields(item):
        old = getattr(item, field.name)
        if field.name in derived or isinstance(old, str) or old in ((), {}):
            continue
        if isinstance(old, tuple):
            news = [(new, *old[1:]) for new in each_number_set_to(value, old[0])]
        else:
            news = [dict.fromkeys(old, value) if isinstance(old, dict) else value]
        yield from (replace(item, **{field.name: new}) for new in news)


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf, 1e300, 1e29, -1e29, -7.0])
@pytest.mark.parametrize("name", [KONDILI, "line-cycle-shared"])
def test_an_absurd_number_anywhere_is_a_violation(name, value):
    problem, result = reference(name)
    first = result.schedule.batches[0]
    made = next(iter(next(task for task in problem.tasks if task.name == first.task).outputs))
    listed = (Discharge(material=made, time=first.end, amount=first.size),)
    schedule = changed(result.schedule, "batches", discharges=listed)
    assert verify(problem, replace(result, schedule=schedule)).valid
    damaged = list(each_number_set_to(value, schedule))
    assert len(damaged) >= 10
    for each in damaged:
        assert not verify(problem, Result(schedule=each)).valid


def test_a_tank_start_that_is_no_number_is_a_violation():
    problem, result = reference(KONDILI)
    tanks = (TankStart(name="Tank", start_concentration={"C1": math.nan}),)
    rejected(problem, replace(result.schedule, tanks=tanks), 6, "nan")


@pytest.mark.parametrize(
    ("words", "changes"),
    [
        ("no schedule", {"schedule": None}),
        ("objective is reported as 22850", {"objective": 22850.0}),
        ("objective is reported as nan", {"objective": math.nan}),
        ("the bound is 22000", {"bound": 22000.0}),
        ("the bound is nan", {"bound": math.nan}),
        ("no bound", {"status": Status.OPTIMAL}),
        ("STATUS_INFEASIBLE", {"status": Status.INFEASIBLE}),
    ],
)
def test_a_false_claim_is_a_violation(words, changes):
    problem, result = reference(KONDILI)
    (found,) = verify(problem, replace(result, **changes)).violations
    assert found.rule == 7
    assert words in found.message


@pytest.mark.parametrize(
    "total", ["profit", "steam", "cooling", "fresh_water", "effluent", "free_heat"]
)
def test_each_total_is_compared(total):
    problem, result = reference(KONDILI)
    actual = verify(problem, result).totals
    for factor, valid in ((1.00005, True), (1.0002, False)):
        totals = replace(actual, **{total: getattr(actual, total) * factor})
        assert verify(problem, replace(result, totals=totals)).valid is valid


def test_optimal_with_a_wide_gap_carries_a_warning():
    problem, result = reference("line-24h-direct")
    verdict = verify(problem, replace(result, status=Status.OPTIMAL, bound=2 * result.objective))
    assert verdict.valid
    assert "50.00%" in verdict.warnings[0]


def test_cycle_options_are_verified_too():
    problem, result = reference("line-cycle-direct")
    option = CycleOption(length=9, objective=result.objective, schedule=result.schedule)
    assert verify(problem, replace(result, cycle_options=(option,))).valid
    options = (option, replace(option, objective=30.0))
    (found,) = verify(problem, replace(result, cycle_options=options)).violations
    assert "cycle_options[1]" in found.message


def test_a_faulty_problem_is_bad_input():
    problem, result = reference(KONDILI)
    with pytest.raises(InputError, match="Heater"):
        verify(replace(problem, units=problem.units[1:]), result)
