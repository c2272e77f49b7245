"""A hot and a cold batch earn 200, less 40 for utilities. Each kWh matched saves 0.4."""

import pytest
from support.replay import mode, plant, task
from support.solving import both_engines, proves, reaches
from support.tiny_plants import FROM_MID, INTO_MID, cold, heat, hot

from batchloom.plant import ForbiddenMatch


@both_engines
@pytest.mark.parametrize(("direct", "profit"), [(False, 160), (True, 200)])
def test_a_match_replaces_both_utilities(direct, profit, engine):
    reaches(plant(hot(), cold(), heat=heat(direct=direct), horizon=2), profit, engine=engine)


@pytest.mark.parametrize(
    ("giver", "taker", "energy"),
    [
        (hot(inlet=70), cold(inlet=60), 100),  # no room to spare, and none is needed
        (hot(inlet=69.9), cold(inlet=60), 0),
        (hot(inlet=100, outlet=60), cold(inlet=70), 50),  # 20 K of room in a fall of 40 K
        (hot(inlet=100), cold(inlet=70, outlet=150), 25),  # 20 K of room in a rise of 80 K
        (hot(inlet=100, outlet=90), cold(inlet=70, outlet=80), 100),
    ],
)
def test_temperatures_limit_a_match(giver, taker, energy):
    result = proves(plant(giver, taker, heat=heat(direct=True), horizon=2), 160 + 0.4 * energy)
    assert result.totals.steam == pytest.approx(100 - energy, abs=1e-3)


@pytest.mark.parametrize(("any_rate", "energy"), [(False, 50), (True, 100)])
def test_a_longer_batch_gives_only_its_share(any_rate, energy):
    # One hot batch of 4 h and two cold ones of 2 h earn 300 − 10 − 60.
    problem = plant(hot(duration=4), cold(), heat=heat(direct=True, any_rate=any_rate), horizon=4)
    proves(problem, 230 + 0.4 * energy)


@both_engines
def test_a_forbidden_match_leaves_the_next_best(engine):
    # Three batches earn 300 − 14 − 30, and the cold one gets the 40 kWh of the smaller giver.
    recovery = heat(
        direct=True, forbidden_matches=(ForbiddenMatch(hot_task="Hot", cold_task="Cold"),)
    )
    problem = plant(hot(), hot("Warm", "C", duty_per_mass=0.4), cold(), heat=recovery, horizon=2)
    reaches(problem, 256 + 16, engine=engine)


@pytest.mark.parametrize(("steam_price", "profit"), [(0.3, 220), (0.9, 190)])
def test_a_batch_waits_for_its_partner_where_that_pays(steam_price, profit):
    # The hot batch can only run from 1 to 4. Two cold batches start at 0 and 2, and earn
    # 300 − 10 − 200 × steam. A single one at 1 is matched in full, and earns 200. Mixing costs 10.
    mix = task("Mix", mode("C", duration=1, cost_per_mass=0.1), **INTO_MID)
    recovery = heat(direct=True, any_rate=True, steam_price=steam_price)
    problem = plant(mix, hot(duration=3, flow=FROM_MID), cold(), heat=recovery, horizon=4)
    proves(problem, profit)


@both_engines
def test_the_rate_limit_follows_a_duration_that_grows(engine):
    # The full hot batch takes 2 h, so half of its duty falls within a cold batch of 1 h.
    tasks = hot(duration=1, duration_per_mass=0.01), cold(duration=1)
    reaches(plant(*tasks, heat=heat(direct=True), horizon=2), 230 + 20, engine=engine)


def test_the_rate_limit_can_make_a_part_batch_best():
    # The hot batch is run only for its heat. It costs 0.4 s, and saves 0.9 s / (1 + s / 100),
    # which is best at s = 50, by 10. The two cold batches earn 200 − 160.
    flow = {"outputs": {"Waste": 1}}
    burner = hot(duration=1, duration_per_mass=0.01, cost_per_mass=0.3, flow=flow)
    problem = plant(burner, cold(duration=1), heat=heat(direct=True, steam_price=0.8), horizon=2)
    (match,) = reaches(problem, 50).schedule.heat_matches
    assert match.energy == pytest.approx(100 / 3, rel=0.01)
