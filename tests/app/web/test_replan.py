"""Replanning in the form, and finding and comparing plans."""

import dataclasses

import pytest
from playwright.sync_api import expect
from support.http import as_json
from support.planner import jam_day, solved, stored

import batchloom
from batchloom.plant.problem import Goal, Material, MaxProfit, Order
from batchloom.plant.replanning import ActualBatch, Actuals, BatchState, Breakdown, CountedStock

CHECK = "Check the changes"


def at(time):
    return f"2026-03-02T{time}"


@pytest.fixture(scope="module")
def monday(server):
    """Six batches, b1 to b6, one every two hours from 06:00."""
    day = jam_day("Monday")
    materials = (Material(name="Feed", initial=100), day.materials[1])
    goal = Goal(max_profit=MaxProfit(horizon=12))
    return solved(server, dataclasses.replace(day, materials=materials, goal=goal))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_form_gives_the_problem_that_advance_gives(planner, server, monday):
    planner.open(f"/plan/{monday}")
    planner.follow("Replan")
    planner.enter({"Replan from": at("09:00")})
    expect(planner.field("Start of b2 Boil")).to_have_value(at("08:00"))
    planner.sees("Running, as planned")
    planner.enter(
        {"Yield of b1 Boil": "90", "State of b2 Boil": "Running", "End of b2 Boil": at("10:30")}
    )
    planner.enter({"Start of b3 Boil": at("11:00")})
    expect(planner.field("End of b3 Boil")).to_have_value("")  # it follows from the start
    planner.press("Undo the changes to b3 Boil")
    planner.press("Add a counted stock")
    planner.enter({"Material": "Feed", "Amount (kg)": "70"}, "Count 1")
    planner.press("Mark a unit as down")
    down = {"Unit": "Kettle", "Down until": at("12:00"), "From, if not now": at("10:30")}
    planner.enter(down, "Breakdown 1")
    planner.press("Add a rush order")
    order = {"Product": "Jam", "Amount (kg)": "5", "Due": at("19:00"), "Cost per hour late": "2"}
    planner.enter(order, "Rush order 1")
    planner.press("Pin a batch")
    planner.enter({"Pinned batch": "b6", "Start": at("16:30")}, "Pin 1")
    planner.enter({"Freeze the next (hours)": "2", "Cost of moving a batch": "0.5"})
    planner.page.get_by_label("Extend the plan").check()
    planner.page.reload()
    planner.press(CHECK)
    planner.sees(
        "As of Mon 2 Mar 09:00: 2 open orders", "Released, and not frozen: b3", within=".review"
    )
    planner.page.reload()
    planner.sees("Released, and not frozen: b3", within=".review")
    planner.finds_it_usable()
    planner.enter({"Time limit (seconds)": "2"})
    planner.press("Solve")

    problem, result, answer = stored(server, planner.finished_job())
    actuals = Actuals(
        batches=(
            ActualBatch(id="b1", output_factor=0.9),
            ActualBatch(id="b2", state=BatchState.RUNNING, end=4.5),
            ActualBatch(id="b6", start=10.5),
        ),
        stocks=(CountedStock(material="Feed", amount=70),),
        breakdowns=(Breakdown(unit="Kettle", start=4.5, end=6),),
    )
    wanted = batchloom.advance(
        *stored(server, monday)[:2], 3, actuals=actuals, freeze=2, extend=True
    )
    rush = Order(id="Rush 1", material="Jam", amount=5, due=10, late_cost=2)
    assert problem == dataclasses.replace(wanted, orders=(*wanted.orders, rush))
    assert {batch.id: batch.start for batch in result.schedule.batches}["b6"] == 7.5
    assert (answer.job.labels["replan_of"], answer.options.move_cost) == (monday, 0.5)
    planner.sees("Monday, from Mon 2 Mar 09:00", within="h1")
    planner.sees("1 order later", "Shop", "Mon 2 Mar 12:00", within="#changes")

    planner.follow("Set beside the last plan")
    expect(planner.page.locator("[data-drawn]")).to_have_count(2)
    planner.sees(
        "Changes from A to B", "180.000", "Rush 1: 5 kg Jam", "Mon 2 Mar 09:00 to Mon 2 Mar 21:00"
    )
    assert (planner.view(0), planner.view(1)) == ([0, 15], [-3, 12])  # the same dates
    planner.button("Zoom in").first.click()
    assert (planner.view(0), planner.view(1)) == ([3.75, 11.25], [0.75, 8.25])
    planner.finds_it_usable()


def test_dropped_sheets_outlast_a_reload_and_their_faults_have_their_place(planner, server, monday):
    planner.expects("400")
    planner.open(f"/plan/{monday}/replan")
    planner.enter({"Replan from": at("13:00")})  # Shop has left, at 12:00
    planner.drop("sheet of actuals", "mes.csv", b"Batch,Actual end\nb4,2026-03-02 11:00\n")
    book = (
        b"Order,Product,Quantity,Due date\nShop,Jam,30,2026-03-02 12:00\nInn,Jam,8,2026-03-02 %s\n"
    )
    planner.drop("new order book", "erp.csv", book % b"07:00")
    planner.sees("mes.csv", "erp.csv")
    planner.page.reload()
    planner.press(CHECK)
    planner.sees(
        "mes.csv, line 2",
        "Mon 2 Mar 11:00 is not after its start (Mon 2 Mar 12:00)",
        within="[role=alert]",
    )
    planner.drop("sheet of actuals", "mes2.csv", b"Batch,Actual end\nb4,2026-03-02 14:30\n")
    planner.sees("mes2.csv")
    planner.press(CHECK)
    planner.sees("erp.csv, line 3", "is past", within="[role=alert]")
    planner.drop("new order book", "erp2.csv", book % b"17:00")
    planner.sees("erp2.csv")
    planner.press(CHECK)
    planner.sees("left out, as shipped or lapsed already", within=".review")
    planner.enter({"Time limit (seconds)": "2"})
    planner.press("Solve")
    problem, _, _ = stored(server, planner.finished_job())
    assert problem.orders == (Order(id="Inn", material="Jam", amount=8, due=4),)
    assert [(batch.id, batch.end) for batch in problem.fixed_batches] == [("b4", 1.5)]


