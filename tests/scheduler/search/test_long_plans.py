"""Dispatching rules, excerpts and stages, which carry plans too long for one master."""

import threading
from dataclasses import replace

import pytest
from support.replay import plant as tiny_plant
from support.replay import reference
from support.solving import close_to
from support.tiny_plants import two_stages

from batchloom.model.plant import CompiledPlant
from batchloom.model.stages import Staging
from batchloom.model.states import idle_plan
from batchloom.plant import Downtime, Goal, MaxProfit, Order, StopReason, Unit
from batchloom.plant.options import SolveOptions
from batchloom.scheduler.bounds.totals import estimate
from batchloom.scheduler.decomposition.checking import Refinement, checked
from batchloom.scheduler.decomposition.linear_trial import LinearTrial
from batchloom.scheduler.masters.grid.slots import GridPlan
from batchloom.scheduler.masters.solvers import Solver
from batchloom.scheduler.search.dispatch import Dispatch
from batchloom.scheduler.search.excerpt import Excerpt
from batchloom.scheduler.search.regions import focus_on
from batchloom.scheduler.search.warm import earlier_structure
from batchloom.scheduler.solve import solve


def empty_plan(plant):
    return idle_plan(plant, plant.longest)


def reference_plan(name):
    problem, result = reference(name)
    plant = CompiledPlant(problem)
    draft = earlier_structure(plant, result.schedule, 0.0, empty_plan(plant))
    return plant, next(Refinement(plant, draft, "", 120).run()).structure


def dispatched(plant):
    masses = estimate(plant, 120, whole_batches=False).masses
    return next(Dispatch(plant, empty_plan(plant), masses, 120, 120, seed=0).run())


def test_dispatching_keeps_to_downtime_and_due_dates():
    # Mix feeds Finish at hours 2, 4, 6 and 8, but B is down from 4 to 6: three batches of 100.
    line = tiny_plant(
        *two_stages(),
        units=[Unit(name="B", downtime=(Downtime(start=4, end=6),))],
        orders=(Order(material="Product", amount=100, due=4),),
    )
    outcome = dispatched(CompiledPlant(line))
    assert outcome.score == close_to(300)
    assert outcome.structure.shipments == {0: 4}


@pytest.mark.parametrize("name", ["multi-24h-storage", "agro-48h-direct", "multi-24h-shared"])
@pytest.mark.parametrize("middle", [(0, 4), (9, 13), (20, 24)])
def test_an_excerpt_put_back_as_it_is_changes_nothing(name, middle):
    plant, plan = reference_plan(name)
    excerpt = Excerpt(plant, plan, middle, margin=3)
    assert checked(plant, excerpt.put_back(plan, excerpt.structure)).score == close_to(plan.profit)


@pytest.mark.parametrize("name", ["multi-24h-storage", "kondili-12h-storage"])
def test_improved_excerpts_go_back_into_a_valid_plan(name):
    problem = replace(reference(name)[0], goal=Goal(max_profit=MaxProfit(horizon=60)))
    plant = CompiledPlant(problem)
    first = dispatched(plant).structure
    plan = first
    for middle in ((40, 43), (10, 13)):
        excerpt = Excerpt(plant, plan, middle, margin=4)
        part = excerpt.plant
        focus = focus_on(part, excerpt.structure, {"Reactor1", "Reactor2"}, *middle, False)
        trial = LinearTrial(part, GridPlan(1), 60, 120, Solver.SCIP, focus, money=1e4, rounds=1)
        trial = replace(trial, scope=replace(trial.scope, vessels=False))
        joined = checked(plant, excerpt.put_back(plan, next(trial.run()).structure)).structure
        assert joined.profit >= plan.profit * (1 - 1e-9)
        plan = joined
    assert plan.profit > first.profit


def test_an_excerpt_is_refused_once_its_batches_have_gone():
    plant, plan = reference_plan("multi-24h-direct")
    excerpt = Excerpt(plant, plan, (9, 13), margin=3)
    assert excerpt.put_back(plan.only([]), excerpt.structure) is None


def test_stages_reach_the_optimum_of_a_line():
    plant = CompiledPlant(reference("line-24h-utilities")[0])
    trial = LinearTrial(plant, GridPlan(1.5), 24, 120, Solver.SCIP, money=300, staging=Staging(24))
    assert next(trial.run()).score == pytest.approx(322.933, abs=1e-3)


def test_a_plan_in_excerpts_improves_until_it_is_stopped():
    """Recurring downtime rules cycles out, and 200 h hold over 200 batches."""
    problem = reference("multi-24h-direct")[0]
    resting = replace(problem.units[0], downtime=(Downtime(start=20, end=22, repeat_every=24),))
    goal = Goal(max_profit=MaxProfit(horizon=200))
    problem = replace(problem, units=(resting, *problem.units[1:]), goal=goal)
    stop, profits = threading.Event(), []

    def on_progress(progress):
        if progress.result and progress.result.schedule.heat_matches:
            profits.append(progress.objective)
        if len(profits) == 3:
            stop.set()

    result = solve(problem, SolveOptions(time_limit=300), on_progress, stop)
    assert result.stop_reason is StopReason.CANCELLED
    assert len(result.schedule.batches) > 200
    assert profits == sorted(set(profits))
