"""Problem and result files. docs/files.md describes the formats."""

from batchloom.plant.files.problems import load_problem, read_problem, save_problem
from batchloom.plant.files.results import load_result, result_json, save_result

__all__ = [
    "load_problem",
    "load_result",
    "read_problem",
    "result_json",
    "save_problem",
    "save_result",
]
