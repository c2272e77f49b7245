"""What the page asks of its server, beside the service's own calls."""

from __future__ import annotations

from starlette.routing import BaseRoute

from batchloom.server.calls import Calls


def page_routes(calls: Calls) -> list[BaseRoute]:
    """The page's files and helpers."""
    return []
