"""Problems with valid results, for the tests of what the product shows and exports."""

import csv
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from lxml import etree

import batchloom
from batchloom import plant
from batchloom.charts import strips
from batchloom.plant.derived import describe
from batchloom.plant.operations import Operations

ROOT = Path(__file__).parents[2]

# Markup for HTML, the terminal, Matplotlib and spreadsheets, and a code that clears the screen.
HOT_TASK = "</script><img src=x onerror=alert(1)>"
COLD_TASK = "_[bold]$x^2$ & Rührkessel"
HOT_UNIT = "=1+1"
COLD_UNIT = "<b>Vat</b>\x1b[2J"


def reference(name):
    """An example plant and its reference schedule."""
    problem = batchloom.load(ROOT / "examples" / f"{name}.yaml")
    stored = batchloom.load_result(ROOT / "tests" / "data" / "schedules" / f"{name}.json")
    return problem, described(problem, stored.schedule)


def described(problem, schedule, campaign=None):
    return replace(describe(problem, schedule, campaign), status=plant.Status.FEASIBLE)


def saved(folder, problem, result):
    """The paths of both as files."""
    batchloom.save(problem, folder / "plant.json")
    batchloom.save_result(result, folder / "result.json")
    return str(folder / "plant.json"), str(folder / "result.json")


def exported_rows(folder, problem, result):
    batchloom.export(problem, result, folder / "list.csv")
    with open(folder / "list.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def exported_xml(folder, problem, result):
    batchloom.export(problem, result, folder / "plan.xml")
    return etree.parse(folder / "plan.xml")


def heat_strips(problem, result):
    found = strips.heat_strips(Operations(problem, result.schedule), result.profiles)
    return {strip.name: strip for strip in found}


def two_step_plant(goal, hot="React", cold="Dry", reactor="Reactor", dryer="Dryer"):
    """A hot and a cold task of 2 h, each with 100 kWh at its full 100 kg; the hot one is washed.

    A full batch of each earns 100; steam costs 0.5 and cooling 0.1 a kWh, and water is free.
    """
    full = {"max_batch": 100, "duration": 2, "duty_at_max_batch": 100}
    dirt = plant.Contaminant(name="Dirt", load=5, max_outlet=100)
    wash = plant.Wash(duration=0.5, contaminants=(dirt,))
    return plant.Problem(
        name="two steps",
        materials=(
            plant.Material(name="Feed", unlimited=True),
            plant.Material(name="Resin", price=1, may_wait_in_unit=True),
            plant.Material(name="Powder", price=1),
        ),
        units=(plant.Unit(name=reactor), plant.Unit(name=dryer)),
        tasks=(
            plant.Task(
                name=hot,
                inputs={"Feed": 1},
                outputs={"Resin": 1},
                cooling=plant.Temperatures(inlet=120),
                modes=(plant.Mode(unit=reactor, wash=wash, **full),),
            ),
            plant.Task(
                name=cold,
                inputs={"Feed": 1},
                outputs={"Powder": 1},
                heating=plant.Temperatures(inlet=60),
                modes=(plant.Mode(unit=dryer, **full),),
            ),
        ),
        heat=plant.Heat(steam_price=0.5, cooling_price=0.1, min_approach=10, direct=True),
        goal=goal,
    )


def pairs(problem, starts, length):
    """A hot and a cold batch at each start, matched for 60 kWh, and the wash."""
    hot, cold = problem.tasks
    batches = [
        plant.Batch(
            id=f"{letter}{n}", task=task.name, unit=task.modes[0].unit, start=t, end=t + 2, size=100
        )
        for n, t in enumerate(starts)
        for letter, task in (("H", hot), ("C", cold))
    ]
    return plant.Schedule(
        length=length,
        batches=tuple(batches),
        heat_matches=tuple(
            plant.HeatMatch(hot=f"H{n}", cold=f"C{n}", energy=60) for n in range(len(starts))
        ),
        washes=tuple(
            plant.WashRun(batch=f"H{n}", start=t + 2, end=t + 2.5, fresh=50)
            for n, t in enumerate(starts)
        ),
    )


def campaign(horizon):
    """One pair to start up, cycles of 3 h, and one pair to shut down."""
    goal = plant.Goal(campaign=plant.CampaignGoal(horizon=horizon, min_cycle=3, max_cycle=3))
    problem = two_step_plant(goal)
    repeats = horizon // 3 - 2
    cycle = plant.Campaign(cycle=pairs(problem, [0], 3), repeats=repeats, first_cycle_start=3)
    return problem, described(problem, pairs(problem, range(0, horizon, 3), horizon), cycle)


def wrapped_cycle():
    """A cycle of 3 h whose batches run from 2 h to 4 h."""
    problem = two_step_plant(plant.Goal(cycle=plant.CycleGoal(min_length=3, max_length=3)))
    return problem, described(problem, pairs(problem, [2], 3))


def running_plant():
    """Awkward names, downtime, a changeover and waiting, on the night that Berlin's clocks go on.

    Time 0 is 00:00 CET, and 2 h later it is 03:00 CEST.
    """
    goal = plant.Goal(max_profit=plant.MaxProfit(horizon=10))
    problem = two_step_plant(goal, HOT_TASK, COLD_TASK, HOT_UNIT, COLD_UNIT)
    dryer = plant.Unit(
        name=COLD_UNIT,
        downtime=(plant.Downtime(start=8, end=12),),
        changeovers=(plant.Changeover(from_task=COLD_TASK, to_task=COLD_TASK, duration=1),),
    )
    problem = replace(
        problem,
        name=HOT_TASK,
        units=(problem.units[0], dryer),
        start_time=datetime(2027, 3, 27, 23, tzinfo=UTC),
        time_zone="Europe/Berlin",
    )
    schedule = pairs(problem, [0, 4], 10)
    late = (plant.Discharge(material="Resin", time=3, amount=100),)
    schedule = replace(
        schedule,
        batches=(replace(schedule.batches[0], discharges=late), *schedule.batches[1:]),
        washes=(replace(schedule.washes[0], start=3, end=3.5), schedule.washes[1]),
    )
    return problem, described(problem, schedule)
