"""How a product is made: its stages, and how a lot passes through them."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from random import Random

from benchmarks.planted.figures import Scale, tidy

BY_PRODUCT = "Residue"
ADDITIVE = "Additive"


class Storage(Enum):
    UNLIMITED = auto()
    FINITE = auto()
    ZERO_WAIT = auto()
    IN_UNIT = auto()
    FINITE_OR_IN_UNIT = auto()

    @property
    def has_no_tank(self) -> bool:
        return self in (Storage.ZERO_WAIT, Storage.IN_UNIT)

    @property
    def may_wait(self) -> bool:
        return self in (Storage.IN_UNIT, Storage.FINITE_OR_IN_UNIT)


@dataclass(frozen=True)
class Stage:
    """One task of a route. A lot passes it in `count` batches of `size`."""

    task: str
    source: str
    target: str
    share: float  # of the source in a batch; the additive is the rest
    gain: float  # of the target from a batch
    storage: Storage  # of the target
    count: int
    size: float
    feeds: bool = False  # its unit stays occupied until the next stage has ended


Route = tuple[Stage, ...]


def draw_route(chance: Random, scale: Scale, letter: str, length: int) -> Route:
    """A route with whole sizes, so that amounts and durations need no rounding."""
    while True:
        route = _any_route(chance, scale, letter, length)
        if all(round(stage.size / scale.mass, 6).is_integer() for stage in route):
            return tuple(replace(stage, size=tidy(stage.size)) for stage in route)


def _any_route(chance: Random, scale: Scale, letter: str, length: int) -> Route:
    names = [f"Feed{letter}", *(f"Mid{letter}{n}" for n in range(1, length)), f"Prod{letter}"]
    counts = _counts(chance, length)
    amount = chance.choice([100, 120, 160, 200, 240]) * scale.mass
    stages = []
    for n, count in enumerate(counts):
        share = chance.choice([0.8, 0.5]) if chance.random() < 0.15 else 1.0
        gain = chance.choice([0.75, 0.8, 0.9, 0.95]) if chance.random() < 0.3 else 1.0
        storage = _storage(chance, count, counts[n + 1]) if n + 1 < length else Storage.UNLIMITED
        size = amount / share / count
        stages.append(
            Stage(f"{letter}{n + 1}", names[n], names[n + 1], share, gain, storage, count, size)
        )
        amount *= gain / share
    return tuple(stages)


def _counts(chance: Random, length: int) -> list[int]:
    """A stage of two batches splits the lot before it, and the next one merges it again."""
    counts = [1] * length
    if length > 1 and chance.random() < 0.3:
        counts[chance.randrange(length)] = 2
    return counts


def _storage(chance: Random, makers: int, takers: int) -> Storage:
    # Two batches of one stage seldom run side by side, so what lies between must be able to wait.
    if makers > 1:
        return chance.choice([Storage.UNLIMITED, Storage.FINITE])
    if takers > 1:
        return chance.choice([each for each in Storage if each is not Storage.ZERO_WAIT])
    policies: list[Storage] = [*Storage, Storage.ZERO_WAIT, Storage.IN_UNIT]
    return chance.choice(policies)
