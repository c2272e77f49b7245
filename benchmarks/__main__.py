"""Measure the product, print Markdown tables, and judge them against its targets.

sections:
  cases     the thesis's cases, or those of --folder, beside the plain MILP (the default)
  plants    plants with shifts, dated orders and lots that move without storage
  examples  the brewery, dairy and resin examples, for 60 s and for 600 s
  long      campaigns of a week and a year, a week without cycles, water in a cycle
  replan    a warm start after a breakdown
  large     a generated plant of 30 units and 60 tasks, over a week
  commands  whole commands, from launch to exit
  scaling   building the master for 3 to 30 units and 24 to 240 h
  all       all of these
  table     measure nothing, and print what --rows holds
"""

from __future__ import annotations

import argparse
import sys
from contextlib import suppress
from pathlib import Path

from batchloom.plant.findings import InputError
from benchmarks import records, sections
from benchmarks.records import Record, Solve
from benchmarks.tables import markdown


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("sections", nargs="*", default=["cases"], metavar="SECTION")
    add("--case", nargs="+", default=["*"], metavar="PATTERN", help="such as 'multi-24h-*'")
    add("--folder", type=Path, help="other cases: NAME.yaml for each line of its targets.csv")
    add("--seeds", nargs="+", type=int, default=[0, 1, 2], metavar="SEED", help="default: 0 1 2")
    add("--engine", choices=["auto", "cpsat"], default="auto")
    add("--baseline", choices=["yes", "no", "only"], default="yes")
    add("--time-limit", type=float, metavar="S", help="default: that of each case's target")
    add(
        "--stop-at-target",
        action="store_true",
        help="end a solve at 99.9%% of the reference (in --folder: 99.99%%) and the thesis's "
        "value; on CP-SAT alone, at 97%% or, for a profit rate, the thesis's value",
    )
    add("--rows", type=Path, metavar="FILE", help="append each measurement to this JSON-lines file")
    return parser


def _progress(record: Record) -> str:
    if not isinstance(record, Solve):
        return str(record)
    return (
        f"{record.case.name} {record.solver} seed {record.seed}: {record.status} "
        f"{record.objective}, 99.9% at {record.time_to_reference:.1f} s, "
        f"ended at {record.seconds:.1f} s {record.fault}"
    )


def _measure(args: argparse.Namespace) -> list[Record]:
    """Ctrl-C keeps what has been measured."""
    settings = sections.Settings(
        patterns=args.case,
        folder=args.folder,
        seeds=args.seeds,
        engine=args.engine,
        baseline=args.baseline,
        time_limit=args.time_limit,
        stop_at_target=args.stop_at_target,
    )
    measured = []
    with suppress(KeyboardInterrupt):
        for section in sections.SECTIONS if "all" in args.sections else args.sections:
            for record in sections.run(section, settings):
                measured.append(record)
                print(_progress(record), file=sys.stderr)
                if args.rows:
                    records.append(args.rows, record)
    return measured


def main(argv: list[str] | None = None) -> None:
    """Run the benchmark command."""
    parser = _parser()
    args = parser.parse_args(argv)
    if unknown := set(args.sections) - {*sections.SECTIONS, "all", "table"}:
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    if "table" in args.sections and (not args.rows or len(args.sections) > 1):
        parser.error("table needs --rows, and no other section")
    try:
        measured = records.read(args.rows) if "table" in args.sections else _measure(args)
    except (OSError, InputError) as error:
        parser.error(str(error))
    if not measured:
        parser.error("nothing was measured; see --case and --baseline")
    print(markdown(measured))


if __name__ == "__main__":
    main()
