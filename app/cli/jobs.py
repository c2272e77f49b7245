"""`batchloom jobs`: submit, list, show, watch, cancel or delete a server's jobs."""

from __future__ import annotations

import argparse
import itertools
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from batchloom.charts import wording
from batchloom.cli import exit_status
from batchloom.cli.connection import add_connection_options, connect
from batchloom.cli.files_out import require_writable
from batchloom.cli.live import live_progress
from batchloom.cli.problem_in import add_problem, read_problem_in
from batchloom.cli.solve_options import add_solve_options, solve_options
from batchloom.cli.summary import add_details_option, print_summary
from batchloom.cli.terminal import note, print_table, say
from batchloom.plant.addresses import DEFAULT_ADDRESS
from batchloom.plant.findings import Fault, InputError

if TYPE_CHECKING:
    from batchloom.client import Client, Job, JobInfo
    from batchloom.plant.options import SolveOptions

Action = Callable[["Client", argparse.Namespace], int]
STATES = ("queued", "running", "succeeded", "failed", "cancelled")
_HEADERS = ("Job", "State", "Objective", "Submitted", "Name", "By")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the actions and their arguments."""
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)

    def add(name: str, action: Action, text: str) -> argparse.ArgumentParser:
        command = actions.add_parser(name, help=text, description=text, allow_abbrev=False)
        command.set_defaults(action=action, output=None)
        add_connection_options(command, DEFAULT_ADDRESS)
        return command

    _add_submit(add("submit", _submit, "queue a problem, and print the job's id"))
    _add_list(add("list", _list, "list jobs, newest first"))
    show = add("show", _show, "show a job, its options and its best result so far")
    watch = add("watch", _watch, "follow a job or a batch to its end; Ctrl-C leaves it running")
    cancel = add("cancel", _cancel, "stop a job, and keep its best result so far")
    watch.add_argument("--batch", action="store_true", help="the id is a batch's: follow its jobs")
    for command in (show, watch, cancel):
        command.add_argument("job", metavar="JOB", help="the job's id")
        command.add_argument(
            "--output", "-o", type=Path, metavar="RESULT.json", help="save the result"
        )
        add_details_option(command)
    delete = add("delete", _delete, "remove finished jobs and their results")
    delete.add_argument("jobs", nargs="+", metavar="JOB", help="the jobs' ids")


def run(args: argparse.Namespace) -> int:
    """Carry out the action. An unknown or unfinished job counts as bad input."""
    from batchloom.client import JobNotFinishedError, JobNotFoundError, RequestConflictError

    require_writable([args.output])
    action: Action = args.action
    try:
        with connect(args) as client:
            return action(client, args)
    except (JobNotFoundError, JobNotFinishedError, RequestConflictError) as error:
        note(f"error: {error}")
        return exit_status.BAD_INPUT


def _add_submit(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    parser.add_argument(
        "--warm-start", type=Path, metavar="RESULT.json", help="start from an earlier result"
    )
    parser.add_argument(
        "--request-id", default="", metavar="ID", help="makes the command safe to repeat"
    )
    _add_labels(parser, "a tag to find the job by")
    add_solve_options(parser)


def _add_list(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--state", action="append", default=[], choices=STATES, help="only these; may be repeated"
    )
    parser.add_argument("--batch", default="", metavar="ID", help="only the jobs of this batch")
    _add_labels(parser, "only jobs with this label")
    parser.add_argument(
        "--limit", type=int, default=100, metavar="N", help="at most so many (default: 100; 0: all)"
    )


def _add_labels(parser: argparse.ArgumentParser, text: str) -> None:
    def label(pair: str) -> tuple[str, str]:
        key, equals, value = pair.partition("=")
        if not (key and equals):
            raise argparse.ArgumentTypeError(f"{pair!r} is not KEY=VALUE")
        return key, value

    parser.add_argument(
        "--label",
        type=label,
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help=f"{text}; may be repeated",
    )


def _submit(client: Client, args: argparse.Namespace) -> int:
    problem, options = read_problem_in(args.problem, args.orders).problem, vars(solve_options(args))
    say(client.submit(problem, labels=dict(args.label), request_id=args.request_id, **options).id)
    return exit_status.DONE


def _list(client: Client, args: argparse.Namespace) -> int:
    from batchloom.client import JobState

    states = [JobState[name.upper()] for name in args.state]
    found = client.list_jobs(states=states, batch_id=args.batch, labels=dict(args.label))
    rows = [_row(info) for info in itertools.islice(found, args.limit if args.limit > 0 else None)]
    if rows:
        print_table(_HEADERS, rows, right={2})
    else:
        note("No jobs.")
    if next(found, None) is not None:
        note("There are older ones; --limit 0 lists all.")
    return exit_status.DONE


def _show(client: Client, args: argparse.Namespace) -> int:
    job = client.job(args.job)
    _deliver(job, job.info(), args, job.options())
    return exit_status.DONE


def _watch(client: Client, args: argparse.Namespace) -> int:
    if args.batch:
        return _watch_batch(client, args)
    job = client.job(args.job)
    with live_progress() as show:
        for info in job.watch():
            show(info.progress, f"{info.state.name.lower():<10}")
    _deliver(job, info, args)
    return _exit_status(info)


def _watch_batch(client: Client, args: argparse.Namespace) -> int:
    if args.output is not None or args.details:
        message = "--output and --details are for one job; use `jobs show` for each"
        raise InputError([Fault(path="--batch", message=message)])
    rows, statuses = [], []
    for info in client.watch_batch(args.job, omit_interim_results=True):
        if info.finished:
            note(f"{info.id}: {info.state.name.lower()} {info.failure}".rstrip())
            rows.append(_row(info))
            statuses.append(_exit_status(info))
    print_table(_HEADERS, rows, right={2})
    return exit_status.gravest(statuses)


def _exit_status(info: JobInfo) -> int:
    if info.failure or info.result is None:
        return exit_status.FAILED
    return exit_status.exit_status(info.result)


def _cancel(client: Client, args: argparse.Namespace) -> int:
    job = client.job(args.job)
    _deliver(job, job.cancel(), args)
    return exit_status.DONE


def _delete(client: Client, args: argparse.Namespace) -> int:
    from batchloom.client import JobNotFinishedError, JobNotFoundError, PermissionDeniedError

    statuses = []
    for job_id in args.jobs:
        try:
            client.job(job_id).delete()
        except (JobNotFoundError, JobNotFinishedError) as error:
            note(f"error: {error}")
            statuses.append(exit_status.BAD_INPUT)
        except PermissionDeniedError as error:
            note(f"error: {error}")
            statuses.append(exit_status.FAILED)
        else:
            say(f"Deleted {job_id}")
    return exit_status.gravest(statuses)


def _deliver(
    job: Job, info: JobInfo, args: argparse.Namespace, options: SolveOptions | None = None
) -> None:
    from batchloom.plant.files import save_result

    output: Path | None = args.output
    if output is not None and info.result is not None:
        save_result(info.result, output)
        note(f"Wrote {output}")
    elif output is not None:
        note(f"The job has no result, so {output} is not written.")
    print_table(["", ""], [row for row in _details(info, options) if row[1]])
    if info.result is not None:
        say()
        print_summary(job.problem(), info.result, details=args.details)


def _row(info: JobInfo) -> list[str]:
    objective = info.progress.objective
    best = "-" if objective is None else wording.number(objective, 3)
    state = info.state.name.lower()
    return [info.id, state, best, _local(info.create_time), info.name, info.submitted_by]


def _details(info: JobInfo, options: SolveOptions | None) -> list[tuple[str, str]]:
    return [
        ("Job", info.id),
        ("Name", info.name),
        ("State", info.state.name.lower()),
        ("Failure", info.failure),
        ("Batch", info.batch_id),
        ("Request id", info.request_id),
        ("Labels", ", ".join(f"{key}={value}" for key, value in info.labels.items())),
        ("Submitted", _local(info.create_time)),
        ("Submitted by", info.submitted_by),
        ("Started", _local(info.start_time)),
        ("Finished", _local(info.end_time)),
        ("Attempts", str(info.attempts)),
        ("Options", "" if options is None else _options(options)),
    ]


def _options(options: SolveOptions) -> str:
    parts = [
        f"time limit {options.time_limit:.15g} s",
        f"gap {options.gap:.15g}",
        f"threads {options.threads or 'auto'}",
        f"seed {options.seed}",
        f"engine {options.engine.name.lower()}",
    ]
    if options.warm_start is not None:
        parts.append(f"a warm start, move cost {options.move_cost:.15g}")
    return ", ".join(parts)


def _local(when: datetime | None) -> str:
    return "" if when is None else when.astimezone().strftime("%Y-%m-%d %H:%M:%S")
