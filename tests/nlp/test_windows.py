"""IPOPT in a plan that is too long to solve at once."""

import pytest
from support.replay import batch, plan, plant
from support.tiny_plants import cold, heat, hot

from batchloom.model.budget import Budget, using_clock
from batchloom.model.plant import CompiledPlant
from batchloom.model.states import idle_plan
from batchloom.nlp.refine import Refiner
from batchloom.plant import HeatMatch
from batchloom.scheduler.decomposition.checking import checked
from batchloom.scheduler.search.warm import earlier_structure

PAIRS = 50


def matched_pairs():
    """The hot batch is run only for its heat. It costs 0.4 s, and saves 0.9 s / (1 + s / 100).

    That is best at s = 50, by 10, and at s = 100 gives 5. The cold batch earns 100 − 80.
    """
    burner = hot(
        duration=1, duration_per_mass=0.01, cost_per_mass=0.3, flow={"outputs": {"Waste": 1}}
    )
    recovery = heat(direct=True, steam_price=0.8)
    compiled = CompiledPlant(plant(burner, cold(duration=1), heat=recovery, horizon=2 * PAIRS))
    batches, matches = [], []
    for n in range(PAIRS):
        batches += [batch(f"H{n}", 2 * n, "Hot", "A"), batch(f"C{n}", 2 * n, "Cold", "B", hours=1)]
        matches.append(HeatMatch(hot=f"H{n}", cold=f"C{n}", energy=50))
    schedule = plan(*batches, length=2 * PAIRS, heat_matches=tuple(matches))
    return compiled, earlier_structure(compiled, schedule, 0, idle_plan(compiled, compiled.longest))


def test_every_window_of_a_long_plan_reaches_its_optimum():
    compiled, draft = matched_pairs()
    with using_clock(lambda: 0.0):
        found = Refiner(compiled, Budget(600)).refine(draft, reorder=False)
    assert checked(compiled, found).score == pytest.approx(PAIRS * 30, rel=1e-4)
    burnt = [run.size for run in found.runs if run.recipe == 0]
    assert burnt == pytest.approx([50] * PAIRS, rel=0.02)
