"""Groups of units and families of tasks."""

from dataclasses import replace

import pytest
from support.paint_shop import paint_shop, sequence
from support.replay import cycle, mode, plant, task
from support.solving import both_engines, proves, reaches, replans
from support.tiny_plants import SOONEST

from batchloom.plant import Changeover, Unit


def kettles(**fields):
    units = tuple(Unit(name=name, group="Kettles") for name in "AB")
    return replace(plant(task("Make", mode("Kettles")), **fields), units=units)


def with_families(*rules, **unit):
    """Red and Green are Light, and Blue has no family. Three batches of 1 h are ordered."""
    changeovers = (Changeover(from_task=a, to_task=b, duration=hours) for a, b, hours in rules)
    problem = paint_shop(changeovers, unit=unit, goal=SOONEST)
    tasks = (replace(each, family="Light" * (each.name != "Blue")) for each in problem.tasks)
    return replace(problem, tasks=tuple(tasks))


@both_engines
def test_a_mode_on_a_group_runs_on_each_member(engine):
    result = proves(kettles(), 2 * 500, engine=engine)
    assert {batch.unit for batch in result.schedule.batches} == {"A", "B"}
    replans(kettles(), result, 1)


def test_a_cycle_runs_on_each_member():
    proves(kettles(goal=cycle(2)), 2 * 100 / 2)


@pytest.mark.parametrize(
    ("rules", "pause"),
    [
        ([("*", "*", 5)], 5),  # none within the family
        ([("*", "*", 5), ("Light", "Light", 1)], 6),
        ([("*", "*", 5), ("Light", "*", 2)], 2),
        ([("*", "*", 5), ("Light", "Blue", 4), ("Red", "*", 3)], 3),  # the task goes first
        ([("*", "Light", 6), ("*", "Blue", 1), ("Light", "*", 4)], 4),  # from_task goes first
    ],
)
def test_the_most_specific_changeover_applies(rules, pause):
    reaches(with_families(*rules), 3 + pause)


def test_the_last_task_has_its_family():
    problem = with_families(("*", "*", 5), last_task="Green")
    result = reaches(problem, 3 + 5)
    assert sequence(result)[-1] == "Blue"
    replans(problem, result, 0.5, 4)
