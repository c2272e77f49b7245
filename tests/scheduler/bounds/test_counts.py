"""How often each task must run, and can. A batch is at most 100 kg."""

import math

from support.replay import fixed, mode, plant, task
from support.tiny_plants import feed, two_stages

from batchloom.model.plant import CompiledPlant
from batchloom.plant import Order, Receipt
from batchloom.scheduler.bounds.counts import batch_counts

ORDERED = (Order(material="Product", amount=250),)


def test_an_order_needs_batches_all_the_way_back():
    counts = batch_counts(CompiledPlant(plant(*two_stages(), orders=ORDERED)))
    assert (counts["Mix"].least, counts["Finish"].least) == (3, 3)
    assert counts["Mix"].most == math.inf


def test_feed_and_receipts_limit_the_batches_all_the_way_on():
    stages = two_stages(mode("A", min_batch=100), mode("B", min_batch=50))
    more = (Receipt(material="Feed", time=1, amount=100),)
    counts = batch_counts(CompiledPlant(plant(*stages, materials=[feed(250)], receipts=more)))
    assert counts == {"Mix": (0, 3), "Finish": (0, 7)}


def test_a_fixed_batch_counts_towards_an_order():
    problem = plant(task("Make"), orders=ORDERED, fixed_batches=(fixed("F", 0, size=50),))
    assert batch_counts(CompiledPlant(problem))["Make"].least == 2
