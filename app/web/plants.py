"""A plant to plan for: from a file, an example or an earlier job, perhaps with other orders."""

from __future__ import annotations

from dataclasses import replace

from batchloom.charts import wording
from batchloom.charts.page import render
from batchloom.charts.tables import Table
from batchloom.plant.files import Upload, read_orders, read_problem
from batchloom.plant.files.examples import example_names, example_preface, load_example
from batchloom.plant.files.outline import outline
from batchloom.plant.files.places import ReadFile
from batchloom.plant.files.plain import plain_problem
from batchloom.plant.files.plant_builder import Lenient
from batchloom.plant.files.sheets import header_columns, table_named
from batchloom.plant.files.sources import Source
from batchloom.plant.files.tables import ORDERS, TABLES
from batchloom.plant.files.tree import Entries, Items
from batchloom.plant.files.workbook_writer import workbook_bytes
from batchloom.plant.findings import InputError
from batchloom.plant.operations import labels_text
from batchloom.plant.problem import Goal, MaxProfit, Problem, order_ids
from batchloom.v1 import problem_pb2
from batchloom.web.questions import Json, Question, faults_json, message_json

_OF_A_PLANT = ("units", "tasks", "modes")  # an ERP's export may have a sheet of materials
_EMPTY = Problem(goal=Goal(max_profit=MaxProfit(horizon=168.0)))
_HOW_TO_FILL = """\
A plant for Batchloom. Fill in settings, materials, units, tasks, inputs, outputs and modes.
The other sheets may stay empty. Each heading has a note that says what its column holds.
Then drop this file on Batchloom's page, which names any fault with its sheet and cell."""


def examples(question: Question) -> Json:
    """Their names."""
    return {"names": example_names()}


def starting_file(question: Question) -> bytes:
    """A workbook: that of an `example`, or else an empty one."""
    if not question.has("example"):
        return workbook_bytes(plain_problem(_EMPTY), _HOW_TO_FILL)
    name = question.get("example", str)
    return workbook_bytes(plain_problem(load_example(name), dates=True), example_preface(name))


def kind_of_file(question: Question) -> Json:
    """Whether a `file` holds only orders. What cannot be read is left to `read_plant`."""
    try:
        return {"isOrderBook": _is_order_book(question.upload("file"))}
    except InputError:
        return {"isOrderBook": False}


def read_plant(question: Question) -> Json:
    """The problem of a `file`, an `example` or a job, with the `orders` of another file."""
    book = question.upload("orders") if question.has("orders") else None
    read: ReadFile | None = None
    if question.has("file"):
        read = file = read_problem(question.upload("file"), book)
        problem = file.problem
    else:
        is_example = question.has("example")
        problem = load_example(question.get("example", str)) if is_example else question.problem()
        if book is not None:
            read = orders = read_orders(book, problem)
            problem = replace(problem, orders=orders.orders)
    start = wording.moment(problem, 0.0) if problem.start_time else ""
    return {
        "problem": message_json(problem, problem_pb2.Problem()),
        "outline": outline(problem),
        "start": start,
        "orders": render("web/orders.html", {"table": _orders_table(problem)}),
        "warnings": faults_json(read.warnings if read else ()),
        "places": dict(read.places) if read else {},
    }


def _is_order_book(upload: Upload) -> bool:
    source, log = Source(upload), Lenient()
    if source.is_csv:
        return True
    if not source.is_workbook:
        root = source.document(log)
        if isinstance(root, Entries):
            return root.get("orders") is not None and not any(map(root.get, _OF_A_PLANT))
        return isinstance(root, Items)
    tables = [table_named(name) for name in _OF_A_PLANT]
    if list(source.sheets(TABLES, log, lambda name: table_named(name) in tables)):
        return False
    sheets = source.sheets([ORDERS], log)
    return any(
        each.rows and header_columns(each, ORDERS) >= {"material", "amount"} for each in sheets
    )


def _orders_table(problem: Problem) -> Table:
    """The orders as they were read, for the planner to see before a solve."""
    rows = [
        [
            name,
            f"{wording.mass(problem, order.amount)} {order.material}",
            "" if order.due is None else wording.day_and_time(problem, order.due),
            labels_text(order),
            *("" if cost is None else wording.number(cost) for cost in costs),
        ]
        for name, order in zip(order_ids(problem), problem.orders, strict=True)
        for costs in [(order.late_cost, order.missed_cost)]
    ]
    headers = ["Order", "Product", "Due", "Labels", "Cost per hour late", "Cost if missed"]
    return Table("Orders", headers, rows, 4).without_empty(headers[2:])
