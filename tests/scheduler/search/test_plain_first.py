"""Large plans of lots, which are found without their savings and then linked."""

from dataclasses import replace

from support.replay import mode, plant, task
from support.solving import solved

from batchloom.model.restating import compile_problem
from batchloom.model.schedules import to_schedule
from batchloom.model.sequence import series
from batchloom.model.states import idle_plan
from batchloom.model.structure import Structure, prompt_run
from batchloom.plant import Changeover, Heat, Order, Temperatures
from batchloom.plant.files.examples import load_example
from batchloom.plant.integration import on_utilities
from batchloom.plant.verifier import verify_schedule
from batchloom.scheduler.bounds.totals import estimate
from batchloom.scheduler.decomposition.checking import Refinement
from batchloom.scheduler.goals.plain_first import worth_plain_search
from batchloom.scheduler.search.relinking import Relink
from batchloom.scheduler.search.search import Search
from batchloom.scheduler.search.state import State
from batchloom.scheduler.search.warm import earlier_structure


def plain_first(problem):
    compiled = compile_problem(problem)
    return worth_plain_search(Search(State(compiled, 0, 0, False), estimate(compiled, 60, True)))


def test_a_plain_search_is_for_utilities_that_cost_little():
    resins = load_example("resins")
    assert plain_first(resins)
    assert not plain_first(on_utilities(resins))
    assert not plain_first(replace(resins, heat=replace(resins.heat, steam_price=6)))


def test_greedy_links_heat_the_mash_and_filter_the_water_of_any_brewery_plan():
    problem = load_example("brewery")
    plain = solved(on_utilities(problem), lambda progress: progress.objective is not None)
    compiled = compile_problem(problem)
    idle = idle_plan(compiled, compiled.longest)
    draft = earlier_structure(compiled, plain.schedule, 0, idle)
    draft = replace(draft, vessels=idle.vessels, tanks=idle.tanks)
    (start,) = Refinement(compiled, draft, "", 60, thorough=False).run()
    heated, treated = Relink(compiled, start.structure, 600).run()
    assert start.score < heated.score < treated.score
    schedule = to_schedule(compiled, treated.structure)
    totals = verify_schedule(problem, schedule).totals
    assert totals.steam < 0.9 * plain.totals.steam
    assert totals.fresh_water < 0.5 * plain.totals.fresh_water
    assert schedule.regenerations


def test_a_plant_that_needs_recovery_to_keep_its_limit_is_not_left_without_a_plan():
    # Each Cold batch needs 20 kW, which only a Hot one can give. 7 of each fill the 14 hours.
    fixed = {"min_batch": 100, "duty_at_max_batch": 40}
    problem = plant(
        task("Hot", mode("A", **fixed), cooling=Temperatures(inlet=100)),
        task("Cold", mode("B", **fixed), outputs={"Paste": 1}, heating=Temperatures(inlet=40)),
        heat=Heat(direct=True, max_steam=10),
        orders=(Order(material="Paste", amount=700, due=14),),
        horizon=14,
    )
    result = solved(problem, lambda progress: progress.objective is not None)
    assert len(result.schedule.heat_matches) == 7


def two_colours():
    problem = plant(
        task("Red", mode("A"), mode("B")), task("Blue", mode("A"), mode("B")), horizon=8
    )
    rule = Changeover(from_task="*", to_task="*", cost=5)
    return replace(problem, units=tuple(replace(u, changeovers=(rule,)) for u in problem.units))


def test_a_series_is_what_runs_between_changeovers():
    compiled = compile_problem(two_colours())
    numbers = {(each.task, each.unit): n for n, each in enumerate(compiled.recipes)}
    order = [("Red", "A"), ("Red", "A"), ("Blue", "A"), ("Red", "B")]
    runs = tuple(
        prompt_run(numbers[each], compiled.recipes[numbers[each]], 2 * place, 100)
        for place, each in enumerate(order)
    )
    assert series(compiled, Structure(8, runs)) == [[0, 1], [2]]
