from dataclasses import replace
from itertools import permutations
from random import Random

import pytest
from support import worked
from support.replay import (
    accepted,
    batch,
    changed,
    fixed,
    mode,
    plan,
    plant,
    rejected,
    result_of,
    task,
)
from support.turnovers import can_be_served, random_turnover, turnover
from support.worked import line, out

from batchloom.plant import Material, Order, Shipment
from batchloom.plant.derived import describe
from batchloom.plant.result import Waste
from batchloom.plant.verifier import swaps, verify

FRESH, EATEN, _ = worked.shelf_life()
SILO, FED, _ = worked.silo()


def moved(schedule, place, start):
    return changed(schedule, "batches", place, start=start, end=start + 2)


def test_the_oldest_stock_is_drawn_first_and_in_time():
    accepted(FRESH, moved(EATEN, 2, 3 + 9e-6))
    found = rejected(FRESH, moved(EATEN, 2, 3.5), 9, "draws 40 of Mid that is up to 3.5 h old")
    assert (found.batch, found.time) == ("c", 3.5)
    rejected(FRESH, moved(EATEN, 2, 3 + 2e-5), 9, "above its max_wait of 3 h")


def test_waste_takes_the_oldest_stock_before_a_draw_of_its_instant():
    accepted(FRESH, changed(EATEN, "waste", time=1 + 9e-6))
    rejected(FRESH, changed(EATEN, "waste", time=1.1), 9, "draws 10 of Mid that is up to 6 h old")


def test_shipments_and_the_final_stock_must_be_fresh_too():
    late = changed(FRESH, "orders", due=5.5), changed(EATEN, "shipments", time=5.5)
    rejected(*late, 9, "order 1 takes 30 of Mid that is up to 3.5 h old")
    rejected(FRESH, changed(EATEN, "waste", 1, amount=29), 9, "the final stock holds 1 of Mid")
    accepted(FRESH, changed(EATEN, "waste", 1, amount=30 - 5e-4))
    rejected(changed(FRESH, "receipts", time=6.5), EATEN, 9, "holds 15 of Mid that is up to 3.5 h")


def test_a_stock_profile_shows_waste():
    mid = next(each for each in describe(FRESH, EATEN).profiles.stocks if each.name == "Mid")
    assert (mid.times, mid.values) == ((0, 1, 2, 3, 5, 7, 9), (70, 40, 140, 60, 30, 45, 15))


def test_what_waits_in_a_unit_ages_there_and_is_not_in_stock():
    problem = line(materials=[Material(name="Mid", may_wait_in_unit=True, max_wait=2)])

    def drawn(time):
        mixed = batch("a", 0, "Mix", discharges=(out(4, 100),))
        return plan(mixed, batch("b", time, "Finish", "B"))

    accepted(problem, drawn(4))
    rejected(problem, drawn(4.5), 9, "up to 2.5 h old")
    # Fresh stock does not make up for what is held since -1 h.
    held = replace(problem, fixed_batches=(fixed("a", -3, "Mix", held={"Mid": 100}),))
    schedule = plan(batch("a", -3, "Mix", discharges=(out(2, 100),)), batch("b", 2, "Finish", "B"))
    rejected(held, schedule, 9, "up to 3 h old")


@pytest.mark.parametrize(
    ("parts", "rule", "words"),
    [
        ((), 9, "Mid feeds_from_unit, so its discharges must be listed"),
        ((out(2, 40), out(5, 50, "c"), out(6, 10)), 9, "but is the to_batch of 0"),
        ((out(2, 40, "b"), out(5, 60, "c")), 9, "draws 50 of Mid, which feeds_from_unit, but is"),
        ((out(2, 40, "c"), out(5, 50, "b"), out(6, 10)), 9, "to batch c, which starts at 5 h"),
        ((out(2, 40, "b"), out(5, 50, "c"), out(6, 10, "a")), 9, "which does not draw that"),
        ((out(2, 40, "b"), out(5, 50, "z"), out(6, 10)), 9, "the to_batch 'z', which does not"),
        ((out(2, 40, "b"), out(5, 50, "c"), out(5.5, 10)), 2, "above its capacity of 0"),
        ((out(2, 40, "b", "Gold"),), 2, "Gold, which it does not make"),
    ],
)
def test_a_silo_says_where_each_part_goes(parts, rule, words):
    rejected(SILO, changed(FED, "batches", discharges=parts), rule, words)


def test_only_what_feeds_from_a_unit_names_a_batch():
    problem = line(materials=[Material(name="Mid", may_wait_in_unit=True, waste_cost=1)])
    rejected(problem, replace(FED, washes=()), 9, "to_batch is only for a material with feeds_from")


