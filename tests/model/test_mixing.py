"""Following water through washes and tanks, and mending transfers that cannot be made."""

import pytest
from support.replay import RINSE, mode, plant, task
from support.tiny_plants import FIRST_RINSE, water

from batchloom.model.mixing import Mixing
from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Run, Structure, TankState, Transfer
from batchloom.plant import Tank


def through_a_tank(transfers, capacity=500, start=TankState(0.0, {}), fresh=0.0):  # noqa: B008
    """A wash gives 100 kg at 50 ppm at hour 3. Another, at hour 4, may take up to 50 ppm."""
    problem = plant(
        task("Clean", mode("A", wash=FIRST_RINSE)),
        task("Dirty", mode("B", wash=RINSE)),
        water=water(Tank(name="Tank", capacity=capacity)),
    )
    runs = Run(0, 0, 2, 100, (), 2, 3, fresh=100), Run(1, 2, 4, 100, (), 4, 5, fresh=fresh)
    return Mixing(CompiledPlant(problem), Structure(10, runs, transfers, tanks=(start,)))


def moved(structure):
    return {transfer[:3]: pytest.approx(transfer.amount) for transfer in structure.transfers}


IN, OUT = (0, None, 0), (None, 1, 0)


def test_an_inflow_mixes_with_what_the_tank_holds():
    # 100 kg at 10 ppm and 100 kg at 50 ppm give 30 ppm; 10 g in 200 kg adds 50 ppm.
    transfers = Transfer(*IN, 100), Transfer(*OUT, 200)
    mixing = through_a_tank(transfers, start=TankState(100, {"Salt": 10})).follow()
    assert mixing.outlets[1] == {"Salt": pytest.approx(80)}


def test_fresh_water_replaces_what_the_tank_cannot_hold():
    mended = through_a_tank((Transfer(*IN, 100), Transfer(*OUT, 100)), 60, fresh=100).mended()
    assert moved(mended) == {IN: 60, OUT: 60}
    assert mended.runs[1].fresh == pytest.approx(140)


def test_fresh_water_replaces_what_is_too_dirty():
    # The tank mixes to 100 ppm, of which half a wash's 200 kg may be.
    transfers = Transfer(*IN, 100), Transfer(*OUT, 200)
    mended = through_a_tank(transfers, start=TankState(100, {"Salt": 150})).mended()
    assert moved(mended) == {IN: 100, OUT: 100}
    assert mended.runs[1].fresh == pytest.approx(100)
