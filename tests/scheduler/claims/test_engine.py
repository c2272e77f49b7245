"""With `cpsat`, no other solver chooses a structure."""

import pytest
from support.replay import reference

from batchloom.model import mathopt
from batchloom.model.plant import CompiledPlant
from batchloom.scheduler.bounds.totals import estimate
from batchloom.scheduler.search.portfolio import choose_moves
from batchloom.scheduler.search.state import State


@pytest.mark.parametrize("name", ["line-24h-storage", "sequential-12h", "line-cycle-direct"])
def test_highs_gets_only_linear_programs_and_scip_nothing(name, monkeypatch):
    real, calls = mathopt._solve, set()

    def watched(model, matrix, parameters, integer, guidance=None):
        calls.add(("SCIP" if parameters.HasField("gscip") else "HiGHS", integer))
        return real(model, matrix, parameters, integer, guidance)

    monkeypatch.setattr(mathopt, "_solve", watched)
    plant = CompiledPlant(reference(name)[0])
    state = State(plant, 0.0, 0, cpsat_only=True)
    for move in choose_moves(state, estimate(plant, 60, whole_batches=False)):
        for outcome in move.trial(0.3).run() if move.available else ():
            state.absorb("", outcome)
    assert calls == {("HiGHS", False)}
