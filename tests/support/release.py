"""What a release shows to its users, and what it writes.

`python -m support.release FOLDER`, with tests/ on the path, records the installed Batchloom.
"""

import argparse
import contextlib
import dataclasses
import datetime
import enum
import inspect
import json
import sqlite3
import sys
import tempfile
from collections.abc import Mapping
from importlib.metadata import entry_points
from pathlib import Path
from unittest import mock

from support.problem_files import EVERY_FIELD, OPERATIONS
from support.service import Server, hard_plant, kettle

import batchloom
from batchloom import plant
from batchloom.plant.files.examples import load_example

EXAMPLES = ("kondili-12h-storage", "line-cycle-storage", "line-campaign-direct")


def plain(value):
    """A value as JSON holds it."""
    if dataclasses.is_dataclass(value):
        return {f.name: plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
    if isinstance(value, enum.Enum):
        return value.name
    if isinstance(value, Mapping):
        return {"items": [[key, plain(value[key])] for key in sorted(value)]}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, datetime.datetime):
        return value.timestamp()
    return value if isinstance(value, str | int | float | None) else repr(value)


def surface(main):
    """Each public name, member, parameter, command and flag, with what callers rely on."""
    found = {}
    for module in (batchloom, plant):
        for name in module.__all__:
            found |= _described(f"{module.__name__}.{name}", getattr(module, name))
    for command in _subcommands(_parser(main, [])):
        found |= _flags(f"$ {command}", _subcommands(_parser(main, [command]))[command])
    return found


def _described(name, thing):
    if not inspect.isclass(thing):
        return {name: "function", **_parameters(name, thing)}
    if issubclass(thing, enum.Enum):
        return {f"{name}.{member.name}": member.value for member in thing}
    found = {f"{name} is {base.__name__}": True for base in thing.__mro__ if _is_public(base)}
    members = {key: value for key, value in inspect.getmembers(thing) if not key.startswith("_")}
    if dataclasses.is_dataclass(thing):
        members |= dict.fromkeys(field.name for field in dataclasses.fields(thing))
    if inspect.isfunction(thing.__init__):
        found |= _parameters(name, thing.__init__)
    for key, member in members.items():
        found[f"{name}.{key}"] = "async" if inspect.iscoroutinefunction(member) else "member"
        if inspect.isfunction(member):
            found |= _parameters(f"{name}.{key}", member)
    return found


def _is_public(kind):
    return kind.__module__ == "builtins" or kind.__name__ in batchloom.__all__ + plant.__all__


def _parameters(name, function):
    found, required = {}, []
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        facts = found[f"{name}({each.name})"] = {}
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            facts["place"] = place
        if each.default is not each.empty:
            facts["default"] = plain(each.default)
        elif each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            required.append(each.name)
    return found | {f"{name} needs": sorted(required)}


def _parser(main, argv):
    """The parser that the command line builds for some arguments."""
    parsers = []

    def keep(parser, *args):
        parsers.append(parser)
        raise SystemExit

    with (
        mock.patch.object(argparse.ArgumentParser, "parse_args", keep),
        contextlib.suppress(SystemExit),
    ):
        main(argv or ["--help"])
    return parsers[0]


def _subcommands(parser):
    actions = (a for a in parser._actions if isinstance(a, argparse._SubParsersAction))
    return {name: own for action in actions for name, own in action.choices.items()}


def _flags(name, parser):
    actions = [a for a in parser._actions if not isinstance(a, argparse._SubParsersAction)]
    found = {f"{name} needs": [a.option_strings[:1] for a in actions if a.required]}
    places = (f"argument {number}" for number in range(1, len(actions) + 1))
    for action in actions:
        for flag in action.option_strings or [next(places)]:
            found[f"{name} {flag}"] = {"values": action.nargs}
            found |= {f"{name} {flag} {choice}": True for choice in action.choices or ()}
    for command, own in _subcommands(parser).items():
        found |= _flags(f"{name} {command}", own)
    return found


def readings(folder):
    """What Batchloom reads in the problem and result files of a record."""
    loaders = {"problems": batchloom.load, "results": batchloom.load_result}
    return {
        f"{kind}/{path.name}": plain(load(path))
        for kind, load in loaders.items()
        for path in sorted((folder / kind).iterdir())
    }


def finished_jobs(client):
    """All that a server tells of its finished jobs."""
    jobs = (client.job(info.id) for info in client.list_jobs() if info.finished)
    return {job.id: plain([job.info(), job.problem()]) for job in jobs}


def _write_files(folder):
    for kind in ("problems", "results"):
        (folder / kind).mkdir(parents=True)
    for suffix in (".yaml", ".json", ".xlsx", ""):
        batchloom.save(batchloom.load(EVERY_FIELD), folder / "problems" / f"every-field{suffix}")
        batchloom.save(batchloom.load(OPERATIONS), folder / "problems" / f"operations{suffix}")
    problems = {name: load_example(name) for name in EXAMPLES}
    for name, problem in (problems | {"infeasible": kettle(order=1000.0)}).items():
        batchloom.save(problem, folder / "problems" / f"{name}.yaml")
        result = batchloom.solve(problem, time_limit=3)
        result = dataclasses.replace(result, iterations=result.iterations[:3])
        batchloom.save_result(result, folder / "results" / f"{name}.json")


def _write_store(folder):
    """Jobs that have ended in each way, and one that the server was stopped in."""
    with Server(folder / "store") as server, batchloom.Client(server.address) as client:
        client.submit(kettle(), labels={"line": "jam"}, request_id="first").wait()
        for job in client.submit_batch([kettle(5.0), kettle(order=1000.0)]):
            job.wait()
        client.submit(hard_plant(), time_limit=600).cancel()
        jobs = finished_jobs(client)
        client.submit(hard_plant(), time_limit=4, request_id="unfinished")
    return jobs


def record(folder):
    """Write what `tests/test_releases.py` holds later versions to."""
    (script,) = entry_points(group="console_scripts", name="batchloom")
    _write_files(folder)
    with tempfile.TemporaryDirectory() as scratch:
        jobs = _write_store(Path(scratch))
        _copy_database(Path(scratch, "store", "jobs.sqlite3"), folder / "jobs.sqlite3")
    facts = {"surface": surface(script.load()), "readings": readings(folder), "jobs": jobs}
    for name, entries in facts.items():
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def _copy_database(source, target):
    """With its write-ahead log folded in."""
    with contextlib.closing(sqlite3.connect(source)) as connection:
        connection.execute("VACUUM INTO ?", [str(target)])


if __name__ == "__main__":
    record(Path(sys.argv[1]))
