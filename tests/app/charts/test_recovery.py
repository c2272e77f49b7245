from support import shown
from support.recovering import FILTER, STORE, meeting_twice, recovering_day

from batchloom.charts import style
from batchloom.charts.timeline import Timeline
from batchloom.plant.operations import Operations


def timeline_of(problem, result):
    return Timeline(Operations(problem, result.schedule))


def bars(timeline, fill):
    return sorted((timeline.rows[b.row], b.start, b.end) for b in timeline.bars if b.fill == fill)


def test_an_overlapping_match_is_drawn_where_it_happens():
    timeline = timeline_of(*recovering_day())
    assert bars(timeline, style.MATCHED) == [("A", 1, 2), ("B", 1, 2)]
    assert [arrow.time for arrow in timeline.arrows if arrow.stroke == style.MATCH] == [1.1]


def test_batches_that_meet_twice_in_a_cycle_are_drawn_so():
    timeline = timeline_of(*meeting_twice())
    assert bars(timeline, style.MATCHED)[:2] == [("A", 0, 1), ("A", 2.5, 3)]
    assert [arrow.details[0] for arrow in timeline.arrows] == ["30 kWh", "15 kWh"]


def test_a_regenerator_has_a_row_between_its_tanks():
    timeline = timeline_of(*recovering_day())
    assert timeline.rows[3:] == [STORE, "Used", FILTER, "Clean"]
    assert bars(timeline, style.REGENERATING) == [(FILTER, 0, 0.5), (FILTER, 3, 5)]
    arrows = [(a.time, a.from_row, a.to_row) for a in timeline.arrows]
    assert [arrow for arrow in arrows if 5 in arrow[1:]] == [(3, 4, 5), (5, 5, 6)]


def test_the_load_is_drawn_against_its_limit_with_its_tariff():
    strips = shown.heat_strips(*recovering_day())
    assert list(strips) == [STORE, "Steam", "Steam price", "Cooling", "Cooling, own price"]
    steam, price = strips["Steam"], strips["Steam price"]
    assert (steam.times, steam.values) == ((0, 1, 2, 3, 8, 10), (0, 10, 50, 0, 50, 50))
    assert (steam.limits, strips["Cooling"].limits) == ((60,), ())
    assert (price.times, price.values) == ((0, 2.5, 10), (0.5, 1, 1))
    assert max(strips["Cooling"].values) == max(strips["Cooling, own price"].values) == 50
