"""Rule 9's fields, each as one edit to a valid file that gives one finding at the right path."""

from dataclasses import replace

import pytest
from support.problem_files import OPERATIONS, faults_of, mode, only_fault, task, unit, written

from batchloom.plant.files import load_problem, read_problem
from batchloom.plant.problem import CampaignGoal, Changeover, Goal, MaxProfit, Unit
from batchloom.plant.spelling import spelled_out
from batchloom.plant.validation import check

TEXT = OPERATIONS.read_text("utf-8")
STEP = "tasks[0].steps"
VATS = "tasks[0].modes[0]"
RULE = "units[3].changeovers"
RUNNING = "units[3].running_changeover"
FEEDS = "fixed_batches[0].feeds[0]"
LATE = "fixed_batches[2]"
END = "end: 2027-03-26 13:00"
GOAL = "max_profit: {horizon: 12}"


def before(text, added):
    return text, added + text


FAULTS = [
    (("calendar: Früh\n", "calendar: Frühe\n"), "units[3].calendar", "did you mean 'Früh'?"),
    (("{calendar: Früh, ", "{"), "resources[0].levels[0].calendar", "name a calendar"),
    (before("resources:", "- {name: Früh}\n"), "calendars[2].name", "duplicate"),
    (("sat 6:00–12:00", "sat 9-5"), "calendars[0].open[1]", "may be in the afternoon"),
    (("end: 101.5", "end: 100"), "calendars[1].closed[0].end", "after start"),
    (("every: 1 d", "every: 30 min"), "calendars[0].closed[1].repeat_every", "never opens"),
    (
        ("{start: 100, end: 101.5}", "{end: 0.1 s, repeat_every: 0.5 s}"),
        "units[0].calendar",
        "limit of 500,000",
    ),
    (("price: 31.5", "price: -1"), "resources[0].price", "negative"),
    (("price: 40", "price: -1"), "resources[0].levels[1].price", "negative"),
    (("max_wait: 2 d", "max_wait: .inf"), "materials[0].max_wait", "leave it out for no limit"),
    (("initial: 10", "initial: 6"), "materials[0].older_stock", "6.5, which is more than"),
    (("ready: -90 min", "ready: 1"), "materials[0].older_stock[1].ready", "after time 0"),
    (("2 d\n  waste_cost: 12.5", "20 h"), "materials[0].older_stock[0].ready", "24 h old"),
    (("capacity: 0,", "capacity: 5,"), "materials[1].feeds_from_unit", "needs capacity: 0"),
    (("capacity: 0,", "capacity: 0, initial: 1,"), "materials[1].initial", "`held`"),
    (("capacity: 0,", "unlimited: yes,"), "materials[1].feeds_from_unit", "unlimited"),
    ("receipts: [{material: Base, amount: 1}]", "receipts[0].material", "only come from a batch"),
    (("Vat 3, group: Vats", "Vat 3, group: Line"), "units[2].group", "'Line' is a unit"),
    (("name: Culture\n", "name: Culture\n  family: Fill nut\n"), "tasks[0].family", "is a task"),
    (("name: Culture\n", "name: Culture\n  family: '*'\n"), "tasks[0].family", "any task"),
    (
        before("- name: Fill plain", "  - {unit: Vat 3, min_batch: 1, max_batch: 2}\n"),
        "tasks[0].modes[1].unit",
        "through its group 'Vats' in tasks[0].modes[0]",
    ),
    (
        before("- name: Fill plain", "  - {unit: Vatz, min_batch: 1, max_batch: 2}\n"),
        "tasks[0].modes[1].unit",
        "no unit or group 'Vatz'; did you mean 'Vats'?",
    ),
    (before("min_batch: 1", "duration: 1, "), f"{VATS}.duration", "has steps"),
    (before("min_batch: 1", "duty_at_max_batch: 1, "), f"{VATS}.duty_at_max_batch", "has steps"),
    (("min_batch: 1, ", ""), f"{VATS}.min_batch", "fixed duty"),
    (("max_batch: 5, wash", "max_batch: 1e7, wash"), f"{VATS}.max_batch", "limit is 100000 h"),
    (before("  steps:", "  heating: {inlet: 5}\n"), "tasks[0].heating", "move it to a step"),
    (
        before("  steps:", "  ready_after: {Base: 5.6}\n"),
        "tasks[0].ready_after.Base",
        "beyond the duration of the steps (5.5 h)",
    ),
    (("name: Cool", "name: Warm"), f"{STEP}[2].name", "duplicate"),
    (("name: Cool, duration: 1", "name: Cool"), f"{STEP}[2].duration", "no time"),
    (("duration: 4 h", "duration: 4, duty: 1"), f"{STEP}[1].duty", "needs cooling or heating"),
    (("duration: 4 h", "duration: 4, cooling: {inlet: 9}"), f"{STEP}[1]", "no duty"),
    (("outlet: 42", "outlet: 4"), f"{STEP}[0].heating.outlet", "cool down"),
    (before("cooling:", "heating: {inlet: 1}, "), f"{STEP}[2].heating", "not both"),
    (("3.9}, uses: {Crew", "3.9}, uses: {Crow"), f"{STEP}[0].uses.Crow", "'Crew'?"),
    (('0.3, uses: {"=CIP"', "0.3, uses: {CIP"), f"{VATS}.wash.uses.CIP", "'=CIP'?"),
    (("{Crew: 0.5}", "{Crow: 0.5}"), f"{RULE}[1].uses.Crow", "'Crew'?"),
    (("to_task: Allergens", "to_task: Allergen"), f"{RULE}[1].to_task", "'Allergens'?"),
    (("duration: 10 min, ", ""), f"{RULE}[1].duration", "needs a duration or a wash"),
    (before("    wash:", "    duration: 1\n"), f"{RULE}[0].duration", "with a wash"),
    (("min_water: 0.25", "min_water: 0.6"), f"{RULE}[0].wash.min_water", "above max_water"),
    (("max_inlet: 5", "max_inlet: 500"), f"{RULE}[0].wash.contaminants[0].max_outlet", "above"),
    (("  last_task: Fill nut\n", ""), "units[3].last_task", "missing"),
    (("last_task: Fill nut", "last_task: Allergens"), "units[3].last_task", "no task"),
    (('id: "007"', "id: b2"), f"{RUNNING}.id", "fixed_batches[1] has it already"),
    (('id: "007", ', ""), f"{RUNNING}.id", "missing"),
    (("to_task: Fill plain", "to_task: Fill plane"), f"{RUNNING}.to_task", "'Fill plain'?"),
    (("to_task: Fill plain", "to_task: Culture"), f"{RUNNING}.to_task", "has no changeover"),
    (("to_task: Fill plain", "to_task: Fill nut"), f"{RUNNING}.water", "has no wash"),
    (before("    wash:", "    forbidden: yes\n"), f"{RUNNING}.to_task", "forbidden"),
    (("2027-03-26 05:30", "0"), f"{RUNNING}.start", "before time 0"),
    (("2027-03-26 05:30", "-2"), f"{RUNNING}.start", "before idle_since"),
    (("{Nut: 250}", "{Nuts: 250}"), f"{RUNNING}.outlet.Nuts", "'Nut'?"),
    (("unit: Spare line, start", "unit: Line, start"), RUNNING, "'b2' is under way"),
    (("unit: Vat 2, start", "unit: Vats, start"), f"{LATE}.unit", "is a group"),
    ((f"{END}, as_of: -15 min,\n   output_factor: 0.9, ", ""), f"{LATE}.size", "give its end"),
    (("size: 6, ", ""), f"{LATE}.size", "missing"),
    ((END, "end: -1"), f"{LATE}.end", "after start"),
    # Warm starts at -0.5, and the later steps take 5 h.
    ((END, "end: 4.5"), f"{LATE}.end", "no time for 'Warm'"),
    (("as_of: -15 min", "as_of: 1"), f"{LATE}.as_of", "after time 0"),
    (("as_of: -15 min", "as_of: -1"), f"{LATE}.as_of", "before start"),
    (("output_factor: 0.9", "output_factor: -1"), f"{LATE}.output_factor", "negative"),
    # Warm then ends at -0.1.
    ((END, "end: 4.9"), f"{LATE}.partner_vessel", "the running step '2' has neither"),
    (("feeds: [b2]", "end: 1"), "fixed_batches[0].held.Base", "not ready until 1"),
    (("feeds: [b2]", "feeds: [b9]"), FEEDS, "no fixed batch 'b9'"),
    (("feeds: [b2]", "feeds: b1"), FEEDS, "cannot feed itself"),
    (("feeds: [b2]", "feeds: [b3]"), FEEDS, "draws no output"),
    (("feeds: [b2]", "feeds: [b2, b2]"), "fixed_batches[0].feeds[1]", "duplicate"),
    (("start: -1, size: 4", "start: 1, size: 4"), FEEDS, "has not started"),
    (("held: {Base: 1}", "end: 1"), FEEDS, "not ready until 1 h"),
    (("held: {Base: 1}", "wash: {start: -0.5}"), FEEDS, "before 'b2' ends (2 h)"),
    (("milk: ", '"": '), "orders[0].labels", "needs a name"),
    (before("Promised", "".join(f"n{n}: x, " for n in range(48))), "orders[1].labels", "of 50"),
]

