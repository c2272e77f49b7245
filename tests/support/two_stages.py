"""A line of two units and its plan, for the tests of actuals and frozen batches.

A mixes from 0, 2 and 4 h, and B packs each lot from 2, 4 and 6 h. The first 200 kg leave at 6 h.
"""

from support.replay import batch, mode, plan, plant, result_of, task

from batchloom.plant import Actuals, Material, Order, Shipment
from batchloom.plant.carry import carry_forward

MIX = task("Mix", mode("A"), outputs={"Mid": 1})
PACK = task("Pack", mode("B"), inputs={"Mid": 1})
ZERO_WAIT = Material(name="Mid", capacity=0)
HELD = Material(name="Mid", capacity=0, may_wait_in_unit=True)
PLAN = plan(
    *(batch(f"b{n + 1}", 2 * n, "Mix") for n in range(3)),
    *(batch(f"b{n + 4}", 2 * n + 2, "Pack", "B") for n in range(3)),
    length=20,
    shipments=(Shipment(order="first", time=6),),
)


def line(*materials, tasks=(MIX, PACK), order=None, **fields):
    order = {"late_cost": 1} if order is None else order
    first = Order(id="first", material="Product", amount=200, due=6, **order)
    materials = (Material(name="Feed", initial=1000), *materials)
    return plant(*tasks, materials=materials, horizon=20, orders=(first,), **fields)


def after(problem, time, *batches, schedule=PLAN, freeze=0, **actuals):
    """The later problem and its warnings, given those actual batches."""
    actuals = Actuals(batches=batches, **actuals)
    return carry_forward(problem, result_of(schedule), time, actuals=actuals, freeze=freeze)


def stocks(problem):
    return {each.name: each.initial for each in problem.materials if not each.unlimited}


def by_id(problem):
    return {each.id: each for each in problem.fixed_batches}
