"""Each reason is put to the verifier, by adding the link that it calls possible or impossible."""

from collections import Counter
from dataclasses import replace

import pytest

from batchloom.plant import Exchange, HeatMatch
from batchloom.plant.derived import describe
from batchloom.plant.savings.duties import HOT, duties_of
from batchloom.plant.verifier import verify_schedule
from batchloom.plant.verifier.replay import replay_schedule
from benchmarks.planted import planted

SEEDS = 100
SHARE = 2e-3  # of a duty: little, but far above the tolerance


@pytest.fixture(scope="module")
def lone_duties():
    """Each duty that has a reason, in planted schedules with every other match taken out."""
    found = []
    for seed in range(SEEDS):
        each = planted(seed, rule9=seed % 2 == 0, rule10=seed % 4 > 0)
        heat = replace(each.problem.heat, max_steam=None, max_cooling=None)
        problem = replace(each.problem, heat=heat)
        schedule = replace(each.schedule, heat_matches=each.schedule.heat_matches[1::2])
        if problem.goal.campaign:
            continue
        groups = describe(problem, schedule).savings.duties
        reasons = {(name, e.step): e.reason for e in groups for name in e.batches}
        duties = duties_of(replay_schedule(problem, schedule))
        for duty in duties:
            reason = reasons.get((duty.phase.batch.id, duty.phase.step))
            if reason and "no new partner" not in reason:
                found.append((problem, schedule, duties, duty, reason))
    return found


def can_match(problem, schedule, duties, duty):
    for other in duties:
        if other.side is not duty.side and not other.linked:
            hot, cold = (duty.phase, other.phase)[:: 1 if duty.side is HOT else -1]
            ends = {"hot": hot.batch.id, "hot_step": hot.step}
            ends |= {"cold": cold.batch.id, "cold_step": cold.step}
            match = HeatMatch(**ends, energy=SHARE * min(duty.energy, other.energy))
            more = replace(schedule, heat_matches=(*schedule.heat_matches, match))
            if verify_schedule(problem, more).valid:
                return True
    return False


def test_a_match_can_be_added_exactly_where_nothing_is_said_to_forbid_it(lone_duties):
    seen = Counter()
    for problem, schedule, duties, duty, reason in lone_duties:
        possible = can_match(problem, schedule, duties, duty)
        assert possible == ("nothing forbids a match" in reason), (problem.name, reason)
        seen[possible] += 1
    assert min(seen[True], seen[False]) >= 20


def test_the_advice_on_matches_works(lone_duties):
    tried = 0
    for problem, schedule, duties, duty, reason in lone_duties:
        if "`direct`" in reason or "`overlapping`" in reason:
            heat = replace(problem.heat, direct=True)
            if "`overlapping`" in reason:
                heat = replace(heat, overlapping=True, any_rate=False)
            alone = replace(schedule, heat_matches=())
            assert can_match(replace(problem, heat=heat), alone, duties, duty), problem.name
            tried += 1
    assert tried >= 10


def test_a_vessel_that_is_said_to_forbid_a_link_does(lone_duties):
    tried = 0
    for problem, schedule, _, duty, reason in lone_duties:
        if "forbids a" in reason:
            continue
        link = Exchange(batch=duty.phase.batch.id, step=duty.phase.step, energy=0.05 * duty.energy)
        for use in schedule.vessels:
            linked = replace(use, exchanges=(*use.exchanges, link))
            vessels = tuple(linked if each is use else each for each in schedule.vessels)
            assert not verify_schedule(problem, replace(schedule, vessels=vessels)).valid, reason
            tried += 1
    assert tried >= 20
