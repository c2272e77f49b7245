"""Requests that are small on the wire and huge once parsed, and fields that are not known."""

import grpc
import psutil
import pytest
from support.service import kettle, message, refusal, violations

from batchloom.plant.findings import InputError
from batchloom.server.calls import SERVICE
from batchloom.server.counting import require_few_entries
from batchloom.v1 import options_pb2, problem_pb2, result_pb2
from batchloom.v1 import service_pb2 as pb

UNKNOWN = b"\xf8\x3e\x01"  # field 1007 is 1


def varint(number):
    return bytes([number]) if number < 128 else bytes([number % 128 + 128]) + varint(number // 128)


def nested(descriptor, path, content):
    """The bytes of a message that has the content at a path."""
    if not path:
        return content
    field = descriptor.fields_by_name[path[0]]
    inner = nested(field.message_type, path[1:], content)
    return varint(field.number * 8 + 2) + varint(len(inner)) + inner


def empty_entries(descriptor, path, count):
    owner = descriptor
    for name in path[:-1]:
        owner = owner.fields_by_name[name].message_type
    return nested(descriptor, path[:-1], nested(owner, path[-1:], b"") * count)


def list_paths(descriptor, path=()):
    for field in descriptor.fields:
        if field.is_repeated and field.type in (field.TYPE_MESSAGE, field.TYPE_STRING):
            yield (*path, field.name)
        if field.message_type:
            yield from list_paths(field.message_type, (*path, field.name))


def send(server, method, data):
    path = f"/{SERVICE.full_name}/{method}"
    if SERVICE.methods_by_name[method].server_streaming:
        return list(server.channel.unary_stream(path)(data))
    return server.channel.unary_unary(path)(data)


@pytest.mark.parametrize(
    ("method", "path", "count", "field"),
    [
        ("SubmitJob", "problem.tasks", 4_000_000, "problem.tasks"),
        ("Solve", "problem.tasks.modes", 4_000_000, "problem.tasks[0].modes"),
        ("SubmitBatch", "entries", 4_000_000, "entries"),
        ("VerifySchedule", "result.schedule.batches", 30_000_000, "result.schedule.batches"),
        ("AdvanceProblem", "actuals.batches", 4_000_000, "actuals.batches"),
        ("ListJobs", "labels", 4_000_000, "labels"),
    ],
)
def test_empty_entries_are_refused_before_they_are_parsed(server, method, path, count, field):
    data = empty_entries(SERVICE.methods_by_name[method].input_type, path.split("."), count)
    process = psutil.Process(server.process.pid)
    before = process.memory_info().rss
    assert list(violations(refusal(lambda data: send(server, method, data), data))) == [field]
    assert process.memory_info().rss - before < 4 * len(data) + 50 * 2**20


def test_check_problem_answers_with_that_fault(server):
    data = empty_entries(pb.CheckProblemRequest.DESCRIPTOR, ["problem", "tasks"], 4_000_000)
    (fault,) = pb.CheckProblemResponse.FromString(send(server, "CheckProblem", data)).faults
    assert (fault.path, fault.message) == ("tasks", "has more than 2,000 entries, the limit")


def test_every_list_of_every_request_is_counted():
    lists = {}
    for method in SERVICE.methods:
        for path in list_paths(method.input_type):
            lists[method.input_type, path] = None
    assert len(lists) > 500
    for descriptor, path in lists:
        data = empty_entries(descriptor, path, 2**17 + 1)
        with pytest.raises(InputError, match="limit") as caught:
            require_few_entries(data, descriptor, 100)
        assert caught.value.faults[0].path.replace("[0]", "") == ".".join(path)


@pytest.mark.parametrize(
    "data",
    [
        b"\x0a\x00" * 400_000,
        UNKNOWN * 450_000,
        nested(pb.SubmitBatchRequest.DESCRIPTOR, ["entries", "problem", "orders", "labels"], b"")
        * 200_000,
    ],
    ids=["one field again and again", "unknown fields", "many short lists"],
)
def test_what_is_no_long_list_counts_too(data):
    kind = pb.SubmitBatchRequest if len(data) > 1_500_000 else pb.GetJobRequest
    with pytest.raises(InputError, match="all but empty entries"):
        require_few_entries(data, kind.DESCRIPTOR, 2_000_000)


def test_bytes_that_are_no_message_are_left_to_the_parser(server):
    error = refusal(lambda data: send(server, "Solve", data), b"\xff" * 300_000)
    assert (error.code(), error.details()) == (
        grpc.StatusCode.INVALID_ARGUMENT,
        "the message is not a SolveRequest",
    )


@pytest.mark.parametrize("method", [each.name for each in SERVICE.methods])
def test_no_request_may_have_an_unknown_field(server, method):
    found = violations(refusal(lambda data: send(server, method, data), UNKNOWN))
    assert "has a field (number 1007) that this server does not know" in found[""]


def test_unknown_fields_in_the_options_and_the_warm_start_are_named(server):
    options = options_pb2.SolveOptions.FromString(UNKNOWN)
    options.warm_start.CopyFrom(result_pb2.Result.FromString(UNKNOWN))
    request = pb.SubmitJobRequest(problem=message(kettle()), options=options)
    assert list(violations(refusal(server.stub.SubmitJob, request))) == [
        "options",
        "options.warm_start",
    ]
    check = pb.CheckProblemRequest(problem=problem_pb2.Problem.FromString(UNKNOWN))
    assert "number 1007" in server.stub.CheckProblem(check).faults[0].message
