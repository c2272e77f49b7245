"""Which solves each section of the benchmark runs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatch
from pathlib import Path

from benchmarks import baseline, cases
from benchmarks.cases import Experiment
from benchmarks.commands import measure_commands
from benchmarks.measure import measure
from benchmarks.plant_examples import plant_examples
from benchmarks.records import BASELINE, Record, Solve
from benchmarks.scaling import measure_builds

SECTIONS = ("cases", "plants", "examples", "long", "replan", "large", "commands", "scaling")
CPSAT_LIMIT = 120.0  # s
CPSAT_SHARE = 0.97  # of the reference


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The command's options."""

    patterns: Sequence[str] = ("*",)
    folder: Path | None = None
    seeds: Sequence[int] = (0, 1, 2)
    engine: str = "auto"
    baseline: str = "yes"
    time_limit: float | None = None
    stop_at_target: bool = False


def run(section: str, settings: Settings) -> Iterator[Record]:
    """Measure a section, one process at a time."""
    match section:
        case "cases":
            return _solves(section, cases.listed(settings.folder), settings)
        case "plants":
            return _solves(section, cases.plants(), settings)
        case "examples":
            return _solves(section, list(plant_examples()), settings)
        case "long":
            return _solves(section, cases.long_horizons(), settings)
        case "large":
            return _solves(section, cases.large(), settings)
        case "replan":
            return _replans(settings)
        case "commands":
            return measure_commands()
    return measure_builds()


def _solves(section: str, experiments: list[Experiment], settings: Settings) -> Iterator[Solve]:
    for experiment in experiments:
        if any(fnmatch(experiment.case.name, pattern) for pattern in settings.patterns):
            for solver in _solvers(section, experiment, settings):
                for seed in settings.seeds:
                    yield measure(section, _as_asked(experiment, solver, settings), solver, seed)[0]


def _solvers(section: str, experiment: Experiment, settings: Settings) -> Iterator[str]:
    if settings.baseline != "only":
        yield settings.engine
    compared = section == "cases" or experiment.case.name == "large"
    if settings.baseline != "no" and compared and baseline.applies_to(experiment.problem):
        yield BASELINE


def _as_asked(experiment: Experiment, solver: str, settings: Settings) -> Experiment:
    usual = (
        max(experiment.time_limit, CPSAT_LIMIT)
        if solver == "cpsat" and experiment.case.own and experiment.case.reference
        else experiment.time_limit
    )
    target = experiment.target if settings.stop_at_target else None
    if (
        target is not None
        and solver == "cpsat"
        and experiment.case.goal == "max_profit"
        and experiment.case.own
    ):
        target = experiment.case.share(CPSAT_SHARE)
    elif target is not None and solver == "cpsat":
        target = experiment.case.thesis or target
    return replace(experiment, time_limit=settings.time_limit or usual, target=target)


def _replans(settings: Settings) -> Iterator[Solve]:
    before, after = (
        replace(experiment, time_limit=settings.time_limit or experiment.time_limit)
        for experiment in cases.replan()
    )
    planned, earlier = measure("replan", before, settings.engine, settings.seeds[0])
    if not planned.verified:
        yield planned
        return
    for seed in settings.seeds:
        yield measure("replan", replace(after, warm_start=earlier), settings.engine, seed)[0]
