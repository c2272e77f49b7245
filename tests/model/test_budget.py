from batchloom.model.budget import Budget, now, using_clock


def test_budgets_run_on_the_clock_that_is_put_in():
    reading = [100.0]
    with using_clock(lambda: reading[0]):
        budget = Budget(10)
        reading[0] += 4
        assert (budget.spent, budget.left) == (4, 6)
        half = budget.share(0.5)
        reading[0] += 5
        assert (budget.left, half.left) == (1, -2)
        with using_clock(lambda: 7.0):
            assert now() == 7
        assert now() == 109
