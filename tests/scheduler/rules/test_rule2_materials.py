"""Unless a test says otherwise, a batch is 100 kg and takes 2 h, and Product is worth 1 a kg."""

import pytest
from support.replay import mode, plant, task
from support.solving import both_engines, close_to, proves, reaches
from support.tiny_plants import FROM_MID, INTO_MID, feed, two_stages

from batchloom.plant import Material, Order

# In 6 h, A (100 kg, 2 h) can deliver twice to B (50 kg, 1 h), which can start at 2, 3, 4 and 5.
POLICIES = {
    # B runs full four times.
    "unlimited": ({}, 200),
    # Each delivery is one batch of B.
    "zero wait": ({"capacity": 0}, 100),
    # Each delivery is one batch of B, and a full store.
    "finite": ({"capacity": 20}, 140),
    # A waits an hour to deliver 100 kg, which it has time for once.
    "in the unit": ({"capacity": 0, "may_wait_in_unit": True}, 150),
    # 70 kg without waiting, then 100 kg with it.
    "finite and in the unit": ({"capacity": 20, "may_wait_in_unit": True}, 170),
}


def stored(**policy):
    tasks = two_stages(mode("A"), mode("B", max_batch=50, duration=1))
    return plant(*tasks, materials=[Material(name="Mid", **policy)], horizon=6)


@both_engines
@pytest.mark.parametrize("name", POLICIES)
def test_each_storage_policy(name, engine):
    policy, profit = POLICIES[name]
    reaches(stored(**policy), profit, engine=engine)


def test_what_waits_in_a_unit_is_listed_as_discharges():
    result = proves(stored(capacity=0, may_wait_in_unit=True), 150)
    mixed = [batch for batch in result.schedule.batches if batch.task == "Mix"]
    full = max(mixed, key=lambda batch: batch.size)
    parts = sorted((part.time - full.end, part.amount) for part in full.discharges)
    assert parts == [close_to((0, 50)), close_to((1, 50))]


def test_all_policies_in_one_plant():
    tasks, stores = [], []
    for name, (policy, _) in POLICIES.items():
        tasks.append(task(f"Mix {name}", mode(f"A {name}"), outputs={name: 1}))
        finisher = mode(f"B {name}", max_batch=50, duration=1)
        tasks.append(task(f"Finish {name}", finisher, inputs={name: 1}))
        stores.append(Material(name=name, **policy))
    proves(plant(*tasks, materials=stores, horizon=6), 200 + 100 + 140 + 150 + 170)


@pytest.mark.parametrize(
    ("policy", "profit"),
    [({}, 100), ({"capacity": 0}, 50), ({"capacity": 0, "may_wait_in_unit": True}, 100)],
)
def test_storage_with_a_duration_that_grows(policy, profit):
    # A full batch of A ends at 3, and B (50 kg, 0.5 h) needs two batches for it, until 4. A second
    # batch of A would end after 4. With zero wait, only one batch of B gets anything.
    first = mode("A", duration=2, duration_per_mass=0.01)
    tasks = two_stages(first, mode("B", max_batch=50, duration=0.5))
    reaches(plant(*tasks, materials=[Material(name="Mid", **policy)], horizon=4), profit)


@pytest.mark.parametrize(("ready_after", "profit"), [({}, 0), ({"Mid": 2}, 100), ({"Mid": 2.1}, 0)])
def test_an_output_may_be_ready_before_the_end(ready_after, profit):
    mix = task("Mix", mode("A", duration=4), **INTO_MID, ready_after=ready_after)
    proves(plant(mix, task("Finish", mode("B"), **FROM_MID), horizon=4), profit)


@pytest.mark.parametrize(("exact", "profit"), [(False, 340), (True, 330)])
def test_orders_add_up_and_displace_what_pays_better(exact, profit):
    # 150 kg take two of the five batches: 300 + 0.2 × (200, or exactly 150).
    orders = tuple(Order(material="Cheap", amount=amount, exact=exact) for amount in (70, 80))
    cheap = task("Fill", outputs={"Cheap": 1})
    problem = plant(task(), cheap, materials=[Material(name="Cheap", price=0.2)], orders=orders)
    proves(problem, profit)


def test_an_order_is_met_at_a_loss_but_from_stock_first():
    product = Material(name="Product", initial=30, price=-1)
    proves(plant(materials=[product], orders=(Order(material="Product", amount=150),)), -120)


def test_a_full_product_store_stops_production():
    proves(plant(materials=[Material(name="Product", price=1, initial=20, capacity=270)]), 250)


def test_feeds_and_waste_are_paid_for():
    # Each of 500 kg earns 0.8 − 0.2 × 0.5 − 0.3.
    prices = [Material(name="Feed", unlimited=True, price=0.3), Material(name="Waste", price=-0.5)]
    proves(plant(task(outputs={"Product": 0.8, "Waste": 0.2}), materials=prices), 200)


def test_a_yield_loss_needs_no_warning():
    result = proves(plant(task(outputs={"Product": 0.9}), materials=[feed(300)]), 270)
    assert result.warnings == ()


@both_engines
def test_a_recycle_limits_what_runs_at_once(engine):
    # 20 kg of solvent serve 100 kg at a time, whichever units hold it: 5 × 80.
    flows = {"inputs": {"Feed": 0.8, "Solvent": 0.2}, "outputs": {"Product": 0.8, "Solvent": 0.2}}
    make = task("Make", mode("A"), mode("B"), **flows)
    reaches(plant(make, materials=[Material(name="Solvent", initial=20)]), 400, engine=engine)


def test_two_full_units_may_swap_with_a_warning():
    tasks = (
        task("Left 1", mode("A"), outputs={"Left": 1}),
        task("Left 2", mode("B"), inputs={"Left": 1}),
        task("Right 1", mode("B"), outputs={"Right": 1}),
        task("Right 2", mode("A"), inputs={"Right": 1}),
    )
    stores = [Material(name=name, capacity=0, may_wait_in_unit=True) for name in ("Left", "Right")]
    result = proves(plant(*tasks, materials=stores, horizon=4), 200)
    assert any("swap" in warning for warning in result.warnings)
