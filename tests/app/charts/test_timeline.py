from dataclasses import replace

import pytest
from support import shown

from batchloom import plant
from batchloom.charts import style, wording
from batchloom.charts.timeline import Timeline
from batchloom.plant.operations import Operations, campaign_parts


def spans(timeline, name):
    return sorted((bar.start, bar.end) for bar in timeline.bars if bar.fill.name == name)


def test_a_running_plant_shows_waiting_washes_changeovers_and_downtime():
    problem, result = shown.running_plant()
    timeline = Timeline(Operations(problem, result.schedule))
    assert spans(timeline, "Waiting") == [(2, 3)]
    assert spans(timeline, "Wash") == [(3, 3.5), (6, 6.5)]
    assert spans(timeline, "Changeover") == [(2, 3)]
    assert spans(timeline, "Downtime") == [(8, 10)]  # cut off at the horizon


def test_a_cycle_wraps_its_batches_washes_and_load():
    problem, result = shown.wrapped_cycle()
    timeline = Timeline(Operations(problem, result.schedule))
    assert spans(timeline, "React") == [(0, 1), (2, 3)]
    assert spans(timeline, "Wash") == [(1, 1.5)]
    assert {bar.label[0] for bar in timeline.bars if bar.fill.name == "Dry"} == {"Dry …", "… Dry"}
    load = shown.heat_strips(problem, result)["Steam"]  # 40 kWh over 2 h
    assert (load.times, load.values) == ((0, 1, 2, 3), (20, 0, 20, 20))


def test_a_batch_under_way_is_drawn_from_time_zero_and_uses_no_feed():
    problem = shown.two_step_plant(plant.Goal(max_profit=plant.MaxProfit(horizon=4)))
    running = {"id": "old", "task": "Dry", "unit": "Dryer", "start": -1.5, "size": 100}
    problem = replace(problem, fixed_batches=(plant.FixedBatch(**running),))
    schedule = plant.Schedule(length=4, batches=(plant.Batch(end=0.5, **running),))
    result = shown.described(problem, schedule)
    schedule = result.schedule
    assert spans(Timeline(Operations(problem, schedule)), "Dry") == [(0, 0.5)]
    assert shown.heat_strips(problem, result)["Steam"].values == (50, 0, 0)  # 100 kWh over 2 h
    made, used = Operations(problem, schedule).made_and_used()
    assert (made["Powder"], used["Feed"]) == (100, 0)


@pytest.mark.parametrize("name", ["kondili-12h-storage", "kondili-rate", "multi-cycle-shared"])
def test_every_flow_has_its_arrow_and_the_load_adds_up_to_the_account(name):
    problem, result = shown.reference(name)
    schedule = result.schedule
    strokes = [arrow.stroke for arrow in Timeline(Operations(problem, schedule)).arrows]
    assert strokes.count(style.MATCH) == len(schedule.heat_matches)
    assert strokes.count(style.VESSEL_EXCHANGE) == sum(len(v.exchanges) for v in schedule.vessels)
    assert strokes.count(style.WATER_REUSE) == len(schedule.water_transfers)

    cooling = shown.heat_strips(problem, result)["Cooling"]
    steps = zip(cooling.times, cooling.times[1:], cooling.values, strict=False)
    area = sum((end - start) * value for start, end, value in steps)
    restoring = sum(vessel.cooling for vessel in schedule.vessels)
    assert area + restoring == pytest.approx(result.totals.cooling, rel=1e-4)


def test_heat_arrows_run_from_hot_batches_and_to_cold_ones():
    problem, result = shown.reference("kondili-12h-storage")
    timeline = Timeline(Operations(problem, result.schedule))
    vessel = timeline.rows.index("Vessel")
    arrows = sorted(timeline.arrows, key=lambda arrow: arrow.time)
    charging = [a.to_row == vessel for a in arrows if a.stroke == style.VESSEL_EXCHANGE]
    assert charging == [False, False, True, True]  # two of Reaction2, then two of Reaction3


def test_a_campaign_has_three_parts():
    parts = campaign_parts(shown.campaign(12)[1])
    assert [(part.name, part.start, part.end) for part in parts] == [
        ("Start-up", 0, 3),
        ("2 × cycle of 3 h", 3, 9),
        ("Shut-down", 9, 12),
    ]


@pytest.mark.parametrize(
    ("value", "text"),
    [(1200.0, "1,200"), (0.000456, "0.00046"), (-1e-9, "0"), (33.333, "33.33"), (-0.5, "-0.5")],
)
def test_numbers_keep_the_digits_that_matter(value, text):
    assert wording.number(value) == text
