"""What the page asks of its server, beside the service's own calls. None of it is a public API."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import partial

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Route

from batchloom.plant.findings import InputError
from batchloom.server.calls import Calls
from batchloom.server.http.requests import call_of, read_body
from batchloom.server.http.rpcs import JSON
from batchloom.server.threads import Threads
from batchloom.v1.service_pb2 import GetJobRequest, GetJobResponse
from batchloom.web import comparison, plans, plants, replanning
from batchloom.web.assets import asset_routes
from batchloom.web.questions import MAX_BODY, Answer, Question, faults_json

_Work = Callable[[Question], Answer]

# Uploads have threads of their own, so that a large workbook holds up no chart.
_READING: dict[str, _Work] = {
    "kind": plants.kind_of_file,
    "plant": plants.read_plant,
    "actuals": replanning.read_sheet_of_actuals,
    "book": replanning.read_new_book,
}
_SHOWING: dict[str, _Work] = {
    "caller": lambda question: {
        "name": question.caller.name,
        "role": question.caller.role.name.lower(),
    },
    "examples": plants.examples,
    "starting-file": plants.starting_file,
    "report": plans.report,
    "report-file": plans.report_file,
    "result-file": plans.result_file,
    "problem-file": plans.problem_file,
    "comparison": comparison.side_by_side,
    "outline": replanning.plan_outline,
    "hours": replanning.hours,
}


def page_routes(calls: Calls) -> list[BaseRoute]:
    """The page's files, which need no token, and its questions, which do."""
    routes: list[BaseRoute] = [*asset_routes()]
    for works, threads in ((_READING, Threads(2, "upload")), (_SHOWING, Threads(2, "page"))):
        for name, work in works.items():
            serve = partial(_serve, calls, threads, f"page/{name}", work)
            routes.append(Route(f"/page/{name}", serve, methods=["POST"]))
    return routes


async def _serve(
    calls: Calls, threads: Threads, name: str, work: _Work, request: Request
) -> Response:
    with calls.attending(call_of(request, name)) as caller:
        question = await threads.run(Question, await read_body(request, JSON, MAX_BODY), caller)
        for job_id in question.job_ids():
            wanted = GetJobRequest(job_id=job_id, include_problem=True)
            found = await calls.answer(call_of(request, "GetJob"), wanted.SerializeToString())
            assert isinstance(found, GetJobResponse)
            question.jobs.append(found)
        return await threads.run(_response, work, question)


def _response(work: _Work, question: Question) -> Response:
    """The faults in what a planner gave are an answer, as they are for CheckProblem."""
    try:
        answer = work(question)
    except InputError as error:
        answer = {"faults": faults_json(error.faults)}
    if isinstance(answer, bytes):
        return Response(answer, media_type="application/octet-stream")
    return Response(json.dumps(answer, separators=(",", ":"), allow_nan=False), media_type=JSON)
