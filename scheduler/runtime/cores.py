"""How many cores this process may use."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")
_MEMBERSHIP = re.compile(r"^\d+:(?P<controllers>[^:\n]*):(?P<group>.*)$", re.MULTILINE)
_MOUNT = re.compile(
    r"^\S+ \S+ \S+ (?P<root>\S+) (?P<place>\S+) .* - (?P<kind>cgroup2?) \S+ (?P<options>\S+)$",
    re.MULTILINE,
)
_ESCAPE = re.compile(r"\\([0-7]{3})")
_OCTAL = 8


def usable_cores(process: Path = _PROCESS) -> int:
    """Those on which it may run, but no more than its container's CPU quota, rounded up."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min([cores or 1, *map(_quota, _control_groups(process))]))


def _control_groups(process: Path) -> Iterator[Path]:
    """The folders of the process's group and of those above it, under cgroup v2 and v1."""
    groups = {
        controller: PurePosixPath(line["group"])
        for line in _MEMBERSHIP.finditer(_text(process / "cgroup"))
        for controller in line["controllers"].split(",")
    }
    for mount in _MOUNT.finditer(_text(process / "mountinfo")):
        controller = "" if mount["kind"] == "cgroup2" else "cpu"
        if controller not in groups or controller not in ("", *mount["options"].split(",")):
            continue
        # A container often sees only its own part of the tree.
        group, root = groups[controller], _unescaped(mount["root"])
        below = group.relative_to(root) if group.is_relative_to(root) else PurePosixPath()
        for folder in (below, *below.parents):
            yield Path(_unescaped(mount["place"]), folder)


def _quota(group: Path) -> float:
    """In cores. Without one, v2 says `max` and v1 says -1."""
    figures = _text(group / "cpu.max").split()
    figures = figures or [_text(group / f"cpu.cfs_{name}_us") for name in ("quota", "period")]
    try:
        quota, period = map(int, figures)
    except ValueError:
        return math.inf
    return quota / period if min(quota, period) > 0 else math.inf


def _text(file: Path) -> str:
    try:
        return os.fsdecode(file.read_bytes())
    except OSError:
        return ""


def _unescaped(path: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], _OCTAL)), path)
