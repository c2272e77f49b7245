"""Each rule, as one edit to a valid file that gives one fault at the right path."""

import pytest
from support.problem_files import EVERY_FIELD, faults_of, mode, only_fault, task, unit, written

from batchloom.plant.files import load_problem, read_problem

MODE = "tasks[0].modes[0]"
GOAL = "max_profit: {horizon: 12}"
CYCLE = (GOAL, "cycle: {min_length: 2, max_length: 8}")
CAMPAIGN = (GOAL, "campaign: {horizon: 48, min_cycle: 1, max_cycle: 8}")
HOT = ("  modes:", "  cooling: {inlet: 90}\n  modes:")
ORDER = "orders: [{material: Product, amount: 5}]"
RECEIPT = "receipts: [{material: Product, time: 1, amount: 5}]"
FIXED = "fixed_batches: [{id: a, task: React, unit: Reactor, start: 0, size: 50}]"

SMALL_FAULTS = [
    ([("price: 2", "price: .nan")], "materials[1].price", "finite"),
    ([("capacity: 500", "capacity: .inf")], "materials[1].capacity", "leave it out for no limit"),
    ([("capacity: 500", "capacity: -5")], "materials[1].capacity", "negative"),
    ([("price: 2", "price: 1e30")], "materials[1].price", "above the limit"),
    ([("price: 2", "initial: 501")], "materials[1].initial", "501 is above capacity (500)"),
    ([("units:", "- {name: Feed}\nunits:")], "materials[2].name", "duplicate 'Feed'"),
    ([("units:", "- {price: 1}\nunits:")], "materials[2].name", "missing"),
    (["measures: {mass: lb}"], "measures.mass", "kg, t"),
    ([("{Feed: 1}", "{Fed: 1}")], "tasks[0].inputs.Fed", "did you mean 'Feed'?"),
    ([("{Feed: 1}", "{Feed: 100}")], "tasks[0].inputs", "percentages"),
    ([("{Feed: 1}", "{Feed: 1 kg}")], "tasks[0].inputs.Feed", "cannot be converted"),
    ([("  - {unit: Reactor, max_batch: 100, duration: 2}\n", "")], "tasks[0].modes", "no modes"),
    ([("unit: Reactor", "unit: Reaktor")], f"{MODE}.unit", "did you mean 'Reactor'?"),
    ([("max_batch: 100, ", "")], f"{MODE}.max_batch", "missing"),
    ([mode("min_batch: 101")], f"{MODE}.min_batch", "above max_batch"),
    ([("duration: 2", "duration: 0")], f"{MODE}.duration", "no time"),
    ([("duration: 2", "duration_per_mass: 1, min_batch: 0")], f"{MODE}.duration", "no time"),
    ([mode("duration_per_mass: 5000")], f"{MODE}.duration_per_mass", "limit"),
    ([mode("wash: {}")], f"{MODE}.wash.duration", "above 0"),
    ([mode("duty_per_mass: 1")], f"{MODE}.duty_per_mass", "needs cooling or heating"),
    ([mode("uses: {Crew: 1}")], f"{MODE}.uses.Crew", "no resource"),
    ([HOT], MODE, "no duty"),
    ([HOT, mode("duty: 5")], f"{MODE}.min_batch", "fixed duty"),
    ([task("cooling: {inlet: 50, outlet: 60, cp: 4}")], "tasks[0].cooling.outlet", "warm up"),
    ([task("heating: {inlet: 60, outlet: 50, cp: 4}")], "tasks[0].heating.outlet", "cool down"),
    ([task("heating: {inlet: -300, outlet: 5, cp: 4}")], "tasks[0].heating.inlet", "-273.15"),
    ([HOT, task("heating: {inlet: 5}"), mode("duty_per_mass: 1")], "tasks[0].heating", "not both"),
    ([task("ready_after: {Product: 3}")], "tasks[0].ready_after.Product", "beyond the duration"),
    ([task("ready_after: {Feed: 1}")], "tasks[0].ready_after.Feed", "not an output"),
    (
        [("goal:", "  - {unit: Reactor, max_batch: 5, duration: 1}\ngoal:")],
        "tasks[0].modes[1].unit",
        "duplicate",
    ),
    (["heat: {steam_price: -1}"], "heat.steam_price", "negative"),
    (["water: {effluent_price: -1}"], "water.effluent_price", "negative"),
    (["water: {tanks: [{name: T}]}"], "water.tanks[0].capacity", "above 0"),
    ([(f"goal:\n  {GOAL}\n", "")], "goal", "missing"),
    (["  cycle: {max_length: 4}"], "goal", "only one"),
    ([("horizon: 12", "horizon: 1e9")], "goal.max_profit.horizon", "limit of 100000 h"),
    (
        [("horizon: 12", "horizon: 8760"), ("duration: 2", "duration: 1 s")],
        "goal.max_profit.horizon",
        "31,536,000 batches",
    ),
    ([(GOAL, "min_makespan: {}")], "goal.min_makespan", "needs orders"),
    ([(GOAL, "max_profit_rate: {max_horizon: 9}")], "goal.max_profit_rate", "needs orders"),
    ([(GOAL, "cycle: {min_length: 9, max_length: 8}")], "goal.cycle.min_length", "above"),
    ([CYCLE, ORDER], "orders", "takes no orders"),
    ([CYCLE, RECEIPT], "receipts", "takes no receipts"),
    ([CYCLE, FIXED], "fixed_batches", "takes no fixed_batches"),
    ([CYCLE, unit("downtime: [{start: 1, end: 2}]")], "units[0].downtime", "takes no downtime"),
    ([CYCLE, unit("last_task: React")], "units[0].last_task", "takes no last_task"),
    (
        [CAMPAIGN, unit("downtime: [{start: 1, end: 2, repeat_every: 24}]")],
        "units[0].downtime[0].repeat_every",
        "recurring downtime of 'Reactor'",
    ),
    (
        [(GOAL, "campaign: {horizon: 3, min_cycle: 4, max_cycle: 8}")],
        "goal.campaign.horizon",
        "min_cycle is 4 h; use the goal max_profit",
    ),
    ([CAMPAIGN, ("48", "1.5")], "goal.campaign.horizon", "for 2 h; use the goal max_profit"),
    ([CAMPAIGN, ("max_cycle: 8", "max_cycle: 1")], "goal.campaign.max_cycle", "max_profit"),
    (
        [CAMPAIGN, ("48", "1000"), RECEIPT, ("time: 1", "time: 500")],
        "receipts[0].time",
        "would break a campaign's cycles",
    ),
    ([ORDER, ("material: Product", "material: Feed")], "orders[0].material", "unlimited"),
    ([RECEIPT, ("material: Product", "material: Feed")], "receipts[0].material", "unlimited"),
    ([RECEIPT, ("time: 1", "time: -1")], "receipts[0].time", "before time 0"),
    ([ORDER, ("amount: 5", "amount: 5, due: -1")], "orders[0].due", "late_cost"),
    ([ORDER, ("amount: 5", "amount: 5, late_cost: 1")], "orders[0].late_cost", "due"),
    (["time_zone: Europe/Berlim"], "time_zone", "did you mean 'Europe/Berlin'?"),
    (["time_zone: ../../nowhere"], "time_zone", "not an IANA time zone"),
    (["time_zone: Europe"], "time_zone", "not an IANA time zone"),
    ([unit("downtime: [{start: 2, end: 2}]")], "units[0].downtime[0].end", "after start"),
    (
        [unit("downtime: [{start: 0, end: 8, repeat_every: 8}]")],
        "units[0].downtime[0].repeat_every",
        "never comes back",
    ),
    (
        [unit("downtime: [{end: 1 s, repeat_every: 2 s}]"), ("horizon: 12", "horizon: 8760")],
        "units[0].downtime[0].repeat_every",
        "limit of 500,000",
    ),
    ([unit("last_task: React, idle_since: 1")], "units[0].idle_since", "after time 0"),
    ([FIXED, ("size: 50", "size: 101")], "fixed_batches[0].size", "1 to 100"),
    ([FIXED, ("size: 50", "size: 50, held: {Product: 1}")], "fixed_batches[0].held", "time 0"),
]

