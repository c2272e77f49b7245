"""The product's targets, each judged on what was measured.

A target holds at every seed unless it names the median. A solve counts as within so many seconds
if it had the value by then, or if that was its time limit and it returned the value in time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from statistics import geometric_mean, median

from benchmarks.cases import MUST_BE_PROVED, PUBLISHED
from benchmarks.commands import allowed_seconds
from benchmarks.plant_examples import LONG, UNTREATED, UTILITIES
from benchmarks.records import BASELINE, NEAR, Build, Command, Solve
from benchmarks.speedup import by_case, time_ratios

ROUNDING = 0.0005  # of a reference, which has three decimals
JOB_SHOPS = ("la02", "mk01")
HARD = (
    "la21",
    "la16-blocking",
    "mk10",
    "kopanos-20-earliness",
    "sundaramoorthy-3",
    "chu-2013-case2",
)
SLACK = 2.0  # how much faster than the model a cost may seem to grow, for noise and the allocator
Cases = dict[str, list[Solve]]


@dataclass(frozen=True)
class Promise:
    """A target, and whether it held in each of the cases that were measured for it."""

    text: str
    held: dict[str, bool]

    @property
    def missed(self) -> list[str]:
        return [name for name, held in self.held.items() if not held]


def judge(solves: list[Solve], commands: list[Command], builds: list[Build]) -> list[Promise]:
    """The targets for which something was measured."""
    promises = [
        *_soundness(solves),
        *_quality(solves),
        *_speed(solves),
        *_plants(solves),
        *_examples(by_case(solves, "examples", "auto")),
        *_long_horizons(by_case(solves, "long", "auto")),
        *_large(solves),
        *_scaling(builds),
    ]
    for command in commands:
        held = median(command.seconds) < command.allowed and not command.fault
        promises.append(Promise(f"`{command.name}`: under {command.allowed:g} s", {"median": held}))
    return [promise for promise in promises if promise.held]


def reaches(solve: Solve, value: float, seconds: float) -> bool:
    """Whether a solve had a verified schedule as good as `value` within so many seconds."""
    by = allowed_seconds(solve.time_limit) if solve.time_limit <= seconds else seconds
    return solve.time_to(value) <= by


def _every_seed(text: str, cases: Cases, holds: Callable[[Solve], bool]) -> Promise:
    return Promise(text, {name: all(map(holds, seeds)) for name, seeds in cases.items()})


def _median_seed(text: str, cases: Cases, holds: Callable[[Solve], bool]) -> Promise:
    most = {name: 2 * sum(map(holds, seeds)) > len(seeds) for name, seeds in cases.items()}
    return Promise(text, most)


def _own(cases: Cases, *goals: str) -> Cases:
    return {
        n: seeds for n, seeds in cases.items() if seeds[0].case.own and seeds[0].case.goal in goals
    }


def _named(cases: Cases, *names: str) -> Cases:
    return {name: seeds for name, seeds in cases.items() if name in names}


def _good(fraction: float, seconds: float) -> Callable[[Solve], bool]:
    return lambda solve: (
        reaches(solve, solve.case.share(fraction), seconds) and _beats_thesis(solve, seconds)
    )


def _beats_thesis(solve: Solve, seconds: float) -> bool:
    return solve.case.thesis is None or reaches(solve, solve.case.thesis, seconds)


def _makes_product(solve: Solve, seconds: float) -> bool:
    return solve.verified and solve.first_product is not None and solve.first_product <= seconds


def _soundness(solves: list[Solve]) -> Iterator[Promise]:
    ours: Cases = {}
    for solve in solves:
        if solve.solver != BASELINE:
            ours.setdefault(solve.case.name, []).append(solve)
    yield _every_seed("Every solve returns a schedule that verifies", ours, lambda s: s.verified)
    yield _every_seed(
        "No solve overruns its time limit by more than 2 s or 5%",
        ours,
        lambda solve: solve.seconds <= allowed_seconds(solve.time_limit),
    )
    # A campaign's reference is that of the same horizon without cycles, which it may not reach.
    known = {
        n: s for n, s in ours.items() if s[0].section == "cases" and s[0].case.goal != "campaign"
    }
    text = "No bound is worse than a reference, and no objective better than a proved one"
    yield _every_seed(text, known, _consistent)


def _consistent(solve: Solve) -> bool:
    case = solve.case
    rounding = ROUNDING / abs(case.reference or 1)
    bound_holds = solve.bound is None or case.gap(solve.bound) <= rounding + 1e-9
    return bound_holds and not (case.proved and case.gap(solve.objective) < -rounding - 1e-4)


def _quality(solves: list[Solve]) -> Iterator[Promise]:
    auto, cpsat = by_case(solves, "cases", "auto"), by_case(solves, "cases", "cpsat")
    for goal, fraction, seconds in (
        ("max_profit", 0.99, 60),
        ("cycle", 0.99, 60),
        ("campaign", 0.95, 120),
    ):
        text = f"`{goal}` cases: {fraction:.0%} of the reference, and the thesis, in {seconds} s"
        yield _every_seed(text, _own(auto, goal), _good(fraction, seconds))
    fixed = _own(auto, "max_profit")
    yield _every_seed("`max_profit` cases: under 2 GB", fixed, lambda s: s.megabytes < 2048)
    yield _every_seed(
        "`max_profit` cases on CP-SAT alone: 97% of the reference in 120 s",
        _own(cpsat, "max_profit"),
        lambda solve: reaches(solve, solve.case.share(0.97), 120),
    )
    yield _every_seed(
        "The line-24h cases with a known proof end as optimal, at their reference",
        _named(auto, *MUST_BE_PROVED),
        lambda solve: solve.status == "OPTIMAL" and reaches(solve, solve.case.share(PUBLISHED), 60),
    )
    for cases, engine, seconds in ((auto, "", 60), (cpsat, " on CP-SAT alone", 120)):
        text = f"kondili-rate{engine}: the thesis's 123.369 in {seconds} s"
        rate = _named(cases, "kondili-rate")
        yield Promise(text, {n: all(_beats_thesis(s, seconds) for s in rate[n]) for n in rate})
    yield _every_seed(
        "Other cases: within 0.01% of the reference (la02 and mk01: 2%) in 60 s",
        {name: seeds for name, seeds in auto.items() if not seeds[0].case.own and name not in HARD},
        lambda s: reaches(s, s.case.share(0.98 if s.case.name in JOB_SHOPS else PUBLISHED), 60),
    )
    yield _median_seed(
        "The hard public cases: within 5% of the reference in 60 s, median seed",
        _named(auto, *HARD),
        lambda solve: reaches(solve, solve.case.share(0.95), 60),
    )


def _plants(solves: list[Solve]) -> Iterator[Promise]:
    auto = by_case(solves, "plants", "auto")
    known, cpsat = (
        {name: seeds for name, seeds in cases.items() if seeds[0].case.reference is not None}
        for cases in (auto, by_case(solves, "plants", "cpsat"))
    )
    for text, cases, seconds in (
        ("Plants", known, 5),
        ("The brewery's replan", _named(auto, "brewery-breakdown"), 3),
        ("The dairy over four weeks", _named(auto, "dairy-4-weeks"), 20),
    ):
        held = {
            name: max(s.first_schedule for s in seeds) <= seconds for name, seeds in cases.items()
        }
        yield Promise(f"{text}: a verified schedule in {seconds} s", held)
    yield _median_seed("Plants: 99% of the reference in 60 s, median seed", known, _good(0.99, 60))
    text = "Plants on CP-SAT alone: 97% of the reference in 60 s, median seed"
    yield _median_seed(text, cpsat, _good(0.97, 60))
    yield _every_seed("Plants: under 1.5 GB", auto, lambda solve: solve.megabytes < 1536)
    text = "resins: matches supply 10% of the heating, median seed"
    yield _median_seed(text, _named(auto, "resins"), lambda solve: solve.matched >= 0.1)
    pairs = {name: auto[f"{name}-reuse"] for name in auto if f"{name}-reuse" in auto}
    text = "A brewery with reuse and a tank: less fresh water for each batch, and no less profit"
    yield Promise(text, {name: _saves_water(seeds, auto[name]) for name, seeds in pairs.items()})


def _examples(cases: Cases) -> Iterator[Promise]:
    text = "The plant examples: a verified schedule in 5 s"
    yield _every_seed(text, cases, lambda solve: solve.first_schedule <= 5)
    known = {name: seeds for name, seeds in cases.items() if seeds[0].case.reference is not None}
    text = "The plant examples without their restrictions: 99% of the reference in 60 s"
    yield _every_seed(text, known, _good(0.99, 60))
    best = {
        name: max(solve.objective or 0.0 for solve in cases[name + LONG])
        for name in cases
        if name + LONG in cases
    }
    yield _every_seed(
        "The plant examples: in 60 s, within 1% of the best at 600 s",
        _named(cases, *best),
        lambda solve: reaches(solve, 0.99 * best[solve.case.name], 60),
    )
    yield from _recovery(cases)


def _recovery(cases: Cases) -> Iterator[Promise]:
    plain = {name: cases[name + UTILITIES] for name in cases if name + UTILITIES in cases}
    best = {name: max(solve.objective or 0.0 for solve in seeds) for name, seeds in plain.items()}
    yield _every_seed(
        "The plant examples: in 60 s, as profitable as the best without integration",
        _named(cases, *best),
        lambda solve: reaches(solve, best[solve.case.name], 60),
    )
    text = "The brewery example: the wort supplies a third of the mash's heat, through the tank"
    brewery, resins = _named(cases, "brewery-example"), _named(cases, "resins-example")
    yield _every_seed(text, brewery, lambda solve: solve.stored_share("Mash") >= 1 / 3)
    text = "The resin example: overlapping matches supply a quarter of the heating"
    yield _every_seed(text, resins, lambda solve: solve.matched >= 1 / 4)
    pairs = {name: cases[name + UNTREATED] for name in cases if name + UNTREATED in cases}
    least = {name: min(solve.fresh_water for solve in seeds) for name, seeds in pairs.items()}
    yield _every_seed(
        "An example with a regenerator: less fresh water than without it",
        _named(cases, *least),
        lambda solve: solve.verified and solve.fresh_water < least[solve.case.name],
    )


def _saves_water(seeds: list[Solve], without: list[Solve]) -> bool:
    water, before = (median(s.fresh_per_batch for s in side) for side in (seeds, without))
    profit, earned = (median(s.objective or 0.0 for s in side) for side in (seeds, without))
    return water < before * (1 - 1e-6) and profit >= earned * (1 - 1e-9)


def _speed(solves: list[Solve]) -> Iterator[Promise]:
    short = _own(by_case(solves, "cases", "auto"), "max_profit", "max_profit_rate", "cycle")
    yield _median_seed(
        "All but campaigns: 99.9% of the reference (kondili-rate: 99.5%) in 60 s, median seed",
        short,
        lambda s: reaches(s, s.case.share(0.995 if s.case.name == "kondili-rate" else NEAR), 60),
    )
    text = "All but campaigns: a schedule that makes product in 3 s"
    yield _every_seed(text, short, lambda solve: _makes_product(solve, 3))
    if ratios := time_ratios(solves):
        mean = geometric_mean(ratios.values())
        text = "Time to 99.9%: a geometric mean of at most half the baseline's"
        yield Promise(text, {f"{mean:.2f}": mean <= 0.5})
        text = "Time to 99.9%: no case over twice the baseline's"
        yield Promise(text, {name: ratio <= 2 for name, ratio in ratios.items()})
    text = "A replan after a breakdown has a verified schedule in 2 s"
    yield _every_seed(text, by_case(solves, "replan", "auto"), lambda s: _makes_product(s, 2))


def _long_horizons(cases: Cases) -> Iterator[Promise]:
    week, year = "multi-campaign-direct-168h", "multi-campaign-direct-8760h"
    for name, text, seconds in (
        (week, "A campaign of 168 h: 565,000", 120),
        (year, "A campaign of 8,760 h: 99% of 3,495.57 an hour", 150),
        ("multi-direct-168h", "`max_profit` over 168 h: 565,000", 120),
        ("kondili-rate-180s", "kondili-rate: 126.0", 180),
    ):
        yield _every_seed(f"{text} in {seconds} s", _named(cases, name), _good(1, seconds))
    text = "A campaign of 8,760 h: under 2 GB"
    yield _every_seed(text, _named(cases, year), lambda solve: solve.megabytes < 2048)
    if week in cases and year in cases:
        costs = [median(map(_seconds_per_batch, cases[name])) for name in (week, year)]
        text = "Writing and verifying a campaign grow linearly: at most twice the time per batch"
        written = all(solve.verified for solve in cases[week] + cases[year])
        yield Promise(text, {year: written and costs[1] <= SLACK * costs[0]})
    yield _better(
        "A cycle with water reuse and a tank beats the same without",
        cases.get("kondili-cycle-reuse"),
        cases.get("kondili-cycle-fresh-water"),
    )


def _seconds_per_batch(solve: Solve) -> float:
    return (solve.write_seconds + solve.verify_seconds) / max(solve.batches, 1)


def _better(text: str, seeds: list[Solve] | None, rivals: list[Solve] | None) -> Promise:
    """The worst seed beats the best that a rival so much as logged."""
    if not seeds or not rivals:
        return Promise(text, {})
    best = max((objective for rival in rivals for _, objective in rival.trace), default=None)
    held = all(
        solve.verified and (best is None or (solve.objective or 0) > best) for solve in seeds
    )
    return Promise(text, {seeds[0].case.name: held})


def _large(solves: list[Solve]) -> Iterator[Promise]:
    ours, plain = by_case(solves, "large", "auto"), by_case(solves, "large", BASELINE)
    large = _named(ours, "large")
    text = "The large plant: a schedule that makes product in 15 s"
    yield _every_seed(text, large, lambda solve: _makes_product(solve, 15))
    yield _every_seed("The large plant: under 4 GB", large, lambda solve: solve.megabytes < 4096)
    yield _better("The large plant: beats the baseline", ours.get("large"), plain.get("large"))
    text = "The large plant: beats the same on utilities only"
    yield _better(text, ours.get("large"), ours.get("large-utilities"))


def _scaling(builds: list[Build]) -> Iterator[Promise]:
    if len(builds) < 2:
        return
    *smaller, largest = sorted(builds, key=lambda build: build.nonzeros)
    held = {
        cost: getattr(largest, cost) / largest.nonzeros
        <= SLACK * median(getattr(build, cost) / build.nonzeros for build in smaller)
        for cost in ("seconds", "megabytes")
    }
    text = "Building time and memory per non-zero: the largest model's at most twice the median"
    yield Promise(text, held)
