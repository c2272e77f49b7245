"""The tidy-up pass, on the reference schedules, which are valid but untidy."""

from dataclasses import replace

import pytest
from support.replay import mode, plant, reference, task
from support.solving import close_to, proves
from support.tiny_plants import FROM_MID, INTO_MID, feed, starts

from batchloom.model.plant import CompiledPlant
from batchloom.model.schedules import to_schedule
from batchloom.model.states import idle_plan
from batchloom.scheduler.decomposition.checking import Refinement
from batchloom.scheduler.masters.solvers import Solver
from batchloom.scheduler.search.tidy import Tidy
from batchloom.scheduler.search.warm import earlier_structure


def test_a_reference_schedule_loses_batches_and_vessel_mass_but_no_profit():
    problem, result = reference("line-24h-storage")
    roomy = replace(result.schedule.vessels[0], mass=2.0)
    compiled = CompiledPlant(problem)
    empty = idle_plan(compiled, compiled.longest)
    draft = earlier_structure(compiled, replace(result.schedule, vessels=(roomy,)), 0.0, empty)
    untidy = next(Refinement(compiled, draft, "", 120).run()).structure
    *_, last = Tidy(compiled, untidy, 1.5, 20, Solver.SCIP).run()
    schedule = to_schedule(compiled, last.structure)
    assert last.score == pytest.approx(347.471, abs=1e-3)
    assert len(schedule.batches) <= len(result.schedule.batches)
    assert schedule.vessels[0].mass <= result.schedule.vessels[0].mass * (1 + 1e-6)


def test_feed_for_two_batches_runs_as_two_early_ones():
    # 200 kg could be spread over five batches in 10 h for the same profit.
    result = proves(plant(materials=[feed(200)]), 200)
    assert starts(result) == [0, 2]


def test_nothing_is_made_that_no_batch_uses():
    # Finish fits once, for 40 kg. Mix is free, and could run full and five times.
    problem = plant(
        task("Mix", mode("A"), **INTO_MID),
        task("Finish", mode("B", max_batch=40, duration=8), **FROM_MID),
    )
    sizes = [batch.size for batch in proves(problem, 40).schedule.batches]
    assert sizes == [close_to(40), close_to(40)]