VESSEL = "heat.vessels[0]"
CONTAMINANT = f"{MODE}.wash.contaminants[0]"
FULL_FAULTS = [
    (("max_outlet: 1200", "max_outlet: 100"), f"{CONTAMINANT}.max_outlet", "above max_inlet"),
    (("min_mass: 1", "min_mass: 3"), f"{VESSEL}.min_mass", "above max_mass"),
    (("min_temperature: 20", "min_temperature: 99"), f"{VESSEL}.min_temperature", "above"),
    (("start_temperature: 30", "start_temperature: 9"), f"{VESSEL}.start_temperature", "outside"),
    (("start_temperature: 30,", ""), f"{VESSEL}.end_temperature", "needs a start_temperature"),
    (("connections: 2", "free_start: yes"), f"{VESSEL}.free_start", "not both"),
    (("connections: 2", "connections: 0"), f"{VESSEL}.connections", "above 0"),
    (("connections: 2", "connections: 1.5"), f"{VESSEL}.connections", "whole number"),
    (("start_amount: 1", "start_amount: 11"), "water.tanks[0].start_amount", "above capacity"),
    (("{Sugar: 50}", "{Suger: 50}"), "water.tanks[0].start_concentration.Suger", "'Sugar'?"),
    (('hot_task: "Boil, hard"', "hot_task: Mash"), "heat.forbidden_matches[0].hot_task", "cooling"),
    (("to_task: Mash", "to_task: Mesh"), "units[0].changeovers[0].to_task", "'Mash'?"),
    (
        ("cost: 7.5}", "cost: 7.5}\n  - {from_task: Mash, to_task: Mash}"),
        "units[0].changeovers[1]",
        "duplicate",
    ),
    (("id: SO-1", "id: 2"), "orders[1].id", "duplicate '2'"),
    (("id: b4", "id: b3"), "fixed_batches[3].id", "duplicate"),
    (('unit: "@tun", start', "unit: Rührkessel 2, start"), "fixed_batches[3].unit", "no mode"),
    (("partner_vessel: Hot", "partner_vessel: Hott"), "fixed_batches[3].partner_vessel", "'Hot'?"),
    (("partner_batch: b2", "partner_batch: b9"), "fixed_batches[0].partner_batch", "no fixed"),
    (("partner_batch: b2", "partner_batch: b3"), "fixed_batches[0].partner_batch", "together"),
    (("partner_batch: b2", "partner_batch: b4"), "fixed_batches[0].partner_batch", "cooling"),
    (("partner_vessel: Hot", "partner_batch: b2"), "fixed_batches[3].partner_batch", "forbids"),
    (("id: b2,", "id: b2, partner_vessel: Hot,"), "fixed_batches[0].partner_batch", "two heat"),
    (("direct: true", "direct: false"), "fixed_batches[0].partner_batch", "heat.direct"),
    (('held: {"=1+1": 3}', 'held: {"=1+1": 3.7}'), "fixed_batches[0].held.=1+1", "made (3.6)"),
    (('held: {"=1+1": 3}', 'held: {"1.10": 0.1}'), "fixed_batches[0].held.1.10", "may_wait"),
    (('"=1+1": 30 min', '"=1+1": 1.05'), "fixed_batches[0].held.=1+1", "not ready"),
    (("wash: {start: -0.5", "wash: {start: -0.6"), "fixed_batches[2].wash.start", "batch ends"),
    (("wash: {start: -0.5", "wash: {start: 0"), "fixed_batches[2].wash.start", "before time 0"),
    (("id: b2,", "id: b2, wash: {start: -0.1},"), "fixed_batches[1].wash", "has no wash"),
]


