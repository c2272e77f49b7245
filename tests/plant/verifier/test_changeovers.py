import math
from dataclasses import replace

import pytest
from support import worked
from support.replay import (
    accepted,
    batch,
    changed,
    cycle,
    mode,
    plan,
    plant,
    rejected,
    result_of,
    task,
)

from batchloom.plant import Changeover, Downtime, Unit, Wash, WashRun
from batchloom.plant.derived import describe
from batchloom.plant.problem import RunningChangeover
from batchloom.plant.result import ChangeoverRun
from batchloom.plant.verifier import verify

PROBLEM, SCHEDULE, _ = worked.cleaning()
# From the most specific to the least. Each costs its place in this list.
FITTING = [(one, other) for one in ("Black", "Dark", "*") for other in ("White", "Light", "*")]


def cost(pairs, before, after, other="Grey"):
    rules = tuple(Changeover(from_task=a, to_task=b, cost=n) for n, (a, b) in enumerate(pairs, 1))
    tasks = {"Black": "Dark", "Brown": "Dark", "White": "Light", other: ""}
    problem = plant(
        *(task(name, family=family) for name, family in tasks.items()),
        units=[Unit(name="A", changeovers=rules[::-1])],
    )
    schedule = plan(batch("a", 0, before), batch("b", 2, after))
    return accepted(problem, schedule).totals.changeover_cost


@pytest.mark.parametrize("first", range(len(FITTING)))
def test_the_most_specific_rule_applies(first):
    assert cost(FITTING[first:], "Black", "White") == 1


def test_a_star_does_not_apply_within_a_family():
    stars = [("*", "*"), ("Black", "*"), ("*", "Brown"), ("Dark", "*")]
    assert cost(stars, "Black", "Brown") == cost(stars, "Grey", "Grey") == 0
    assert cost([*stars, ("Dark", "Dark")], "Black", "Brown") == 5
    assert cost(stars, "Grey", "White") == 1


def test_a_task_named_star_is_that_task():
    assert cost([("*", "*")], "*", "*", other="*") == 1
    assert cost([("*", "*")], "Black", "White", other="*") == 0


def test_a_group_stands_for_its_units_and_a_family_for_its_tasks():
    problem, schedule, _ = worked.families()
    rejected(problem, changed(schedule, "batches", 3, unit="Pans"), 1, "there is no unit 'Pans'")
    rejected(changed(problem, "units", 1, group=""), schedule, 1, "B cannot run Brown")
    rejected(problem, changed(schedule, "batches", 2, start=6, end=8), 8, "takes 2 h, but has 1.5")


def test_plain_changeovers_are_derived_under_free_ids():
    problem, schedule, _ = worked.families()
    result = describe(problem, schedule)
    assert result.schedule.changeovers == (
        ChangeoverRun(id="c2", unit="A", next_batch="a", start=-0.5, end=0.5),
        ChangeoverRun(id="c3", unit="A", next_batch="c1", start=4.5, end=6.5),
    )
    stale = changed(result.schedule, "changeovers", 1, start=0)
    assert accepted(problem, stale).totals == result.totals
    assert describe(problem, stale) == result
    named = changed(result.schedule, "changeovers", 1, id="c9")
    assert describe(problem, named).schedule == named
    # One that was over by time 0 is not part of the schedule.
    rested = changed(problem, "units", idle_since=-1)
    assert [each.next_batch for each in describe(rested, schedule).schedule.changeovers] == ["c1"]


def test_a_cycles_last_changeover_leads_to_its_first_batch():
    rule = Changeover(from_task="*", to_task="*", duration=1)
    problem = plant(
        task("X"), task("Y"), units=[Unit(name="A", changeovers=(rule,))], goal=cycle(6)
    )
    described = describe(problem, plan(batch("a", 2, "X"), batch("b", 5, "Y"), length=6)).schedule
    assert [(each.next_batch, each.start) for each in described.changeovers] == [("b", 4), ("a", 7)]
    accepted(problem, described)


@pytest.mark.parametrize("make", worked.PLANS)
def test_describing_twice_gives_the_same(make):
    problem, schedule, _ = make()
    result = describe(problem, schedule)
    assert describe(problem, result.schedule) == result
    assert verify(problem, result).totals == accepted(problem, schedule).totals


def test_cleaning_has_its_lines_in_the_account():
    totals = accepted(PROBLEM, SCHEDULE).totals
    assert (totals.changeover_cost, totals.resource_cost, totals.fresh_water) == (9 + 4, 3 * 2, 90)
    # 50 kg at 100 ppm and 10 kg of fresh water
    assert describe(PROBLEM, SCHEDULE).schedule.washes[1].inlet == pytest.approx({"Dye": 5000 / 60})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"end": 9.1}, "changeover y of A lasts 1.1 h, but takes 1 h"),
        ({"start": 8 - 2e-5, "end": 9 - 2e-5}, "starts before the unit is free at 8 h"),
        ({"start": 9 + 2e-5, "end": 10 + 2e-5}, "it starts before changeover y of A ends"),
        ({"next_batch": "a"}, "from Blue has uses, but is not in the schedule's changeovers"),
        ({"next_batch": ""}, "has no next_batch, and is not the running_changeover of A"),
        ({"next_batch": "b"}, "next_batch 'b' appears 2 times"),
        ({"next_batch": "z"}, "changeover y names the next_batch 'z'"),
        ({"unit": "B"}, "it is the next_batch of changeover y, which is in B"),
        ({"unit": "Z"}, "changeover y names the unit 'Z'"),
        ({"id": "x"}, "the changeover id 'x' appears 2 times"),
        ({"id": "a"}, "a changeover has the same id"),
        ({"id": ""}, "a changeover of A has no id"),
        ({"start": math.nan}, "changeover y's start is nan"),
    ],
)
def test_a_changeover_with_uses_must_be_placed(change, words):
    rejected(PROBLEM, changed(SCHEDULE, "changeovers", 1, **change), 9, words)


