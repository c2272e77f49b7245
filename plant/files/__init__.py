"""Problem and result files. docs/files.md describes the formats."""

from batchloom.plant.files.actuals import load_actuals, read_actuals
from batchloom.plant.files.order_book import read_orders
from batchloom.plant.files.problems import load_problem, read_problem, save_problem
from batchloom.plant.files.results import load_result, result_json, save_result
from batchloom.plant.files.sources import Upload

__all__ = [
    "Upload",
    "load_actuals",
    "load_problem",
    "load_result",
    "read_actuals",
    "read_orders",
    "read_problem",
    "result_json",
    "save_problem",
    "save_result",
]
