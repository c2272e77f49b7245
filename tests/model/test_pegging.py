"""Which batch feeds which. Mix makes Mid in A, and Finish draws it in B; each takes 2 h."""

from support.replay import batch, cycle, plan, plant
from support.tiny_plants import two_stages

from batchloom.model.pegging import Imbalance, Peg, peg
from batchloom.model.plant import CompiledPlant
from batchloom.model.states import idle_plan
from batchloom.plant import Material
from batchloom.scheduler.search.warm import earlier_structure


def pegged(mixes, finishes, length=10, **fields):
    compiled = CompiledPlant(plant(*two_stages(), **fields))
    batches = [batch(f"M{at}", at, "Mix", "A", size=size) for at, size in mixes]
    batches += [batch(f"F{at}", at, "Finish", "B", size=size) for at, size in finishes]
    empty = idle_plan(compiled, compiled.longest)
    return peg(compiled, earlier_structure(compiled, plan(*batches, length=length), 0, empty))


def test_what_came_first_is_drawn_first():
    found = pegged([(0, 60), (2, 80)], [(4, 100)])
    assert found.pegs == [Peg("Mid", 0, 2, 60, 4), Peg("Mid", 1, 2, 40, 4)]
    assert [(left.giver, left.amount) for left in found.left if left.material == "Mid"] == [(1, 40)]
    assert found.imbalances == []


def test_what_is_lacking_and_what_has_no_room_come_in_time_order():
    found = pegged([(0, 100)], [(4, 50)], materials=[Material(name="Mid", capacity=30)])
    assert found.imbalances == [Imbalance(2, "Mid", -70), Imbalance(4, "Mid", 20)]


def test_a_cycle_draws_what_the_repeat_before_has_left():
    found = pegged([(1, 100)], [(0, 100)], length=4, goal=cycle(4))
    assert found.pegs == [Peg("Mid", 0, 1, 100, 4)]
