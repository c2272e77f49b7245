"""A result in the terminal."""

from __future__ import annotations

import argparse

from batchloom.charts import wording
from batchloom.charts.collector import collector_paused
from batchloom.charts.overview import overview_tables
from batchloom.charts.savings import main_reasons, savings_table
from batchloom.charts.schedule_tables import schedule_tables
from batchloom.charts.tables import Table, filled
from batchloom.cli.screen import Screen
from batchloom.cli.terminal import note, print_faults, print_table, say
from batchloom.plant import Explanation, Fault, Problem, Result
from batchloom.plant.operations import Operations
from batchloom.plant.succession.difference import diff

MAX_ROWS = 40
MAX_PROBLEM_WARNINGS = 5


def print_problem_warnings(warnings: tuple[Fault, ...]) -> None:
    """Print the first warnings about a problem, before its search begins."""
    print_faults(warnings[:MAX_PROBLEM_WARNINGS], "warning")
    if rest := warnings[MAX_PROBLEM_WARNINGS:]:
        note(f"warning: and {len(rest):,} more, which `batchloom check` lists")


def add_details_option(parser: argparse.ArgumentParser) -> None:
    """Add --details, to a command that prints a summary."""
    parser.add_argument(
        "--details", action="store_true", help="after the summary, print the schedule's tables"
    )


@collector_paused()
def print_summary(
    problem: Problem | None, result: Result, earlier: Result | None = None, *, details: bool = False
) -> None:
    """Print a schedule on one screen, with its changes since `earlier`, or why there is none.

    Without the problem, only what the result itself says.
    """
    name = f"{problem.name}: " if problem and problem.name else ""
    title = name + wording.STATUS[result.status]
    warnings = wording.warnings(problem or Problem(), result)
    if result.schedule is None:
        for line in filter(None, (title, wording.why_it_stopped(result))):
            say(line)
        if result.explanation is not None:
            print_explanation(result.explanation)
        _print_list("Warnings", warnings)
        return
    operations = Operations(problem, result.schedule) if problem else None
    difference = diff(earlier, result) if earlier else None
    screen = Screen(result, operations)
    for line in screen.lines(title, difference, None if details else warnings):
        say(line)
    if details:
        for table in screen.whole_tables():
            print_titled_table(table)
        if operations:
            _print_schedule(operations, result)
        _print_list("Warnings", warnings, most=None)


def print_explanation(explanation: Explanation) -> None:
    """Print why there is no schedule, and what is possible instead."""
    say()
    say(explanation.summary)
    conflict = [
        f"{part.description} ({part.path})" if part.path else part.description
        for part in explanation.conflict
    ]
    _print_list("These cannot all hold", conflict)
    _print_list("Possible instead", list(explanation.alternatives))


def print_titled_table(table: Table, most: int | None = MAX_ROWS) -> None:
    """Print a table under its title, up to `most` rows."""
    say()
    say(table.title)
    numbers, rows = range(table.text_columns, len(table.headers)), table.rows[:most]
    print_table(table.headers, rows, right=numbers)
    _print_left_out(len(table.rows) - len(rows))


def _print_schedule(operations: Operations, result: Result) -> None:
    say()
    print_table(["", ""], wording.key_figures(operations.problem, result), right={1})
    account, *others = overview_tables(operations, result)
    for table in filled(account, savings_table(operations)):
        print_titled_table(table)
    _print_list("Why not more", main_reasons(operations))
    for table in others + schedule_tables(operations):
        print_titled_table(table)


def _print_list(title: str, lines: list[str], most: int | None = MAX_ROWS) -> None:
    if not lines:
        return
    say()
    say(title)
    for line in lines[:most]:
        say(f"  - {line}")
    _print_left_out(len(lines) - len(lines[:most]))


def _print_left_out(rest: int) -> None:
    if rest:
        say(f"  ... and {rest:,} more, which --output and --report hold")
