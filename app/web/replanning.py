"""What the form for a replan needs, beside AdvanceProblem. Hours are on the old plan's clock."""

from __future__ import annotations

import json
from datetime import UTC

from batchloom.plant.carry.order_book import book_at
from batchloom.plant.clock import to_datetime, to_hours
from batchloom.plant.files import read_actuals, read_orders
from batchloom.plant.files.dates import read_instant
from batchloom.plant.files.tree import Unreadable, Value
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.messages import from_message
from batchloom.plant.problem import Problem
from batchloom.plant.result import Result
from batchloom.plant.trusted import no_schedule_error
from batchloom.plant.validation.batches import modes_by_unit
from batchloom.plant.validation.calendar import zone_named
from batchloom.server.http.json_mapping import from_json
from batchloom.server.reading import valid_problem
from batchloom.server.settings import MAX_ENTRIES
from batchloom.v1 import problem_pb2, replanning_pb2
from batchloom.web.questions import Json, Question, faults_json, message_json


def plan_outline(question: Question) -> Json:
    """The clock, the batches, and the names that the form offers."""
    problem = question.problem()
    schedule = from_message(question.job().job.result, Result).schedule
    if schedule is None:
        raise no_schedule_error()
    modes, made = modes_by_unit(problem), {name for t in problem.tasks for name in t.outputs}
    stored = [m.name for m in problem.materials if not m.unlimited and m.capacity != 0]
    ordered = {order.material for order in problem.orders}
    start = to_datetime(problem, 0.0).timestamp() if problem.start_time else None
    return {
        "start": start,
        "zone": problem.time_zone or "UTC",
        "length": schedule.length,
        "mass": problem.measures.mass,
        "units": list(modes),
        "unitsOf": {t.name: [u for u in modes if t.name in modes[u]] for t in problem.tasks},
        "stocks": stored,
        "yields": [[b.id, b.output_factor] for b in problem.fixed_batches],
        "products": [
            m.name
            for m in problem.materials
            if m.name in ordered or (m.name in made and (m.name in stored or m.price))
        ],
        "batches": [
            {name: getattr(batch, name) for name in ("id", "task", "unit", "start", "end", "size")}
            for batch in sorted(schedule.batches, key=lambda batch: batch.start)
        ],
    }


def hours(question: Question) -> Json:
    """The hours of local `times`. A fault's path is the time that it is about."""
    problem = question.problem()
    found, faults = {}, []
    for text in question.texts("times"):
        try:
            when = read_instant(Value(text, ""), zone_named(problem.time_zone) or UTC)
            found[text] = to_hours(problem, when)
        except Unreadable as error:
            # A date field has no room for the offset that would settle an hour that comes twice.
            message, twice, _ = str(error).partition("; write ")
            cure = "; give a time before or after that hour" if twice else ""
            faults.append(Fault(path=text, message=message + cure))
    if faults:
        raise InputError(faults)
    return {"hours": found}


def read_sheet_of_actuals(question: Question) -> Json:
    """The actuals in a `file`, and where each stands in it."""
    file = read_actuals(question.upload("file"), question.problem())
    return {
        "actuals": message_json(file.actuals, replanning_pb2.Actuals()),
        "warnings": faults_json(file.warnings),
        "places": dict(file.places),
    }


def read_new_book(question: Question) -> Json:
    """The orders in a `file`, for the problem that AdvanceProblem has made `later` of the job's."""
    planned, sent = question.problem(), json.dumps(question.get("later", dict)).encode()
    data = from_json(sent, problem_pb2.Problem.DESCRIPTOR, MAX_ENTRIES)
    later = valid_problem(problem_pb2.Problem.FromString(data))
    book = read_orders(question.upload("file"), planned)
    merged = book_at(later, book.orders, later.history.elapsed - planned.history.elapsed)
    orders = message_json(Problem(orders=merged.orders), problem_pb2.Problem())
    return {
        "orders": orders.get("orders", []),
        "warnings": faults_json((*book.warnings, *book.located(merged.warnings))),
        "places": {
            f"orders[{place}]": book.place_of(f"orders[{row}]")
            for place, row in enumerate(merged.rows)
        },
    }
