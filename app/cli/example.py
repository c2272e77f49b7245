"""`batchloom example`: list the example plants, or write one as a starting file."""

from __future__ import annotations

import argparse
import io
import sys
from pathlib import Path

from batchloom.cli import exit_status
from batchloom.cli.terminal import note, say, write
from batchloom.plant.files.disk import write_file
from batchloom.plant.files.examples import example_names, example_preface, load_example
from batchloom.plant.files.outline import outline
from batchloom.plant.files.plain import plain_problem
from batchloom.plant.files.problems import require_unused, write_problem
from batchloom.plant.files.yaml_writer import yaml_text
from batchloom.plant.findings import Fault, InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group()
    what.add_argument("name", metavar="NAME", nargs="?", help="the example (default: list them)")
    what.add_argument("--schema", action="store_true", help="give a problem's JSON Schema instead")
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="a .yaml, .json or .xlsx file, or with no suffix a folder of CSV files "
        "(default: YAML on standard output)",
    )
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")


def run(args: argparse.Namespace) -> int:
    if args.name is None and not args.schema:
        _list_examples(args)
        return exit_status.DONE
    if args.output and not args.force:
        require_unused(args.output)
    if args.schema:
        _give_schema(args.output)
    else:
        _give_example(args.name, args.output)
    if args.output:
        note(f"Wrote {args.output}")
    return exit_status.DONE


def _list_examples(args: argparse.Namespace) -> None:
    if args.output:
        message = "name the example to write; `batchloom example` lists them"
        raise InputError([Fault(path="--output", message=message)])
    names = example_names()
    width = max(map(len, names))
    for name in names:
        say(f"{name:{width}}  {outline(load_example(name))}")


def _give_example(name: str, output: str | None) -> None:
    problem, preface = load_example(name), example_preface(name)
    if output:
        write_problem(problem, output, preface, dates=True)
    else:
        _print_file(yaml_text(plain_problem(problem, dates=True), preface))


def _give_schema(output: str | None) -> None:
    from batchloom.plant.files.schema import schema_text

    if output:
        write_file(Path(output), schema_text().encode())
    else:
        _print_file(schema_text())


def _print_file(text: str) -> None:
    # Redirected output is a file, and should be UTF-8 whatever the console's code page is.
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")
    write(sys.stdout, text)
