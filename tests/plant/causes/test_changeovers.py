"""Families, and placed and running changeovers: each cause is found, and none short of it."""

from dataclasses import replace

from support.causes import HORIZON, conflict, no_conflict, order
from support.replay import RINSE, fixed, mode, plant, task

from batchloom.plant import Changeover, Resource, Unit
from batchloom.plant.problem import RunningChangeover

MODE, CREW = "tasks[0].modes[0]", "resources[0].capacity"
FIRST, SECOND = "fixed_batches[0]", "fixed_batches[1]"
ONE = (Resource(name="Crew", capacity=1),)


def succession(rules, start=2, after="Z", **fields):
    tasks = task("X", family="Light"), task("Y", family="Light"), task("Z")
    batches = fixed("x", 0, "X"), fixed("z", start, after)
    return plant(*tasks, units=[Unit(name="A", changeovers=rules)], fixed_batches=batches, **fields)


def test_the_most_specific_changeover_is_named():
    anything = Changeover(from_task="*", to_task="*", duration=1.5)
    light = Changeover(from_task="Light", to_task="*", duration=1)
    no_conflict(succession((anything, light), after="Y"))
    no_conflict(succession((anything, light), 3))
    paths = [FIRST, SECOND, "units[0].changeovers[1]"]
    conflict(succession((anything, light), 2.5), "from X to Z in A takes 1 h", paths=paths)


def test_a_changeover_with_a_wash_takes_its_time_its_water_and_its_resources():
    def washing(start, uses=None, **fields):
        rule = Changeover(
            from_task="X", to_task="Z", uses=uses or {}, wash=replace(RINSE, **fields)
        )
        return succession((rule,), start, resources=ONE)

    path = "units[0].changeovers[0]"
    no_conflict(washing(3, {"Crew": 1}, max_water=100))
    conflict(washing(2.9), "takes 1 h", paths=[FIRST, SECOND, path])
    conflict(washing(3, max_water=99), "100 kg", paths=[FIRST, SECOND, f"{path}.wash.max_water"])
    conflict(washing(3, {"Crew": 2}), "2 of Crew", paths=[FIRST, SECOND, path, CREW])


def test_a_placed_changeover_cannot_lie_in_the_past():
    def after_idling(uses):
        rule = Changeover(from_task="X", to_task="Z", duration=1, uses=uses)
        unit = Unit(name="A", changeovers=(rule,), last_task="X", idle_since=-5)
        batches = (fixed("z", 0.5, "Z"),)
        return plant(task("X"), task("Z"), units=[unit], fixed_batches=batches, resources=ONE)

    no_conflict(after_idling({}))
    paths = ["units[0].last_task", FIRST, "units[0].changeovers[0]"]
    conflict(after_idling({"Crew": 1}), "Start batch z at 1 h", paths=paths)


def test_a_task_that_only_an_impossible_changeover_leads_to():
    def from_x(before, last_task="X"):
        rule = Changeover(from_task=before, to_task="Z", duration=1, uses={"Crew": 2})
        tasks = task("X"), task("Y"), task("Z", outputs={"Gold": 1})
        unit = Unit(name="A", changeovers=(rule,), last_task=last_task)
        return plant(*tasks, units=[unit], resources=ONE, orders=(order(1, "Gold"),))

    no_conflict(from_x("X"))  # by way of Y
    no_conflict(from_x("*", last_task=""))
    paths = ["orders[0]", "units[0].last_task", "units[0].changeovers[0]", CREW]
    conflict(from_x("*"), "from X to Z in A uses 2 of Crew", paths=paths)


def changing(*batches, start=-1, **fields):
    rule = Changeover(from_task="X", to_task="Z", duration=2, uses={"Crew": 1})
    rules = rule, Changeover(from_task="Z", to_task="*", duration=1)
    unit = Unit(
        name="A",
        changeovers=(*rules, Changeover(from_task="Z", to_task="Z", duration=1)),
        last_task="X",
        idle_since=start,
        running_changeover=RunningChangeover(id="c", to_task="Z", start=start),
    )
    tasks = task("X"), task("Z"), task("W", mode("B", uses={"Crew": 1}), outputs={"Gold": 1})
    return plant(*tasks, units=[unit], resources=ONE, fixed_batches=batches, **fields)


def test_a_running_changeover_holds_its_unit_and_its_resources():
    path = "units[0].running_changeover"
    no_conflict(changing(fixed("z", 1, "Z"), fixed("w", 1, "W", "B")))
    no_conflict(changing(fixed("z", 0, "Z"), start=-3))
    conflict(
        changing(fixed("z", 0.5, "Z")), "Changeover c occupies A until 1 h", paths=[path, FIRST]
    )
    conflict(changing(fixed("x", 1, "X")), "Z to X", paths=[path, FIRST, "units[0].changeovers[1]"])
    conflict(changing(fixed("w", 0.5, "W", "B")), "use 2 of Crew", paths=[path, FIRST, CREW])
    conflict(changing(horizon=0.5), "at least 1 h", paths=[path, HORIZON])
    no_conflict(changing(orders=(order(1, due=3),)))
    paths = ["orders[0]", path, MODE, "tasks[1].modes[0]"]
    conflict(changing(orders=(order(1, due=2.5),)), "before 3 h", paths=paths)
