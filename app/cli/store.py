"""`batchloom store`: check or back up a server's job store."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable
from pathlib import Path

from batchloom.charts.wording import count
from batchloom.cli import exit_status
from batchloom.cli.files_out import require_writable
from batchloom.cli.serve import default_data_folder
from batchloom.cli.terminal import note, say
from batchloom.installation import require_service
from batchloom.plant.files.disk import blaming
from batchloom.plant.files.problems import require_unused
from batchloom.plant.findings import BatchloomError, Fault, InputError

Action = Callable[[Path, argparse.Namespace], int]
_DAMAGED = 1  # the exit status of a check that fails, as for `verify`


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the actions and their arguments."""
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)

    def add(name: str, action: Action, text: str) -> argparse.ArgumentParser:
        more = f"{text}. A server may be running. Exit status 1: the store is damaged."
        command = actions.add_parser(name, help=text, description=more, allow_abbrev=False)
        command.set_defaults(action=action)
        command.add_argument(
            "--data",
            type=Path,
            metavar="DIR",
            help="the server's data folder (default: ~/.local/state/batchloom)",
        )
        return command

    add("check", _check, "list what is damaged or set aside, and change nothing")
    backup = add("backup", _backup, "copy the store into one file")
    backup.add_argument("target", type=Path, metavar="FILE", help="the copy")
    backup.add_argument("--force", action="store_true", help="replace FILE if it exists")


def run(args: argparse.Namespace) -> int:
    """Carry out the action. A folder without a store counts as bad input."""
    if os.name != "posix":
        raise BatchloomError("the job store needs Linux, as the server does")
    require_service()
    from batchloom.server.database import FILE_NAME, LOG_NAME

    folder: Path = args.data or default_data_folder()
    path = folder / FILE_NAME
    with blaming(path, "read"):
        if path.exists():
            path.open("rb").close()
        elif not (folder / LOG_NAME).exists():
            message = f"holds no {FILE_NAME}; give the server's data folder with --data"
            raise InputError([Fault(place=str(folder), message=message)])
    action: Action = args.action
    return action(path, args)


def _check(path: Path, args: argparse.Namespace) -> int:
    from batchloom.server.database import KEPT_LOG_PREFIX
    from batchloom.server.upkeep import check

    findings = check(path.parent)
    for kept in sorted(path.parent.glob(f"{KEPT_LOG_PREFIX}*")):
        note(f"warning: {kept} is the log of a lost store, and may hold jobs")
    for fault in findings.file_faults:
        say(f"File: {fault}")
    for job_id, fate, cause in findings.damaged_jobs:
        say(f"Job {job_id}: {fate}: {cause}")
    sound = count(findings.sound_jobs, "sound job")
    if not findings.file_faults and not findings.damaged_jobs:
        say(f"{path} is in order: {sound}.")
        return exit_status.DONE
    say(f"{path} is damaged: {sound}, and {count(len(findings.damaged_jobs), 'damaged one')}.")
    return _DAMAGED


def _backup(path: Path, args: argparse.Namespace) -> int:
    from batchloom.server.store_errors import DamagedFileError
    from batchloom.server.upkeep import back_up

    target = Path(os.path.realpath(args.target))
    own = (path.name, f"{path.name}-wal", f"{path.name}-shm", "lock", "reserve")
    require_writable([args.target], [path.with_name(name) for name in own])
    if target.exists() and not target.is_file():
        raise InputError([Fault(place=str(args.target), message="is not an ordinary file")])
    if Path(f"{target}-wal").exists():
        message = "has a write-ahead log beside it, which would damage the copy"
        raise InputError([Fault(place=str(args.target), message=message)])
    if not args.force:
        require_unused(args.target)
    try:
        jobs = back_up(path.parent, target)
    except DamagedFileError as error:
        note(f"error: {path} is damaged ({error.cause}), so {args.target} is not written")
        return _DAMAGED
    note(f"Wrote {args.target}, with {count(jobs, 'job')}")
    return exit_status.DONE
