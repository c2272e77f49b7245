"""A result in the terminal."""

from __future__ import annotations

from batchloom.charts import wording
from batchloom.charts.overview import overview_tables
from batchloom.charts.savings import main_reasons, savings_table
from batchloom.charts.schedule_tables import schedule_tables
from batchloom.charts.tables import Table, filled
from batchloom.cli.terminal import note, print_faults, print_table, say
from batchloom.plant import Explanation, Fault, Problem, Result
from batchloom.plant.operations import Operations

MAX_ROWS = 40
MAX_PROBLEM_WARNINGS = 5


def print_problem_warnings(warnings: tuple[Fault, ...]) -> None:
    """Print the first warnings about a problem, before its search begins."""
    print_faults(warnings[:MAX_PROBLEM_WARNINGS], "warning")
    if rest := warnings[MAX_PROBLEM_WARNINGS:]:
        note(f"warning: and {len(rest):,} more, which `batchloom check` lists")


def print_summary(problem: Problem | None, result: Result) -> None:
    """Print the outcome, the account and the schedule. Without the problem, only the outcome."""
    name = f"{problem.name}: " if problem and problem.name else ""
    say(name + wording.STATUS[result.status])
    if stopped := wording.why_it_stopped(result):
        say(stopped)
    if problem is not None:
        _print_schedule(problem, result)
    elif result.objective is not None:
        say(f"Objective: {wording.objective(result.objective)}")
    if result.explanation is not None:
        print_explanation(result.explanation)
    _print_list("Warnings", wording.warnings(problem or Problem(), result))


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


def print_titled_table(table: Table) -> None:
    """Print a table under its title, up to `MAX_ROWS`."""
    say()
    say(table.title)
    numbers = range(table.text_columns, len(table.headers))
    print_table(table.headers, table.rows[:MAX_ROWS], right=numbers)
    _print_left_out(len(table.rows))


def _print_schedule(problem: Problem, result: Result) -> None:
    if result.schedule is None or result.totals is None:
        return
    say()
    print_table(["", ""], wording.key_figures(problem, result), right={1})
    operations = Operations(problem, result.schedule)
    account, *others = overview_tables(operations, result)
    for table in filled(account, savings_table(operations)):
        print_titled_table(table)
    _print_list("Why not more", main_reasons(operations))
    for table in others + schedule_tables(operations):
        print_titled_table(table)


def _print_list(title: str, lines: list[str]) -> None:
    if not lines:
        return
    say()
    say(title)
    for line in lines[:MAX_ROWS]:
        say(f"  - {line}")
    _print_left_out(len(lines))


def _print_left_out(total: int) -> None:
    if total > MAX_ROWS:
        say(f"  ... and {total - MAX_ROWS:,} more, which --output and --report hold")
