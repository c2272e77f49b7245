"""The measurements as Markdown."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from statistics import geometric_mean, median

from benchmarks.plant_examples import SHIPPED
from benchmarks.promises import Promise, judge
from benchmarks.records import BASELINE, Build, Command, Record, Solve
from benchmarks.speedup import by_case, time_ratios

TITLES = {
    "cases": "Cases",
    "plants": "Plants with shifts and orders",
    "examples": "The plant examples",
    "long": "Long horizons",
    "replan": "Replanning",
    "large": "A large plant",
}
ENGINES = {"auto": "", "cpsat": ", on CP-SAT alone"}
MISSING = "–"
LEGEND = (
    "Each solve ran in a fresh process, and its result was verified again. Times are seconds from "
    "the launch of that process; memory is the peak of its whole process tree. A cell is the "
    "median of the seeds, with the worst in brackets where that differs. A gap below 0 beats the "
    f"reference, and {MISSING} means none or never."
)
STOPPED = "† At least one solve was stopped on reaching its target, and might have gone further."


def markdown(records: list[Record]) -> str:
    """All tables for which there are records, and the targets."""
    solves = [record for record in records if isinstance(record, Solve)]
    commands = [record for record in records if isinstance(record, Command)]
    builds = [record for record in records if isinstance(record, Build)]
    parts = [LEGEND] if solves else []
    for section in TITLES:
        parts += _section(solves, section)
    if ratios := time_ratios(solves):
        parts += _ratios(ratios)
    if faults := [
        f"- {s.case.name}, {s.solver}, seed {s.seed}: {s.fault}" for s in solves if s.fault
    ]:
        parts += ["## Faults", "\n".join(faults)]
    if commands:
        parts += ["## Commands", _commands(commands)]
    if builds:
        parts += ["## Building the master", _builds(builds)]
    if promises := judge(solves, commands, builds):
        parts += ["## Targets", _promises(promises)]
    return "\n\n".join(parts)


def _table(rows: Iterable[dict[str, str]]) -> str:
    """Columns that are empty throughout are left out."""
    rows = list(rows)
    headers = [h for h in rows[0] if any(row[h] not in ("", MISSING) for row in rows)]
    cells = [headers, ["---"] * len(headers), *([row[h] for h in headers] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def _section(solves: list[Solve], section: str) -> Iterator[str]:
    plain = by_case(solves, section, BASELINE)
    for engine, remark in ENGINES.items():
        ours = by_case(solves, section, engine)
        beside = plain if engine == "auto" else {}
        if names := list({**ours, **beside}):
            yield f"## {TITLES[section]}{remark}"
            table = _table(_row(ours.get(name, []), beside.get(name, [])) for name in names)
            yield table
            if "†" in table:
                yield STOPPED
        if section == "examples" and (rows := list(_savings(ours))):
            yield _table(rows)


def _savings(cases: dict[str, list[Solve]]) -> Iterator[dict[str, str]]:
    """For each example as shipped, those of the seed with the median objective."""
    for name, seeds in cases.items():
        solve = sorted(seeds, key=lambda each: each.objective or 0.0)[len(seeds) // 2]
        for utility, (without, taken, target) in solve.savings.items():
            if without and name.endswith(SHIPPED):
                yield {
                    "Case": name,
                    "Utility": utility.replace("_", " "),
                    "Without integration": _amount(without),
                    "Taken": _amount(taken),
                    "Saved %": f"{100 * (1 - taken / without):.0f}",
                    "Pinch target": _amount(target),
                }


def _row(seeds: list[Solve], plain: list[Solve]) -> dict[str, str]:
    case = (seeds or plain)[0].case
    row = {
        "Case": case.name,
        "Seeds × limit": f"{len(seeds or plain)} × {(seeds or plain)[0].time_limit:g}",
        "Reference": MISSING if case.reference is None else _amount(case.reference),
        "Objective": _objective(seeds),
        "Gap %": _spread([100 * case.gap(s.objective) for s in seeds], _percent),
        "Bound": _bound(seeds),
        "Status": "/".join(sorted({s.status.lower() if not s.fault else "fault" for s in seeds})),
        "First product": _spread([s.first_product or math.inf for s in seeds], _seconds),
        "To 99.9%": _spread([s.time_to_reference for s in seeds], _seconds),
        "Ended": _spread([s.seconds for s in seeds], _seconds),
        "MB": _spread([s.megabytes for s in seeds], "{:,.0f}".format),
        "Baseline objective": _objective(plain),
        "Baseline to 99.9%": _spread([s.time_to_reference for s in plain], _seconds),
        "Baseline MB": _spread([s.megabytes for s in plain], "{:,.0f}".format),
    }
    if (seeds or plain)[0].section in ("plants", "examples"):
        row["First schedule"] = _spread([s.first_schedule for s in seeds], _seconds)
        row["Heat matched %"] = _spread([100 * s.matched for s in seeds], "{:.0f}".format, -1)
        row["Fresh water a batch"] = _spread([s.fresh_per_batch for s in seeds], "{:.3f}".format)
    if (seeds or plain)[0].section == "long":
        row["Batches"] = _spread([s.batches for s in seeds], "{:,.0f}".format)
        row["Write"] = _spread([s.write_seconds for s in seeds], "{:.2f}".format)
        row["Verify"] = _spread([s.verify_seconds for s in seeds], "{:.2f}".format)
    return row


def _spread(values: list[float], show: Callable[[float], str], sign: int = 1) -> str:
    """The median, and the worst: the largest, or with `sign` −1 the smallest."""
    if not values:
        return ""
    worst = max(values, key=lambda value: sign * value)
    middle, last = (show(v) if math.isfinite(v) else MISSING for v in (median(values), worst))
    return middle if middle == last else f"{middle} ({last})"


def _objective(seeds: list[Solve]) -> str:
    sign = 1 if seeds and seeds[0].case.goal == "min_makespan" else -1
    values = [sign * math.inf if s.objective is None or s.fault else s.objective for s in seeds]
    mark = " †" if any(solve.stopped_at_target for solve in seeds) else ""
    return _spread(values, _amount, sign) + mark


def _bound(seeds: list[Solve]) -> str:
    sign = -1 if seeds and seeds[0].case.goal == "min_makespan" else 1
    return _spread([sign * math.inf if s.bound is None else s.bound for s in seeds], _amount, sign)


def _amount(value: float) -> str:
    return f"{value:,.{0 if abs(value) >= 1e4 else 2 if abs(value) >= 1e3 else 3}f}"


def _percent(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}"


def _seconds(value: float) -> str:
    return f"{value:.1f}"


def _ratios(ratios: dict[str, float]) -> Iterator[str]:
    yield "## Against the baseline"
    yield (
        "Our median time to 99.9% of the reference over the baseline's, for the multi and agro "
        "`max_profit` and `cycle` cases that take the baseline more than 2 s. A miss counts as the "
        "time limit."
    )
    shown = {**ratios, "**Geometric mean**": geometric_mean(ratios.values())}
    yield _table({"Case": name, "Ratio": f"{ratio:.2f}"} for name, ratio in shown.items())


def _commands(commands: list[Command]) -> str:
    return _table(
        {
            "Command": command.name,
            "Runs": str(len(command.seconds)),
            "Seconds": _spread(command.seconds, "{:.2f}".format),
            "Fault": command.fault,
        }
        for command in commands
    )


def _builds(builds: list[Build]) -> str:
    return _table(
        {
            "Units": str(build.units),
            "Hours": f"{build.horizon:g}",
            "Variables": f"{build.variables:,}",
            "Non-zeros": f"{build.nonzeros:,}",
            "Seconds": f"{build.seconds:.2f}",
            "MB": f"{build.megabytes:,.0f}",
            "µs per non-zero": f"{1e6 * build.seconds / build.nonzeros:.1f}",
            "Bytes per non-zero": f"{2**20 * build.megabytes / build.nonzeros:,.0f}",
        }
        for build in builds
    )


def _promises(promises: list[Promise]) -> str:
    return _table(
        {
            "Target": promise.text,
            "Verdict": "MISS" if promise.missed else "PASS",
            "Held": f"{len(promise.held) - len(promise.missed)} of {len(promise.held)}",
            "Missed": ", ".join(promise.missed),
        }
        for promise in promises
    )
