"""A tiny plant with changeovers."""

from itertools import permutations

from support.replay import mode, plant, task

from batchloom.plant import Changeover, Material, Order, Unit

COLOURS = ("Red", "Green", "Blue")


def paint_shop(changeovers, ordered=COLOURS, unit=None, **fields):
    """Unit A makes 100 kg of any colour in 1 h. 100 kg of each `ordered` one must be made."""
    return plant(
        *(task(name, mode(duration=1), outputs={name: 1}) for name in COLOURS),
        materials=[Material(name=name, price=1) for name in COLOURS],
        units=[Unit(name="A", changeovers=tuple(changeovers), **unit or {})],
        orders=tuple(Order(material=name, amount=100) for name in ordered),
        **fields,
    )


def every_change(but=(), **fields):
    pairs = (pair for pair in permutations(COLOURS, 2) if pair not in but)
    return [Changeover(from_task=first, to_task=second, **fields) for first, second in pairs]


def sequence(result):
    return [batch.task for batch in sorted(result.schedule.batches, key=lambda batch: batch.start)]
