"""The calls that need no solver: checking a problem and verifying a schedule."""

from __future__ import annotations

from collections.abc import Iterable

from batchloom.plant.causes import evident_conflict
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.messages import from_message, to_message
from batchloom.plant.result import Result
from batchloom.plant.validation import check
from batchloom.plant.verifier import verify
from batchloom.server.reading import read_problem, under, valid_problem
from batchloom.v1 import service_pb2


def check_problem(request: service_pb2.CheckProblemRequest) -> service_pb2.CheckProblemResponse:
    """Every fault and warning, and the conflict that shows without a solver."""
    try:
        problem = read_problem(request.problem)
    except InputError as error:
        return faults_found(error.faults)
    findings = check(problem)
    response = faults_found(findings.faults)
    for warning in findings.warnings:
        to_message(warning, response.warnings.add())
    if not findings.faults and (conflict := evident_conflict(problem)) is not None:
        to_message(conflict, response.conflict)
    return response


def faults_found(faults: Iterable[Fault]) -> service_pb2.CheckProblemResponse:
    """The answer for a problem with these faults."""
    response = service_pb2.CheckProblemResponse()
    for fault in faults:
        to_message(fault, response.faults.add())
    return response


def verify_schedule(
    request: service_pb2.VerifyScheduleRequest,
) -> service_pb2.VerifyScheduleResponse:
    """The verdict on a result for a valid problem. Raises InputError."""
    problem = valid_problem(request.problem)
    try:
        verdict = verify(problem, from_message(request.result, Result))
    except InputError as error:
        raise InputError(under("result", error.faults)) from None
    response = service_pb2.VerifyScheduleResponse()
    to_message(verdict, response.verdict)
    return response
