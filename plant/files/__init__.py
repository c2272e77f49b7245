"""Problem and result files."""

from __future__ import annotations

import json
from os import PathLike
from pathlib import Path

import yaml
from google.protobuf import json_format

from batchloom.plant.messages import from_message, to_message
from batchloom.plant.problem import Problem
from batchloom.plant.result import Result
from batchloom.v1 import problem_pb2, result_pb2


def load_problem(path: str | PathLike[str]) -> Problem:
    tree = yaml.safe_load(Path(path).read_text("utf-8"))
    tree = json.loads(json.dumps(tree, default=lambda when: when.isoformat()))
    return from_message(json_format.ParseDict(tree, problem_pb2.Problem()), Problem)


def save_problem(problem: Problem, path: str | PathLike[str]) -> None:
    message = to_message(problem, problem_pb2.Problem())
    Path(path).write_text(json_format.MessageToJson(message, preserving_proto_field_name=True))


def load_result(path: str | PathLike[str]) -> Result:
    return from_message(json_format.Parse(Path(path).read_bytes(), result_pb2.Result()), Result)


def result_json(result: Result) -> str:
    message = to_message(result, result_pb2.Result())
    return json_format.MessageToJson(message, preserving_proto_field_name=True)


def save_result(result: Result, path: str | PathLike[str]) -> None:
    Path(path).write_text(result_json(result))
