"""Why there is no schedule. Unless a test says otherwise, a batch is 100 kg in 2 h."""

from dataclasses import replace
from datetime import UTC, datetime

from support.replay import fixed, mode, plant, task
from support.solving import solved
from support.tiny_plants import two_stages

from batchloom.model.plant import CompiledPlant
from batchloom.model.states import idle_plan
from batchloom.model.structure import prompt_run
from batchloom.plant import Calendar, Material, Order, Resource, ResourceLevel, Status, Unit
from batchloom.plant.validation import require_valid
from batchloom.scheduler.explain.conflict import explain_not_found
from batchloom.scheduler.explain.requirements import demands, without

MONDAY = datetime(2027, 3, 1, tzinfo=UTC)


def test_a_conflict_names_the_calendar_and_no_order_that_is_outside_the_plan():
    # B can start at 2, 4 and 6 but for its calendar, whose 6 h hold only two whole batches.
    problem = plant(
        *two_stages(),
        units=[Unit(name="B", calendar="Shift")],
        calendars=(Calendar(name="Shift", open=("2:00-5:00", "5:30-8:30")),),
        orders=(Order(material="Product", amount=300), Order(material="Product", amount=1, due=99)),
        start_time=MONDAY,
    )
    result = solved(problem)
    assert result.status is Status.INFEASIBLE
    assert {each.path for each in result.explanation.conflict} >= {"orders[0]", "units[1].calendar"}
    assert "orders[1]" not in {each.path for each in result.explanation.conflict}


def test_each_requirement_can_be_dropped_and_leaves_a_valid_problem():
    silo = Material(name="Mid", capacity=0, may_wait_in_unit=True, feeds_from_unit=True, max_wait=3)
    level = ResourceLevel(calendar="Shift", capacity=2)
    problem = plant(
        *two_stages(mode("A", uses={"Crew": 1})),
        materials=[silo],
        units=[Unit(name="A", calendar="Shift")],
        calendars=(Calendar(name="Shift", open=("0:00-8:00",)),),
        resources=(Resource(name="Crew", levels=(level,)),),
        orders=(Order(material="Product", amount=1, missed_cost=5),),
        fixed_batches=(fixed("silo", -3, "Mix", feeds=("line",)), fixed("line", -1, "Finish", "B")),
        no_swaps=True,
        start_time=MONDAY,
    )
    found = demands(problem)
    kinds = ["fixed", "fixed", "calendar", "levels", "storage", "wait", "swaps"]
    assert [each.kind for each in found] == kinds
    for dropped in ([each] for each in found):
        rest = without(problem, dropped)
        require_valid(rest)
        assert len(demands(rest)) == len(found) - 1
    assert without(problem, found).resources[0].capacity == 2


def test_a_draft_with_stock_that_gets_too_old_suggests_a_waste_cost():
    problem = plant(task(), materials=[Material(name="Product", price=1, max_wait=3)])
    compiled = CompiledPlant(problem)
    draft = replace(idle_plan(compiled, 10), runs=(prompt_run(0, compiled.recipes[0], 0, 100),))
    explanation = explain_not_found(compiled, draft, 500)
    assert "about 100 kg of Product has no room, or waits too long" in explanation.summary
    assert "A waste_cost for Product would let it be thrown away." in explanation.alternatives
