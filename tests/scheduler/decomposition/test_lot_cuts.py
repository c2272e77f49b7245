"""A cut is kept by the search, and binds the masters of later trials."""

from support.lots import lot_outcomes
from support.replay import mode, plant, task
from support.solving import close_to

from batchloom.model.cuts import make_cut, overrated_runs
from batchloom.model.plant import CompiledPlant
from batchloom.scheduler.runtime.trials import Outcome
from batchloom.scheduler.search.state import State

# There is time for one batch: Best earns 100, and Next 90.
PROBLEM = plant(task("Best"), task("Next", mode(cost=10)), horizon=2)


def test_a_later_trial_keeps_the_cut_of_an_earlier_one():
    compiled = CompiledPlant(PROBLEM)
    (first,) = lot_outcomes(PROBLEM, 1)
    assert first.score == close_to(100)
    cut = make_cut(compiled, first.structure, [0], infeasible=True)
    state = State(compiled, 0, 0, False)
    state.absorb("", Outcome(cut=cut))
    assert any(state.cuts_for(state.empty()) == (cut,) for _ in range(20))
    (later,) = lot_outcomes(PROBLEM, 1, cuts=(cut,))
    assert later.score == close_to(90)


def test_no_trial_is_given_a_cut_that_its_own_plan_breaks():
    compiled = CompiledPlant(PROBLEM)
    (first,) = lot_outcomes(PROBLEM, 1)
    state = State(compiled, 0, 0, False)
    state.absorb("", Outcome(cut=make_cut(compiled, first.structure, [0], infeasible=True)))
    assert not any(state.cuts_for(first.structure) for _ in range(20))


def test_a_plan_that_lost_a_batch_on_its_way_blames_no_run():
    (first,) = lot_outcomes(PROBLEM, 1)
    assert overrated_runs(first.structure, first.structure.only([])) == []
