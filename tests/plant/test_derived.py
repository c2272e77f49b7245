import pytest
from support.replay import NAMES, batch, changed, plan, plant, reference

from batchloom.plant import Status
from batchloom.plant.derived import describe
from batchloom.plant.findings import InputError
from batchloom.plant.verifier import verify


@pytest.mark.parametrize("name", NAMES)
def test_the_parts_add_up_to_the_totals(name):
    problem, given = reference(name)
    result = describe(problem, given.schedule)
    assert result.status is Status.UNSPECIFIED
    assert verify(problem, result).valid
    users = result.schedule.batches + result.schedule.vessels
    assert sum(each.steam for each in users) == pytest.approx(given.totals.steam, abs=1e-3)
    assert sum(each.cooling for each in users) == pytest.approx(given.totals.cooling, abs=1e-3)
    assert describe(problem, result.schedule) == result


def test_washes_vessels_and_tanks_are_described():
    problem, given = reference("kondili-12h-storage")
    result = describe(problem, given.schedule)
    # b3's 9 g of C1 in 120 kg are 75 ppm, and b4 adds 4 g to the 113.86 kg that it takes over.
    giver, taker = result.schedule.washes[1:3]
    assert (giver.water, giver.effluent) == pytest.approx((120, 120 - 113.8598931))
    assert (taker.inlet["C1"], taker.outlet["C1"]) == pytest.approx((75, 75 + 4000 / 113.8598931))
    # The vessel gives 160 kWh and gets 140 kWh back.
    (vessel,) = result.schedule.vessels
    fall = 20 * 3600 / (4.2 * vessel.mass)
    assert vessel.end_temperature == pytest.approx(vessel.start_temperature - fall)
    (temperature,) = result.profiles.vessel_temperatures
    assert temperature.times == (0, 2, 4, 4.25, 6.25, 8, 9, 10, 12)
    (tank,) = result.profiles.tank_levels
    assert tank.times == (0, 6.5, 7.75, 9, 10)
    assert tank.values == pytest.approx((0, 81.3559211, 0, 33.6150769, 0))


def test_a_stock_profile_holds_each_level_until_the_next():
    (product,) = describe(plant(), plan(batch("a", 1), batch("b", 3, size=50))).profiles.stocks
    assert (product.name, product.times, product.values) == ("Product", (0, 3, 5), (0, 100, 150))


def test_a_schedule_that_cannot_be_replayed_is_bad_input():
    with pytest.raises(InputError, match="no task 'Boil'"):
        describe(plant(), changed(plan(batch("a", 1)), "batches", task="Boil"))
