"""One stream for a batch, a job's options, and reflection's two versions."""

import grpc
import pytest
from google.protobuf import descriptor_pb2
from grpc_reflection.v1alpha import reflection_pb2
from support.service import hard_plant, kettle, message, refusal

from batchloom.v1 import options_pb2, result_pb2
from batchloom.v1 import service_pb2 as pb


def submit_batch(server, *problems):
    options = options_pb2.SolveOptions(gap=0)
    entries = [pb.BatchEntry(problem=message(each), options=options) for each in problems]
    return server.stub.SubmitBatch(pb.SubmitBatchRequest(entries=entries))


def watch(server, batch, **fields):
    request = pb.WatchBatchRequest(batch_id=batch.batch_id, **fields)
    return (each.job for each in server.stub.WatchBatch(request))


def test_each_job_ends_once_with_its_result_also_for_one_who_joins_late(server):
    batch = submit_batch(server, *(kettle(price) for price in range(1, 7)))
    expected = {job.id: pytest.approx(20 * price) for price, job in enumerate(batch.jobs, 1)}
    for _ in range(2):
        jobs = list(watch(server, batch, omit_interim_results=True))
        ended = [job for job in jobs if job.HasField("result")]
        assert all(job.HasField("end_time") for job in ended)
        assert (len(ended), {job.id: job.result.objective for job in ended}) == (6, expected)
    server.stub.DeleteJob(pb.DeleteJobRequest(job_id=batch.jobs[0].id))
    assert sorted(job.id for job in watch(server, batch)) == sorted(list(expected)[1:])


def test_a_long_job_does_not_hide_the_others(server):
    batch = submit_batch(server, hard_plant(), kettle(3))
    long, short = batch.jobs
    stream = watch(server, batch)
    assert next(job for job in stream if job.HasField("end_time")).id == short.id
    server.cancel(long)
    assert list(stream)[-1].state == pb.JOB_STATE_CANCELLED


@pytest.mark.parametrize("batch_id", ["", "nothing"])
def test_an_unknown_batch(server, batch_id):
    server.finished(server.submit(kettle()))
    stream = server.stub.WatchBatch(pb.WatchBatchRequest(batch_id=batch_id))
    assert refusal(list, stream).code() is grpc.StatusCode.NOT_FOUND


def test_get_job_returns_the_options(server):
    warm = result_pb2.Result(schedule=result_pb2.Schedule(length=4))
    options = options_pb2.SolveOptions(gap=0.01, seed=7, move_cost=2, warm_start=warm)
    job = server.submit(kettle(), options=options)
    options.time_limit = 60
    whole = server.stub.GetJob(pb.GetJobRequest(job_id=job.id, include_problem=True))
    assert whole.options == options
    options.ClearField("warm_start")
    assert server.stub.GetJob(pb.GetJobRequest(job_id=job.id)).options == options


@pytest.mark.parametrize("version", ["v1", "v1alpha"])
def test_reflection_lists_and_describes_every_service(server, version):
    def ask(**fields):
        call = server.channel.stream_stream(
            f"/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo",
            reflection_pb2.ServerReflectionRequest.SerializeToString,
            reflection_pb2.ServerReflectionResponse.FromString,
        )
        (answer,) = call(iter([reflection_pb2.ServerReflectionRequest(**fields)]))
        return answer

    names = [each.name for each in ask(list_services="").list_services_response.service]
    assert {"batchloom.v1.SchedulerService", "grpc.reflection.v1.ServerReflection"} <= set(names)
    for name in names:
        found = ask(file_containing_symbol=name).file_descriptor_response.file_descriptor_proto
        file = descriptor_pb2.FileDescriptorProto.FromString(found[0])
        assert f"{file.package}.{file.service[0].name}" == name
