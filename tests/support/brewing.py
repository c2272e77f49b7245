"""A small brewery and two valid plans for it, for the tests of what a planner is shown.

Wort is brewed in a kettle that is closed from 10 to 24 h, and fermented into ale or stout.
Time 0 is Monday 1 March 2027, 06:00 in Berlin.
"""

from dataclasses import replace
from datetime import UTC, datetime

from support.working_day import valid

from batchloom import plant

ODD_ORDER = "<b>A&1"


def brewery():
    def ferment(beer):
        mode = plant.Mode(unit="Tanks", max_batch=10, duration=20, wash=plant.Wash(duration=2))
        return plant.Task(
            name=f"Ferment {beer}", inputs={"Wort": 1}, outputs={beer: 1}, modes=(mode,)
        )

    brew = plant.Task(
        name="Brew",
        inputs={"Malt": 1},
        outputs={"Wort": 0.4, "Spent grain": 0.6},
        modes=(plant.Mode(unit="Kettle", max_batch=25, duration=4),),
    )
    return plant.Problem(
        name="Small brewery",
        materials=(
            plant.Material(name="Malt", unlimited=True),
            plant.Material(name="Wort"),
            plant.Material(name="Spent grain"),
            plant.Material(name="Ale", price=10, initial=1),
            plant.Material(name="Stout", price=10),
        ),
        units=(
            plant.Unit(name="Kettle", downtime=(plant.Downtime(start=10, end=24),)),
            plant.Unit(name="T1", group="Tanks"),
            plant.Unit(name="T2", group="Tanks"),
        ),
        tasks=(brew, ferment("Ale"), ferment("Stout")),
        orders=(
            plant.Order(id="Stock", material="Ale", amount=1, due=2),
            plant.Order(
                id=ODD_ORDER, material="Ale", amount=10, due=30, late_cost=1, labels={"Pub": "Swan"}
            ),
            plant.Order(id="Late", material="Stout", amount=10, due=1, late_cost=0.1),
            plant.Order(id="Big", material="Stout", amount=99, due=60, missed_cost=5),
            plant.Order(id="Next", material="Ale", amount=5, due=200),
        ),
        goal=plant.Goal(max_profit=plant.MaxProfit(horizon=80)),
        start_time=datetime(2027, 3, 1, 5, tzinfo=UTC),
        time_zone="Europe/Berlin",
    )


def plan(problem, batches, ale_ships):
    """`batches` has the id, task, unit, start and size of each."""
    runs = tuple(
        plant.Batch(
            id=name, task=task, unit=unit, start=t, end=t + (4 if task == "Brew" else 20), size=size
        )
        for name, task, unit, t, size in batches
    )
    washes = (
        plant.WashRun(batch=b.id, start=b.end, end=b.end + 2) for b in runs if b.unit[0] == "T"
    )
    times = {"Stock": 2, ODD_ORDER: ale_ships, "Late": 28}
    schedule = plant.Schedule(
        length=80,
        batches=runs,
        washes=tuple(washes),
        shipments=tuple(plant.Shipment(order=name, time=time) for name, time in times.items()),
        missed_orders=("Big",),
    )
    return valid(problem, schedule)


def monday():
    """A brew of ale, one of stout that is 27 h late, and wort that nothing draws."""
    batches = (
        ("w1", "Brew", "Kettle", 0, 25),
        ("ale", "Ferment Ale", "T1", 4, 10),
        ("w2", "Brew", "Kettle", 4, 25),
        ("stout", "Ferment Stout", "T2", 8, 10),
        ("spare", "Brew", "Kettle", 40, 20),
    )
    return brewery(), plan(brewery(), batches, 30)


def replanned():
    """The ale is brewed a day later and released from its freeze, and the spare wort is dropped."""
    batches = (
        ("w2", "Brew", "Kettle", 4, 25),
        ("stout", "Ferment Stout", "T2", 8, 10),
        ("w1", "Brew", "Kettle", 24, 25),
        ("ale", "Ferment Ale", "T1", 28, 10),
    )
    fixed = {"task": "Brew", "unit": "Kettle", "size": 25, "frozen": True}
    frozen = plant.FixedBatch(id="w2", start=4, **fixed), plant.FixedBatch(id="w1", **fixed)
    result = plan(brewery(), batches, 48)
    problem = replace(brewery(), fixed_batches=frozen)
    result = valid(problem, replace(result.schedule, released=("w1",)))
    return problem, replace(result, move_cost=30)
