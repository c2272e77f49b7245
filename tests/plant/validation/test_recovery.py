"""Rule 10's fields, each as one edit to a valid file that gives one finding at the right path."""

from dataclasses import replace

import pytest
from support.problem_files import RECOVERY, faults_of, only_fault, written
from support.replay import cycle, plant
from support.tiny_plants import cold, heat, hot, vessel

from batchloom.plant import CampaignGoal, Goal, Unit
from batchloom.plant.files import load_problem, read_problem
from batchloom.plant.validation import check

TEXT = RECOVERY.read_text("utf-8")
STORE = "heat.vessels[0]"
FILTER, POLISHER = "water.regenerators[0]", "water.regenerators[1]"
PAST = "fixed_batches[2].had_partner"
BEGAN = "start: 2027-03-26 05:30"
AMOUNTS = "    min_amount: 0.25\n    max_amount: 1.75\n"
LAST_TARIFF = "cooling_price: 0.06}"

FAULTS = [
    (("calendar: Spitze", "calendar: Spize"), "heat.tariffs[0].calendar", "mean 'Spitze'?"),
    (("calendar: Spitze, ", ""), "heat.tariffs[0].calendar", "name a calendar"),
    (("steam_price: 0.25", "steam_price: -1"), "heat.tariffs[0].steam_price", "negative"),
    (("price: 0.15", "price: -1"), "tasks[2].steps[1].cooling.price", "negative"),
    (("max_steam: 120.5", "max_steam: -1"), "heat.max_steam", "negative"),
    (("max_steam: 120.5", "max_steam: 120 t/h"), "heat.max_steam", "cannot be converted"),
    (("max_cooling: 200", "max_cooling: .inf"), "heat.max_cooling", "leave it out for no limit"),
    (("direct: true", "direct: true\n  any_rate: true"), "heat.any_rate", "heat.overlapping"),
    (("overlapping: true", "overlapping: maybe"), "heat.overlapping", "true or false"),
    (("loss_rate: 0.005", "loss_rate: -1"), f"{STORE}.loss_rate", "negative"),
    (("loss_rate: 0.005", "loss_rate: 101"), f"{STORE}.loss_rate", "limit of 100 per h"),
    (("loss_rate: 0.005", "loss_rate: 0.5 K"), f"{STORE}.loss_rate", "cannot be converted"),
    (("ambient: 18.5", "ambient: -5"), f"{STORE}.ambient", "limits of 15 to 85 °C"),
    (("mass_hour: 0.02", "mass_hour: -1"), f"{STORE}.cost_per_mass_hour", "negative"),
    (('name: "2"', 'name: "Filter, fine"'), f"{POLISHER}.name", "duplicate"),
    (("from_tank: Used", "from_tank: Usd"), f"{FILTER}.from_tank", "did you mean 'Used'?"),
    (('    to_tank: "+Clean"\n', ""), f"{FILTER}.to_tank", "name a tank"),
    (("tanks: [{name: Used, capacity: 3}, ", "tanks: 2 #"), "water.tanks", "must be a list"),
    (("    rate: 0.5\n", ""), f"{FILTER}.rate", "missing or 0"),
    (("rate: 4", "rate: 4e4"), f"{POLISHER}.rate", "a run of 0.02 would take no time"),
    (("rate: 4", "rate: 1e-8"), f"{POLISHER}.rate", "limit is 100000 h"),
    (("Öl: 0.95", "Öl: 95"), f"{FILTER}.removal.Öl", "for 95%, write 0.95"),
    (("Öl: 0.95", "Öl: 95 g"), f"{FILTER}.removal.Öl", "cannot be converted"),
    (("Öl: 0.95", "Öl: -0.1"), f"{FILTER}.removal.Öl", "negative"),
    (("cost_per_mass: 1.5", "cost_per_mass: -1"), f"{FILTER}.cost_per_mass", "negative"),
    (("min_amount: 0.25", "min_amount: 2"), f"{FILTER}.min_amount", "above max_amount (1.75)"),
    (("min_amount: 0.25", "min_amount: 0"), f"{FILTER}.min_amount", "no time"),
    ((AMOUNTS, "    min_amount: 4\n"), f"{FILTER}.min_amount", "capacity of 'Used' (3)"),
    ((AMOUNTS, "    max_amount: 0.02\n"), f"{FILTER}.max_amount", "1% of the capacity"),
    (("max_amount: 1.75", "max_amount: 0"), f"{FILTER}.max_amount", "above 0"),
    ((BEGAN, "start: 0"), f"{FILTER}.running.start", "before time 0"),
    ((BEGAN, "start: -3.5"), f"{FILTER}.running.start", "ended at -0.5 h"),
    ((" amount: 1.5,", ""), f"{FILTER}.running.amount", "missing or 0"),
    ((" amount: 1.5,", " amount: 1e6,"), f"{FILTER}.running.amount", "limit is 100000 h"),
    (("Öl: 4.5", "Oil: 4.5"), f"{FILTER}.running.outlet.Oil", "no contaminant 'Oil'"),
    (("start: -2,", "start: 0,"), PAST, "started before time 0"),
    (("start: -2,", "start: -11,"), PAST, "ended at -1 h"),
    (("size: 2,", "size: 2, partner_vessel: Store,"), PAST, "'Store' is still its heat partner"),
    (("partner_batch: b2", "partner_batch: b3"), PAST, "'b1' is still its heat partner"),
    (("start: -0.5", "start: 0.5"), "fixed_batches[0].partner_batch", "'b2' has not started"),
]

