"""A cut is kept by the search, and binds the masters of later trials."""

from support.lots import lot_outcomes
from support.replay import mode, plant, task
from support.solving import close_to

from batchloom.model.cuts import make_cut
from batchloom.model.plant import CompiledPlant
from batchloom.plant import Order
from batchloom.scheduler.masters.scope import Scope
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


def test_a_draft_that_falls_short_is_reported_without_a_score_or_a_cut():
    # One batch of 100 kg fits, so half of the order is lacking.
    problem = plant(task("Best"), orders=(Order(material="Product", amount=200),), horizon=2)
    (outcome,) = lot_outcomes(problem, 2, scope=Scope(soft_demands=True))
    assert (outcome.score, outcome.cut) == (None, None)
    assert outcome.structure.shortfall == close_to(0.5)
