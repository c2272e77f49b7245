from dataclasses import replace

import pytest
from support.replay import accepted, batch, cycle, fixed, mode, plan, plant, task

from batchloom.plant import (
    Exchange,
    ForbiddenMatch,
    Heat,
    HeatMatch,
    Step,
    Temperatures,
    Vessel,
    VesselUse,
)
from batchloom.plant.derived import describe

TASKS = {
    "Hot": {"cooling": Temperatures(inlet=120)},
    "Wort": {"cooling": Temperatures(inlet=98, outlet=18)},
    "Cold": {"heating": Temperatures(inlet=15, outlet=67)},
    "Boil": {"heating": Temperatures(inlet=150)},
}
TANK = Vessel(name="HLT", cp=3.6, max_mass=1000, min_temperature=15, max_temperature=85)


def reasons(*batches, heat, links=None, under_way=(), **fields):
    """The reason for each batch, given as (id, task, start): 100 kWh in 2 h, in its own unit."""
    modes = [mode(name, duty_at_max_batch=100) for name, _, _ in batches]
    problem = plant(
        *(task(name, *modes, **duty) for name, duty in TASKS.items()),
        heat=Heat(min_approach=5, **heat),
        fixed_batches=under_way,
        **fields,
    )
    runs = (batch(name, start, kind, name) for name, kind, start in batches)
    schedule = plan(*runs, **links or {})
    accepted(problem, schedule)
    found = describe(problem, schedule).savings.duties
    return {name: each.reason for each in found for name in each.batches}


def stored(start, **energies):
    exchanges = tuple(Exchange(batch=name, energy=energy) for name, energy in energies.items())
    use = VesselUse(name="HLT", mass=1000, start_temperature=start, exchanges=exchanges)
    return {"vessels": (use,)}


H = ("H", "Hot", 0)
DIRECT = {"direct": True}
OVERLAPPING = {"direct": True, "overlapping": True}


@pytest.mark.parametrize(
    ("others", "heat", "reason"),
    [
        ([], DIRECT, "nothing is cold enough to cool it from 120 °C"),
        ([("B", "Boil", 0)], DIRECT, "nothing is cold enough to cool it from 120 °C"),
        ([("C", "Cold", 2)], DIRECT, "it never runs beside a cold batch"),
        ([("C", "Cold", 2), ("B", "Boil", 0)], DIRECT, "no batch beside it is cold enough"),
        ([("C", "Cold", 1)], DIRECT, "it starts with no cold batch; try `overlapping`"),
        (
            [("C", "Cold", 1), ("B", "Boil", 0)],
            DIRECT | {"any_rate": True},
            "it starts with no cold batch that is free and suits it; "
            "try `overlapping` in place of `any_rate`",
        ),
        (
            [("C", "Cold", 0)],
            DIRECT | {"forbidden_matches": (ForbiddenMatch(hot_task="Hot", cold_task="Cold"),)},
            "`forbidden_matches` rules out each batch that is cold enough",
        ),
        (
            [("C", "Cold", 0)],
            {},
            "matches are off, though a cold batch beside it suits it; try `direct`",
        ),
        ([("C", "Cold", 0)], DIRECT, "nothing forbids a match with a cold batch beside it"),
        ([("C", "Cold", 1)], OVERLAPPING, "nothing forbids a match with a cold batch beside it"),
    ],
)
def test_why_there_is_no_match(others, heat, reason):
    assert reasons(H, *others, heat=heat)["H"] == reason


def test_a_partner_is_taken_only_if_heat_passes():
    def with_match(energy):
        links = {"heat_matches": (HeatMatch(hot="G", cold="C", energy=energy),)}
        return reasons(H, ("G", "Hot", 0), ("C", "Cold", 0), heat=DIRECT, links=links)

    assert with_match(50) == {"H": "each suitable cold batch beside it is taken"}
    assert with_match(0)["H"].startswith("nothing forbids a match")


def test_batches_meet_round_a_cycle():
    found = reasons(H, ("C", "Cold", 9), heat=DIRECT, goal=cycle(10))
    assert found["C"] == "it starts with no hot batch; try `overlapping`"


