"""The search for the best schedule."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from batchloom.scheduler.solving import solve

__all__ = ["preload", "solve"]


def __getattr__(name: str) -> Any:
    # Worker processes import this package too, and start sooner without the rest of it.
    if name != "solve":
        raise AttributeError(name)
    from batchloom.scheduler.solving import solve

    return solve


def preload() -> None:
    """Load what `solve` would load on first use, for a process that others are forked from."""
    import casadi

    import batchloom.nlp.ipopt
    import batchloom.scheduler.solving  # noqa: F401

    casadi.has_nlpsol("ipopt")
