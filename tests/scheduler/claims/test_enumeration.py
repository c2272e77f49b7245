"""On tiny plants, the solver's proof agrees with trying every schedule on the verifier."""

import random
from itertools import product

import pytest
from support.replay import batch, mode, plan, plant, task
from support.solving import proves, solved

from batchloom.plant import Changeover, Material, Order, Resource, Shipment, Status, Unit
from batchloom.plant.verifier import verify_schedule

HORIZON = 4


def tiny(seed):
    """Whole hours and one batch size, so that some best schedule starts on whole hours."""
    chance = random.Random(seed)

    def modes():
        for unit in chance.choice(["A", "B", "AB"]):
            figures = {"duration": chance.choice([1, 2, 2]), "cost": chance.choice([0, 30])}
            yield mode(unit, min_batch=100, uses={"Crew": chance.choice([0, 1])}, **figures)

    tasks = (
        task("First", *modes(), outputs={"Mid": 1}, ready_after=chance.choice([{}, {"Mid": 1}])),
        task("Second", *modes(), inputs={"Mid": chance.choice([0.5, 1])}),
    )
    rule = Changeover(from_task="First", to_task="Second", duration=1, cost=chance.choice([0, 20]))
    order = Order(
        id="o", material="Product", amount=chance.choice([100, 200]), due=chance.choice([3, 4])
    )
    shared = {m.unit for m in tasks[0].modes} & {m.unit for m in tasks[1].modes}
    return plant(
        *tasks,
        materials=[Material(name="Mid", capacity=chance.choice([None, 0, 100]))],
        units=[
            Unit(name=unit, changeovers=(rule,) * chance.randint(0, 1)) for unit in sorted(shared)
        ],
        resources=(Resource(name="Crew", capacity=1),),
        orders=(order,) * chance.randint(0, 1),
        horizon=HORIZON,
    )


def sequences(problem, unit, since=0):
    """Every way to fill a unit from a time on."""
    yield ()
    for start, each in product(range(since, HORIZON), problem.tasks):
        for hours in (m.duration for m in each.modes if m.unit == unit):
            if start + hours <= HORIZON:
                first = batch(f"{unit}{start}", start, each.name, unit, hours=hours)
                yield from ((first, *rest) for rest in sequences(problem, unit, start + hours))


def best_by_enumeration(problem):
    shipments = tuple(Shipment(order=order.id, time=order.due) for order in problem.orders)
    verdicts = (
        verify_schedule(problem, plan(*a, *b, length=HORIZON, shipments=shipments))
        for a, b in product(sequences(problem, "A"), list(sequences(problem, "B")))
    )
    return max((verdict.objective for verdict in verdicts if verdict.valid), default=None)


@pytest.mark.parametrize("seed", range(25))
def test_the_proof_is_what_enumeration_finds(seed):
    problem = tiny(seed)
    if (best := best_by_enumeration(problem)) is None:
        assert solved(problem).status is Status.INFEASIBLE
    else:
        proves(problem, best)
