"""Tiny plants and schedules for rule 10, shared by the tests of the verifier and of `advance`."""

from dataclasses import replace

from support.replay import batch, mode, plan, plant, task

from batchloom.plant import (
    Contaminant,
    Exchange,
    Heat,
    HeatMatch,
    Tank,
    Temperatures,
    Vessel,
    VesselUse,
    Wash,
    WashRun,
    Water,
    WaterTransfer,
)
from batchloom.plant.problem import Regenerator
from batchloom.plant.result import Regeneration

# With cp = 3.6, the vessel's 1000 kg take 1 kWh a kelvin.
VESSEL = Vessel(name="V", cp=3.6, min_mass=500, max_mass=1000, max_temperature=200)
HOT, COLD = Temperatures(inlet=100), Temperatures(inlet=40)


def heated(*vessels, hot=HOT, cold=COLD, **heat):
    """Hot gives 40 kWh at 100 °C in 2 h, and Cold takes 60 kWh at 40 °C in 4 h."""
    return plant(
        task("Hot", mode("A", duty_at_max_batch=40), cooling=hot),
        task("Cold", mode("B", duration=4, duty_per_mass=0.6), heating=cold),
        heat=Heat(**{"direct": True, "min_approach": 10, "vessels": vessels, **heat}),
    )


def pair(hot=0, cold=0, energy=None, **fields):
    """Batches h and c with these starts, matched if there is an energy."""
    if energy is not None:
        fields["heat_matches"] = (HeatMatch(hot="h", cold="c", energy=energy),)
    return plan(batch("h", hot, "Hot"), batch("c", cold, "Cold", "B", hours=4), **fields)


def stored(start, mass=1000, **energies):
    exchanges = tuple(Exchange(batch=name, energy=energy) for name, energy in energies.items())
    return (VesselUse(name="V", mass=mass, start_temperature=start, exchanges=exchanges),)


FILTER = Regenerator(
    name="R", from_tank="Used", to_tank="Clean", rate=50, removal={"Salt": 0.75}, cost_per_mass=0.1
)


def filtered(used=0, **regenerator):
    """A wash adds 100 ppm of Salt and of Oil to 100 kg. R takes 75% of the Salt out of 50 kg/h."""
    soils = (
        Contaminant(name="Salt", load=10, max_inlet=25, max_outlet=125),
        Contaminant(name="Oil", load=10, max_inlet=400, max_outlet=500),
    )
    dirt = {"Salt": 100, "Oil": 100} if used else {}
    tanks = (
        Tank(name="Used", capacity=200, start_amount=used, start_concentration=dirt),
        Tank(name="Clean", capacity=100),
    )
    water = Water(tanks=tanks, regenerators=(replace(FILTER, **regenerator),))
    return plant(task("Make", mode(wash=Wash(duration=1, contaminants=soils))), water=water)


def run(start, amount=100, hours=None):
    end = start + (amount / FILTER.rate if hours is None else hours)
    return Regeneration(regenerator="R", start=start, end=end, amount=amount)


def washes_with(*runs, second=5):
    """Wash a fills Used at 3 h, and wash b takes all of its water from Clean at `second`."""
    return plan(
        batch("a", 0),
        batch("b", second - 2),
        washes=(
            WashRun(batch="a", start=2, end=3, fresh=100),
            WashRun(batch="b", start=second, end=second + 1),
        ),
        water_transfers=(
            WaterTransfer(from_wash="a", to_tank="Used", amount=100),
            WaterTransfer(from_tank="Clean", to_wash="b", amount=100),
        ),
        regenerations=runs,
    )
