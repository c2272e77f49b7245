"""What is shown of random plants under rules 9 and 10 agrees with the verifier's account."""

from bisect import bisect_right
from itertools import pairwise

import pytest
from support import shown

import batchloom
from batchloom.charts import style
from batchloom.charts.colouring import colourings
from batchloom.charts.overview import overview_tables
from batchloom.charts.schedule_tables import schedule_tables
from batchloom.charts.strips import resource_strips
from batchloom.charts.timeline import Timeline
from batchloom.integration_levels import integration_levels
from batchloom.plant.integration import unlinked
from batchloom.plant.occupation import Activity, unit_hours
from batchloom.plant.operations import Operations
from batchloom.plant.problem import is_fact
from batchloom.plant.verifier import verify_schedule
from benchmarks.planted import planted


@pytest.fixture(scope="module")
def plans():
    plants = [planted(seed, rule9=True) for seed in range(30)]
    plants += [planted(seed, rule9=seed % 2 == 0, rule10=True) for seed in range(30)]
    return [
        (each.problem, shown.described(each.problem, each.schedule, each.campaign))
        for each in plants
    ]


def test_the_account_adds_up_and_every_table_is_whole(plans):
    for problem, result in plans:
        operations = Operations(problem, result.schedule)
        account, *others = overview_tables(operations, result) + schedule_tables(operations)
        *items, profit = (float(row[-1].replace(",", "")) for row in account.rows)
        assert sum(items) == pytest.approx(profit, abs=0.06), problem.name
        assert all(len(row) == len(table.headers) for table in others for row in table.rows)


def test_the_bars_of_a_unit_do_not_overlap(plans):
    for problem, result in plans:
        timeline = Timeline(Operations(problem, result.schedule))
        bars = [bar for bar in timeline.bars if bar.fill.name != "Downtime"]
        lanes = sorted((b.row, b.fill.drop, b.start, b.end) for b in bars)
        for earlier, later in pairwise(lanes):
            if earlier[:2] == later[:2] and later[0] < len(problem.units):
                assert later[2] > earlier[3] - 1e-4, problem.name


def test_the_hours_of_a_unit_add_up_and_agree_with_its_bars(plans):
    for problem, result in plans:
        operations = Operations(problem, result.schedule)
        timeline = Timeline(operations, colourings(operations)[0])
        for row, unit in enumerate(unit_hours(operations)):
            assert sum(unit.hours.values()) == pytest.approx(result.schedule.length), problem.name
            for activity, fills in (
                (Activity.RUNNING, timeline.colouring.fills),
                (Activity.WASHING, [style.WASH]),
                (Activity.HOLDING, [style.WAITING, style.FEEDING]),
            ):
                drawn = [b.end - b.start for b in timeline.bars if b.row == row and b.fill in fills]
                assert unit.hours[activity] == pytest.approx(sum(drawn), abs=1e-3), problem.name


def test_resources_are_drawn_within_their_capacity_and_at_their_cost(plans):
    for problem, result in plans:
        strips = resource_strips(Operations(problem, result.schedule), result.profiles)
        cost = 0
        for resource, strip in zip(problem.resources, strips, strict=True):
            limit = strip.changing_limit
            for (start, end), held in zip(pairwise(strip.times), strip.values, strict=False):
                cost += (end - start) * held * resource.price
                capacity = limit.values[bisect_right(limit.times, (start + end) / 2) - 1]
                assert held < capacity + 1e-4 or any(map(is_fact, problem.fixed_batches))
        if not any(resource.levels for resource in problem.resources):
            assert cost == pytest.approx(result.totals.resource_cost, abs=1e-3), problem.name


def test_the_dispatch_list_adds_up(plans, tmp_path):
    for problem, result in plans:
        rows = shown.exported_rows(tmp_path, problem, result)
        mass, energy = problem.measures.mass, problem.measures.energy
        for name, measure in (("steam", energy), ("cooling", energy), ("fresh_water", mass)):
            listed = sum(float(row[f"{name}_{measure}"] or 0) for row in rows)
            assert listed == pytest.approx(getattr(result.totals, name), abs=1e-6), problem.name


def test_every_level_of_integration_is_a_valid_problem(plans):
    for problem, _ in plans:
        for level in integration_levels(problem).values():
            assert batchloom.check(level).faults == (), problem.name


def test_the_loads_are_drawn_within_their_limits_and_add_up(plans):
    for problem, result in plans:
        strips = shown.heat_strips(problem, result)
        for utility in ("steam", "cooling"):
            names = utility.title(), f"{utility.title()}, own price"
            area = 0
            for strip in (strips[name] for name in names if name in strips):
                steps = zip(pairwise(strip.times), strip.values, strict=False)
                area += sum((end - start) * value for (start, end), value in steps)
                if not any(map(is_fact, problem.fixed_batches)):
                    assert all(max(strip.values) < 1.001 * top + 1e-4 for top in strip.limits)
            taken = sum(getattr(batch, utility) for batch in result.schedule.batches)
            assert area == pytest.approx(taken, rel=1e-4, abs=1e-4), problem.name


def test_a_schedule_without_its_links_breaks_at_most_a_peak_limit(plans):
    for problem, result in plans:
        for name, level in integration_levels(problem).items():
            if name != "storage" and not problem.goal.campaign:
                verdict = verify_schedule(level, unlinked(level, result.schedule))
                assert all("the load on" in each.message for each in verdict.violations)
