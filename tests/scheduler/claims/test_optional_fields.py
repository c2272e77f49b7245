"""A problem that is valid without a field is solved without it."""

from dataclasses import MISSING, fields, is_dataclass, replace

import pytest
from support.replay import RINSE, mode, plant, task
from support.solving import solved

from batchloom.plant import (
    CampaignGoal,
    Changeover,
    CycleGoal,
    Downtime,
    FixedBatch,
    Goal,
    Heat,
    Material,
    MaxProfit,
    MaxProfitRate,
    MinMakespan,
    Order,
    Receipt,
    Resource,
    Tank,
    Temperatures,
    Unit,
    Vessel,
    Water,
)
from batchloom.plant.validation import check

GOALS = {
    "max_profit": MaxProfit(horizon=12),
    "min_makespan": MinMakespan(max_horizon=12),
    "max_profit_rate": MaxProfitRate(max_horizon=12),
    "cycle": CycleGoal(min_length=3, max_length=7),
    "campaign": CampaignGoal(horizon=16, min_cycle=3, max_cycle=5),
}
FIGURES = {"min_batch": 10, "cost": 1, "cost_per_mass": 0.01, "duty": 5, "duty_per_mass": 0.1}
VESSEL = Vessel(
    name="Vessel",
    cp=4,
    min_mass=10,
    max_mass=100,
    min_temperature=20,
    max_temperature=90,
    start_temperature=50,
    connections=1,
    end_temperature=50,
)
AGAIN = Changeover(from_task="Hot", to_task="Hot", duration=1, cost=1)
PLAIN = plant(goal=Goal(), orders=(Order(material="Product", amount=100),))
FULL = plant(
    task(
        "Hot",
        mode("A", wash=replace(RINSE, max_water=150), uses={"Crew": 1}, **FIGURES),
        outputs={"Mid": 1},
        ready_after={"Mid": 1},
        cooling=Temperatures(inlet=100, outlet=80, cp=2),
    ),
    task(
        "Cold",
        mode("B", duration_per_mass=0.01, duty_at_max_batch=5),
        inputs={"Mid": 1},
        heating=Temperatures(inlet=30),
    ),
    materials=[Material(name="Mid", initial=10, capacity=200, may_wait_in_unit=True, price=0.1)],
    units=[
        Unit(
            name="A",
            downtime=(Downtime(start=10, end=11, repeat_every=24),),
            changeovers=(AGAIN,),
            last_task="Hot",
            idle_since=-1,
        )
    ],
    orders=(Order(material="Product", amount=50, id="o", due=8, late_cost=1),),
    heat=Heat(steam_price=1, cooling_price=0.1, min_approach=5, direct=True, vessels=(VESSEL,)),
    water=Water(
        fresh_price=0.1,
        effluent_price=0.1,
        reuse=True,
        washes_may_wait=True,
        tanks=(Tank(name="Tank", capacity=50, start_amount=10, start_concentration={"Salt": 10}),),
    ),
    receipts=(Receipt(material="Mid", time=1, amount=10),),
    resources=(Resource(name="Crew", capacity=1),),
    fixed_batches=(FixedBatch(id="f", task="Hot", unit="A", start=1, size=50),),
    horizon=12,
)


def each_left_out(part, path=""):
    """Copies in which one field, at any depth, is at its default."""
    for field in fields(part):
        value, place = getattr(part, field.name), f"{path}{field.name}"
        default = field.default if field.default_factory is MISSING else field.default_factory()
        if default is not MISSING and value != default:
            yield place, replace(part, **{field.name: default})
        if is_dataclass(value):
            for name, other in each_left_out(value, f"{place}."):
                yield name, replace(part, **{field.name: other})
        for n, entry in enumerate(value) if isinstance(value, tuple) else ():
            for name, other in each_left_out(entry, f"{place}[{n}]."):
                yield name, replace(part, **{field.name: (*value[:n], other, *value[n + 1 :])})


def cases():
    yield from each_left_out(FULL)
    for name, goal in GOALS.items():
        orders = () if name == "cycle" else PLAIN.orders
        for place, other in each_left_out(Goal(**{name: goal}), "goal."):
            yield place, replace(PLAIN, goal=other, orders=orders)


VALID = {name: problem for name, problem in cases() if not check(problem).faults}


def test_the_goals_are_among_the_cases():
    assert {"goal.cycle.min_length", "goal.campaign.min_cycle"} <= VALID.keys()


@pytest.mark.parametrize("name", VALID)
def test_a_field_can_be_left_out(name):
    result = solved(
        VALID[name], lambda progress: progress.result and progress.result.schedule.batches
    )
    assert result.schedule or result.explanation.conflict
