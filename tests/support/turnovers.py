"""Plants whose units are all emptied and refilled at one instant."""

from support.replay import batch, mode, plan, plant, task

from batchloom.plant import Material


def turnover(moves, room, **fields):
    """At 2 h each unit gives and takes these tenths of 100 kg. Storage has `room` tenths free."""
    tasks, batches = [], []
    for unit, (gives, takes) in moves.items():
        tenths = [{name: part / 10 for name, part in each.items()} for each in (gives, takes)]
        tasks += [task(f"{unit} gives", mode(unit), outputs=tenths[0])]
        tasks += [task(f"{unit} takes", mode(unit), inputs=tenths[1])]
        batches += [
            batch(f"{unit}1", 0, f"{unit} gives", unit),
            batch(f"{unit}2", 2, f"{unit} takes", unit),
        ]
    stores = [
        Material(name=name, initial=500, capacity=500 + 10 * free) for name, free in room.items()
    ]
    return plant(*tasks, materials=stores, no_swaps=True, **fields), plan(*batches)


def can_be_served(moves, room, order):
    room = dict(room)
    for gives, takes in map(moves.get, order):
        for name in room:
            room[name] += takes.get(name, 0) - gives.get(name, 0)
        if min(room.values()) < 0:
            return False
    return True


def random_turnover(chance, units):
    def amounts():
        return {name: chance.randint(1, 4) for name in chance.sample("WXYZ", chance.randint(1, 2))}

    gives = [amounts() for _ in units]
    takes = chance.sample(gives, len(gives))
    moves = dict(zip(units, zip(gives, takes, strict=True), strict=True))
    return moves, {name: chance.randint(0, 4) for name in "WXYZ"}
