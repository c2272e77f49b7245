"""The report in a real browser."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect
from support import shown
from support.pages import hover_over
from support.recovering import FILTER, STORE, recovering_day
from support.working_day import COOL, CREW, LABELS, overrun, working_day

from batchloom import plant


def ranges(page):
    charts = "[...document.querySelectorAll('#gantt, .strip')]"
    return {tuple(found) for found in page.evaluate(f"{charts}.map(c => c.layout.xaxis.range)")}


def test_the_page_shows_everything_and_zooms_as_one(open_report):
    problem, result = shown.reference("kondili-12h-storage")
    steps = (
        plant.Iteration(number=1, seconds=1, nlp_value=20000, bound=25000, improved=True),
        plant.Iteration(number=2, seconds=2, cut="no valid schedule"),
    )
    page = open_report(problem, replace(result, iterations=steps, solve_seconds=3))

    titles = set(page.locator("h2").all_text_contents())
    assert titles >= {"Stocks", "Heat", "Water in tanks", "Account", "Batches", "The search"}
    strips = set(page.locator(".strip .annotation-text").all_text_contents())
    assert strips >= {"HotAkg", "Vessel°C", "SteamkW", "CoolingkW", "Tankkg"}
    expect(page.locator("#gantt .bartext", has_text="Reaction3")).to_have_count(3)
    expect(page.locator("tr", has_text="Profit")).to_contain_text("22,840.75")
    expect(page.locator(".warnings")).to_contain_text("gift")
    expect(page.locator("#search .scatterlayer .trace")).to_have_count(3)
    expect(hover_over(page, "152.8 kg")).to_contain_text("10.00 to 12.00 h")

    expect(page.locator("#gantt .scatterlayer .trace")).to_have_count(3)
    page.get_by_label("Water reuse").uncheck()
    expect(page.locator("#gantt .scatterlayer .trace")).to_have_count(2)

    plot = page.locator("#gantt .nsewdrag").bounding_box()
    page.mouse.move(plot["x"] + plot["width"] / 4, plot["y"] + 5)
    page.mouse.down()
    page.mouse.move(plot["x"] + plot["width"] / 2, plot["y"] + 5, steps=3)
    page.mouse.up()
    expect(page.locator("#gantt .bartext", has_text="Reaction3")).to_have_count(0)
    (zoomed,) = ranges(page)
    assert zoomed == pytest.approx((3, 6), abs=0.05)

    with page.expect_download() as download:
        page.get_by_role("button", name="SVG").click()
    assert "Reactor1" in download.value.path().read_text("utf-8")
    page.locator("#gantt .nsewdrag").dblclick(position={"x": 5, "y": 5}, force=True)
    expect(page.locator("#gantt .bartext", has_text="Reaction3")).to_have_count(3)
    assert ranges(page) == {(0, 12)}
    assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) <= 8


def test_names_stay_text_and_the_axis_follows_the_local_clock(open_report):
    page = open_report(*shown.running_plant())
    expect(page.locator("h1")).to_have_text(shown.HOT_TASK)
    expect(page.locator("img")).to_have_count(0)
    assert page.locator("#gantt .ytick").all_text_contents() == ["=1+1", r"<b>Vat</b>\x1b[2J"]
    ticks = page.locator("#gantt g.xtick").all_text_contents()
    assert [tick[:5] for tick in ticks[:4]] == ["00:00", "01:00", "03:00", "04:00"]
    details = hover_over(page, shown.COLD_TASK)
    expect(details).to_contain_text("2027-03-28 00:00 CET to 2027-03-28 03:00 CEST")
    expect(details).to_contain_text(f"60 kWh from H0 ({shown.HOT_TASK} in =1+1)")


def test_a_year_draws_only_what_is_in_view(open_report):
    page = open_report(*shown.campaign(8760))
    expect(page.locator("#in-view")).to_have_text("Showing 40 of 8,760 h.")
    expect(page.locator("#gantt .bartext", has_text="100")).to_have_count(28)
    expect(page.locator(".strip g.ytick").nth(1)).to_have_text("1,400")  # 14 batches of Resin
    page.get_by_role("button", name="Whole").click()
    expect(page.locator("#in-view")).to_have_text("Zoom in for sizes and arrows.")
    expect(page.locator("#gantt .annotation-text")).to_have_text("2,918 × cycle of 3 h")
    page.get_by_role("button", name="Shut-down").click()
    assert ranges(page) == {(8754, 8760)}
    expect(page.locator("#gantt .bartext", has_text="100 kg")).to_have_count(4)
    expect(page.locator("summary").first).to_have_text("5,740 more")


def test_steps_resources_waste_and_labels_are_drawn_and_stay_text(open_report):
    page = open_report(*working_day())
    expect(page.locator("img")).to_have_count(0)
    expect(page.locator("td", has_text="Customer")).to_have_text(LABELS)
    details = hover_over(page, COOL)
    expect(details).to_contain_text(f"{COOL}, a step of R1 (React)")
    expect(details).to_contain_text("60 kWh to Warm of D1 (Dry in Dryer)")

    stocks, resources = page.locator(".strip").all()[:2]
    expect(resources.locator(".annotation-text")).to_have_text(f"{CREW}in use")
    assert resources.evaluate("chart => chart.data[1].y") == [2, 1, 1]  # the capacity
    expect(stocks.locator(".point")).to_have_count(1)  # the waste, at 4.5 h
    page.evaluate("show(6, 12)")
    expect(stocks.locator(".point")).to_have_count(0)


def test_a_few_batches_over_a_long_time_open_as_a_whole(open_report):
    problem = shown.two_step_plant(plant.Goal(max_profit=plant.MaxProfit(horizon=500)))
    page = open_report(problem, shown.described(problem, shown.pairs(problem, [0, 400], 500)))
    assert ranges(page) == {(0, 500)}


def test_a_fact_can_be_pointed_at_within_downtime(open_report):
    page = open_report(*overrun())
    page.evaluate("show(10, 11)")
    expect(hover_over(page, "Dry (fact)")).to_contain_text("A fact: real end, 80% of its output")


def test_savings_loads_and_regenerations_are_drawn_also_for_an_older_result(open_report):
    problem, result = recovering_day()
    page = open_report(problem, replace(result, savings=None, totals=None))
    expect(page.locator("img")).to_have_count(0)
    steam = page.locator(".savings tr", has_text="Steam").locator("td").all_text_contents()
    assert steam == ["Steam (kWh)", "200.00", "160.00", "0.00", "40.00", "20%"]
    expect(page.locator("tr", has_text="never runs beside")).to_contain_text(f"{STORE} is not hot")
    curves = page.locator("#curves").evaluate("chart => chart.data.map(line => [line.x, line.y])")
    assert curves == [[[0, 100, 100, 300], [5, 5, 120, 120]], [[100, 300], [60, 60]]]
    strips = page.locator(".strip .annotation-text").all_text_contents()
    assert {"SteamkW", "Steam priceper kWh", "Cooling, own pricekW"} <= set(strips)
    assert FILTER in page.locator("#gantt .ytick").all_text_contents()
    page.evaluate("show(3.2, 3.9)")
    expect(hover_over(page, "100 kg")).to_contain_text(f"A run of {FILTER}")
