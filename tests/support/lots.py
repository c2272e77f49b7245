"""The master of lots by itself, with no search around it."""

from batchloom.model.plant import CompiledPlant
from batchloom.model.states import idle_plan
from batchloom.scheduler.decomposition.lot_trial import LotTrial
from batchloom.scheduler.masters.lots.offer import Candidate, Offer
from batchloom.scheduler.search.lots.offers import with_fixed_batches


def free_offer(compiled, batches, horizon=None):
    """So many optional batches of each task, of any size and at any time."""
    horizon = horizon or compiled.longest
    base = with_fixed_batches(compiled, idle_plan(compiled, horizon))
    candidates = [
        Candidate((run.recipe,), run.start, run.start, optional=False, pool=0) for run in base.runs
    ]
    for task in compiled.problem.tasks:
        modes = tuple(n for n, key in enumerate(compiled.modes) if key[0] == task.name)
        for copy in range(batches):
            twin = len(candidates) - 1 if copy else None
            candidates.append(Candidate(modes, 0.0, horizon, pool=0, twin=twin))
    return Offer(base, tuple(candidates), horizon, (0.0, horizon), lateness=False)


def lot_outcomes(problem, batches, horizon=None, **fields):
    """All that the loop reports of a free offer, with time to spare."""
    compiled = CompiledPlant(problem)
    offer = free_offer(compiled, batches, horizon)
    return list(LotTrial(compiled, offer, "", 120, spare_seconds=240, **fields).run())