def test_a_silo_is_occupied_until_what_it_feeds_has_ended():
    rejected(SILO, changed(FED, "washes", start=6, end=7), 6, "empty at 7 h, as it feeds batch c")

    def refilled(start):
        again = batch("d", start, "Mix", discharges=(out(start + 2, 100),))
        waste = (*FED.waste, Waste(material="Mid", time=start + 2, amount=100))
        return replace(FED, batches=(*FED.batches, again), washes=(), waste=waste)

    unwashed = line(materials=SILO.materials)
    accepted(unwashed, refilled(7))
    assert rejected(unwashed, refilled(6.5), 9, "0.5 h more, as that feeds batch c").batch == "d"


def test_a_batch_gets_the_lot_that_feeds_it_and_not_the_freshest():
    problem = plant(
        task("Mix", mode("A"), mode("C"), outputs={"Mid": 1}),
        task("Finish", mode("B"), inputs={"Mid": 1}),
        materials=SILO.materials,
    )

    def feeding(old, fresh):
        return plan(
            batch("old", 0, "Mix", discharges=(out(6, 100, old),)),
            batch("fresh", 4, "Mix", "C", discharges=(out(6, 100, fresh),)),
            batch("b", 6, "Finish", "B"),
            waste=(Waste(material="Mid", time=6, amount=100),),
        )

    accepted(problem, feeding("", "b"))
    rejected(problem, feeding("b", ""), 9, "draws 100 of Mid that is up to 4 h old")


SWAP = {"A": ({"X": 5}, {"Y": 5}), "B": ({"Y": 5}, {"X": 5})}


def test_all_swaps_come_as_one_warning():
    other = {"C": ({"V": 5}, {"W": 5}), "D": ({"W": 5}, {"V": 5})}
    problem, schedule = turnover(SWAP | other, dict.fromkeys("XYVW", 0))
    later = [replace(b, start=b.start + 1, end=b.end + 1) for b in schedule.batches[4:]]
    schedule = replace(schedule, batches=(*schedule.batches[:4], *later))
    assert accepted(replace(problem, no_swaps=False), schedule).warnings == (
        "2 sets of units swap their contents with no room in storage, for which a real plant "
        "needs a spare vessel: A + B at 2 h and C + D at 3 h.",
    )


def test_no_swaps_makes_the_warning_a_violation():
    problem, schedule = turnover(SWAP, {"X": 4, "Y": 0})
    found = rejected(problem, schedule, 9, "A and B swap their contents with no room in storage")
    assert (found.batch, found.time) == ("A2", 2)
    assert "A and B swap" in accepted(replace(problem, no_swaps=False), schedule).warnings[0]
    assert accepted(*turnover(SWAP, {"X": 5, "Y": 0})).warnings == ()


def test_a_shipment_or_waste_of_the_instant_makes_room():
    problem, schedule = turnover(SWAP, {"X": 4, "Y": 0})
    ordered = replace(problem, orders=(Order(material="X", amount=10, due=2),))
    accepted(ordered, replace(schedule, shipments=(Shipment(order="1", time=2),)))
    wasteful = replace(
        problem,
        materials=tuple(
            replace(m, waste_cost=None if m.unlimited else 1) for m in problem.materials
        ),
    )
    accepted(wasteful, replace(schedule, waste=(Waste(material="X", time=2, amount=10),)))


def test_the_unit_that_fits_first_need_not_go_first():
    # If A takes the room for X, nobody else can move. B, C, A and D is an order.
    moves = {
        "A": ({"X": 2}, {"Z": 1}),
        "B": ({"X": 2}, {"Y": 2}),
        "C": ({"Y": 2}, {"X": 2}),
        "D": ({"Z": 1}, {"W": 1}),
    }
    problem, schedule = turnover(moves, {"X": 2, "Y": 0, "Z": 0, "W": 0})
    assert accepted(replace(problem, no_swaps=False), schedule).warnings == ()


def test_the_search_agrees_with_trying_every_order():
    answers = []
    for seed in range(150):
        moves, room = random_turnover(Random(seed), "ABCDEF")
        answers.append(any(can_be_served(moves, room, order) for order in permutations(moves)))
        problem, schedule = turnover(moves, room)
        assert verify(problem, result_of(schedule)).valid == answers[-1], seed
    assert 20 < sum(answers) < 130


def ring(pairs):
    """Each pair swaps through the one store of X, and has to finish before the next begins."""
    moves = {f"A{n}": ({"X": 5}, {"Y": 5}) for n in range(pairs)}
    return moves | {f"B{n}": ({"Y": 5}, {"X": 5}) for n in range(pairs)}


def test_many_like_units_are_no_long_search():
    accepted(*turnover(ring(30), {"X": 5, "Y": 0}))
    rejected(*turnover(ring(30), {"X": 4, "Y": 4}), 9, "B9 swap their contents")


def test_a_search_that_is_cut_short_accepts_nothing(monkeypatch):
    monkeypatch.setattr(swaps, "_MOST_STATES", 2)
    rejected(*turnover(ring(5), {"X": 5, "Y": 0}), 9, "too many to find an order for")
