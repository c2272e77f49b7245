"""Builds batchloom-client with setuptools, from the folders that the full package is made of.

They lie outside this project's folder, where an sdist cannot reach. Symbolic links would bring them
in, but git on Windows checks those out as text files. So each build works on a temporary copy.
"""

from __future__ import annotations

import contextlib
import os
import shutil
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from setuptools import build_meta

HERE = Path(__file__).resolve().parent
LEFT_OUT = ("batchloom.web",)  # only a server shows the page


def build_wheel(
    wheel_directory: str,
    config_settings: dict[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    """Write the wheel, and return its name."""
    target = os.path.abspath(wheel_directory)
    with _in_whole_project():
        return build_meta.build_wheel(target, config_settings, metadata_directory)


def build_sdist(sdist_directory: str, config_settings: dict[str, Any] | None = None) -> str:
    """Write the sdist, and return its name."""
    target = os.path.abspath(sdist_directory)
    with _in_whole_project():
        return build_meta.build_sdist(target, config_settings)


@contextlib.contextmanager
def _in_whole_project() -> Iterator[None]:
    """Work in a folder that has the source in `src/`, as an unpacked sdist does already."""
    if (HERE / "PKG-INFO").exists():
        yield
        return
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name in ("pyproject.toml", "backend.py"):
            shutil.copy(HERE / name, name)
        Path("MANIFEST.in").write_text("include backend.py\n", "utf-8")
        for source, target in _shipped_files(HERE.parent.parent):
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(source, target)
        yield


def _shipped_files(root: Path) -> Iterator[tuple[Path, Path]]:
    """Each file to ship, and its place under `src/`."""
    if not (root / "pyproject.toml").exists():
        raise SystemExit(f"batchloom-client is built in a whole clone of Batchloom, not in {HERE}")
    settings = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    data = settings["package-data"]
    for top, folder in settings["package-dir"].items():
        for package in {module.parent for module in (root / folder).rglob("*.py")}:
            parts = (*top.split("."), *package.relative_to(root / folder).parts)
            if ".".join(parts) in LEFT_OUT:
                continue
            for pattern in ("*.py", *data["*"], *data.get(".".join(parts), ())):
                for path in filter(Path.is_file, package.glob(pattern)):
                    yield path, Path("src", *parts, path.relative_to(package))
