from dataclasses import replace

import pytest
from support import worked
from support.replay import accepted, batch, changed, cycle, fixed, mode, plan, plant, rejected, task

from batchloom.plant import (
    Campaign,
    CampaignGoal,
    Downtime,
    ForbiddenMatch,
    Goal,
    HeatMatch,
    Material,
    Resource,
    RunningWash,
    Unit,
    Wash,
    WashRun,
)
from batchloom.plant.derived import describe
from batchloom.plant.result import StepRun

PROBLEM, SCHEDULE, _ = worked.steps()


def match(hot, cold, energy=20):
    return HeatMatch(hot=hot, hot_step="React", cold=cold, cold_step="Heat", energy=energy)


def exchange(**change):
    use = changed(SCHEDULE.vessels[0], "exchanges", **change)
    return replace(SCHEDULE, vessels=(use,))


def test_steps_are_derived_with_their_utilities():
    first = describe(PROBLEM, SCHEDULE).schedule.batches[0]
    assert first.steps == (
        StepRun(name="Heat", start=0, end=2, steam=60 - 12),
        StepRun(name="React", start=2, end=5, cooling=30 - 20),
        StepRun(name="Rest", start=5, end=6),
    )
    assert (first.steam, first.cooling) == (48, 10)


def test_a_batch_lasts_as_long_as_its_steps():
    accepted(PROBLEM, plan(batch("a", 0, hours=5, size=50)))
    rejected(PROBLEM, plan(batch("a", 0, hours=6, size=50)), 1, "its steps take 5 h")


def test_a_step_holds_its_resources_beside_the_modes():
    def pair(start):
        return plan(batch("a", 0, hours=6), batch("b", start, unit="B", hours=6))

    accepted(PROBLEM, pair(1))
    found = rejected(PROBLEM, pair(0.5), 9, "with its step Rest, 2 of Crew is in use")
    assert (found.batch, found.time) == ("b", 5.5)
    crewed = replace(PROBLEM, tasks=(changed(PROBLEM.tasks[0], "modes", uses={"Crew": 0.5}),))
    rejected(crewed, plan(batch("a", 0, hours=6)), 9, "1.5 of Crew is in use")


@pytest.mark.parametrize(
    ("change", "rule", "words"),
    [
        ({"energy": 20.1}, 4, "in its step React, it exchanges 20.1 with step Heat of batch b"),
        ({"hot_step": "Rest"}, 4, "in its step Rest, it is the hot side of a match, but not a hot"),
        ({"hot": "b", "cold": "a"}, 4, "its heat partner, step Heat of batch a, starts at 0 h"),
        ({"hot_step": ""}, 9, "it has steps, so a heat match must name its hot_step"),
        ({"cold_step": "Boil"}, 9, "names the cold_step 'Boil', which it does not have"),
    ],
)
def test_a_match_is_between_steps(change, rule, words):
    rejected(PROBLEM, changed(SCHEDULE, "heat_matches", **change), rule, words)


def test_a_forbidden_match_covers_all_steps():
    heat = replace(
        PROBLEM.heat, forbidden_matches=(ForbiddenMatch(hot_task="Make", cold_task="Make"),)
    )
    rejected(replace(PROBLEM, heat=heat), SCHEDULE, 4, "is forbidden")


@pytest.mark.parametrize(
    ("change", "rule", "words"),
    [
        ({"energy": 16}, 5, "at 2 h: in its step Heat, Store is at 84 °C, but must be at least 85"),
        ({"step": "Rest"}, 5, "neither hot nor cold"),
        ({"step": "React", "energy": 1}, 3, "in its step React, it has more than one heat partner"),
        ({"step": "React", "energy": 1}, 5, "2 batches are connected to Store"),
        ({"step": ""}, 9, "an exchange with Store must name its step"),
    ],
)
def test_an_exchange_is_with_a_step(change, rule, words):
    rejected(PROBLEM, exchange(**change), rule, words)


def test_a_batch_without_steps_has_none_to_name():
    schedule = plan(batch("a", 0), heat_matches=(match("a", "a"),))
    rejected(plant(), schedule, 9, "names the hot_step 'React', which it does not have")


def test_a_running_step_keeps_its_partner_and_a_later_one_is_free():
    running = fixed("a", -3, partner_batch="b"), fixed("b", -1, unit="B")
    batches = batch("a", -3, hours=6), batch("b", -1, unit="B", hours=6)
    # React has 20 kWh left for 2 h, and Heat 1 h.
    schedule = plan(*batches, heat_matches=(match("a", "b", 10),))
    problem = replace(PROBLEM, fixed_batches=running)
    assert accepted(problem, schedule).totals.steam == 30 - 10
    rejected(problem, changed(schedule, "heat_matches", energy=11), 4, "at most 10 can pass")
    unnamed = changed(problem, "fixed_batches", partner_batch="")
    rejected(unnamed, schedule, 8, "step Heat of batch b is not its heat partner")
    fresh = plan(
        batch("a", -2, hours=6), batch("b", 0, unit="B", hours=6), heat_matches=(match("a", "b"),)
    )
    accepted(replace(PROBLEM, fixed_batches=(fixed("a", -2),)), fresh)


