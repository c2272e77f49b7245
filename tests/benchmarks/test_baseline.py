import pytest

from batchloom.plant.files.examples import load_example
from batchloom.plant.verifier import verify
from benchmarks import baseline


@pytest.mark.parametrize(
    ("name", "reference"),
    [
        ("line-24h-utilities", 322.933),
        ("line-24h-direct", 334.12),
        ("line-24h-storage", 347.471),
        ("line-24h-shared", 350.0),
        ("line-cycle-direct", 21.244),
        ("line-cycle-shared", 21.985),
    ],
)
def test_it_reaches_the_reference_with_a_valid_schedule(name, reference):
    problem, heard = load_example(name), []
    result = baseline.solve(problem, 3000, target=reference - 0.001, on_better=heard.append)
    assert verify(problem, result).violations == ()
    assert result.objective == pytest.approx(reference, abs=0.001)
    assert heard == sorted(heard)
    assert len(heard) > 1
    assert heard[-1] == pytest.approx(result.objective)


def test_the_step_divides_every_duration():
    assert baseline.grid_step(load_example("line-24h-direct")) == 1.5
    assert baseline.grid_step(load_example("kondili-12h-direct")) == 0.05


def test_it_declines_what_it_cannot_state():
    assert baseline.applies_to(load_example("multi-cycle-shared"))
    assert not baseline.applies_to(load_example("kondili-rate"))
    assert not baseline.applies_to(load_example("multi-campaign-direct"))


@pytest.mark.parametrize(
    ("line", "objective"),
    [
        (
            " L   0   0   0   0.00%   78118.5   76080.25   2.68%   1532   96   0   2210   1.1s",
            76080.25,
        ),
        ("    12k  310  5012  41.20%   77500   -3.5e+02   0.60%   900   40   7   99k   9.0s", -350),
        ("     0   0   0   0.00%   inf   -inf   inf   0   0   0   0   0.0s", None),
        ("412 rows, 500 cols, 1822 nonzeros  0s", None),
    ],
)
def test_the_best_solution_is_read_from_the_log(line, objective):
    assert baseline.logged_objective(line) == objective
