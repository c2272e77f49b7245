"""A job's plan, as sections of the report and as files."""

from __future__ import annotations

from batchloom.charts.page import page_html, render, report_content
from batchloom.plant.files import result_json
from batchloom.plant.files.plain import plain_problem
from batchloom.plant.files.workbook_writer import workbook_bytes
from batchloom.plant.files.yaml_writer import yaml_text
from batchloom.plant.messages import from_message
from batchloom.plant.problem import Problem
from batchloom.plant.replanning import Difference
from batchloom.plant.result import Result
from batchloom.plant.succession.difference import diff
from batchloom.plant.trusted import no_schedule_error, trusted
from batchloom.web.questions import Json, Question


def plan_of(question: Question, place: int = 0) -> tuple[Problem, Result]:
    """A job's problem, and its verified result. Raises InputError if that has no schedule."""
    if not question.job(place).job.result.HasField("schedule"):
        raise no_schedule_error()
    problem = question.problem(place)
    return problem, trusted(problem, from_message(question.job(place).job.result, Result))


def report(question: Question) -> Json:
    """The sections and their charts' data. While the job runs, they end with the Gantt chart."""
    problem, result = plan_of(question)
    brief = not question.job().job.HasField("end_time")
    content = report_content(problem, result, _since_last_plan(question, result), brief=brief)
    html = render("web/report.html", content | {"brief": brief})
    words = {name: content[name] for name in ("period", "status")}
    return {
        "html": html,
        "data": content["data"],
        "isCycle": content["is_cycle"],
        "isBrief": brief,
        **words,
    }


def report_file(question: Question) -> bytes:
    """The report that works offline."""
    problem, result = plan_of(question)
    return page_html(problem, result, _since_last_plan(question, result)).encode()


def result_file(question: Question) -> bytes:
    """As `solve --output` writes it."""
    return result_json(from_message(question.job().job.result, Result)).encode()


def problem_file(question: Question) -> bytes:
    """As a `workbook`, or else as YAML."""
    plain = plain_problem(question.problem(), dates=True)
    return (
        workbook_bytes(plain, None) if question.has("workbook") else yaml_text(plain, None).encode()
    )


def _since_last_plan(question: Question, result: Result) -> Difference | None:
    """From the job's own copy of its warm start, as the earlier job may be gone."""
    earlier = question.job().options.warm_start
    return diff(from_message(earlier, Result), result) if earlier.HasField("schedule") else None
