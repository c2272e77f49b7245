import dataclasses
import json
import math
import os
from dataclasses import replace
from datetime import UTC, datetime
from enum import Enum

import pytest
from google.protobuf import json_format
from support.problem_files import ROOT, faults_of, only_fault, written

from batchloom.plant.files import load_result, result_json, save_result
from batchloom.plant.messages import from_message, to_message
from batchloom.plant.result import Result, Status, StopReason
from batchloom.plant.validation.fields import fields_of
from batchloom.v1 import result_pb2

SMALL = """\
{"status": "STATUS_FEASIBLE",
 "schedule": {"length": 12, "batches": [
   {"id": "b1", "task": "React", "unit": "Reactor", "end": 2, "size": 100}]}}
"""


def filled(kind):
    """A value of the kind with every field set."""
    if not dataclasses.is_dataclass(kind):
        if issubclass(kind, Enum):
            return list(kind)[-1]
        when = datetime(2027, 3, 4, 5, 6, 7, 8000, UTC)
        return {float: 0.1 + 0.2, int: 3, str: 'Rühr "2"', bool: True, datetime: when}[kind]
    values = {}
    for name, field in fields_of(kind).items():
        value = filled(field.kind)
        values[name] = (value,) if field.is_list else {"a_B": value} if field.is_map else value
    return kind(**values)


def as_protobuf_reads(text):
    return from_message(json_format.Parse(text, result_pb2.Result()), Result)


@pytest.mark.parametrize("result", [filled(Result), Result(), Result(objective=0.0)])
def test_our_json_is_protobuf_json(tmp_path, result):
    save_result(result, tmp_path / "ours.json")
    assert load_result(tmp_path / "ours.json") == result
    assert as_protobuf_reads(result_json(result)) == result
    camel = json_format.MessageToJson(to_message(result, result_pb2.Result()))
    assert load_result(written(tmp_path, text=camel, name="camel.json")) == result


def test_names_are_snake_case_and_zeros_are_written():
    result = replace(filled(Result), stop_reason=StopReason.PROVED_INFEASIBLE)
    tree = json.loads(result_json(replace(result, totals=replace(result.totals, fresh_water=0.0))))
    assert tree["stop_reason"] == "STOP_REASON_PROVED_INFEASIBLE"
    assert tree["totals"]["fresh_water"] == 0


def test_an_infinite_bound_is_left_out():
    assert "bound" not in json.loads(result_json(Result(bound=math.inf)))


def test_the_reference_schedules_load_as_protobuf_reads_them():
    paths = list((ROOT / "tests/data/schedules").glob("*.json"))
    assert paths
    for path in paths:
        assert load_result(path) == as_protobuf_reads(path.read_text())


@pytest.mark.parametrize(
    "edit",
    [
        ('"STATUS_FEASIBLE"', "2"),
        ('"size": 100', '"size": "100", "discharges": null'),
        ('"schedule"', '"Schedule "'),
        ("{", "\ufeff{"),
    ],
)
def test_unusual_but_clear(tmp_path, edit):
    result = load_result(written(tmp_path, edit, text=SMALL))
    assert (result.status, result.schedule.batches[0].size) == (Status.FEASIBLE, 100)


@pytest.mark.parametrize(
    ("edit", "place", "cause"),
    [
        (("100", "NaN"), ":3", "finite"),
        (("100", "1e999"), ":3", "finite"),
        (("100", "true"), ":3", "must be a number"),
        (('"size"', '"sise"'), ":3", "did you mean 'size'?"),
        (('"size"', '"end"'), ":3", "duplicate"),
        (('"b1"', '"\\ud800"'), ":3", "not valid Unicode"),
        (("FEASIBLE", "GOOD"), ":1", "STATUS_OPTIMAL"),
        (('"STATUS_FEASIBLE"', "[2]"), ":1", "single value"),
        (("]}}\n", ""), ":3", "cut short"),
        (('"status"', '"tasks"'), ".json", "holds a problem"),
        ((SMALL, "[]"), ".json", "holds no result"),
        ((SMALL, "{" + '"a":{' * 50_000), ".json", "nested deeper"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_fault(tmp_path, edit, place, cause):
    fault = only_fault(written(tmp_path, edit, text=SMALL, name="r.json"), load_result)
    assert fault.place.endswith(place)
    assert cause in fault.message


def test_all_faults_come_at_once(tmp_path):
    path = written(tmp_path, ("12", '"long"'), ("100", "[]"), text=SMALL)
    paths = [fault.path for fault in faults_of(path, load_result)]
    assert paths == ["schedule.length", "schedule.batches[0].size"]


def test_a_failed_save_keeps_the_earlier_file(tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    path = written(tmp_path, text=SMALL, name="r.json")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="No space"):
        save_result(Result(), path)
    assert path.read_text() == SMALL
    assert list(tmp_path.iterdir()) == [path]


def test_saving_keeps_a_link_and_the_permissions(tmp_path):
    path = written(tmp_path, text=SMALL, name="r.json")
    path.chmod(0o640)
    (tmp_path / "latest.json").symlink_to(path)
    save_result(Result(objective=1.0), tmp_path / "latest.json")
    assert load_result(path).objective == 1
    assert path.stat().st_mode & 0o777 == 0o640
