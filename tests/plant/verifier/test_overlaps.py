"""Rule 10: matches that only overlap."""

from dataclasses import replace

import pytest
from support.recovery import COLD, HOT, VESSEL, heated, pair
from support.replay import accepted, batch, cycle, fixed, mode, plan, plant, rejected, task

from batchloom.plant import Campaign, CampaignGoal, Goal, Heat, HeatMatch
from batchloom.plant.problem import Step

PROBLEM = heated(VESSEL, overlapping=True)


# Cold takes 15 kWh in each common hour, and Hot could give 20.
@pytest.mark.parametrize(
    ("hot", "cold", "most"), [(0, 1, 15), (1, 0, 30), (3.5, 0, 7.5), (5, 0, 0)]
)
def test_the_common_hours_limit_a_match(hot, cold, most):
    totals = accepted(PROBLEM, pair(hot, cold, most)).totals
    assert (totals.steam, totals.cooling) == pytest.approx((60 - most, 40 - most))
    rejected(PROBLEM, pair(hot, cold, most + 0.001), 10, f"at most {most:g} can pass")
    rejected(heated(), pair(hot, cold, most), 4, "starts at")


def test_starts_within_the_tolerance_lose_no_common_time():
    hot = task("Hot", mode("A", duration=0.01, duty_per_mass=0.4), cooling=HOT)
    cold = task("Cold", mode("B", duration=0.01, duty_per_mass=0.4), heating=COLD)
    schedule = plan(
        batch("h", 0, "Hot", hours=0.01),
        batch("c", 9e-6, "Cold", "B", hours=0.01),
        heat_matches=(HeatMatch(hot="h", cold="c", energy=40),),
    )
    assert accepted(replace(PROBLEM, tasks=(hot, cold)), schedule).totals.steam == 0


@pytest.mark.parametrize(
    ("hot", "cold", "hours"),
    [
        (0, 4, 2),  # Cold of the previous repeat runs until clock 3
        (4, 0, 1),  # Hot runs on to clock 1
        (3.25, 0, 0.75 + 0.25),  # Hot meets the end of one Cold and the start of the next
    ],
)
def test_the_common_hours_are_those_on_a_cycles_clock(hot, cold, hours):
    problem = replace(PROBLEM, goal=cycle(5))
    accepted(problem, pair(hot, cold, 15 * hours, length=5))
    rejected(problem, pair(hot, cold, 15 * hours + 0.001, length=5), 10, f"in the {hours:g} h")


def test_each_step_overlaps_by_its_own_times():
    steps = (
        Step(name="Fill", duration=3),
        Step(name="Warm", duration=1, heating=COLD, duty_per_mass=0.1),
    )
    cold = task("Cold", mode("B", duration=0), steps=steps)
    problem = replace(PROBLEM, tasks=(PROBLEM.tasks[0], cold))

    def matched(energy):
        match = HeatMatch(hot="h", cold="c", cold_step="Warm", energy=energy)
        return pair(1.5, 0, heat_matches=(match,))

    accepted(problem, matched(5))
    rejected(problem, matched(5.001), 10, "in the 0.5 h")


def test_a_batch_under_way_may_take_a_partner_for_what_remains():
    problem = replace(PROBLEM, fixed_batches=(fixed("h", -1, "Hot"),))
    assert accepted(problem, pair(-1, 0.5, 7.5)).totals.cooling == pytest.approx(20 - 7.5)
    rejected(problem, pair(-1, 0.5, 7.501), 10, "at most 7.5")
    both = replace(problem, fixed_batches=(*problem.fixed_batches, fixed("c", -2, "Cold", "B")))
    accepted(both, pair(-1, -2, 15))
    rejected(both, pair(-1, -2, 15.001), 10, "at most 15")


@pytest.mark.parametrize(
    ("own", "others", "words"),
    [
        ({"had_partner": True}, {}, "it has had its heat partner"),
        ({"partner_vessel": "V"}, {}, "its heat partner is V"),
        ({"partner_batch": "old"}, {}, "its heat partner is batch old"),
        ({}, {"partner_batch": "h"}, "its heat partner is batch old"),
    ],
)
def test_a_batch_under_way_gets_no_second_partner(own, others, words):
    cold = task("Cold", *(mode(unit, duration=4, duty_per_mass=0.6) for unit in "BC"), heating=COLD)
    under_way = fixed("h", -1, "Hot", **own), fixed("old", -1, "Cold", "C", **others)
    problem = plant(PROBLEM.tasks[0], cold, heat=PROBLEM.heat, fixed_batches=under_way)
    batches = *pair(-1, 0).batches, batch("old", -1, "Cold", "C", hours=4)

    def matched(cold):
        return plan(*batches, heat_matches=(HeatMatch(hot="h", cold=cold, energy=15),))

    assert rejected(problem, matched("c"), 10, words).batch == "h"
    if "old" in words:
        accepted(problem, matched("old"))


def repeated(hot, *partners):
    """Three repeats of 5 h in which Cold starts at 0, and the numbers of the matched batches."""
    goal = Goal(campaign=CampaignGoal(horizon=17, min_cycle=5, max_cycle=5))
    problem = replace(PROBLEM, heat=Heat(direct=True, overlapping=True), goal=goal)
    whole = plan(
        *(batch(f"h{n}", 5 * n + hot, "Hot") for n in range(3)),
        *(batch(f"c{n}", 5 * n, "Cold", "B", hours=4) for n in range(3)),
        length=17,
        heat_matches=tuple(HeatMatch(hot=f"h{h}", cold=f"c{c}", energy=3) for h, c in partners),
    )
    return problem, whole, Campaign(cycle=pair(hot, 0, 3, length=5), repeats=3)


@pytest.mark.parametrize(
    ("hot", "partners"),
    [
        (1, [(0, 0), (1, 1), (2, 2)]),
        (4, [(0, 1), (1, 2)]),  # the first Cold and the last Hot have no neighbour
        (3.25, [(0, 0), (1, 1), (2, 2)]),
        (3.25, [(0, 1), (1, 2)]),
    ],
)
def test_a_campaign_repeats_its_overlaps_but_at_its_edges(hot, partners):
    problem, whole, campaign = repeated(hot, *partners)
    assert accepted(problem, whole, campaign=campaign).totals.steam == 180 - 3 * len(partners)
    for dropped in (partners[1:], partners[:-1]):
        problem, whole, campaign = repeated(hot, *dropped)
        rejected(problem, whole, 7, "its heat partner is not", campaign=campaign)
