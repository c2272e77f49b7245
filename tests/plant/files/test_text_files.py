"""YAML and JSON as people save them."""

import codecs
import json
from datetime import UTC, datetime

import pytest
import yaml
from support.problem_files import OPERATIONS, SMALL, edited, faults_of, only_fault, written

from batchloom.plant.files import load_problem, read_problem
from batchloom.plant.validation import limits

GERMAN = SMALL.replace("Reactor", "Rührkessel 2")
BERLIN = "start_time: 2027-03-27 06:00\ntime_zone: Europe/Berlin"


def due(text):
    return f'orders: [{{material: Product, amount: 5, due: "{text}"}}]'


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    clean = load_problem(written(tmp_path, text=GERMAN))
    as_json = json.dumps(yaml.safe_load(GERMAN), indent="\t", ensure_ascii=False)
    for name, text in (("a.yaml", GERMAN), ("a.json", as_json)):
        (tmp_path / name).write_bytes(text.replace("\n", newline).encode(encoding))
        assert load_problem(tmp_path / name) == clean


@pytest.mark.parametrize("twin", ["Rührkessel\xa02", "Ru\u0308hrkessel 2"])
def test_names_that_look_the_same_are_the_same(tmp_path, twin):
    problem = load_problem(written(tmp_path, ("Rührkessel 2", twin), text=GERMAN))
    assert problem.units[0].name == "Rührkessel 2"


def test_a_guessed_code_page_is_warned_of(tmp_path):
    (tmp_path / "a.yaml").write_bytes(GERMAN.encode("cp1252"))
    [warning] = read_problem(tmp_path / "a.yaml").warnings
    assert warning.place.endswith("a.yaml:6")
    assert "Windows-1252" in warning.message


@pytest.mark.parametrize(
    "edit",
    [
        ("max_batch", "maxBatch"),
        ("max_batch", '" Max Batch "'),
        ("materials", "MATERIALS"),
        ("{Feed: 1}", '{" feed ": 1}'),
        ("unit: Reactor", 'unit: "Reactor\xa0"'),
        ("unlimited: true", "unlimited: Yes"),
        ("capacity: 500", 'capacity: " 500.0 ", may_wait_in_unit: no, initial: null'),
        ("capacity: 500", "capacity: 5e2"),
        ("capacity: 500", "capacity: 0500"),
        ("name: small", "---\nname: small\nmeasures: {mass: KG, energy: kwh}\norders:"),
        ("{unit: Reactor, max_batch: 100,", "{<<: {unit: Reactor, max_batch: 1}, max_batch: 100,"),
    ],
)
def test_same_problem(tmp_path, edit):
    assert load_problem(written(tmp_path, edit)) == load_problem(written(tmp_path))


@pytest.mark.parametrize("name", ["NO", "101", "1.10", "007", "12:30", "2027-01-01", "on", "1e3"])
def test_names_are_read_as_written(tmp_path, name):
    problem = load_problem(written(tmp_path, text=SMALL.replace("Product", name)))
    assert problem.materials[1].name == name
    assert problem.tasks[0].outputs == {name: 1}


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1,5", 1.5),
        ("0,125", 0.125),
        ("1.234", 1.234),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234,567", 1234567),
        ("1 234", 1234),
        ("1'234.5", 1234.5),
        ("1_000", 1000),
        ("−2.5", -2.5),
        (".5", 0.5),
    ],
)
def test_numbers(tmp_path, text, number):
    problem = load_problem(written(tmp_path, ("price: 2", f"price: {text}")))
    assert problem.materials[1].price == number


