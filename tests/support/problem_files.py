"""Small problem files to edit, and the faults that reading them gives."""

from pathlib import Path

import pytest

from batchloom.plant.files import load_problem
from batchloom.plant.findings import InputError

ROOT = Path(__file__).parents[2]
EVERY_FIELD = ROOT / "tests/data/files/every_field.yaml"
OPERATIONS = ROOT / "tests/data/files/operations.yaml"
RECOVERY = ROOT / "tests/data/files/recovery.yaml"

SMALL = """\
name: small
materials:
- {name: Feed, unlimited: true}
- {name: Product, capacity: 500, price: 2}
units:
- {name: Reactor}
tasks:
- name: React
  inputs: {Feed: 1}
  outputs: {Product: 1}
  modes:
  - {unit: Reactor, max_batch: 100, duration: 2}
goal:
  max_profit: {horizon: 12}
"""


def edited(text, *replacements):
    """The text with each (old, new) applied once; a lone string is appended as a line."""
    for replacement in replacements:
        if isinstance(replacement, str):
            text += replacement + "\n"
        else:
            assert replacement[0] in text
            text = text.replace(*replacement, 1)
    return text


def mode(fields):
    """The edit that gives the small plant's mode these fields too."""
    return "duration: 2", f"duration: 2, {fields}"


def task(line):
    return "  modes:", f"  {line}\n  modes:"


def unit(fields):
    return "{name: Reactor}", f"{{name: Reactor, {fields}}}"


def written(folder, *replacements, text=SMALL, name="plant.yaml"):
    path = folder / name
    path.write_text(edited(text, *replacements), encoding="utf-8")
    return path


def faults_of(path, load=load_problem):
    with pytest.raises(InputError) as caught:
        load(path)
    return caught.value.faults


def only_fault(path, load=load_problem):
    faults = faults_of(path, load)
    assert len(faults) == 1, faults
    return faults[0]