WARNINGS = [
    ((", " + LAST_TARIFF, "}"), "heat.tariffs[1]", "without a steam_price or a cooling_price"),
    (
        (LAST_TARIFF, LAST_TARIFF + "\n  - {calendar: Spitze, steam_price: 1}"),
        "heat.tariffs[2]",
        "the earlier tariff for 'Spitze'",
    ),
    (("Mon-Fri 17:00-19:00", "Daily 05:00-22:00"), "heat.tariffs[1]", "the narrowest first"),
    (("Mon-Fri 17:00-19:00", "Tue 17:00-19:00"), "calendars[0]", "never open within 72 h"),
    (("loss_rate: 0.005, ", ""), f"{STORE}.ambient", "without loss_rate"),
    (("loss_rate: 0.005", "loss_rate: 2"), f"{STORE}.loss_rate", "for 2% an hour, write 0.02"),
    (("partial_exchange: true, ", ""), STORE, "with partial_exchange, 'Chill' could give"),
    (
        ("max_mass: 8,", "min_mass: 8, max_mass: 8, end_temperature: 75,"),
        f"{STORE}.end_temperature",
        "steam restores no vessel",
    ),
    (("Öl: 0.95", "Öle: 0.95"), f"{FILTER}.removal.Öle", "no wash lists 'Öle'; did you mean 'Öl'?"),
    ((', removal: {"007": 1}', ""), f"{POLISHER}.removal", "removes nothing"),
]


@pytest.mark.parametrize(("edit", "path", "cause"), FAULTS)
def test_one_slip_gives_one_fault(tmp_path, edit, path, cause):
    fault = only_fault(written(tmp_path, edit, text=TEXT))
    assert fault.path == path
    assert cause in fault.message


@pytest.mark.parametrize(("edit", "path", "cause"), WARNINGS)
def test_one_warning(tmp_path, edit, path, cause):
    [warning] = read_problem(written(tmp_path, edit, text=TEXT)).warnings
    assert warning.path == path
    assert cause in warning.message


@pytest.mark.parametrize(
    "edit",
    [
        (BEGAN, "start: -3"),
        ("Öl: 0.95", "Öl: 95%"),
        (", steam_price: 0.25, cooling_price: 0", ""),  # it keeps the plain prices at those times
        ("max_amount: 1.75", "max_amount: 9"),  # a tank passes on what flows in at that instant
    ],
)
def test_what_needs_no_warning(tmp_path, edit):
    assert read_problem(written(tmp_path, edit, text=TEXT)).warnings == ()


def test_a_tariff_that_counts_only_after_the_first_week_is_not_hidden(tmp_path):
    wide = "Mon-Fri 17:00-19:00]", "Daily 05:00-22:00], closed: [{start: 200, end: 224}]"
    assert read_problem(written(tmp_path, wide, ("3 d", "10 d"), text=TEXT)).warnings == ()


@pytest.mark.parametrize(
    ("line", "paths"),
    [
        ("  direct: true\n", ["heat.overlapping", "fixed_batches[0].partner_batch"]),
        ("  overlapping: true\n", ["fixed_batches[0].partner_batch", PAST]),
    ],
)
def test_what_overlaps_need(tmp_path, line, paths):
    assert [fault.path for fault in faults_of(written(tmp_path, (line, ""), text=TEXT))] == paths


def test_the_default_ambient_binds_only_a_vessel_with_a_loss():
    assert check(plant(heat=heat(vessel(min_temperature=30)))).faults == ()
    [fault] = check(plant(heat=heat(vessel(min_temperature=30, loss_rate=0.01)))).faults
    assert (fault.path, "the default of 20 °C" in fault.message) == (f"{STORE}.ambient", True)


@pytest.mark.parametrize(
    ("goal", "more"),
    [
        (cycle(24), {f"{FILTER}.running", "fixed_batches"}),
        (Goal(campaign=CampaignGoal(horizon=120, max_cycle=24)), set()),
    ],
)
def test_what_a_cycle_and_a_campaign_refuse(goal, more):
    faults = check(replace(load_problem(RECOVERY), goal=goal)).faults
    assert {fault.path for fault in faults} == {"calendars", "heat.tariffs", *more}


@pytest.mark.parametrize(
    ("giver", "taker", "cause"),
    [
        ((120, 30), (60, 70), "no batch can heat 'Vessel'"),
        ((120, 110), (60, 140), "'Cold' could take the bottom of its range"),
        ((120, 50), (30, 70), "only to 40 °C, but draw on it only above 80 °C"),
        ((120, 100), (30, 70), None),
        ((30, 25), (140, 145), None),  # nothing would help
    ],
)
def test_a_vessel_that_only_a_partial_exchange_would_reach(giver, taker, cause):
    tasks = hot("Hot", "A", *giver), cold("Cold", "B", *taker)
    warnings = check(plant(*tasks, heat=heat(vessel()))).warnings
    assert [cause in each.message for each in warnings] == [True] * bool(cause)
    assert check(plant(*tasks, heat=heat(vessel(partial_exchange=True)))).warnings == ()


def test_a_limit_that_nothing_counts_towards():
    [warning] = check(plant(cold(), heat=heat(max_steam=50, max_cooling=0))).warnings
    assert (warning.path, "no effect" in warning.message) == ("heat.max_cooling", True)


def test_a_mode_that_a_limit_rules_out_unless_another_unit_of_its_group_helps():
    tasks, integration = (cold(min_batch=90), hot(unit="B")), heat(direct=True, max_steam=40)
    [warning] = check(plant(*tasks, heat=integration)).warnings
    assert (warning.path, "at least 45 kWh/h" in warning.message) == ("tasks[0].modes[0]", True)
    group = [Unit(name=name, group="B") for name in ("B1", "B2")]
    assert check(plant(*tasks, units=group, heat=integration)).warnings == ()
