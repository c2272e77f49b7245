"""A fault of the solver fails the test in which it happens, whatever that test asserts."""

import pytest

from batchloom.model.faults import hearing_faults


@pytest.fixture(autouse=True)
def solver_faults():
    """A test that causes faults on purpose takes them off this list."""
    faults = []
    with hearing_faults(faults.append):
        yield faults
    assert faults == []
