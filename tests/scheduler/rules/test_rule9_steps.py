"""Steps within a batch. A full batch is 100 kg, worth 100."""

import pytest
from support.replay import cycle, mode, plant, task
from support.solving import close_to, reaches, replans
from support.tiny_plants import SOONEST, cold, heat, starts, vessel

from batchloom.plant import CampaignGoal, Goal, Order, Resource, Step, Temperatures

OPERATOR = {"Operator": 1}
ONE_OPERATOR = (Resource(name="Operator", capacity=1),)
# A full batch takes up 100 kWh, which costs 30, and gives off as much, which costs 10.
HEAT = Step(name="Heat", duration=1, heating=Temperatures(inlet=60), duty_per_mass=1)
COOL = Step(name="Cool", duration=1, cooling=Temperatures(inlet=120), duty_per_mass=1)
ATTENDED = (
    Step(name="Fill", duration=1, uses=OPERATOR),
    Step(name="React", duration=2),
    Step(name="Empty", duration=1, uses=OPERATOR),
)


def stepped(steps, units="AB"):
    return task("Make", *(mode(unit, duration=0) for unit in units), steps=tuple(steps))


@pytest.mark.parametrize(("horizon", "batches"), [(4, 1), (5, 2), (6, 3)])
def test_an_operator_is_held_only_by_the_steps_that_need_one(horizon, batches):
    # Batches of 4 h can start an hour apart.
    problem = plant(stepped(ATTENDED, "ABC"), resources=ONE_OPERATOR, horizon=horizon)
    result = reaches(problem, 100 * batches)
    assert starts(result) == list(range(batches))
    replans(problem, result, 0.5, 1, 3.5)


def test_a_step_holds_its_resources_beside_those_of_its_mode():
    # Each batch needs both operators, so the two units take turns.
    modes = (mode(unit, duration=0, uses=OPERATOR | {"Power": n}) for n, unit in enumerate("AB"))
    problem = plant(
        task("Make", *modes, steps=(Step(name="React", duration=2, uses=OPERATOR),)),
        resources=(Resource(name="Operator", capacity=2), Resource(name="Power", capacity=1)),
    )
    reaches(problem, 500)


def test_steps_in_the_shortest_schedule():
    order = Order(material="Product", amount=300)
    problem = plant(stepped(ATTENDED, "ABC"), resources=ONE_OPERATOR, goal=SOONEST, orders=(order,))
    reaches(problem, 6)


def test_a_step_grows_with_the_batch():
    # Both batches must be filled by hour 1.5, at 100 kg an hour.
    steps = Step(name="Fill", duration_per_mass=0.01, uses=OPERATOR), Step(name="React", duration=2)
    problem = plant(stepped(steps), resources=ONE_OPERATOR, horizon=3.5)
    replans(problem, reaches(problem, 150), 0.25)


def test_each_step_has_its_own_partner():
    # Four batches start an hour apart, and each but the first is heated by the one before.
    problem = plant(stepped([HEAT, COOL]), heat=heat(direct=True), horizon=5)
    result = reaches(problem, 4 * 60 + 3 * 40)
    assert {(m.hot_step, m.cold_step) for m in result.schedule.heat_matches} == {("Cool", "Heat")}
    first = min(result.schedule.batches, key=lambda batch: batch.start)
    assert [(s.name, s.start, s.end, s.steam, s.cooling) for s in first.steps] == [
        ("Heat", 0, 1, close_to(30 / 0.3), 0),
        ("Cool", 1, 2, 0, pytest.approx(0, abs=1e-6)),
    ]
    replans(problem, result, 0.5, 1, 1.5, 2.5)


def test_a_step_is_matched_with_a_whole_batch():
    # The cold batch takes 50 kWh in the hour in which the other cools, and saves 20.
    steps = Step(name="React", duration=1), COOL
    problem = plant(stepped(steps, "A"), cold(), heat=heat(direct=True), horizon=3)
    result = reaches(problem, 90 + 70 + 20)
    assert [(m.hot_step, m.cold_step) for m in result.schedule.heat_matches] == [("Cool", "")]
    replans(problem, result, 0.5, 1.5)


def test_a_vessel_passes_heat_from_one_step_to_the_next():
    # Between 70 and 110 °C it holds 40 kWh, which save 16 in each of two batches.
    problem = plant(stepped([COOL, HEAT], "A"), heat=heat(vessel()), horizon=4)
    result = reaches(problem, 2 * (60 + 16))
    assert [each.step for each in result.schedule.vessels[0].exchanges] == ["Cool", "Heat"] * 2
    replans(problem, result, 0.5, 1.5)


def test_steps_are_matched_round_a_cycle():
    # Two batches an hour apart heat each other, and need no utilities.
    reaches(plant(stepped([HEAT, COOL]), heat=heat(direct=True), goal=cycle(2)), 200 / 2)


@pytest.mark.parametrize("batches", [12, 400])
def test_a_campaign_repeats_the_partners_of_steps(batches):
    # They start an hour apart, and each but the first is heated by the one before.
    goal = Goal(campaign=CampaignGoal(horizon=batches + 1, min_cycle=2, max_cycle=2))
    problem = plant(stepped([HEAT, COOL]), heat=heat(direct=True), goal=goal)
    reaches(problem, batches * 60 + (batches - 1) * 40)
