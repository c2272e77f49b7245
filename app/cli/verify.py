"""`batchloom verify`: replays a result against the rules."""

from __future__ import annotations

import argparse
from collections.abc import Callable

from batchloom.charts import wording
from batchloom.cli import exit_status
from batchloom.cli.problem_in import add_problem, hint_at_orders, read_problem_in
from batchloom.cli.terminal import note, print_table, say
from batchloom.plant import Problem, Totals, Verdict
from batchloom.plant.files import load_result
from batchloom.plant.verifier import verify

_MOST_SHOWN = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem(parser, "the problem that was solved")
    parser.add_argument("result", metavar="RESULT.json", help="a result, from any source")


def run(args: argparse.Namespace) -> int:
    problem = read_problem_in(args.problem, args.orders).problem
    result = load_result(args.result)
    verdict = verify(problem, result)
    for warning in verdict.warnings:
        note(f"warning: {warning}")
    if not verdict.valid:
        print_violations(args.result, verdict, say)
        hint_at_orders(problem, result, args.orders)
        return exit_status.BROKEN_RULE
    say(f"{args.result} is valid: it keeps every rule.")
    assert verdict.objective is not None and verdict.totals and result.schedule
    figures = _figures(problem, verdict.objective, verdict.totals)
    print_table(["", ""], figures + wording.losses(problem, result.schedule), right={1})
    return exit_status.DONE


def print_violations(name: str, verdict: Verdict, print_line: Callable[[str], None]) -> None:
    """Print each broken rule on a line of its own."""
    violations = verdict.violations
    print_line(f"{name} is not valid: {wording.count(len(violations), 'violation')}.")
    for each in violations[:_MOST_SHOWN]:
        print_line(f"  rule {each.rule}: {each.message}")
    if len(violations) > _MOST_SHOWN:
        print_line(f"  ... and {len(violations) - _MOST_SHOWN:,} more")


def _figures(problem: Problem, objective: float, totals: Totals) -> list[tuple[str, str]]:
    figures = {wording.objective_name(problem): wording.objective(objective)}
    figures.setdefault("Profit", wording.money(totals.profit))
    figures["Steam"] = wording.energy(problem, totals.steam)
    figures["Cooling"] = wording.energy(problem, totals.cooling)
    figures["Fresh water"] = wording.mass(problem, totals.fresh_water)
    figures["Effluent"] = wording.mass(problem, totals.effluent)
    return list(figures.items())