@pytest.mark.parametrize(
    ("heat", "had", "free"),
    [(DIRECT, False, False), (OVERLAPPING, True, False), (OVERLAPPING, False, True)],
)
def test_a_batch_under_way(heat, had, free):
    under_way = (fixed("H", -1, "Hot", "H", had_partner=had),)
    found = reasons(("H", "Hot", -1), ("C", "Cold", 0), heat=heat, under_way=under_way)
    assert ("nothing forbids" if free else "can take no new partner") in found["H"]
    assert found["C"].startswith("nothing forbids") == free


@pytest.mark.parametrize("links", [{}, stored(85)])
def test_wort_cannot_warm_a_tank_with_its_whole_range(links):
    found = reasons(("W", "Wort", 3), ("C", "Cold", 0), heat={"vessels": (TANK,)}, links=links)
    assert found == {
        "W": "its outlet at 18 °C is below the temperature of HLT plus `min_approach`; "
        "try `partial_exchange`",
        "C": "nothing at that time forbids a link to HLT, but no hot batch can charge it for this",
    }


@pytest.mark.parametrize(
    ("start", "links", "fields", "reason"),
    [
        (4, stored(35, G=50), {}, "HLT is full; try a larger `max_mass`"),
        (3, stored(20, G=20), {}, "the connection of HLT is taken; try more `connections`"),
        (3, stored(20, G=20), {"connections": 2}, "nothing at that time forbids a link to HLT"),
        (4, stored(35, G=50), {"loss_rate": 0.1}, "nothing at that time forbids a link to HLT"),
        (
            0,
            stored(35, G=50),
            {},
            "nothing at that time forbids a link to HLT, but that is full at a later time; "
            "try a larger `max_mass`",
        ),
    ],
)
def test_why_a_hot_batch_charges_no_vessel(start, links, fields, reason):
    batches = ("H", "Hot", start), ("G", "Hot", 2), ("C", "Cold", 8)
    heat = {"vessels": (replace(TANK, **fields),)}
    assert reasons(*batches, heat=heat, links=links)["H"] == reason


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"start_temperature": 15}, "HLT is drained of heat"),
        ({"start_temperature": 18}, "HLT is not hot enough for it"),
        ({"start_temperature": 60}, "its outlet at 67 °C is above the temperature of HLT less"),
        ({"start_temperature": 72}, "HLT is as cold as its outlet at 67 °C allows"),
        ({"start_temperature": 80}, "nothing at that time forbids"),
        ({"start_temperature": 80, "loss_rate": 0.1}, "its outlet at 67 °C"),  # 42 °C at 10 h
        ({"start_temperature": 60, "partial_exchange": True}, "nothing at that time forbids"),
    ],
)
def test_why_a_cold_batch_draws_on_no_vessel(fields, words):
    heat = {"vessels": (replace(TANK, **fields),)}
    assert reasons(H, ("C", "Cold", 8), heat=heat)["C"].startswith(words)


def test_a_peak_limit_leaves_a_vessel_unrestored():
    found = reasons(H, ("C", "Cold", 8), heat={"vessels": (TANK,), "max_steam": 60})
    assert found["C"].endswith("but with `max_steam`, steam cannot restore it")


def test_each_way_has_its_clause_and_the_advice_comes_last():
    found = reasons(("W", "Wort", 1), ("C", "Cold", 0), heat=DIRECT | {"vessels": (TANK,)})
    assert found["W"].endswith("no cold batch; try `partial_exchange`, or `overlapping`")


def test_large_duties_are_grouped_by_task_step_and_reason():
    hot, duties = Temperatures(inlet=120), {"A": 30, "B": 100, "Small": 4}
    steps = tuple(Step(name=n, duration=1, cooling=hot, duty=d) for n, d in duties.items())
    problem = plant(task("Make", mode(duration=0), steps=steps))
    schedule = plan(batch("b1", 0, hours=3), batch("b2", 3, hours=3))
    found = describe(problem, schedule).savings.duties
    assert [(each.task, each.step, each.batches, each.amount) for each in found] == [
        ("Make", "B", ("b1", "b2"), 200),
        ("Make", "A", ("b1", "b2"), 60),
    ]
