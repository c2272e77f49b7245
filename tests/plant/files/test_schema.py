import json

import jsonschema
import pytest
import yaml
from support.problem_files import EVERY_FIELD, OPERATIONS, RECOVERY, ROOT, SMALL, edited

from batchloom.plant.files import load_problem, save_problem
from batchloom.plant.files.schema import schema_text

VALIDATOR = jsonschema.Draft7Validator(json.loads(schema_text()))


def test_the_committed_schema_is_current():
    committed = (ROOT / "docs/problem.schema.json").read_text("utf-8")
    cure = "run: batchloom example --schema --output docs/problem.schema.json --force"
    assert committed == schema_text(), cure


def test_it_is_a_schema_that_takes_every_example_and_every_field(tmp_path):
    jsonschema.Draft7Validator.check_schema(VALIDATOR.schema)
    for sample in (EVERY_FIELD, OPERATIONS, RECOVERY):
        save_problem(load_problem(sample), tmp_path / sample.name)
    for path in [*tmp_path.iterdir(), *(ROOT / "examples").glob("*.yaml")]:
        # As in an editor, whose YAML has no dates.
        tree = json.loads(json.dumps(yaml.safe_load(path.read_text("utf-8")), default=str))
        assert list(VALIDATOR.iter_errors(tree)) == []


@pytest.mark.parametrize(
    ("edit", "keywords"),
    [
        (("duration: 2", "duration: 90 min"), []),
        ("calendars: [{name: Days, open: Mon-Fri}]", []),
        ("orders: [{material: Product, labels: {PO: 4711}}]", []),
        (("price", "prize"), ["additionalProperties"]),
        (("capacity: 500", "capacity: -1"), ["minimum"]),
        (("max_batch: 100, ", ""), ["required"]),
        ("  min_makespan: {}", ["maxProperties"]),
        ("measures: {mass: lb}", ["enum"]),
        (
            "water: {regenerators: [{name: F, from_tank: T, to_tank: T, removal: {Salt: 95}}]}",
            ["maximum", "required"],
        ),
    ],
)
def test_what_an_editor_marks(edit, keywords):
    errors = VALIDATOR.iter_errors(yaml.safe_load(edited(SMALL, edit)))
    assert [error.validator for error in errors] == keywords
