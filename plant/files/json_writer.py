"""JSON with one line for each batch or material, so that it can be read and compared."""

from __future__ import annotations

import json
from typing import Any

_on_one_line = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def json_text(tree: Any) -> str:
    return _laid_out(tree, "") + "\n"


def _laid_out(value: Any, margin: str) -> str:
    inner = margin + "  "
    if isinstance(value, dict) and (not margin or any(map(_needs_lines, value.values()))):
        lines = [f"{_on_one_line(key)}: {_laid_out(entry, inner)}" for key, entry in value.items()]
        brackets = "{}"
    elif isinstance(value, list) and _needs_lines(value):
        lines = [_laid_out(entry, inner) for entry in value]
        brackets = "[]"
    else:
        return _on_one_line(value)
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{margin}{brackets[1]}"


def _needs_lines(value: Any) -> bool:
    if isinstance(value, list):
        return bool(value) and isinstance(value[0], dict | str)
    return isinstance(value, dict) and any(map(_needs_lines, value.values()))