@pytest.mark.parametrize(("edits", "path", "cause"), SMALL_FAULTS)
def test_one_slip_gives_one_fault(tmp_path, edits, path, cause):
    fault = only_fault(written(tmp_path, *edits))
    assert fault.path == path
    assert cause in fault.message


@pytest.mark.parametrize(("edit", "path", "cause"), FULL_FAULTS)
def test_one_slip_in_a_running_plant_gives_one_fault(tmp_path, edit, path, cause):
    fault = only_fault(written(tmp_path, edit, text=EVERY_FIELD.read_text("utf-8")))
    assert fault.path == path
    assert cause in fault.message


@pytest.mark.parametrize(
    "edits",
    [
        [CAMPAIGN, ORDER, ("amount: 5", "amount: 5, due: 40"), RECEIPT, FIXED],
        [CAMPAIGN, unit("downtime: [{start: 1, end: 2}]")],
        [CYCLE, unit("changeovers: [{from_task: React, to_task: React, cost: 1}]")],
        [CYCLE, mode("uses: {Crew: 1}"), "resources: [{name: Crew, capacity: 1}]"],
        [ORDER, ("amount: 5", "amount: 5, due: -3, late_cost: 1")],
        [FIXED, ("start: 0", "start: -2"), mode("wash: {duration: 1}")],
        [
            FIXED,
            ("start: 0", "start: -9, held: {Product: 50}"),
            ("price: 2", "price: 2, may_wait_in_unit: true"),
        ],
        [("duration: 2", "duration_per_mass: 0.02")],
        [("horizon: 12", "horizon: 8760")],
    ],
)
def test_accepted_without_a_warning(tmp_path, edits):
    assert read_problem(written(tmp_path, *edits)).warnings == ()


