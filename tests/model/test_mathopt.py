import pytest

from batchloom.model.algebra import Model
from batchloom.model.mathopt import solve_linear


def test_a_program_whose_presolve_highs_cannot_undo():
    model = Model()
    limits = [(400, 1200), (0, 144), (0, 144), (500, 1500), (0, 144), (400, 1200), *[(0, 144)] * 5]
    x = [model.variable(least, most, most if least else 1) for least, most in limits]
    first, second, third = x[1] + x[0] * 2e-4, x[4] + x[3] * 2e-4, x[6] + x[5] * 2e-4
    model.at_least(x[8] - first, 25 / 12)
    model.at_least(x[9] - x[8], 0)
    model.at_least(x[10] - third, 25 / 12)
    model.at_most(x[10], 114)
    model.at_least(x[7] - x[9], 0)
    model.at_least(x[4] - x[7], 1.25)
    model.between(2.75, second, 5.75)
    model.between(61 / 12, second, 313 / 12)
    model.between(1225 / 12, third, 1477 / 12)
    model.at_least(x[2] - x[8], 0)
    model.at_most(x[2] - first, 31 / 12)
    early = (x[2] + x[4] + x[6]) * -5.4e-5
    model.objective = early - x[0] * 1.9150755555555554 - x[1] * 6.600054
    model.objective -= x[3] * 0.4137555555555556 + x[5] * 1.9137555555555554
    values = solve_linear(model, 60).values
    assert [values[n] for n in (0, 1, 3, 5)] == pytest.approx([400, 0, 500, 400])
