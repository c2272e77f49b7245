"""`batchloom ui`: the planner's page, on a private server."""

from __future__ import annotations

import argparse
import contextlib
import os
import secrets
import socket
import threading
import webbrowser
from pathlib import Path

from batchloom.cli import exit_status
from batchloom.cli.serve import prepare, run_server, state_folder
from batchloom.cli.terminal import note, say
from batchloom.plant.findings import BatchloomError
from batchloom.plant.tokens import Token, read_tokens
from batchloom.server.settings import Settings

_HOST = "127.0.0.1"
_KEEP_DAYS = 3650.0  # a planner deletes what is no longer wanted
_ADDRESS_FILE, _TOKEN_FILE = "address", "token"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "--data",
        type=Path,
        metavar="DIR",
        help="where plans are kept (default: ~/.local/state/batchloom-ui)",
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the page's address")


def run(args: argparse.Namespace) -> int:
    """Serve until Ctrl-C, or show the page of a server that is already there."""
    prepare()
    from batchloom.server.database import FolderInUseError, lock_folder

    folder = args.data or state_folder("batchloom-ui")
    try:
        os.close(lock_folder(folder))
    except FolderInUseError:
        if not (url := _last_url(folder)):
            raise
        _show(url, _token(folder), args.no_browser)
        return exit_status.DONE
    token = _token(folder)

    def on_listening(address: str, url: str | None) -> None:
        assert url is not None
        with contextlib.suppress(OSError):  # only the next start would miss it
            (folder / _ADDRESS_FILE).write_text(url)
        _show(url, token, args.no_browser)
        note(f"Plans are kept in {folder}. Ctrl-C stops the server.")

    settings = Settings(
        data=folder,
        listen=f"{_HOST}:0",
        http=f"{_HOST}:{_port(folder)}",
        tokens=(Token(token.secret, "planner"),),
        keep_days=_KEEP_DAYS,
        drain_seconds=0.0,
        log_level="warning",
    )
    run_server(settings, on_listening)
    return exit_status.DONE


def _token(folder: Path) -> Token:
    """It keeps the machine's other users out, and lasts so that an open page goes on working."""
    path = folder / _TOKEN_FILE
    try:
        if not path.exists() or not path.stat().st_size:
            path.touch(mode=0o600)
            path.write_text(secrets.token_urlsafe(24))
    except OSError as error:
        raise BatchloomError(f"cannot write {path}: {error.strerror}") from None
    return read_tokens(path)[0]


def _last_url(folder: Path) -> str:
    try:
        port = int((folder / _ADDRESS_FILE).read_text().rpartition(":")[2])
    except (OSError, ValueError):
        return ""
    return f"http://{_HOST}:{port}"


def _port(folder: Path) -> int:
    """The last one if it is free, as the browser keeps its bookmarks and drafts by the port."""
    with contextlib.suppress(OSError, ValueError, OverflowError):
        port = int(_last_url(folder).rpartition(":")[2])
        socket.create_server((_HOST, port)).close()
        return port
    return 0


def _show(url: str, token: Token, no_browser: bool) -> None:
    page = f"{url}/#token={token.secret}"
    say(f"Open {page}")
    if not no_browser:  # a browser in the terminal would hold up the server
        threading.Thread(target=webbrowser.open, args=[page]).start()