WARNINGS = [
    (("due: 2027-03-30 12:00", "due: 121"), "orders[0].due", "'1' is due at 121 h, after the"),
    (("  max_wait: 2 d\n", ""), "materials[0].older_stock", "without max_wait"),
    (("initial: 10", "initial: 10\n  unlimited: yes"), "materials[0].unlimited", "max_wait and"),
    (("initial: 10", "initial: 10\n  make_to_order: yes"), "materials[0].make_to_order", "order"),
    (before("resources:", "- {name: Spät, open: Sun}\n"), "calendars[2]", "no unit, level"),
    (("start: 100, end: 101.5", "start: 0, end: 120"), "calendars[1]", "never open within 120"),
    (("  closed: [{start: 100, end: 101.5}]\n", ""), "calendars[1]", "always open"),
    (('"Mon, Wed-Fri 06:00-14:00"', "Mon, Fri 6-14"), "calendars[0].open[0]", "open all day"),
    (("sat 6:00–12:00", "15-18"), "calendars[0].open[1]", "on every day"),
    (("sat 6:00–12:00", "sat 6:00-23:59"), "calendars[0].open[1]", "write 24:00"),
    (('"24", price: 40', "Früh, price: 40"), "resources[0].levels[1]", "never counts"),
    (('"24", price: 40', '"24"'), "resources[0].levels[1]", "no effect"),
    (before("materials:", "- {name: Power, price: 1}\n"), "resources[2].price", "nothing uses"),
    (("{Crew: 0.5}", "{Crew: 4}"), f"{RULE}[1].uses.Crew", "above the capacity (3)"),
    (
        ('      uses: {"=CIP": 1}', "      uses: {Crew: 3}"),
        f"{RULE}[0].wash.uses.Crew",
        "the 1 held",
    ),
    (before("min_batch: 1", "uses: {Crew: 2.5}, "), f"{STEP}[0].uses.Crew", "task never runs"),
    (("10 min,", "10 min, forbidden: yes,"), f"{RULE}[1].forbidden", "no effect"),
    (("name: Culture\n", "name: Culture\n  family: allergen\n"), "tasks[0].family", "'Allergens'?"),
    (("{name: Spare line}", "{name: Spare line, group: Vat s}"), "units[4].group", "'Vats'?"),
    (("{name: Spare line}", "{name: Spare line, last_size: 1}"), "units[4].last_size", "no effect"),
    (("2027-03-26 05:30", "-0.9"), f"{RUNNING}.water", "ended before time 0"),
    ((f"{END}, ", ""), f"{LATE}.as_of", "without end"),
    ("water: {reuse: yes}", f"{VATS}.wash.contaminants", "no limit on 'Nut'"),
    (
        before("group: Vats}", "changeovers: [{from_task: '*', to_task: '*'}], "),
        "units[1].changeovers[0]",
        "'Vat 2' runs only 'Culture'",
    ),
    (
        before("group: Vats}", "changeovers: [{from_task: Allergens, to_task: Culture}], "),
        "units[1].changeovers[0].from_task",
        "does not run 'Allergens'",
    ),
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


def test_the_sample_is_as_valid_when_it_is_spelled_out():
    file = read_problem(OPERATIONS)
    findings = check(spelled_out(file.problem))
    assert (file.warnings, findings.faults, findings.warnings) == ((), (), ())


def test_weekly_periods_need_a_start_time_and_keep_to_utc_without_a_zone(tmp_path):
    edits = ["calendars: [{name: Days, open: Daily 6-18}]", unit("calendar: Days")]
    fault = only_fault(written(tmp_path, *edits))
    assert (fault.path, "start_time" in fault.message) == ("calendars[0].open", True)
    assert read_problem(written(tmp_path, *edits, "start_time: 2027-03-01 06:00")).warnings == ()
    [warning] = read_problem(written(tmp_path, *edits, "start_time: 2027-03-01 06:00+01")).warnings
    assert "keep to UTC" in warning.message


def test_only_a_running_batch_has_a_past(tmp_path):
    past = "end: 0, output_factor: 0, as_of: -1, feeds: a"
    path = written(
        tmp_path, f"fixed_batches: [{{id: a, task: React, unit: Reactor, size: 5, {past}}}]"
    )
    fields = [fault.path.rpartition(".")[2] for fault in faults_of(path)]
    assert fields == ["end", "output_factor", "as_of", "feeds"]


def test_running_steps_are_matched_by_their_own_starts_and_duties(tmp_path):
    # Of size 5, b4 begins to cool 5 h after its start. b3 began to warm at -0.5.
    b4 = "- {id: b4, task: Culture, unit: Vat 3, start: -5.5, size: 5, partner_batch: b3}"
    edits = [(", partner_vessel: Store", ""), b4]
    assert read_problem(written(tmp_path, *edits, text=TEXT)).warnings == ()
    for start, cause in (("-5.6", "this starts at -0.6 h"), ("-3", "time 0: '2' and 'Warm'")):
        assert cause in only_fault(written(tmp_path, *edits, ("-5.5", start), text=TEXT)).message


def test_a_wash_by_size_needs_the_size_of_a_task_that_the_unit_no_longer_runs():
    problem = load_problem(OPERATIONS)
    line = replace(problem.units[3], name="Vat 3", group="Vats", running_changeover=None)
    for size, paths in ((3, []), (None, ["units[2].last_size"])):
        units = (*problem.units[:2], replace(line, last_size=size), *problem.units[3:])
        assert [fault.path for fault in check(replace(problem, units=units)).faults] == paths


def test_a_task_that_is_named_star_is_that_task(tmp_path):
    rule = unit("changeovers: [{from_task: '*', to_task: '*', cost: 1}]")
    assert read_problem(written(tmp_path, ("name: React\n", "name: '*'\n"), rule)).warnings == ()


def test_what_a_campaign_refuses():
    goal = Goal(campaign=CampaignGoal(horizon=120, max_cycle=24))
    faults = check(replace(load_problem(OPERATIONS), goal=goal)).faults
    assert all("the goal campaign takes no" in fault.message for fault in faults)
    assert {fault.path.rpartition(".")[2] for fault in faults} == {
        *("calendars", "calendar", "levels", "no_swaps", "make_to_order", "missed_cost"),
        *("max_wait", "waste_cost", "older_stock", "feeds_from_unit", "uses", "wash"),
        *("last_size", "running_changeover", "end", "output_factor", "as_of", "feeds"),
    }


@pytest.mark.parametrize(
    ("goal", "paths"),
    [
        ("min_makespan: {}", ["orders[0].missed_cost"]),
        (
            "max_profit_rate: {max_horizon: 50}",
            ["materials[2].make_to_order", "orders[0].missed_cost"],
        ),
    ],
)
def test_what_a_goal_of_free_length_refuses(tmp_path, goal, paths):
    path = written(tmp_path, ("max_profit: {horizon: 5 d}", goal), text=TEXT)
    assert [fault.path for fault in faults_of(path)] == paths


def test_what_a_cycle_takes(tmp_path):
    edits = [
        (GOAL, "cycle: {max_length: 8}"),
        unit("group: All, changeovers: [{from_task: Resins, to_task: Resins, cost: 1}]"),
        ("unit: Reactor", "unit: All"),
        mode("wash: {duration: 1, min_water: 2}"),
        ("duration: 2, ", ""),
        task("family: Resins\n  steps: [{name: Stir, duration: 2, uses: {Crew: 1}}]"),
        "resources: [{name: Crew, capacity: 1, price: 3}]",
    ]
    assert read_problem(written(tmp_path, *edits)).warnings == ()
    fault = only_fault(written(tmp_path, *edits, ("min_water: 2", "uses: {Crew: 1}")))
    assert fault.path == "tasks[0].modes[0].wash.uses"


@pytest.mark.parametrize(
    ("units", "tasks", "horizon", "cause"),
    [
        (100, 101, 12, "10,100 modes in all, counting each unit of a group"),
        (1, 448, 12, "limit of 200,000 pairs"),
        (41, 1, 100_000, "2,050,000 batches"),
    ],
)
def test_limits_count_groups_and_families_spelled_out(tmp_path, units, tasks, horizon, cause):
    small = load_problem(written(tmp_path))
    rules = (Changeover(from_task="*", to_task="*"),)
    problem = replace(
        small,
        units=tuple(Unit(name=f"u{n}", group="Reactor", changeovers=rules) for n in range(units)),
        tasks=tuple(replace(small.tasks[0], name=f"t{n}") for n in range(tasks)),
        goal=Goal(max_profit=MaxProfit(horizon=horizon)),
    )
    [fault] = check(problem).faults
    assert cause in fault.message


@pytest.mark.parametrize(("end", "warned"), [(0.75, False), (0.25, True)])
def test_an_end_that_moves_an_output_into_the_past_is_warned_of(tmp_path, end, warned):
    running = (
        f"fixed_batches: [{{id: b, task: React, unit: Reactor, start: -1, size: 9, end: {end}}}]"
    )
    path = written(tmp_path, task("ready_after: {Product: 1.5}"), running)
    found = [each.path for each in read_problem(path).warnings if "is past" in each.message]
    assert found == ["fixed_batches[0].end"] * warned
