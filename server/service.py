"""SchedulerService. service.proto documents each call."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, TypeVarTuple

import grpc

from batchloom.plant.findings import InputError
from batchloom.server import admission, checks, named_jobs, replanning
from batchloom.server.jobs import Jobs
from batchloom.server.refusals import bad_input
from batchloom.server.settings import Settings
from batchloom.server.unary import solve_in_call
from batchloom.server.workers import Workers
from batchloom.v1 import service_pb2 as pb
from batchloom.v1.service_pb2_grpc import SchedulerServiceServicer

Context = grpc.aio.ServicerContext[Any, Any]
T = TypeVar("T")
OnPlans = TypeVar("OnPlans", bound=named_jobs.PlanRequest)
Arguments = TypeVarTuple("Arguments")


class SchedulerService(SchedulerServiceServicer):
    """Answers calls. A Refusal raised here becomes the call's status."""

    def __init__(self, jobs: Jobs, workers: Workers, settings: Settings) -> None:
        self._jobs = jobs
        self._workers = workers
        self._settings = settings
        # Few threads, because each one competes with the event loop for the interpreter.
        self._checking = ThreadPoolExecutor(3, "check")
        # Apart from those, so that a long export holds up no submission.
        self._planning = ThreadPoolExecutor(2, "plan")

    async def Solve(self, request: pb.SolveRequest, context: Context) -> pb.SolveResponse:
        await self._check(admission.admit_solve, request, self._settings)
        [request] = await named_jobs.solves_of([request], self._jobs, self._settings)
        result = await solve_in_call(self._workers, request, context.time_remaining())
        return pb.SolveResponse(result=result)

    async def CheckProblem(
        self, request: pb.CheckProblemRequest, context: Context
    ) -> pb.CheckProblemResponse:
        return await self._check(checks.check_problem, request)

    async def VerifySchedule(
        self, request: pb.VerifyScheduleRequest, context: Context
    ) -> pb.VerifyScheduleResponse:
        return await self._on_plans(checks.verify_schedule, request)

    async def SubmitJob(
        self, request: pb.SubmitJobRequest, context: Context
    ) -> pb.SubmitJobResponse:
        await self._check(admission.admit_job, request, self._settings)
        [job] = await self._jobs.submit(request)
        return pb.SubmitJobResponse(job=job)

    async def SubmitBatch(
        self, request: pb.SubmitBatchRequest, context: Context
    ) -> pb.SubmitBatchResponse:
        await self._check(admission.admit_batch, request, self._settings)
        jobs = await self._jobs.submit(request)
        return pb.SubmitBatchResponse(batch_id=jobs[0].batch_id, jobs=jobs)

    async def GetJob(self, request: pb.GetJobRequest, context: Context) -> pb.GetJobResponse:
        job = await self._jobs.get(request.job_id, with_result=not request.omit_result)
        problem = await self._jobs.problem(request.job_id) if request.include_problem else None
        return pb.GetJobResponse(job=job, problem=problem)

    async def ListJobs(self, request: pb.ListJobsRequest, context: Context) -> pb.ListJobsResponse:
        admission.admit_listing(request)
        return await self._jobs.page(request)

    async def WatchJob(
        self, request: pb.WatchJobRequest, context: Context
    ) -> AsyncIterator[pb.WatchJobResponse]:
        interim_results = not request.omit_interim_results
        async for job in self._jobs.watch(request.job_id, interim_results=interim_results):
            yield pb.WatchJobResponse(job=job)

    async def CancelJob(
        self, request: pb.CancelJobRequest, context: Context
    ) -> pb.CancelJobResponse:
        return pb.CancelJobResponse(job=await self._jobs.cancel(request.job_id))

    async def DeleteJob(
        self, request: pb.DeleteJobRequest, context: Context
    ) -> pb.DeleteJobResponse:
        await self._jobs.delete(request.job_id)
        return pb.DeleteJobResponse()

    async def AdvanceProblem(
        self, request: pb.AdvanceProblemRequest, context: Context
    ) -> pb.AdvanceProblemResponse:
        return await self._on_plans(replanning.advance_problem, request)

    async def DiffResults(
        self, request: pb.DiffResultsRequest, context: Context
    ) -> pb.DiffResultsResponse:
        return await self._on_plans(replanning.diff_results, request)

    async def ExportSchedule(
        self, request: pb.ExportScheduleRequest, context: Context
    ) -> pb.ExportScheduleResponse:
        return await self._on_plans(replanning.export_schedule, request)

    async def _on_plans(self, work: Callable[[OnPlans], T], request: OnPlans) -> T:
        """Answer a request whose plans may be those of jobs."""
        await named_jobs.fill_in(request, self._jobs)
        try:
            return await asyncio.get_running_loop().run_in_executor(self._planning, work, request)
        except InputError as error:
            raise bad_input(named_jobs.as_sent(error.faults, request)) from None

    async def _check(self, work: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._checking, work, *arguments)
