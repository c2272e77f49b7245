"""The product's time to 99.9% of the reference, against the baseline's."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from statistics import median

from benchmarks.records import BASELINE, Solve

FAMILIES = ("multi-", "agro-")
GOALS = ("max_profit", "cycle")
TOO_QUICK = 2.0  # s; cases that the baseline finishes sooner do not count


def by_case(solves: Iterable[Solve], section: str, solver: str) -> dict[str, list[Solve]]:
    """One solver's seeds for each case of a section."""
    seeds = defaultdict(list)
    for solve in solves:
        if (solve.section, solve.solver) == (section, solver):
            seeds[solve.case.name].append(solve)
    return dict(seeds)


def counted(name: str, goal: str) -> bool:
    """Whether a case is of the kinds that the comparison is made on."""
    return name.startswith(FAMILIES) and goal in GOALS


def median_time(seeds: list[Solve]) -> float:
    """The median time to 99.9% of the reference, where a miss counts as the time limit."""
    return median(min(solve.time_to_reference, solve.time_limit) for solve in seeds)


def time_ratios(solves: list[Solve]) -> dict[str, float]:
    """Our time over the baseline's, for each case that counts."""
    ours, plain = by_case(solves, "cases", "auto"), by_case(solves, "cases", BASELINE)
    return {
        name: median_time(seeds) / median_time(plain[name])
        for name, seeds in ours.items()
        if seeds[0].case.own and counted(name, seeds[0].case.goal)
        if name in plain and median_time(plain[name]) > TOO_QUICK
    }
