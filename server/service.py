"""SchedulerService. service.proto documents each call."""

from __future__ import annotations

import contextlib
from collections.abc import AsyncIterator, Callable
from typing import NamedTuple, TypeVar

from batchloom.plant.findings import InputError
from batchloom.server import admission, checks, named_jobs, replanning
from batchloom.server.batch_watch import watch_batch
from batchloom.server.callers import Caller
from batchloom.server.jobs import Jobs
from batchloom.server.refusals import bad_input
from batchloom.server.settings import Settings
from batchloom.server.threads import Threads
from batchloom.server.unary import solve_in_call
from batchloom.server.workers import Workers
from batchloom.v1 import service_pb2 as pb

T = TypeVar("T")
OnPlans = TypeVar("OnPlans", bound=named_jobs.PlanRequest)


class Context(NamedTuple):
    """Who is calling, and how many seconds they will still wait."""

    caller: Caller
    time_remaining: Callable[[], float | None]


class SchedulerService:
    """Answers calls. A Refusal raised here becomes the call's status."""

    def __init__(self, jobs: Jobs, workers: Workers, settings: Settings) -> None:
        self._jobs = jobs
        self._workers = workers
        self._settings = settings
        self._checking = Threads(3, "check")
        # Apart from those, so that a long export holds up no submission.
        self._planning = Threads(2, "plan")
        self._planning.submit(replanning.load_exporters)

    async def Solve(self, request: pb.SolveRequest, context: Context) -> pb.SolveResponse:
        await self._checking.run(admission.admit_solve, request, self._settings)
        [request] = await named_jobs.solves_of([request], self._jobs, self._settings)
        result = await solve_in_call(self._workers, request, context.time_remaining())
        return pb.SolveResponse(result=result)

    async def CheckProblem(
        self, request: pb.CheckProblemRequest, context: Context
    ) -> pb.CheckProblemResponse:
        return await self._checking.run(checks.check_problem, request)

    async def VerifySchedule(
        self, request: pb.VerifyScheduleRequest, context: Context
    ) -> pb.VerifyScheduleResponse:
        return await self._on_plans(checks.verify_schedule, request)

    async def SubmitJob(
        self, request: pb.SubmitJobRequest, context: Context
    ) -> pb.SubmitJobResponse:
        await self._checking.run(admission.admit_job, request, self._settings)
        [job] = await self._jobs.submit(request, context.caller)
        return pb.SubmitJobResponse(job=job)

    async def SubmitBatch(
        self, request: pb.SubmitBatchRequest, context: Context
    ) -> pb.SubmitBatchResponse:
        await self._checking.run(admission.admit_batch, request, self._settings)
        jobs = await self._jobs.submit(request, context.caller)
        return pb.SubmitBatchResponse(batch_id=jobs[0].batch_id, jobs=jobs)

    async def GetJob(self, request: pb.GetJobRequest, context: Context) -> pb.GetJobResponse:
        job = await self._jobs.get(request.job_id, with_result=not request.omit_result)
        solve = await self._jobs.request(request.job_id)
        if not request.include_problem:
            solve.options.ClearField("warm_start")
        problem = solve.problem if request.include_problem else None
        return pb.GetJobResponse(job=job, problem=problem, options=solve.options)

    async def ListJobs(self, request: pb.ListJobsRequest, context: Context) -> pb.ListJobsResponse:
        admission.admit_listing(request)
        return await self._jobs.page(request)

    async def WatchJob(
        self, request: pb.WatchJobRequest, context: Context
    ) -> AsyncIterator[pb.WatchJobResponse]:
        interim_results = not request.omit_interim_results
        async for job in self._jobs.watch(request.job_id, interim_results=interim_results):
            yield pb.WatchJobResponse(job=job)

    async def WatchBatch(
        self, request: pb.WatchBatchRequest, context: Context
    ) -> AsyncIterator[pb.WatchBatchResponse]:
        jobs = watch_batch(self._jobs, request.batch_id, not request.omit_interim_results)
        async with contextlib.aclosing(jobs):
            async for job in jobs:
                yield pb.WatchBatchResponse(job=job)

    async def CancelJob(
        self, request: pb.CancelJobRequest, context: Context
    ) -> pb.CancelJobResponse:
        return pb.CancelJobResponse(job=await self._jobs.cancel(request.job_id, context.caller))

    async def DeleteJob(
        self, request: pb.DeleteJobRequest, context: Context
    ) -> pb.DeleteJobResponse:
        await self._jobs.delete(request.job_id, context.caller)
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
            return await self._planning.run(work, request)
        except InputError as error:
            raise bad_input(named_jobs.as_sent(error.faults, request)) from None
