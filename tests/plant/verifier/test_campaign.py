"""Rule 7 for campaigns."""

import math
from dataclasses import replace

import pytest
from support.replay import accepted, batch, changed, mode, plan, plant, rejected, task

from batchloom.plant import (
    Campaign,
    CampaignGoal,
    Exchange,
    Goal,
    Heat,
    HeatMatch,
    MaxProfit,
    Order,
    Temperatures,
    Vessel,
    VesselUse,
    Wash,
    WashRun,
    Water,
)
from batchloom.plant.carry import advance, remaining_schedule
from batchloom.plant.derived import describe

VESSEL = Vessel(name="V", cp=3.6, max_mass=2000, max_temperature=200, connections=2)


def campaign_plant(horizon=13):
    hot = mode("A", duty_at_max_batch=20, wash=Wash(duration=0.5))
    cold = mode("B", duty_at_max_batch=20)
    return plant(
        task("Hot", hot, outputs={"Mid": 1}, cooling=Temperatures(inlet=100)),
        task("Cold", cold, inputs={"Mid": 1}, heating=Temperatures(inlet=40)),
        task("Other", mode("C")),
        heat=Heat(steam_price=1, direct=True, vessels=(VESSEL,)),
        water=Water(washes_may_wait=True),
        orders=(Order(material="Product", amount=100),),
        goal=Goal(campaign=CampaignGoal(horizon=horizon, min_cycle=3, max_cycle=5)),
    )


def written_out(repeats, first, length):
    """Every 4 h, Hot charges the vessel, and Cold draws on it from 3 h to 1 h of the next."""
    starts = [first + 4 * repeat for repeat in range(repeats)]
    hot = [batch(f"h{n}", start, "Hot") for n, start in enumerate(starts)]
    cold = [batch(f"c{n}", start + 3, "Cold", "B") for n, start in enumerate(starts)]
    exchanges = tuple(Exchange(batch=each.id, energy=20) for each in hot + cold)
    return plan(
        *hot,
        *cold,
        length=length,
        vessels=(VesselUse(name="V", mass=1000, start_temperature=60, exchanges=exchanges),),
        washes=tuple(WashRun(batch=each.id, start=each.end, end=each.end + 0.5) for each in hot),
    )


CYCLE = written_out(1, 0, 4)
CAMPAIGN = Campaign(cycle=CYCLE, repeats=3)
WHOLE = written_out(3, 0, 13)


def test_a_campaign_is_valued_over_its_whole_horizon():
    assert accepted(campaign_plant(), WHOLE, campaign=CAMPAIGN).objective == 300


def test_start_up_and_shut_down_may_run_across_the_seams():
    whole = written_out(3, 1, 15)
    extra = batch("up", 0, "Other", "C"), batch("down", 13, "Other", "C")
    whole = replace(whole, batches=whole.batches + extra)
    campaign = replace(CAMPAIGN, first_cycle_start=1)
    assert accepted(campaign_plant(15), whole, campaign=campaign).objective == 500


def test_a_long_campaign():
    repeats = 2_000
    whole, campaign = written_out(repeats, 0, 8_001), replace(CAMPAIGN, repeats=repeats)
    assert accepted(campaign_plant(8_001), whole, campaign=campaign).objective == 100 * repeats


def without_last_exchange(schedule):
    return changed(schedule, "vessels", exchanges=schedule.vessels[0].exchanges[:-1])


@pytest.mark.parametrize(
    ("words", "whole"),
    [
        ("its size", changed(WHOLE, "batches", 5, size=90)),
        ("repeat 2 lacks", changed(WHOLE, "batches", 4, start=7.5, end=9.5)),
        ("its wash time", changed(WHOLE, "washes", 1, start=7, end=7.5)),
        ("its heat partner", without_last_exchange(WHOLE)),
        ("its heat partner", replace(WHOLE, heat_matches=(HeatMatch(hot="h1", cold="c1"),))),
        ("mass of 1500", changed(WHOLE, "vessels", mass=1500)),
        ("not in the cycle", replace(WHOLE, batches=(*WHOLE.batches, batch("x", 5, "Other", "C")))),
    ],
)
def test_the_schedule_must_repeat_the_cycle(words, whole):
    rejected(campaign_plant(), whole, 7, words, campaign=CAMPAIGN)


@pytest.mark.parametrize(
    ("words", "changes"),
    [
        ("at least once", {"repeats": 0}),
        ("leave the horizon", {"repeats": 2_000_000_000}),
        ("leave the horizon", {"first_cycle_start": math.nan}),
        ("leave the horizon", {"first_cycle_start": -4}),
        ("is empty", {"cycle": plan(length=4)}),
        ("in campaign.cycle, the length is 6 h", {"cycle": replace(CYCLE, length=6)}),
        ("in campaign.cycle, the cycle has no length", {"cycle": plan(length=0)}),
        ("without steam or cooling", {"cycle": without_last_exchange(CYCLE)}),
    ],
)
def test_the_cycle_must_be_sound(words, changes):
    rejected(campaign_plant(), WHOLE, 7, words, campaign=replace(CAMPAIGN, **changes))


def test_a_campaign_goes_with_its_goal():
    rejected(campaign_plant(), WHOLE, 7, "names no cycle")
    plain = replace(campaign_plant(), goal=Goal(max_profit=MaxProfit(horizon=13)))
    rejected(plain, WHOLE, 7, "not the goal", campaign=CAMPAIGN)


def test_the_rest_of_a_campaign_is_a_plain_horizon():
    result = describe(campaign_plant(), WHOLE, CAMPAIGN)
    later = advance(campaign_plant(), result, 6)
    assert later.goal == Goal(max_profit=MaxProfit(horizon=7))
    # Two Cold batches are still to come.
    assert accepted(later, remaining_schedule(campaign_plant(), result, 6)).objective == 200
