"""`batchloom serve`: run the service."""

from __future__ import annotations

import argparse
import dataclasses
import math
import os
from collections.abc import Callable
from pathlib import Path

from batchloom.cli import exit_status
from batchloom.cli.connection import host_and_port
from batchloom.cli.terminal import say
from batchloom.installation import require_service
from batchloom.plant.addresses import TOKEN_VARIABLE
from batchloom.plant.findings import BatchloomError
from batchloom.plant.tokens import Token, read_tokens
from batchloom.server.settings import Settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the server's settings."""
    parser.add_argument(
        "--listen",
        type=host_and_port,
        default=Settings.listen,
        metavar="HOST:PORT",
        help="where to answer; port 0 takes any free one (default: %(default)s)",
    )
    parser.add_argument(
        "--http",
        type=host_and_port,
        metavar="HOST:PORT",
        help="also serve the planner's page, and the calls as HTTP and JSON (default: neither)",
    )
    parser.add_argument(
        "--http-host",
        action="append",
        default=[],
        metavar="NAME",
        help="a name by which browsers reach it without its TLS, as through a proxy; repeatable",
    )
    parser.add_argument(
        "--data",
        type=Path,
        metavar="DIR",
        help="where jobs are kept (default: ~/.local/state/batchloom)",
    )
    parser.add_argument(
        "--workers",
        type=_number(int, 1),
        metavar="N",
        help="solves at once (default: a quarter of the cores, at least 2; with --dask, all)",
    )
    parser.add_argument("--dask", metavar="ADDRESS", help="solve on this Dask scheduler's workers")
    parser.add_argument(
        "--metrics",
        type=lambda text: host_and_port(f"127.0.0.1:{text}" if text.isdigit() else text),
        metavar="[HOST:]PORT",
        help="serve Prometheus metrics over HTTP (default: none)",
    )
    parser.add_argument(
        "--log-level",
        choices=["debug", "info", "warning", "error"],
        default=Settings.log_level,
        help="debug logs every call (default: %(default)s)",
    )
    _add_security(parser)
    _add_limits(parser)


def run(args: argparse.Namespace) -> int:
    """Serve until SIGTERM or Ctrl-C."""

    def on_listening(address: str, url: str | None) -> None:
        say(f"Listening on {address}")
        if url:
            say(f"The page is at {url}")

    prepare()
    run_server(settings_from(args), on_listening)
    return exit_status.DONE


def prepare() -> None:
    """Make sure that a server can run here, before any of it is imported."""
    if os.name != "posix":
        raise BatchloomError("the server needs Linux; on Windows, run it in WSL or a container")
    require_service()
    # gRPC reads these when it is imported: keep its own lines out of the log, and its fork
    # handlers out of the way of starting the fork server.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")


def run_server(settings: Settings, on_listening: Callable[[str, str | None], None]) -> None:
    """Serve, with the page where there is HTTP."""
    from batchloom.server.app import serve

    if settings.http is None:
        serve(settings, on_listening)
    else:
        from batchloom.web.routes import page_routes

        serve(settings, on_listening, page_routes)


def settings_from(args: argparse.Namespace) -> Settings:
    """The settings that the command line and the environment ask for."""
    names = {field.name for field in dataclasses.fields(Settings)} - {"tokens", "data"}
    return Settings(
        data=args.data or default_data_folder(),
        tokens=_tokens(args.token_file),
        **{name: getattr(args, name) for name in names},
    )


def _add_security(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("security")
    for option, text in (
        ("--tls-cert", "the server's certificate chain (PEM)"),
        ("--tls-key", "its private key (PEM)"),
        ("--tls-client-ca", "accept only clients with a certificate from this authority (PEM)"),
        ("--token-file", f"lines of NAME ROLE TOKEN, or of a token (default: {TOKEN_VARIABLE})"),
    ):
        group.add_argument(option, type=Path, metavar="FILE", help=text)
    group.add_argument(
        "--insecure",
        action="store_true",
        help="go beyond loopback without both encryption and authentication",
    )


def _add_limits(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("limits")
    for name, kind, metavar, text in (
        ("max_time_limit", _number(float, 0.001), "S", "the longest time limit of a solve"),
        ("max_memory_mib", _number(int, 1), "N", "the memory of one solve, in MiB"),
        ("max_message_mib", _number(int, 1, 2047), "N", "the largest request, in MiB"),
        ("max_queue", _number(int, 1), "N", "how many solves may wait for a worker"),
        ("min_free_disk_mib", _number(int, 0), "N", "refuse new jobs with fewer MiB free"),
        ("keep_days", _number(float, 1e-6), "D", "how long finished jobs are kept"),
        ("drain_seconds", _number(float, 0), "S", "how long solves may go on after SIGTERM"),
    ):
        group.add_argument(
            f"--{name.replace('_', '-')}",
            type=kind,
            default=getattr(Settings, name),
            metavar=metavar,
            help=f"{text} (default: %(default)g)",
        )


def _number(kind: type[float], least: float, most: float = math.inf) -> Callable[[str], float]:
    def read(text: str) -> float:
        try:
            value = kind(text)
        except ValueError:
            value = math.nan
        if not least <= value <= most or value == math.inf:
            what = "a whole number" if kind is int else "a number"
            span = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
            raise argparse.ArgumentTypeError(f"must be {what} {span}, not {text!r}")
        return value

    return read


def _tokens(file: Path | None) -> tuple[Token, ...]:
    # Taken out of the environment, which the solves' processes inherit. An empty value stays a
    # token, and is refused later: it must not turn authentication off.
    variable = os.environ.pop(TOKEN_VARIABLE, None)
    if file is not None:
        return read_tokens(file)
    return () if variable is None else (Token(variable.strip()),)


def default_data_folder() -> Path:
    """Where jobs are kept without `--data`."""
    return state_folder("batchloom")


def state_folder(name: str) -> Path:
    """Where a user's programs keep what is to last."""
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state") / name
