"""The part of a structure that a master may rebuild."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from batchloom.model.structure import Structure
from batchloom.scheduler.masters.linear.timeline import Role


@dataclass(frozen=True)
class Focus:
    """New batches of `recipes` may start between `begin` and `end`; `roles` rule the old ones.

    `offers` are more start times for some recipes or, with `only_offers`, the only ones.
    """

    base: Structure
    roles: tuple[Role, ...]
    recipes: frozenset[int]
    begin: float
    end: float
    offers: Mapping[int, tuple[float, ...]] = field(default_factory=dict)
    only_offers: bool = False
