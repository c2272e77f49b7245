"""Batches that start where an earlier plan had them, in the continuous program."""

from __future__ import annotations

from batchloom.model.algebra import Expr, total
from batchloom.nlp.program import Program
from batchloom.plant.succession.earlier import SAME_START


def add_anchors(program: Program) -> Expr:
    """Hold them there. Returns the penalty for slipping, by the whole cost for each minute.

    A draft's rounded times may not allow them all, so only the exact program insists.
    """
    penalties = []
    for batch in program.batches if program.plant.anchors else ():
        if anchor := program.plant.anchors.held_by(batch.run):
            if program.freedom.exact:
                program.equal(batch.start.time, batch.run.start)
            else:
                slip = program.distance(batch.start.time - anchor.start)
                weight = 1.0 if program.freedom.soft_demands else anchor.cost / SAME_START
                penalties.append(slip * weight)
    return total(penalties)
