"""The search for the best schedule."""

from batchloom.scheduler.solving import solve

__all__ = ["preload", "solve"]


def preload() -> None:
    """Load what `solve` would load on first use, for a process that others are forked from."""
    import casadi

    import batchloom.nlp.ipopt  # noqa: F401

    casadi.has_nlpsol("ipopt")
