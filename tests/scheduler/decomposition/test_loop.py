"""The master, the continuous stage and the cuts between them."""

from dataclasses import replace

import pytest
from support.replay import mode, plant, task
from support.solving import close_to, reaches
from support.tiny_plants import FIRST_RINSE, FROM_MID, INTO_MID, water

from batchloom.model.plant import CompiledPlant
from batchloom.plant import Contaminant, Material, Order, Tank, Wash
from batchloom.scheduler.decomposition.linear_trial import LinearTrial
from batchloom.scheduler.masters.grid.slots import GridPlan
from batchloom.scheduler.masters.scope import Scope
from batchloom.scheduler.masters.solvers import Solver

masters = pytest.mark.parametrize("solver", [Solver.CPSAT, Solver.SCIP, Solver.HIGHS])


def outcomes(problem, solver, step=1, seed=0):
    """All that one master on a grid reports, with time to spare."""
    compiled = CompiledPlant(problem)
    scope = Scope(seed=seed)
    return list(
        LinearTrial(
            compiled, GridPlan(step), compiled.longest, 120, solver, scope=scope, money=100
        ).run()
    )


def once(name, unit, duration, wash, feed=None, **fields):
    """A task with feed for just one full batch, which earns 100."""
    run = mode(unit, min_batch=100, duration=duration, wash=wash, **fields)
    return task(name, run, inputs={feed or f"For {name}": 1})


def with_one_batch_of_each_feed(*tasks, **fields):
    feeds = {name for each in tasks for name in each.inputs}
    return plant(*tasks, materials=[Material(name=name, initial=100) for name in feeds], **fields)


def washing(**limits):
    """A wash of 1 h. Each contaminant has its load, inlet limit and outlet limit."""
    contaminants = (
        Contaminant(name=name, load=load, max_inlet=inlet, max_outlet=outlet)
        for name, (load, inlet, outlet) in limits.items()
    )
    return Wash(duration=1, contaminants=tuple(contaminants), max_water=100)


def chain_of_washes():
    """Three washes in a row can share 100 kg of water, at 0.2 a kg, if the last one takes salt.

    The middle wash passes the first one's salt on, which the master does not see. So it rates the
    chain that ends in Fussy at 300 - 20 = 280, when one of its links must go: 300 - 40 = 260.
    The chain that ends in Easy costs 5 more to run, and really earns 295 - 20 = 275.
    """
    return with_one_batch_of_each_feed(
        once("First", "A", 1, replace(FIRST_RINSE, max_water=100)),
        once("Middle", "B", 2, washing(Oil=(1, 0, 10))),
        once("Fussy", "C", 3, washing(Salt=(5, 0, 50)), feed="For last"),
        once("Easy", "C", 3, washing(Salt=(5, 50, 100), Soap=(1, 0, 10)), feed="For last", cost=5),
        water=water(reuse=True),
        horizon=4,
    )


@masters
def test_a_cut_removes_an_overrated_structure_and_a_later_one_wins(solver):
    first, *later = outcomes(chain_of_washes(), solver)
    assert first.estimate == pytest.approx(280, abs=0.1)
    assert first.score == close_to(260)
    assert first.cut.words.startswith("overrated") and "Fussy in C" in first.cut.words
    assert max(outcome.score or 0 for outcome in later) == close_to(275)
    assert later[-1].finished


def test_the_result_lists_the_iterations_that_led_to_it():
    result = reaches(chain_of_washes(), 275)
    gains = [iteration.nlp_value for iteration in result.iterations if iteration.improved]
    assert gains == sorted(gains) and gains[-1] == close_to(275)
    assert all(iteration.master for iteration in result.iterations)


@masters
def test_a_cut_removes_an_infeasible_structure_and_a_later_one_wins(solver):
    """On a 1 h grid, Fast (0.5 h) seems to hand its zero-wait output over at hour 1.

    Its other output is ready at 0.25 h and cannot wait either, so that Finish, which takes both at
    once, can never follow it. Slow has both ready at its end, for 10 more: 100 - 10 = 90.
    """
    both = {"Mid": 0.5, "Side": 0.5}
    problem = plant(
        task("Fast", mode("A", duration=0.5), outputs=both, ready_after={"Side": 0.25}),
        task("Slow", mode("A", duration=1, cost=10), outputs=both),
        task("Finish", mode("B", duration=1), inputs=both),
        materials=[Material(name=name, capacity=0) for name in both],
        horizon=2,
    )
    first, *later = outcomes(problem, solver)
    assert first.estimate == pytest.approx(100, abs=0.2)
    assert first.score is None
    assert first.cut.words.startswith("infeasible") and "Fast in A" in first.cut.words
    assert later[-1].score == close_to(90)


@pytest.mark.parametrize("seed", range(3))
def test_ipopt_mixes_water_that_the_master_keeps_apart(seed):
    """100 kg at 20 ppm and 100 kg at 100 ppm mix to the 200 kg at 60 ppm that Last can take.

    The master gives the tank one of the two qualities. At 20 ppm Last needs 37.5 kg of fresh water
    more, and at 100 ppm 80 kg. Mixed it needs none: 300 - 0.2 × 200 = 260.
    """
    last = replace(washing(Salt=(20, 60, 160)), max_water=200)
    problem = with_one_batch_of_each_feed(
        once("Light", "A", 1, replace(washing(Salt=(2, 0, 20)), duration=2)),
        once("Heavy", "B", 1, replace(washing(Salt=(10, 0, 100)), duration=2)),
        once("Last", "C", 3, last),
        water=water(Tank(name="Tank", capacity=200)),
        horizon=4,
    )
    (outcome,) = outcomes(problem, Solver.SCIP, seed=seed)
    assert outcome.estimate in (close_to(260 - 0.2 * 37.5), close_to(260 - 0.2 * 80))
    assert outcome.score == close_to(260)


def test_rounded_sizes_do_not_lose_an_order_that_needs_an_exact_amount():
    # 100/0.9 = 111.1… kg must pass through two stages without storage.
    problem = plant(
        task("Mix", mode("A", max_batch=137), **INTO_MID),
        task("Finish", mode("B", max_batch=200), **FROM_MID, outputs={"Product": 0.9}),
        materials=[Material(name="Mid", capacity=0)],
        orders=(Order(material="Product", amount=100, exact=True),),
        horizon=4,
    )
    best = outcomes(problem, Solver.CPSAT, step=2)[0]
    assert [run.size for run in best.structure.runs] == [close_to(100 / 0.9)] * 2