def test_a_fault_leads_to_its_field_and_a_conflict_has_its_cure(planner, monday):
    planner.expects("400")
    planner.open(f"/plan/{monday}/replan")
    for time, message in (
        ("2026-03-29T02:30", "does not exist in Europe/Berlin"),
        ("2026-10-25T02:30", "give a time before or after that hour"),
        (at("19:00"), "from Mon 2 Mar 06:00 to before Mon 2 Mar 18:00"),
    ):
        planner.enter({"Replan from": time})
        planner.press(CHECK)
        planner.sees(message, within="[role=alert]")
    planner.enter({"Replan from": at("09:00"), "Yield of b5 Boil": "50"})
    planner.press(CHECK)
    planner.sees("by the plan it starts at Mon 2 Mar 14:00", within="[role=alert]")
    planner.press("b5 Boil · yield")
    expect(planner.field("Yield of b5 Boil")).to_be_focused()
    planner.press("Undo the changes to b5 Boil")

    planner.press("Add a rush order")
    rush = {"Product": "Jam", "Amount (kg)": "25", "Due": at("09:30"), "Order number": "Shop"}
    planner.enter(rush, "Rush order 1")
    planner.press(CHECK)
    planner.sees("an order “Shop” already", within="[role=alert]")
    planner.enter({"Order number": "Fair"}, "Rush order 1")
    planner.press(CHECK)
    planner.sees("No schedule can exist", "Fair", within="[role=alert]")
    planner.page.locator(".leeway summary").click()
    planner.enter({"Allow late orders, at a cost per hour of": "1"})
    expect(planner.button("Solve")).to_have_count(0)  # until this is checked too
    planner.press(CHECK)
    planner.sees("2 open orders", within=".good")


def test_plans_are_found_paged_compared_and_deleted(planner, server):
    short = dataclasses.replace(jam_day("Quince short"), goal=Goal(max_profit=MaxProfit(horizon=6)))
    old, new = solved(server, short), solved(server, jam_day("Quince long"))
    # More than the first fetch holds. They are cancelled, as solving them would only take time.
    busy = [server.submit_long() for _ in range(2)]
    entries = [{"problem": as_json(jam_day(f"Filler {number}"))} for number in range(100)]
    assert server.call("SubmitBatch", {"entries": entries})[0] == 200
    for job in server.list(page_size=100):
        server.cancel(job)
    rows = planner.page.locator(".plans tbody tr")
    planner.open("/plans")
    planner.sees("1 to 25 of more than 100 plans", "Filler 99")
    planner.press("Older")
    planner.page.reload()
    planner.sees("26 to 50", "Filler 74")
    planner.enter({"State": "Solving"})
    expect(rows).to_have_count(2)
    for job in busy:
        server.cancel(job)
    planner.sees("No plan matches")  # by itself

    planner.enter({"State": "Finished", "Search": "QUINCE"})
    expect(rows).to_contain_text(["120.00", "90.00"])
    for name in ("Quince long", "Quince short"):
        planner.field(f"Compare {name}").check()
    planner.page.reload()
    expect(rows).to_have_count(2)
    planner.finds_it_usable()
    planner.press("Compare")
    planner.sees("1 batch added")
    assert planner.page.url.endswith(f"#/compare/{old}/{new}")
    expect(planner.page.locator("tr.differs", has_text="Profit")).to_have_text(
        "Profit90.000120.000"
    )

    planner.page.go_back()
    planner.press("Delete Quince short")
    planner.page.keyboard.press("Enter")  # Cancel has the focus
    assert stored(server, old)[1].objective == 90
    planner.press("Delete Quince short")
    planner.press("Delete")
    expect(rows).to_have_count(1)
    planner.expects("404")
    planner.open(f"/plan/{old}")
    planner.sees("This plan is not on the server")


def test_the_keyboard_alone_leads_through_the_five_steps(planner, server, tmp_path):
    batchloom.save(
        dataclasses.replace(jam_day("Keys"), start_time=None, time_zone=""), tmp_path / "k.yaml"
    )
    keys = planner.page.keyboard

    def press(name, key="Enter"):
        planner.tab_to(name)
        keys.press(key)

    planner.open()
    expect(planner.page.locator("h1")).to_be_focused()
    with planner.page.expect_file_chooser() as chooser:
        press("Choose a plant file")
    chooser.value.set_files(tmp_path / "k.yaml")
    planner.sees("ready to solve", within="#announcer")
    press("Solve")
    first = planner.finished_job()
    press("Download")
    with planner.page.expect_download():
        press("B2MML")
    press("Replan")
    expect(planner.page.locator("h1")).to_have_text("Replan")
    planner.tab_to("Replan from (h)")
    keys.type("2")
    press("Mark a unit as down")
    for key in ("K", "Tab", "4"):
        keys.press(key)
    press(CHECK)
    expect(planner.page.locator(".review")).to_be_focused()
    press("Solve")
    [down] = stored(server, second := planner.finished_job())[0].units[0].downtime
    assert (down.start, down.end) == (0, 2)
    press("Plans")
    planner.sees("Keys, from 2 h")
    press("Compare Keys, from 2 h", "Space")
    press("Compare Keys", "Space")
    press("Compare")
    planner.sees("Changes from A to B")
    assert planner.page.url.endswith(f"{first}/{second}")
