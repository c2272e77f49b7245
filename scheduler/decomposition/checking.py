"""Structures on their way through the continuous stage and the verifier."""

from __future__ import annotations

import logging
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

from batchloom.model.plant import Plant
from batchloom.model.schedules import to_schedule
from batchloom.model.structure import Structure
from batchloom.nlp.refine import Refiner
from batchloom.plant.verifier import verify_schedule
from batchloom.scheduler.runtime.jobs import Outcome

_log = logging.getLogger(__name__)


def checked(plant: Plant, structure: Structure | None) -> Outcome:
    """The structure with its score as the verifier finds it, or nothing where it breaks a rule."""
    if structure is None:
        return Outcome()
    if plant.period:  # an excerpt is verified as part of its whole
        return Outcome(structure, structure.profit)
    verdict = verify_schedule(plant.problem, to_schedule(plant, structure))
    if not verdict.valid or verdict.totals is None:
        _log.debug("the verifier refused a structure: %s", verdict.violations[:1])
        return Outcome()
    profit = verdict.totals.profit
    return Outcome(replace(structure, profit=profit), plant.score(profit, structure.length))


@dataclass(frozen=True)
class Refinement:
    """The continuous stage alone, for a structure that is already at hand."""

    plant: Plant
    structure: Structure
    label: str
    seconds: float
    thorough: bool = True

    def run(self) -> Iterator[Outcome]:
        """Report the best verified plan of the structure."""
        refiner = Refiner(self.plant, time.monotonic() + self.seconds)
        if self.thorough:
            yield checked(self.plant, refiner.refine(self.structure))
        else:
            yield checked(self.plant, refiner.settle(self.structure, self.plant.elastic))
