"""The options by which a command reaches a server."""

from __future__ import annotations

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING

from batchloom.plant.addresses import TOKEN_VARIABLE, split_address
from batchloom.plant.tokens import read_tokens

if TYPE_CHECKING:
    from batchloom.client import Client


def add_connection_options(parser: argparse.ArgumentParser, default: str | None = None) -> None:
    """Add --server and its credentials. Without a `default`, `args.server` may be None."""
    group = parser.add_argument_group("server")
    group.add_argument(
        "--server",
        type=host_and_port,
        default=default,
        metavar="ADDRESS",
        help=f"the server's HOST:PORT (default: {default or 'solve in this process'})",
    )
    group.add_argument(
        "--token-file",
        type=Path,
        metavar="FILE",
        help=f"holds the bearer token (default: the variable {TOKEN_VARIABLE})",
    )
    group.add_argument("--tls", action="store_true", help="use TLS with the public authorities")
    group.add_argument("--tls-ca", metavar="FILE", help="use TLS, and trust this authority (PEM)")
    group.add_argument("--tls-cert", metavar="FILE", help="our certificate, for mutual TLS (PEM)")
    group.add_argument("--tls-key", metavar="FILE", help="its private key (PEM)")
    group.add_argument(
        "--insecure", action="store_true", help="let the token leave this machine without TLS"
    )


def connect(args: argparse.Namespace) -> Client:
    """A client for `args.server`. Use it in a `with` statement."""
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")  # failures are reported once, by us
    from batchloom.client import Client

    return Client(
        args.server,
        token=None if args.token_file is None else read_tokens(args.token_file)[0].secret,
        tls=args.tls,
        tls_ca=args.tls_ca,
        tls_cert=args.tls_cert,
        tls_key=args.tls_key,
        insecure=args.insecure,
    )


def host_and_port(text: str) -> str:
    """An argument type for addresses."""
    try:
        split_address(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not HOST:PORT, such as 127.0.0.1:50051 or [::1]:50051"
        ) from None
    return text
