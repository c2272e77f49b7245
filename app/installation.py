"""Says what to install, where a task needs libraries that `batchloom-client` leaves out."""

from __future__ import annotations

from collections.abc import Iterable
from importlib.util import find_spec

from batchloom.plant.findings import BatchloomError

_SOLVERS = ("casadi", "numpy", "ortools")
_SERVICE = (
    "cryptography",
    "grpc_health",
    "grpc_reflection",
    "prometheus_client",
    "psutil",
    "starlette",
    "uvicorn",
)
_PAGE = ("jinja2", "markupsafe", "plotly")
_CHART = ("matplotlib",)

# It names no package to fetch, as a registry's package of that name is not ours.
_FULL_INSTALL = (
    "Install the full package: run 'pip uninstall batchloom-client', then 'pip install .' in a "
    "clone of Batchloom."
)


def require_solvers(*, or_server: bool = False) -> None:
    """Raise unless a problem can be solved here. `or_server` says that a server could do it."""
    instead = " Or solve on a server, with --server or batchloom.Client." if or_server else ""
    _require("solving on this machine", _SOLVERS, instead)


def require_service() -> None:
    """Raise unless a server can run here."""
    _require("the server", _SOLVERS + _SERVICE)


def require_drawing(suffix: str) -> None:
    """Raise unless a report can be drawn in a file with this suffix."""
    if suffix == ".svg":
        _require("a Gantt chart", _CHART)
    else:
        _require("a report", _PAGE)


def _require(task: str, modules: Iterable[str], instead: str = "") -> None:
    if missing := [module for module in modules if find_spec(module) is None]:
        raise BatchloomError(
            f"{task} needs libraries that are not installed ({', '.join(missing)}). "
            f"{_FULL_INSTALL}{instead}"
        )
