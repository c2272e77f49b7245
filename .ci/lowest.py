"""Prints the lowest version that pyproject.toml allows of each library that users install."""

import re
import tomllib
from pathlib import Path

pyproject = Path(__file__).parents[1] / "pyproject.toml"
project = tomllib.loads(pyproject.read_text("utf-8"))["project"]
extras = [lines for name, lines in project["optional-dependencies"].items() if name != "dev"]
for lines in (project["dependencies"], *extras):
    for line in lines:
        if not (bound := re.fullmatch(r"([\w.-]+)>=([\w.]+)(,<[\w.]+)?", line)):
            raise SystemExit(f"{pyproject}: write {line!r} as NAME>=LOWEST or NAME>=LOWEST,<LIMIT")
        print(f"{bound[1]}=={bound[2]}")
