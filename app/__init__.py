"""Batchloom schedules multipurpose batch plants with heat and water integration.

    problem = batchloom.load("plant.yaml")
    result = batchloom.solve(problem, time_limit=30)
    batchloom.report(problem, result, "plan.html")

The names in `__all__`, here and in `batchloom.plant`, are public. Each is imported on first use,
so that a program pays only for the libraries that it needs.
"""

import importlib
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from batchloom import plant as plant
    from batchloom.api import compare, solve
    from batchloom.charts.outputs import Gantt, gantt, report
    from batchloom.client import (
        AsyncClient,
        AsyncJob,
        AuthenticationError,
        Client,
        Job,
        JobFailedError,
        JobInfo,
        JobNotFinishedError,
        JobNotFoundError,
        JobState,
        LimitError,
        PermissionDeniedError,
        ProblemCheck,
        RequestConflictError,
        ServerError,
        ServerUnavailableError,
    )
    from batchloom.plant.carry import advance
    from batchloom.plant.export import export
    from batchloom.plant.files import load_actuals, load_result, save_result
    from batchloom.plant.files import load_problem as load
    from batchloom.plant.files import save_problem as save
    from batchloom.plant.findings import BatchloomError, InputError
    from batchloom.plant.succession.difference import diff
    from batchloom.plant.validation import Findings, check
    from batchloom.plant.verifier import verify

__all__ = [
    "AsyncClient",
    "AsyncJob",
    "AuthenticationError",
    "BatchloomError",
    "Client",
    "Findings",
    "Gantt",
    "InputError",
    "Job",
    "JobFailedError",
    "JobInfo",
    "JobNotFinishedError",
    "JobNotFoundError",
    "JobState",
    "LimitError",
    "PermissionDeniedError",
    "ProblemCheck",
    "RequestConflictError",
    "ServerError",
    "ServerUnavailableError",
    "advance",
    "check",
    "compare",
    "diff",
    "export",
    "gantt",
    "load",
    "load_actuals",
    "load_result",
    "report",
    "save",
    "save_result",
    "solve",
    "verify",
]

# Where each name is defined, unless in `batchloom.client`.
_HOMES = {
    "compare": "api",
    "solve": "api",
    "advance": "plant.carry",
    "diff": "plant.succession.difference",
    "export": "plant.export",
    "load": "plant.files",
    "load_actuals": "plant.files",
    "load_result": "plant.files",
    "save": "plant.files",
    "save_result": "plant.files",
    "BatchloomError": "plant.findings",
    "InputError": "plant.findings",
    "Gantt": "charts.outputs",
    "gantt": "charts.outputs",
    "report": "charts.outputs",
    "Findings": "plant.validation",
    "check": "plant.validation",
    "verify": "plant.verifier",
}
_RENAMED = {"load": "load_problem", "save": "save_problem"}

if not TYPE_CHECKING:  # a type checker would take any misspelt name for granted

    def __getattr__(name: str) -> object:
        if name == "plant":
            return importlib.import_module("batchloom.plant")
        if name not in __all__:
            raise AttributeError(f"module 'batchloom' has no attribute {name!r}")
        module = importlib.import_module(f"batchloom.{_HOMES.get(name, 'client')}")
        globals()[name] = getattr(module, _RENAMED.get(name, name))
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__", "plant"]