@pytest.mark.parametrize("start", [8 - 9e-6, 8.5, 9 + 9e-6])
def test_a_changeover_may_lie_anywhere_between_its_batches(start):
    accepted(PROBLEM, changed(SCHEDULE, "changeovers", 1, start=start, end=start + 1))


def test_a_placed_changeover_keeps_out_of_downtime():
    problem = changed(PROBLEM, "units", downtime=(Downtime(start=8.5, end=9),))
    found = rejected(problem, SCHEDULE, 9, "changeover y occupies A, which is down from 8.5 to 9 h")
    assert (found.batch, found.time) == ("c", 8.5)
    accepted(problem, changed(SCHEDULE, "changeovers", 1, start=9, end=10))


@pytest.mark.parametrize(
    ("place", "change", "rule", "words"),
    [
        (0, {"start": 2.5}, 9, "the wash of changeover x of A must last from 3 to 5 h"),
        (0, {"fresh": 79}, 6, "changeover x of A ends with 101.2"),
        (0, {"fresh": 201}, 6, "above its limit of 200"),
        (0, {"fresh": math.nan}, 6, "wash x's fresh is nan"),
        (1, {"fresh": 9}, 9, "takes 59 of water, below its min_water of 60"),
        (1, {"fresh": 11}, 6, "above its limit of 60"),
        (1, {"start": 4, "end": 5}, 9, "with its wash, 2 of Set is in use"),
        (1, {"start": 6, "end": 7}, 6, "from that of changeover x, which ends at 5 h"),
    ],
)
def test_washes_keep_their_limits(place, change, rule, words):
    rejected(PROBLEM, changed(SCHEDULE, "washes", place, **change), rule, words)


def test_a_changeover_has_a_wash_just_if_its_rule_has():
    dry = replace(SCHEDULE, washes=SCHEDULE.washes[1:], water_transfers=())
    rejected(PROBLEM, dry, 9, "the wash of changeover x of A is missing")
    extra = replace(SCHEDULE, washes=(*SCHEDULE.washes, WashRun(batch="y", start=8, end=9)))
    rejected(PROBLEM, extra, 9, "changeover y of A has a wash, but needs none")
    rejected(PROBLEM, replace(SCHEDULE, washes=SCHEDULE.washes * 2), 6, "changeover x has 2 washes")
    plain = worked.dyers(rules=(Changeover(from_task="Red", to_task="Blue", duration=2),))
    rejected(plain, SCHEDULE, 9, "changeover x has a wash, but needs none")
    assert not verify(plain, result_of(describe(plain, SCHEDULE).schedule)).valid


def test_the_default_max_water_is_no_less_than_min_water():
    wash = Wash(duration=1, min_water=250, contaminants=(worked.DYE,))
    problem = plant(task("Make", mode(wash=wash)))
    schedule = plan(batch("a", 0), washes=(WashRun(batch="a", start=2, end=3, fresh=250),))
    accepted(problem, schedule)
    rejected(problem, changed(schedule, "washes", fresh=251), 6, "above its limit of 250")


def to_blue(start, fresh):
    return plan(
        batch("a", 4, "Blue"),
        changeovers=(ChangeoverRun(id="x", unit="A", next_batch="a", start=start, end=start + 2),),
        washes=(WashRun(batch="x", start=start, end=start + 2, fresh=fresh),),
        length=12,
    )


@pytest.mark.parametrize(("last_size", "needed"), [(None, 100), (30, 30)])
def test_the_wash_after_the_last_task_goes_by_the_last_size(last_size, needed):
    problem = worked.dyers(last_task="Red", idle_since=-5, last_size=last_size)
    accepted(problem, to_blue(0, needed))
    rejected(problem, to_blue(0, needed - 1), 6, "above the max_outlet")
    rejected(problem, to_blue(-1, needed), 9, "starts before time 0")


def test_a_running_changeover_holds_its_unit_and_is_listed():
    problem, schedule, _ = worked.second_thoughts()
    bare = replace(schedule, changeovers=schedule.changeovers[1:], washes=(), water_transfers=())
    rejected(problem, bare, 9, "the running_changeover x of A is not in the schedule")
    rejected(problem, changed(schedule, "changeovers", start=-2, end=0), 9, "lasts from -1 to 1 h")
    rejected(problem, changed(schedule, "washes", fresh=5), 8, "takes no more water")
    early = changed(schedule, "changeovers", 1, start=0.5, end=1.5)
    rejected(problem, early, 9, "starts before the unit is free at 1 h")
    rejected(problem, early, 9, "2 of Crew is in use")


def test_after_a_running_changeover_its_task_needs_none():
    rules = (*worked.COLOUR_CHANGES, Changeover(from_task="Blue", to_task="Blue", cost=50))
    running = RunningChangeover(id="x", to_task="Blue", start=-1)
    problem = worked.dyers(rules=rules, last_task="Red", idle_since=-1, running_changeover=running)
    schedule = plan(
        batch("a", 1, "Blue"),
        batch("b", 3, "Blue"),
        changeovers=(ChangeoverRun(id="x", unit="A", start=-1, end=1),),
        washes=(WashRun(batch="x", start=-1, end=1),),
        length=12,
    )
    assert accepted(problem, schedule).totals.changeover_cost == 50
    early = changed(schedule, "batches", start=0.5, end=2.5)
    rejected(problem, early, 9, "it starts before the running_changeover x of A ends at 1 h")
