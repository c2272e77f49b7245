"""The page's own files. A request picks one by its route, and never by a path."""

from __future__ import annotations

import hashlib
import re
from functools import partial
from importlib.resources import files
from pathlib import PurePath

from plotly.offline import get_plotlyjs
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from batchloom.charts.chart_data import SCRIPTS
from batchloom.charts.page import render
from batchloom.plant.validation.limits import MAX_PROBLEM_BYTES
from batchloom.server.settings import MIB

_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_FOR_EVER = {"Cache-Control": "max-age=31536000, immutable"}
# Plotly adds a style element for its maps, unless the page has an element with this id.
_MAP_STYLE_ID = re.compile(r"getElementById\(.([0-9a-f]{64}).\)")


def asset_routes() -> list[Route]:
    """The page, and its files in folders named for their content, so that browsers keep them."""
    charts, plotly = files("batchloom.charts"), get_plotlyjs()
    own = {
        file.name: file.read_bytes()
        for file in (files("batchloom.web") / "static").iterdir()
        if PurePath(file.name).suffix in _MEDIA_TYPES
    }
    modules = sorted(name for name in own if name.endswith(".js"))
    own["report.css"] = (charts / "page.css").read_bytes()
    own["charts.js"] = b"\n".join((charts / name).read_bytes() for name in SCRIPTS)
    (folder, routes), (plotly_folder, more) = _folder(own), _folder({"plotly.js": plotly.encode()})
    content = {"folder": folder, "plotly_folder": plotly_folder, "modules": modules}
    facts = {"style_ids": _MAP_STYLE_ID.findall(plotly), "max_file_mib": MAX_PROBLEM_BYTES // MIB}
    page = render("web/index.html", content | facts)
    return [Route("/", partial(_send, page.encode(), "text/html", None)), *routes, *more]


def _folder(contents: dict[str, bytes]) -> tuple[str, list[Route]]:
    digest = hashlib.sha256(b"".join(contents[name] for name in sorted(contents)))
    folder = f"page/{digest.hexdigest()[:12]}"
    return folder, [
        Route(
            f"/{folder}/{name}",
            partial(_send, content, _MEDIA_TYPES[PurePath(name).suffix], _FOR_EVER),
        )
        for name, content in contents.items()
    ]


async def _send(
    content: bytes, media_type: str, headers: dict[str, str] | None, request: Request
) -> Response:
    return Response(content, 200, headers, media_type)
