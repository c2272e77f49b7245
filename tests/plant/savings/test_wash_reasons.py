from dataclasses import replace

import pytest
from support.replay import RINSE, SALT, accepted, batch, mode, plan, plant, task

from batchloom.plant import Contaminant, Regenerator, Tank, WashRun, Water, WaterTransfer
from batchloom.plant.derived import describe

CLEAN = replace(RINSE, contaminants=(replace(SALT, load=4, max_inlet=0, max_outlet=40),))
DYED = replace(RINSE, contaminants=(SALT, Contaminant(name="Dye", load=1, max_outlet=10)))
REUSE = {"reuse": True}
TANKS = {"tanks": (Tank(name="T", capacity=100),)}
FILTER = Regenerator(name="Filter", from_tank="T", to_tank="T", rate=1, removal={"Salt": 0.5})
FILTERED = TANKS | {"regenerators": (FILTER,)}


def second_reason(first, second, start, water, transfers=()):
    """Of two washes of 100 kg, the first ends at 3 h. The second's reason, and its contaminant."""
    tasks = task("One", mode("A", wash=first)), task("Two", mode("B", wash=second))
    problem = plant(*tasks, water=Water(**water))
    washes = (
        WashRun(batch="a", start=2, end=3, fresh=100),
        WashRun(batch="b", start=start, end=start + 1, fresh=100),
    )
    batches = batch("a", 0, "One"), batch("b", start - 2, "Two", "B")
    schedule = plan(*batches, washes=washes, water_transfers=transfers)
    accepted(problem, schedule)
    (found,) = (each for each in describe(problem, schedule).savings.washes if each.task == "Two")
    assert (found.batches, found.amount) == (("b",), 100)
    return found.reason, found.contaminant


@pytest.mark.parametrize(
    ("first", "second", "start", "water", "words", "contaminant"),
    [
        (RINSE, CLEAN, 3, REUSE, "all used water holds Salt, for which the wash's", "Salt"),
        (RINSE, RINSE, 3, REUSE, "would save nothing; try a regenerator", "Salt"),
        (RINSE, RINSE, 3, FILTERED, "Filter would remove some, but never runs", "Salt"),
        (CLEAN, replace(RINSE, max_water=100), 3, REUSE, "try a larger `max_water`", "Salt"),
        (CLEAN, RINSE, 3, {}, "the problem allows no reuse; try `reuse` or a tank", ""),
        (CLEAN, RINSE, 4, REUSE, "no wash ends at its start; try a tank", ""),
        (CLEAN, RINSE, 4, TANKS, "no wash ends at its start, and no tank has water left", ""),
        (CLEAN, RINSE, 2.5, REUSE, "it starts before any wash has ended", ""),
        (CLEAN, RINSE, 3, REUSE, "nothing at that time forbids reuse", ""),
        (CLEAN, RINSE, 3, TANKS, "nothing at that time forbids reuse", ""),
    ],
)
def test_why_a_wash_reuses_nothing(first, second, start, water, words, contaminant):
    reason, named = second_reason(first, second, start, water)
    assert words in reason
    assert named == contaminant


def test_only_the_water_at_hand_may_be_too_dirty():
    tanks = (
        Tank(name="T", capacity=100, start_amount=50, start_concentration={"Dye": 5}),
        Tank(name="U", capacity=100, start_amount=50, start_concentration={"Salt": 100}),
    )
    found = second_reason(CLEAN, DYED, 5, {"tanks": tanks[:1]})
    assert found == ("the water at hand holds Dye, for which the wash's `max_inlet` is 0", "Dye")
    found = second_reason(CLEAN, DYED, 5, {"tanks": tanks})
    assert found == ("the water at hand holds too much Dye or Salt", "Dye")
    assert second_reason(CLEAN, DYED, 3, {"tanks": tanks})[0].endswith("try `reuse`")
    filled = (WaterTransfer(from_wash="a", to_tank="T", amount=100),)
    assert second_reason(CLEAN, DYED, 5, TANKS, filled)[0].startswith("nothing")
