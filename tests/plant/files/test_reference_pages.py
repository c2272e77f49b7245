"""docs/problem.md and docs/files.md keep up with the model."""

import re

from support.problem_files import ROOT, written

from batchloom.plant.files import load_problem, load_result
from batchloom.plant.files.tables import TABLES
from batchloom.plant.verifier import verify
from batchloom.v1 import problem_pb2

PROBLEM_PAGE = (ROOT / "docs/problem.md").read_text("utf-8")
FILES_PAGE = (ROOT / "docs/files.md").read_text("utf-8")


def test_every_field_and_table_is_named():
    messages = problem_pb2.DESCRIPTOR.message_types_by_name.values()
    fields = {field.name for message in messages for field in message.fields}
    assert {name for name in fields if f"`{name}`" not in PROBLEM_PAGE} == set()
    assert [table.name for table in TABLES if f"`{table.name}`" not in FILES_PAGE] == []


def test_the_sample_result_is_valid_for_the_sample_problem(tmp_path):
    problem = re.search(r"```yaml\n(.*?)```", PROBLEM_PAGE, re.DOTALL)[1]
    result = re.search(r"```json\n(.*?)```", FILES_PAGE, re.DOTALL)[1]
    verdict = verify(
        load_problem(written(tmp_path, ("horizon: 12", "horizon: 2"), text=problem)),
        load_result(written(tmp_path, text=result, name="result.json")),
    )
    assert (verdict.violations, verdict.objective) == ((), 200)
