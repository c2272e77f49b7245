"""Network addresses as gRPC writes them. No name is ever looked up."""

from __future__ import annotations

import ipaddress

DEFAULT_ADDRESS = "127.0.0.1:50051"
TOKEN_VARIABLE = "BATCHLOOM_TOKEN"


def split_address(address: str) -> tuple[str, int]:
    """The host and port of HOST:PORT or [IPV6]:PORT. Raises ValueError for anything else."""
    host, _, port = address.rpartition(":")
    if host.startswith("[") and host.endswith("]"):
        host = host[1:-1]
        ipaddress.IPv6Address(host)
    elif not host or any(mark in host for mark in ":/ "):
        raise ValueError(address)
    if not (port.isascii() and port.isdigit() and int(port) <= 65535):
        raise ValueError(address)
    return host, int(port)


def is_loopback(address: str) -> bool:
    """Whether HOST:PORT is certain to stay on this machine."""
    try:
        host, _ = split_address(address)
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def fits_header(token: str) -> bool:
    """Whether a token can be sent in an authorization header."""
    return 0 < len(token) <= 4096 and all("!" <= character <= "~" for character in token)