@pytest.mark.parametrize(
    "text",
    ["90 min", "90min", "1:30", "01:30:00", "1.5 h", "1,5 h", "1h30", "1 h 30 min", "PT1H30M"],
)
def test_an_hour_and_a_half(tmp_path, text):
    problem = load_problem(written(tmp_path, ("duration: 2", f"duration: {text}")))
    assert problem.tasks[0].modes[0].duration == 1.5


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("2027-03-27 18:30", 12.5),
        # The clocks go forward in the night between, so a day later is 23 h later.
        ("2027-03-28 06:00", 23),
        ("2027-03-28", 18),
        ("2027-03-28T04:00:00Z", 23),
        ("28.03.2027 06:00", 23),
        ("28/03/2027 6:00", 23),
        ("3/28/2027 6:00 PM", 35),
        ("28 Mar 2027 12:00 am", 18),
        ("March 28, 2027 06:00", 23),
        ("2027-10-31 02:30+01:00", 218 * 24 - 3.5),
        ("2 d", 48),
        ("36:00", 36),
    ],
)
def test_points_in_time(tmp_path, text, hours):
    problem = load_problem(written(tmp_path, due(text), BERLIN))
    assert problem.start_time == datetime(2027, 3, 27, 5, tzinfo=UTC)
    assert problem.orders[0].due == hours


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("03/04/2027", "ambiguous: the day or the month may come first; write 2027-04-03 or"),
        ("28.03.27", "year in full"),
        ("2027-03-28 02:30", "does not exist in Europe/Berlin"),
        ("2027-10-31 02:30", "write 2027-10-31 02:30+02:00 or 2027-10-31 02:30+01:00"),
        ("2027-02-30", "not a valid date"),
        ("0001-01-01", "not a valid date"),
        ("14:00", "may be a time of day"),
        ("soon", "number of hours"),
        ("1,234 h", "ambiguous"),
    ],
)
def test_doubtful_points_in_time(tmp_path, text, cause):
    fault = only_fault(written(tmp_path, due(text), BERLIN))
    assert (fault.path, fault.place[-3:]) == ("orders[0].due", ":15")
    assert cause in fault.message


def test_a_horizon_may_be_a_date(tmp_path):
    path = written(tmp_path, ("horizon: 12", "horizon: 2027-03-29 06:00"), BERLIN)
    assert load_problem(path).goal.max_profit.horizon == 47


@pytest.mark.parametrize("goal", ["goal: min_makespan", "goal:\n  min_makespan:"])
def test_a_goal_without_fields(tmp_path, goal):
    path = written(tmp_path, ("goal:\n  max_profit: {horizon: 12}", goal), due("5"))
    assert load_problem(path).goal.min_makespan.max_horizon is None


@pytest.mark.parametrize(
    ("edit", "line", "cause"),
    [
        (("capacity: 500", "capacity: 1,234"), 4, "'1,234' is ambiguous"),
        (("capacity: 500", "capacity: 500 hl"), 4, "without a density"),
        (("capacity: 500", "capacity: 500, Capacity: 5"), 4, "duplicate"),
        (("{Feed: 1}", "{Feed: 1, Feed: 1}"), 9, "duplicate"),
        (("{Feed: 1}", "{Feed: }"), 9, "has no value"),
        (("{Feed: 1}", "[Feed]"), 9, "mapping of names to numbers"),
        (("unlimited: true", "unlimited: maybe"), 3, "true or false"),
        (("max_batch", "max_bach"), 12, "did you mean 'max_batch'?"),
        (("max_batch: 100", "max_batch:100"), 12, "space after the colon"),
        (("materials", "materails"), 2, "did you mean 'materials'?"),
        (("- {name: Reactor}", "- Reactor"), 6, "such as {name: ...}"),
        (("- {name: Reactor}", "  Reactor: {}"), 6, "must be a list"),
        (("  inputs", "\tinputs"), 9, "not tabs"),
        (("name: small", "name: !!python/name:os.getcwd"), 1, "tags"),
        (("name: small", "name: &a [*a]"), 1, "no complete anchor"),
        (("name: small", "name: sm\x07all"), 1, "control character"),
        (("name: small", "name: " + "[" * 99 + "]" * 99), 1, "nested deeper"),
        (("- {name: Reactor}", "- {name: Reactor}\n" * 501), 5, "the limit is 500"),
        ("---\nname: other", 16, "second document"),
        (due("2027-03-04"), 15, "needs the problem's start_time"),
    ],
)
def test_yaml_fault(tmp_path, edit, line, cause):
    path = written(tmp_path, edit)
    fault = only_fault(path)
    assert fault.place == f"{path}:{line}"
    assert cause in fault.message


def test_aliases_that_multiply_are_refused(tmp_path):
    lines = ["a0: &a0 [x, x]"]
    lines += [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12)]
    assert "with aliases written out" in only_fault(written(tmp_path, *lines)).message