def campaign(first, second, *matches):
    """Two repeats of a cycle of 6 h, in which a starts at `first`, and heats b at `second`."""

    def both(name, shift):
        a = batch(f"a{name}", first + shift, hours=6)
        return a, batch(f"b{name}", second + shift, unit="B", hours=6)

    one = plan(*both("", 0), length=6, heat_matches=(match("a", "b"),))
    assert accepted(worked.reactors(goal=cycle(6)), one).totals.steam == 120 - 20
    goal = Goal(campaign=CampaignGoal(horizon=20, min_cycle=6, max_cycle=6))
    whole = plan(*both(1, 0), *both(2, 6), length=20, heat_matches=matches)
    return worked.reactors(goal=goal), whole, Campaign(cycle=one, repeats=2)


def test_each_repeat_keeps_each_steps_partner():
    problem, whole, repeats = campaign(0, 2, match("a1", "b1"), match("a2", "b2"))
    accepted(problem, whole, campaign=repeats)
    lacking = replace(whole, heat_matches=whole.heat_matches[:1])
    assert (
        rejected(problem, lacking, 7, "heat partner in step React", campaign=repeats).batch == "a2"
    )


def test_a_partner_in_the_next_repeat_is_kept_where_there_is_one():
    problem, whole, repeats = campaign(5, 1, match("a1", "b2"))
    accepted(problem, whole, campaign=repeats)
    rejected(problem, replace(whole, heat_matches=()), 7, "heat partner in step", campaign=repeats)


@pytest.mark.parametrize(
    ("start", "end", "as_of", "ends"),
    [
        (-1, 7, 0, [3, 6, 7]),
        (-1, 4.5, 0, [0.5, 3.5, 4.5]),
        (-2, 5, 0, [0, 4, 5]),  # Heat has just ended
        (-3, 4, 0, [-1, 3, 4]),
        (-3, 4, -2, [0, 3, 4]),
        (-8, 1, 0, [-6, -3, 1]),  # it should have ended
        (-3, -2, 0, [-2, -2, -2]),
    ],
)
def test_the_step_under_way_takes_up_a_real_end(start, end, as_of, ends):
    problem = replace(PROBLEM, fixed_batches=(fixed("a", start, end=end, as_of=as_of),))
    schedule = plan(batch("a", start, hours=end - start))
    accepted(problem, schedule)
    assert [each.end for each in describe(problem, schedule).schedule.batches[0].steps] == ends
    rejected(problem, plan(batch("a", start, hours=6)), 9, f"its real end is {end} h")


@pytest.mark.parametrize(("factor", "value"), [(None, 50), (0.5, 25), (0, 0)])
def test_a_real_yield_counts_for_what_is_still_to_come(factor, value):
    problem = plant(
        task(outputs={"Product": 0.5, "Light": 0.5}, ready_after={"Light": 0.5}),
        materials=[Material(name="Light", price=7)],
        fixed_batches=(fixed("a", -1, end=3, output_factor=factor),),
    )
    assert accepted(problem, plan(batch("a", -1, hours=4))).objective == value


def test_a_fact_breaks_limits_with_a_warning():
    problem, schedule, _ = worked.big_batch()
    fact = "Batch a (Mix in A) is taken as a fact, although"
    assert accepted(problem, schedule).warnings == (
        f"{fact} its size is 120, outside 1 to 100.",
        f"{fact} it occupies A, which is down from 1 to 3 h.",
    )
    rejected(problem, changed(schedule, "washes", fresh=241), 6, "above its limit of 240")
    early = changed(schedule, "batches", discharges=(worked.out(1.5, 66),))
    rejected(problem, early, 2, "before that is ready at 2 h")
    planned = changed(schedule, "batches", discharges=(worked.out(6, 60),))
    rejected(problem, planned, 2, "it discharges 60 of Mid, but has 66")


def test_a_running_batch_that_is_no_fact_has_no_excuse():
    unit = Unit(name="A", downtime=(Downtime(start=0.5, end=3),))
    problem = plant(units=[unit], fixed_batches=(fixed("a", -1),))
    rejected(problem, plan(batch("a", -1)), 8, "which is down")


def crewed(*running, wash=None):
    modes = (mode(unit, uses={"Crew": 1}, wash=wash) for unit in "ABC")
    crew = Resource(name="Crew", capacity=1, price=1)
    return plant(task("Make", *modes), resources=(crew,), fixed_batches=running)


def test_others_get_only_what_the_facts_leave():
    problem = crewed(fixed("a", -1, end=2), fixed("b", -1, unit="B", output_factor=1))
    facts = batch("a", -1, hours=3), batch("b", -1, unit="B")
    verdict = accepted(problem, plan(*facts, batch("c", 2, unit="C")))
    assert verdict.totals.resource_cost == 2 + 1 + 2
    assert verdict.warnings == (
        "2 batches are taken as facts, although they use more of Crew than its capacity: "
        "a (Make in A) and b (Make in B).",
    )
    assert rejected(problem, plan(*facts, batch("c", 1, unit="C")), 8, "2 of Crew").batch == "c"


def test_only_a_wash_that_is_running_shares_its_batchs_excuse():
    problem = crewed(
        fixed("a", -3, end=-1, wash=RunningWash(start=-0.5)),
        wash=Wash(duration=1, uses={"Crew": 2}),
    )
    schedule = plan(batch("a", -3), washes=(WashRun(batch="a", start=-0.5, end=0.5),))
    assert "2 of Crew is in use" in accepted(problem, schedule).warnings[0]
    owed = changed(problem, "fixed_batches", wash=None)
    rejected(owed, changed(schedule, "washes", start=0, end=1), 9, "with its wash, 2 of Crew")
