"""One batch of 100 kg, worth 100. Steam costs 0.3 and cooling water 0.1."""

import pytest
from support.replay import mode, plant, task
from support.solving import close_to, proves
from support.tiny_plants import cold, feed, heat, hot, vessel

from batchloom.plant import Measures, Temperatures


@pytest.mark.parametrize(
    ("measures", "sensible"),
    [(Measures(), 3), (Measures(energy="MJ"), 10.8), (Measures(mass="t", energy="MWh"), 3)],
)
def test_the_parts_of_a_duty_add_up_in_the_problems_measures(measures, sensible):
    # 10 fixed, 100 × 0.1, 20 for a full batch, and 100 kg × 3.6 × 30 K = 10,800 kJ.
    run = mode(min_batch=10, duty=10, duty_per_mass=0.1, duty_at_max_batch=20)
    warm = task("Warm", run, heating=Temperatures(inlet=20, outlet=50, cp=3.6))
    problem = plant(warm, heat=heat(), measures=measures, horizon=2)
    result = proves(problem, 100 - 0.3 * (40 + sensible))
    assert (result.totals.steam, result.totals.cooling) == close_to((40 + sensible, 0))


def test_a_fixed_duty_makes_a_small_batch_a_loss():
    # A batch earns its size − 30, so the last 25 kg are left.
    warm = cold(min_batch=10, duty=100, duty_per_mass=0)
    proves(plant(warm, heat=heat(), materials=[feed(125)]), 70)


def test_a_batch_has_one_partner_among_batches():
    # The hot batch has enough for both cold ones, but serves one: 300 − 10 − 30 + 50 × 0.4.
    colds = [cold(f"Cold {unit}", unit, duty_per_mass=0.5) for unit in "BC"]
    result = proves(plant(hot(), *colds, heat=heat(direct=True), horizon=2), 280)
    assert len(result.schedule.heat_matches) == 1


def test_a_batch_has_a_match_or_a_vessel_but_not_both():
    # The match saves 50 × 0.4. The vessel would save 90 × 0.1, and cannot take the rest as well.
    recovery = heat(vessel(start_temperature=20), direct=True)
    proves(plant(hot(), cold(duty_per_mass=0.5), heat=recovery, horizon=2), 200 - 25 + 20)
