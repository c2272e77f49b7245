"""What the command's exit status means."""

from collections.abc import Iterable

from batchloom.plant import Result, Status

DONE = 0
BROKEN_RULE = 1
BAD_INPUT = 2
INFEASIBLE = 3
NO_SCHEDULE = 4
FAILED = 5
INTERRUPTED = 130  # the shell's convention for Ctrl-C


def exit_status(result: Result) -> int:
    """The exit status of a command that ends with this result."""
    if result.schedule is not None:
        return DONE
    return INFEASIBLE if result.status is Status.INFEASIBLE else NO_SCHEDULE


def gravest(statuses: Iterable[int]) -> int:
    """The exit status of a command that ends with several outcomes."""
    return min(statuses, key=(FAILED, BAD_INPUT, NO_SCHEDULE, INFEASIBLE, DONE).index, default=DONE)
