"""Plants with shifts, dated orders and lots that move without storage."""

import pytest
from support.replay import mode, plant, task
from support.solving import both_engines, close_to, proves, reaches, solved
from support.tiny_plants import FLOW_SHOP_POLICIES, flow_shop

from batchloom.model.restating import compile_problem
from batchloom.model.states import idle_plan
from batchloom.plant import Order
from batchloom.plant.carry import advance, remaining_schedule
from batchloom.plant.files.examples import load_example
from batchloom.plant.verifier import verify_schedule
from batchloom.scheduler.decomposition.checking import Refinement
from batchloom.scheduler.search.lots.offers import with_fixed_batches
from batchloom.scheduler.search.warm import earlier_structure
from benchmarks import cases
from benchmarks.plant_examples import NAMES, unrestricted
from benchmarks.planted import planted
from benchmarks.planted.__main__ import as_good

EXPERIMENTS = {each.case.name: each for each in cases.plants()}


def solved_to(name, share, **options):
    experiment = EXPERIMENTS[name]
    least = experiment.case.share(share)
    result = solved(
        experiment.problem,
        lambda progress: progress.objective is not None and progress.objective >= least,
        warm_start=experiment.warm_start,
        **options,
    )
    assert result.objective >= least
    return result


@both_engines
@pytest.mark.parametrize("name", [name for name in EXPERIMENTS if EXPERIMENTS[name].case.reference])
def test_each_plant_gets_most_of_its_reference_with_no_firm_order_late(name, engine):
    schedule = solved_to(name, 0.8, engine=engine).schedule
    firm = {o.id: o.due for o in EXPERIMENTS[name].problem.orders if o.due and o.late_cost is None}
    assert all(s.time <= firm[s.order] + 1e-6 for s in schedule.shipments if s.order in firm)


def test_a_replan_begins_with_the_lots_of_the_earlier_plan():
    assert "warm start" in solved_to("brewery-breakdown", 0.5).iterations[0].master


def test_a_plant_with_shifts_recovers_heat():
    def matched(progress):
        return progress.result is not None and progress.result.schedule.heat_matches

    assert solved(EXPERIMENTS["resins"].problem, matched).schedule.heat_matches


def test_a_plant_with_shifts_reuses_water():
    def reused(progress):
        return progress.result is not None and progress.result.schedule.water_transfers

    assert solved(EXPERIMENTS["brewery-rinses-reuse"].problem, reused).schedule.water_transfers


def test_the_first_plan_makes_what_is_ordered_and_no_more():
    # One batch of 55 kg, ready by hour 5, serves both orders.
    orders = (
        Order(material="Paste", amount=20, due=5),
        Order(material="Paste", amount=35, due=310),
    )
    mix = task("Mix", mode(max_batch=60, duration=3, cost=40), outputs={"Paste": 1})
    result = reaches(plant(mix, orders=orders, horizon=336), -40)
    assert len(result.schedule.batches) == 1


@pytest.mark.parametrize(("policy", "makespan"), FLOW_SHOP_POLICIES)
def test_a_shop_is_proved_under_each_storage_policy(policy, makespan):
    assert proves(flow_shop(policy, own_feeds=True), makespan).bound == close_to(makespan)


@pytest.mark.parametrize("seed", range(30))
def test_the_search_does_as_well_as_a_planted_schedule(seed):
    known = planted(seed)
    result = solved(known.problem, lambda progress: as_good(known, progress.objective))
    assert as_good(known, result.objective)


# In 51 a fixed batch's whole output is thrown away, and 74 has no use for a stock.
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 6, 7, 8, 9, 10, 11, 12, 51, 74])
def test_the_search_does_as_well_as_a_planted_schedule_under_rule_9(seed):
    known = planted(seed, rule9=True)
    result = solved(known.problem, lambda progress: as_good(known, progress.objective))
    assert as_good(known, result.objective)


@pytest.mark.parametrize(
    ("seed", "rule"),
    [*((n, "rule9") for n in [*range(20, 40), 129, 285]), *((n, "rule10") for n in range(24, 40))],
)
def test_the_continuous_stage_keeps_all_of_a_warm_start(seed, rule):
    known = planted(seed, **{rule: True})
    plant = compile_problem(known.problem)
    draft = earlier_structure(plant, known.schedule, 0, idle_plan(plant, plant.longest))
    (outcome,) = Refinement(plant, with_fixed_batches(plant, draft), "", 60).run()
    assert as_good(known, plant.objective(outcome.score))


@pytest.mark.parametrize("name", NAMES)
def test_an_example_ships_its_firm_orders_and_is_replanned_midway(name):
    problem = load_example(name)
    result = solved(problem, lambda progress: progress.objective is not None)
    firm = {order.id for order in problem.orders if order.missed_cost is None}
    assert firm <= {each.order for each in result.schedule.shipments}
    later = advance(problem, result, 50.25)
    rest = verify_schedule(later, remaining_schedule(problem, result, 50.25))
    assert rest.violations == ()
    least = rest.objective - 1e-6 * abs(rest.objective)
    again = solved(
        later, lambda p: p.objective is not None and p.objective >= least, warm_start=result
    )
    assert again.objective >= least


@pytest.mark.parametrize("name", NAMES)
def test_an_example_without_its_restrictions_gets_most_of_its_plants_reference(name):
    least = EXPERIMENTS[name].case.share(0.8)
    result = solved(unrestricted(load_example(name)), lambda p: (p.objective or 0) >= least)
    assert result.objective >= least
