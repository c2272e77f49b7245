"""Valid results with all that rule 9 adds to a schedule, for the tests of what is shown."""

from dataclasses import replace

from support.shown import ROOT, described

import batchloom
from batchloom import plant

COOL = "=<b>Cool"
CREW = "@<i>Crew"
LABELS = r"=Customer: <img src=x onerror=alert(1)>\x1b[2J; Route: North"  # as they are shown


def working_day():
    """Steps with heat partners, a silo that feeds a line, all kinds of changeover, and waste."""
    problem = batchloom.load(ROOT / "tests" / "data" / "working_day.yaml")
    fed = (
        plant.Discharge(material="Base", time=2, amount=60, to_batch="F1"),
        plant.Discharge(material="Base", time=4.5, amount=30, to_batch="F2"),
        plant.Discharge(material="Base", time=4.5, amount=10),
    )
    drawn = plant.Exchange(batch="R1", step="Heat", energy=30)
    schedule = plant.Schedule(
        length=12,
        batches=(
            plant.Batch(id="R1", task="React", unit="Reactor", start=0, end=4, size=100),
            plant.Batch(id="D1", task="Dry", unit="Dryer", start=1, end=4, size=100),
            plant.Batch(id="S1", task="Hold", unit="Silo", end=1, size=100, discharges=fed),
            plant.Batch(id="F1", task="Fill", unit="Line", start=2, end=4, size=60),
            plant.Batch(id="F2", task="Fill", unit="Line", start=4.5, end=6.5, size=30),
            plant.Batch(id="B1", task="Blend", unit="Reactor", start=9, end=10, size=100),
        ),
        heat_matches=(
            plant.HeatMatch(hot="R1", hot_step=COOL, cold="D1", cold_step="Warm", energy=60),
        ),
        vessels=(
            plant.VesselUse(name="Store", mass=1000, start_temperature=100, exchanges=(drawn,)),
        ),
        changeovers=(
            plant.ChangeoverRun(id="k0", unit="Line", start=-0.5, end=0.5),
            plant.ChangeoverRun(id="k1", unit="Reactor", next_batch="B1", start=8, end=9),
        ),
        washes=(
            plant.WashRun(batch="S1", start=7, end=8, fresh=40),
            plant.WashRun(batch="k1", start=8, end=9, fresh=15),
        ),
        water_transfers=(plant.WaterTransfer(from_wash="S1", to_wash="k1", amount=25),),
        shipments=(plant.Shipment(order="A", time=7),),
        missed_orders=("B",),
        waste=(plant.Waste(material="Base", time=4.5, amount=10),),
    )
    return problem, valid(problem, schedule)


def overrun():
    """The working day's plant, with a fact: a batch whose last step runs late, into downtime."""
    problem, _ = working_day()
    batch = {"id": "old", "task": "Dry", "unit": "Dryer", "start": -2, "end": 11, "size": 100}
    problem = replace(
        problem,
        units=(*problem.units[:3], plant.Unit(name="Line")),
        orders=(),
        fixed_batches=(plant.FixedBatch(**batch, output_factor=0.8),),
    )
    return problem, valid(problem, plant.Schedule(length=12, batches=(plant.Batch(**batch),)))


def still_feeding():
    """The working day's plant, at a time when the silo feeds a fill that is under way."""
    problem, _ = working_day()
    silo = {"id": "S1", "task": "Hold", "unit": "Silo", "start": -3, "size": 60}
    fill = {"id": "F1", "task": "Fill", "unit": "Line", "start": -1, "size": 60}
    problem = replace(
        problem,
        units=(*problem.units[:3], plant.Unit(name="Line")),
        orders=(),
        fixed_batches=(plant.FixedBatch(**silo, feeds=("F1",)), plant.FixedBatch(**fill)),
    )
    schedule = plant.Schedule(
        length=12,
        batches=(plant.Batch(**silo, end=-2), plant.Batch(**fill, end=1)),
        washes=(plant.WashRun(batch="S1", start=1, end=2, fresh=40),),
    )
    return problem, valid(problem, schedule)


def cycle_of_steps():
    """A cycle of 5 h, in which a step from 6 to 8 h is matched with one from 1 to 3 h."""
    problem, _ = working_day()
    again = plant.Changeover(from_task="React", to_task="React", duration=0.5)
    problem = plant.Problem(
        materials=problem.materials[:2],
        units=(plant.Unit(name="Reactor", changeovers=(again,)), plant.Unit(name="Dryer")),
        tasks=problem.tasks[:2],
        resources=(plant.Resource(name=CREW, capacity=1),),
        heat=replace(problem.heat, vessels=()),
        goal=plant.Goal(cycle=plant.CycleGoal(min_length=5, max_length=5)),
    )
    schedule = plant.Schedule(
        length=5,
        batches=(
            plant.Batch(id="R1", task="React", unit="Reactor", start=4, end=8, size=100),
            plant.Batch(id="D1", task="Dry", unit="Dryer", start=0, end=3, size=100),
        ),
        heat_matches=(
            plant.HeatMatch(hot="R1", hot_step=COOL, cold="D1", cold_step="Warm", energy=60),
        ),
    )
    return problem, valid(problem, schedule)


def valid(problem, schedule):
    result = described(problem, schedule)
    assert batchloom.verify(problem, result).violations == ()
    return result
