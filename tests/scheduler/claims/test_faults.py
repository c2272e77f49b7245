"""A fault of the solver is never hidden: it is a warning, and in a test a failure."""

from dataclasses import replace

import pytest
from support.replay import plant

from batchloom.model import mathopt
from batchloom.model.algebra import INF, Model
from batchloom.model.bound import Bound
from batchloom.model.cpsat import run_cpsat
from batchloom.plant import Status
from batchloom.plant.options import SolveOptions
from batchloom.plant.solver_faults import FaultKind, fault_counts, fault_warning
from batchloom.scheduler.decomposition import checking
from batchloom.scheduler.goals import steps
from batchloom.scheduler.solve import solve


@pytest.fixture
def kinds(solver_faults):
    """The kinds of fault so far, which then no longer fail the test."""

    def take():
        found = [fault.kind for fault in solver_faults]
        solver_faults.clear()
        return found

    return take


def test_a_bound_that_a_schedule_beats_is_dropped_with_a_warning(monkeypatch, kinds):
    real = steps.estimate

    def too_low(*arguments, **keywords):
        return replace(real(*arguments, **keywords), bound=Bound(10.0, 10.0))

    monkeypatch.setattr(steps, "estimate", too_low)
    result = solve(plant(), SolveOptions(threads=1))
    assert (result.status, result.bound) == (Status.FEASIBLE, None)
    assert fault_counts(result.warnings) == {FaultKind.BEATEN_BOUND: 1}
    assert kinds() == [FaultKind.BEATEN_BOUND]


def test_a_plan_that_the_verifier_refuses_is_a_warning(monkeypatch, kinds):
    real, lengths = checking.to_schedule, iter([11])

    def once_too_long(*arguments):
        return replace(real(*arguments), length=next(lengths, 10))

    monkeypatch.setattr(checking, "to_schedule", once_too_long)
    result = solve(plant(), SolveOptions(threads=1))
    assert result.objective == pytest.approx(500)
    (warning,) = result.warnings
    assert "the verifier refused a plan: the length is 11 h" in warning
    assert kinds() == [FaultKind.REFUSED_PLAN]


@pytest.mark.parametrize("fault", ["unbounded", "not a number"])
def test_an_error_of_highs_is_reported_and_proves_nothing(fault, kinds):
    model = Model()
    model.objective = amount = model.variable(0.0, INF, 1.0)
    model.between(float("nan") if fault == "not a number" else 1.0, amount, INF)
    answer = mathopt.solve_linear(model, 60)
    assert (answer.values, answer.bound) == (None, INF)
    assert kinds() == [FaultKind.LIBRARY_ERROR]


def test_a_model_that_cp_sat_refuses_is_reported(kinds):
    from ortools.sat.python import cp_model_helper as sat

    message = sat.CpModelProto()
    message.parse_text_format("variables{domain:[1,0]}")
    run_cpsat(message, 60, 0, "")
    assert kinds() == [FaultKind.LIBRARY_ERROR]


def test_a_row_with_terms_of_very_different_sizes_gives_no_bound():
    model = Model()
    small, large = model.variable(0.0, 1.0), model.variable(0.0, 1e10)
    model.equal(small, large)
    model.objective = small
    assert mathopt.solve_linear(model, 60).bound == INF


def test_a_gain_that_is_lost_beside_a_huge_one_still_counts_in_the_bound():
    model = Model()
    model.objective = model.variable(0.0, 1.0) - model.variable(0.0, 1.0) * 1e14
    assert mathopt.solve_linear(model, 60).bound == pytest.approx(1)


def test_warnings_count_their_faults():
    warnings = [fault_warning(FaultKind.CRASH, "KeyError: (3 times)", 12), "(5 times)"]
    warnings.append(fault_warning(FaultKind.REFUSED_PLAN, "it is late", 1))
    assert fault_counts(warnings) == {FaultKind.CRASH: 12, FaultKind.REFUSED_PLAN: 1}
