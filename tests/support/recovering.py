"""Valid results with all that rule 10 adds to a schedule, for the tests of what is shown."""

from dataclasses import replace

from support.replay import RINSE, batch, cycle, mode, plan, task
from support.replay import plant as tiny_plant
from support.working_day import valid

from batchloom import plant

FILTER = "=<b>Filter"
STORE = "<img src=x onerror=alert(1)>"


def recovering_day():
    """An overlapping match, a tariff, a limit, a vessel that leaks and costs, and a regenerator.

    Each batch has 100 kWh in 2 h. H1 gives C1 40 kWh from 1 to 2 h, and H2 gives the vessel 50.
    Steam costs 0.5, and 1 from 2.5 h on: C1 takes 10 kWh, then 25 and 25, and C2 100, for 142.50.
    Cooling: 60 + 50 kWh at 0.1, and 100 kWh for the chiller at its own 0.3, for 41.
    The vessel costs 1000 kg × 10 h × 0.001, and the filter 100 kg × 0.02.
    """
    full = {"duty_at_max_batch": 100}
    vessel = plant.Vessel(
        name=STORE,
        cp=3.6,
        max_mass=1000,
        min_temperature=20,
        max_temperature=100,
        start_temperature=20,
        loss_rate=0.1,
        cost_per_mass_hour=0.001,
    )
    regenerator = plant.Regenerator(
        name=FILTER,
        from_tank="Used",
        to_tank="Clean",
        rate=50,
        removal={"Salt": 0.9},
        cost_per_mass=0.02,
        running=plant.RunningRegeneration(start=-0.5, amount=50, outlet={"Salt": 10}),
    )
    problem = tiny_plant(
        task("React", mode("A", wash=RINSE, **full), cooling=plant.Temperatures(inlet=120)),
        task("Dry", mode("B", **full), heating=plant.Temperatures(inlet=60)),
        task("Chill", mode("C", **full), cooling=plant.Temperatures(inlet=5, price=0.3)),
        calendars=(plant.Calendar(name="Dear", closed=(plant.Downtime(start=0, end=2.5),)),),
        heat=plant.Heat(
            steam_price=0.5,
            cooling_price=0.1,
            min_approach=10,
            direct=True,
            overlapping=True,
            max_steam=60,
            tariffs=(plant.Tariff(calendar="Dear", steam_price=1),),
            vessels=(vessel,),
        ),
        water=plant.Water(
            tanks=tuple(plant.Tank(name=name, capacity=100) for name in ("Used", "Clean")),
            regenerators=(regenerator,),
        ),
    )
    charge = plant.Exchange(batch="H2", energy=50)
    schedule = plan(
        batch("H1", 0, "React"),
        batch("C1", 1, "Dry", "B"),
        batch("H2", 4, "React"),
        batch("K1", 4, "Chill", "C"),
        batch("C2", 8, "Dry", "B"),
        heat_matches=(plant.HeatMatch(hot="H1", cold="C1", energy=40),),
        vessels=(
            plant.VesselUse(name=STORE, mass=1000, start_temperature=20, exchanges=(charge,)),
        ),
        washes=(
            plant.WashRun(batch="H1", start=2, end=3, fresh=100),
            plant.WashRun(batch="H2", start=6, end=7, fresh=10),
        ),
        water_transfers=(
            plant.WaterTransfer(from_wash="H1", to_tank="Used", amount=100),
            plant.WaterTransfer(from_tank="Clean", to_wash="H2", amount=100),
        ),
        regenerations=(plant.Regeneration(regenerator=FILTER, start=3, end=5, amount=100),),
    )
    return problem, valid(problem, schedule)


def meeting_twice():
    """A cycle of 4 h, in which H runs from 0 to 3 h and C from 2.5 to 5 h: they share 1.5 h."""
    problem = tiny_plant(
        task(
            "React",
            mode("A", duration=3, duty_at_max_batch=90),
            cooling=plant.Temperatures(inlet=120),
        ),
        task(
            "Dry",
            mode("B", duration=2.5, duty_at_max_batch=75),
            heating=plant.Temperatures(inlet=60),
        ),
        heat=plant.Heat(direct=True, overlapping=True),
        goal=cycle(4),
    )
    schedule = plan(batch("H", 0, "React", hours=3), batch("C", 2.5, "Dry", "B", hours=2.5))
    match = plant.HeatMatch(hot="H", cold="C", energy=45)
    return problem, valid(problem, replace(schedule, length=4, heat_matches=(match,)))
