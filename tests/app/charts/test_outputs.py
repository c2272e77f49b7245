from dataclasses import replace
from xml.etree import ElementTree

import pytest
from support import shown
from support.working_day import COOL, working_day

import batchloom
from batchloom import plant


def texts(chart):
    return [node.text for node in ElementTree.fromstring(chart.svg).iterfind(".//{*}text")]


def test_the_svg_names_rows_sizes_and_arrows():
    chart = batchloom.gantt(*shown.reference("kondili-12h-storage"))
    expected = {"Reactor1", "Tank", "152.8 kg", "+70 kWh", "Wash", "Heat match", "Water reuse"}
    assert expected <= set(texts(chart))
    assert chart._repr_svg_() == chart.svg


def test_names_stay_text_in_the_svg_and_dates_are_local():
    found = texts(batchloom.gantt(*shown.running_plant()))
    assert {shown.HOT_TASK, "=1+1", r"<b>Vat</b>\x1b[2J"} <= set(found)
    assert found.count(shown.COLD_TASK) == 2
    assert {"Resin", "Powder"} <= set(found)  # the legend has the products
    assert {"01:00", "03:00", "11:00"} <= set(found)
    assert "02:00" not in found


def test_a_window_of_a_long_campaign_is_drawn_in_detail():
    problem, result = shown.campaign(900)
    assert "300 arrows left out" in texts(batchloom.gantt(problem, result))
    found = texts(batchloom.gantt(problem, result, start=891))
    assert found.count("100 kg") == 6
    assert {"Shut-down", "298 × cycle of 3 h", "Heat match"} <= set(found)


@pytest.mark.parametrize("window", [{"start": 3}, {"start": 2, "end": 1}, {"end": float("nan")}])
def test_an_empty_window_is_refused(window):
    with pytest.raises(batchloom.InputError, match="before the end"):
        batchloom.gantt(*shown.wrapped_cycle(), **window)


def test_a_schedule_without_batches_is_drawn(tmp_path):
    problem = shown.two_step_plant(plant.Goal(max_profit=plant.MaxProfit(horizon=1)))
    result = shown.described(problem, plant.Schedule(length=1))
    batchloom.report(problem, result, tmp_path / "idle.html")
    assert "Reactor" in texts(batchloom.gantt(problem, result))


def test_the_page_explains_why_there_is_no_schedule(tmp_path):
    problem, _ = shown.wrapped_cycle()
    explanation = plant.Explanation(summary="Too little <feed>.", alternatives=("Make 80 kg.",))
    result = plant.Result(status=plant.Status.INFEASIBLE, explanation=explanation)
    batchloom.report(problem, result, tmp_path / "none.html")
    page = (tmp_path / "none.html").read_text("utf-8")
    assert "Too little &lt;feed&gt;." in page
    assert "Make 80 kg." in page
    with pytest.raises(batchloom.InputError, match="no schedule"):
        batchloom.gantt(problem, result)


def test_a_result_of_another_problem_is_not_drawn(tmp_path):
    problem, result = shown.wrapped_cycle()
    changed = replace(problem, heat=replace(problem.heat, direct=False))
    with pytest.raises(batchloom.InputError, match="rule 4"):
        batchloom.report(changed, result, tmp_path / "page.html")
    assert not list(tmp_path.iterdir())


def test_the_svg_names_steps_and_each_kind_of_bar():
    found = set(texts(batchloom.gantt(*working_day())))
    assert found >= {"Heat", "Stir", COOL, "Heating step", "Feeding", "Changeover wash", "Downtime"}
