import csv
import dataclasses
import json
from dataclasses import replace

import openpyxl
import pytest
import yaml
from google.protobuf import json_format
from support.problem_files import EVERY_FIELD, OPERATIONS, RECOVERY, written

from batchloom.plant import problem as model
from batchloom.plant.files import load_problem, save_problem
from batchloom.plant.files.examples import example_names, load_example
from batchloom.plant.files.problems import write_problem
from batchloom.plant.findings import InputError
from batchloom.plant.messages import from_message, to_message
from batchloom.v1 import problem_pb2

FORMATS = ["plant.yaml", "plant.json", "plant.xlsx", "plant"]
PROBLEM = load_problem(EVERY_FIELD)
OPERATING = load_problem(OPERATIONS)
RECOVERING = load_problem(RECOVERY)
GOALS = [
    model.Goal(min_makespan=model.MinMakespan()),
    model.Goal(min_makespan=model.MinMakespan(max_horizon=50)),
    model.Goal(max_profit_rate=model.MaxProfitRate(max_horizon=50)),
]


def stated_fields(value):
    if isinstance(value, tuple):
        return set().union(*map(stated_fields, value))
    if not dataclasses.is_dataclass(value):
        return set()
    stated = {(type(value).__name__, name) for name, inner in vars(value).items() if inner}
    return stated | stated_fields(tuple(vars(value).values()))


def test_the_samples_state_every_field_of_the_proto():
    examples = (load_example("line-cycle-direct"), load_example("line-campaign-direct"))
    every = {
        (message.name, field.name)
        for message in problem_pb2.DESCRIPTOR.message_types_by_name.values()
        for field in message.fields
    }
    # These two are stated as 0, which must not be taken for absent.
    zero = {("Order", "late_cost"), ("Receipt", "time")}
    assert every - stated_fields((PROBLEM, OPERATING, RECOVERING, *GOALS, *examples)) == zero


@pytest.mark.parametrize("name", example_names())
def test_every_example_passes_through_every_format(tmp_path, name):
    original = problem = load_example(name)
    for file in FORMATS:
        save_problem(problem, tmp_path / file)
        problem = load_problem(tmp_path / file)
        assert problem == original


@pytest.mark.parametrize("file", FORMATS)
def test_every_field_survives_plain_and_commented(tmp_path, file):
    for position, goal in enumerate([PROBLEM.goal, *GOALS]):
        problem = replace(PROBLEM, goal=goal)
        write_problem(problem, tmp_path / file, "Preface\n\nname, value" if position % 2 else None)
        assert load_problem(tmp_path / file) == problem
    for problem in (OPERATING, RECOVERING):
        write_problem(problem, tmp_path / file, "Preface")
        assert load_problem(tmp_path / file) == problem


@pytest.mark.parametrize("file", FORMATS)
def test_awkward_names_survive(tmp_path, file):
    names = [
        *("null", "~", "true", "1e3", "12:30", "2027-01-01", "<<", "name", "#N/A", "'", "'=1"),
        *("+1", "-", '="x"', "a\nb", "a\r\nb", "a\tb", "\x1b[31m", "a\0b", "a\x85b", "a\u2028b"),
        *("_x0041_", "x005F_", "a;b", "反应釜", "🍺", "*a", "{a}", "a: b", "a  b", "feed", "1,5"),
    ]
    problem = load_problem(written(tmp_path, name="small.yaml"))
    task = replace(problem.tasks[0], inputs=dict.fromkeys(names, 1 / len(names)))
    materials = problem.materials + tuple(model.Material(name=name) for name in names)
    labels = {name: name for name in [*names, "Feed", "notes", "amount", ":a", "007", "TRUE"]}
    order = model.Order(material="Product", amount=1, labels=labels)
    calendars = tuple(model.Calendar(name=name) for name in names)
    problem = replace(
        problem, materials=materials, tasks=(task,), orders=(order,), calendars=calendars
    )
    save_problem(problem, tmp_path / file)
    assert load_problem(tmp_path / file) == problem


@pytest.mark.parametrize("problem", [PROBLEM, OPERATING, RECOVERING], ids=["1-8", "9", "10"])
def test_other_programs_read_our_json_and_yaml_as_the_proto(tmp_path, problem):
    for file, parse in (("plant.json", json.loads), ("plant.yaml", yaml.safe_load)):
        save_problem(problem, tmp_path / file)
        tree = parse((tmp_path / file).read_text("utf-8"))
        message = json_format.ParseDict(tree, problem_pb2.Problem())
        assert from_message(message, model.Problem) == problem
    assert from_message(to_message(problem, problem_pb2.Problem()), model.Problem) == problem
    (tmp_path / "camel.json").write_text(json_format.MessageToJson(message))
    assert load_problem(tmp_path / "camel.json") == problem


def test_a_price_of_its_own_moves_no_other_column(tmp_path):
    save_problem(RECOVERING, tmp_path / "plant")
    header = (tmp_path / "plant/steps.csv").read_text("utf-8-sig").splitlines()[0]
    assert header.endswith("heating_cp,duty,duty_per_mass,cooling_price,heating_price")


def test_no_cell_is_a_formula(tmp_path):
    save_problem(PROBLEM, tmp_path / "plant.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "plant.xlsx")["materials"]["A3"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    save_problem(PROBLEM, tmp_path / "plant")
    with (tmp_path / "plant/materials.csv").open(encoding="utf-8-sig") as file:
        assert [row["name"] for row in csv.DictReader(file)][1] == "'=1+1"


def test_saving_over_a_folder_leaves_no_stale_rows(tmp_path):
    save_problem(PROBLEM, tmp_path / "plant")
    (tmp_path / "plant/orders.csv").rename(tmp_path / "plant/Orders.CSV")
    small = load_problem(written(tmp_path))
    save_problem(small, tmp_path / "plant")
    assert load_problem(tmp_path / "plant") == small


def test_an_invalid_problem_leaves_the_file_alone(tmp_path):
    path = written(tmp_path)
    before = path.read_bytes()
    with pytest.raises(InputError, match="goal"):
        save_problem(replace(PROBLEM, goal=model.Goal()), path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("file", "cause"), [("plant.docx", "must end in"), ("no/plant.yaml", "cannot be written")]
)
def test_a_bad_target_is_named(tmp_path, file, cause):
    with pytest.raises(InputError, match=cause):
        save_problem(PROBLEM, tmp_path / file)
    assert list(tmp_path.iterdir()) == []