@pytest.mark.parametrize(
    ("edit", "path", "cause"),
    [
        (("{Feed: 1}", "{Feed: 0.9}"), "tasks[0].inputs", "yield loss or gain"),
        (("{Feed: 1}", "{Feed: 8.3}"), "tasks[0].inputs", "add up to 8.3"),
        (("{Product: 1}", "{Product: 1.2}"), "tasks[0].outputs", "add up to 1.2"),
        (("tasks:", "- {name: Spare}\ntasks:"), "units[1]", "no task runs"),
        (("unlimited: true", "unlimited: true, initial: 4"), "materials[0].unlimited", "no effect"),
        (("horizon: 12", "horizon: 1"), "tasks[0]", "never runs"),
        ((", price: 2", ""), "materials", "make nothing"),
    ],
)
def test_warning(tmp_path, edit, path, cause):
    [warning] = read_problem(written(tmp_path, edit)).warnings
    assert warning.path == path
    assert cause in warning.message
    assert warning.place.startswith(f"{tmp_path / 'plant.yaml'}:")


def test_a_contaminant_that_a_wash_does_not_list_is_warned_of(tmp_path):
    edit = ("{name: Sugar, load: 10", "{name: Fat, load: 10")
    warnings = read_problem(written(tmp_path, edit, text=EVERY_FIELD.read_text("utf-8"))).warnings
    about = {warning.path: warning.message for warning in warnings}
    assert "'Mash' in 'Rührkessel 2' ('Fat')" in about[f"{MODE}.wash.contaminants"]


def test_faults_of_type_and_of_sense_come_together_in_the_order_of_their_lines(tmp_path):
    path = written(
        tmp_path,
        ("capacity: 500", "capacty: 500"),
        ("price: 2", "price: cheap"),
        ("{Feed: 1}", "{Food: 1}"),
        ("duration: 2", "duration: -2"),
        ("horizon: 12", "horizon: [12]"),
    )
    assert [(fault.place, fault.path) for fault in faults_of(path)] == [
        (f"{path}:4", "materials[1].capacty"),
        (f"{path}:4", "materials[1].price"),
        (f"{path}:9", "tasks[0].inputs.Food"),
        (f"{path}:12", f"{MODE}.duration"),
        (f"{path}:14", "goal.max_profit.horizon"),
    ]


def test_a_vessel_may_have_no_least_mass():
    assert load_problem(EVERY_FIELD).heat.vessels[1].min_mass == 0