@pytest.mark.parametrize(
    ("edit", "line", "cause"),
    [
        (('"price": 2', '"price": NaN'), 11, "finite"),
        (('"price": 2', '"price": ' + "9" * 5000), 11, "must be a number"),
        (('"price": 2', '"price": true'), 11, "must be a number"),
        (('"price": 2', '"price": 2, "price": 3'), 11, "duplicate"),
        (('"price": 2', '"price": 2,5'), 11, "decimal point"),
        (('"price": 2', '"price": 2,}'), 11, "remove the comma"),
        (('"price": 2', '"price": 2 // each'), 11, "no comments"),
        (('"small"', '"\\ud800"'), 2, "not valid Unicode"),
        (('"small"', "[" * 50 + "]" * 50), 2, "nested deeper"),
    ],
)
def test_json_fault(tmp_path, edit, line, cause):
    text = json.dumps(yaml.safe_load(SMALL), indent=1)
    path = written(tmp_path, edit, text=text, name="plant.json")
    fault = only_fault(path)
    assert fault.place == f"{path}:{line}"
    assert cause in fault.message


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.yaml", b"", "is empty"),
        ("a.json", b" \n", "is empty"),
        ("a.yaml", b"- 1", "holds no problem"),
        ("a.json", b'{"status": "STATUS_OPTIMAL"}', "holds a result"),
        ("a.json", b"[" * 100_000, "nested deeper"),
        ("a.yaml", b"\x89PNG\r\n\x1a\n\0\0", "not a text file"),
        ("a.yaml", codecs.BOM_UTF16_LE + b"a", "not valid UTF-16"),
        ("a.yaml", "name: ü".encode() + "ü".encode("cp1252"), "mixes UTF-8"),
        ("a.yaml", "name: ü".encode("cp1252") + "ü".encode(), "mixes UTF-8"),
        ("a.yaml", "name: Реактор".encode("cp1251"), "neither UTF-8 nor Windows-1252"),
        ("a.csv", b"name\n", "name the folder"),
        ("a.xls", b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
        ("a.xlsx", b"name: x", "not a readable .xlsx"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_not_a_problem(tmp_path, name, data, cause):
    (tmp_path / name).write_bytes(data)
    fault = only_fault(tmp_path / name)
    assert fault.place.startswith(str(tmp_path / name))
    assert cause in fault.message


def test_missing_and_oversized_files(tmp_path):
    assert "cannot be read" in only_fault(tmp_path / "a.yaml").message
    with (tmp_path / "a.yaml").open("wb") as file:
        file.truncate(limits.MAX_PROBLEM_BYTES + 1)
    assert "limit of 16 MiB" in only_fault(tmp_path / "a.yaml").message


def test_a_file_cut_short_anywhere_is_refused(tmp_path):
    text = edited(SMALL).rstrip()
    for length in range(0, len(text), 3):
        assert faults_of(written(tmp_path, text=text[:length]))


def test_the_times_of_rule_9_may_be_durations_and_dates():
    problem = load_problem(OPERATIONS)
    milk, warm, late = problem.materials[0], problem.tasks[0].steps[0], problem.fixed_batches[2]
    assert (milk.max_wait, [part.ready for part in milk.older_stock]) == (48, [-24, -1.5])
    assert (warm.duration, warm.duration_per_mass) == (0.5, 0.1)
    assert (late.end, late.as_of, problem.units[3].running_changeover.start) == (7, -0.25, -0.5)
    # From Friday 06:00 to Monday 00:00, less the hour that the clocks skip.
    assert problem.calendars[0].closed[0].start == 65


def test_one_period_needs_no_list(tmp_path):
    path = written(tmp_path, BERLIN, "calendars:\n- name: Days\n  open: Mon, Wed 6-18")
    assert load_problem(path).calendars[0].open == ("Mon, Wed 6-18",)


def test_labels_are_read_as_written_and_an_empty_one_is_absent(tmp_path):
    labels = "{product: 1.10, Day: 2027-03-04, Rush: yes, PO: 007, Sum: =1+1, Note: }"
    path = written(tmp_path, f"orders: [{{material: Product, amount: 1, labels: {labels}}}]")
    read = {"product": "1.10", "Day": "2027-03-04", "Rush": "yes", "PO": "007", "Sum": "=1+1"}
    assert load_problem(path).orders[0].labels == read


def test_a_star_without_quotes_is_explained(tmp_path):
    path = written(tmp_path, ('"*"', "*"), text=OPERATIONS.read_text("utf-8"))
    assert 'write "*" in quotes' in only_fault(path).message
