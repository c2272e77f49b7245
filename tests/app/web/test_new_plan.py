"""From a file to a report, and to the files that come of it."""

import dataclasses
import io

import openpyxl
from playwright.sync_api import expect
from support.http import HttpServer
from support.planner import jam_day, solved, stored
from support.service import eventually, hard_plant, kettle

import batchloom
from batchloom.plant.files.examples import load_example
from batchloom.plant.problem import Material, Mode, Order, Task, Unit
from batchloom.v1.service_pb2 import JOB_STATE_CANCELLED

PLANT, ORDERS = "Choose a plant file", "Choose an order sheet"
HUGE_FILE = """input => {
  const chosen = new DataTransfer();
  chosen.items.add(new File([new Uint8Array(17 * 2 ** 20)], "huge.xlsx"));
  input.files = chosen.files;
  input.dispatchEvent(new Event("change"));
}"""


def test_the_empty_template_is_filled_in_corrected_and_solved(planner, server, tmp_path):
    planner.open()
    brewery = batchloom.load(planner.download("the brewery’s workbook", tmp_path))
    assert brewery.tasks == load_example("brewery").tasks
    path = planner.download("an empty template", tmp_path)
    book = openpyxl.load_workbook(path)
    cells = {}
    for sheet, row in [
        ("materials", {"name": "Fruit", "initial": 250}),
        ("materials", {"name": "Jam", "price": 3}),
        ("units", {"name": "Kettle"}),
        ("tasks", {"name": "Boil"}),
        ("inputs", {"task": "Boil", "material": "Fruit", "fraction": 1}),
        ("outputs", {"task": "Boil", "material": "Jam", "fraction": 1}),
        ("modes", {"task": "Boil", "unit": "Kettle", "max_batch": "lots", "duration": 80}),
    ]:
        book[sheet].append([row.get(heading.value) for heading in book[sheet][1]])
        cells |= {cell.value: cell for cell in book[sheet][2]}
    book.save(path)
    planner.choose(PLANT, path)
    place = f"plant.xlsx, sheet modes, cell {cells['lots'].coordinate} · max_batch"
    planner.sees("1 thing to correct", place, within="[role=alert]")
    expect(planner.button("Solve")).to_have_count(0)
    planner.page.reload()
    planner.sees(place)

    cells["lots"].value = 100
    book.save(path)
    planner.choose(PLANT, path)
    planner.enter({"Name of the plan": "Week 9", "Time limit (seconds)": "77"})
    planner.page.reload()
    planner.sees("No faults found")
    planner.finds_it_usable()
    planner.press("Solve")
    _, result, answer = stored(server, planner.finished_job())
    assert result.objective == 600  # two batches of 100 fit into the template's week
    assert (answer.job.labels["title"], answer.options.time_limit) == ("Week 9", 77)
    planner.sees("Week 9", "600.000", "Optimal schedule")


def test_an_order_sheet_is_for_the_plant_at_hand_and_its_conflict_is_explained(planner, server):
    job_id = solved(server, jam_day())
    sheet = openpyxl.Workbook()
    sheet.active.append(["Order", "Product", "Quantity (kg)", "Due date", "Customer"])
    sheet.active.append(["SO-1", "Jam", 30, "2026-03-02 10:00", "Café"])  # 20 kg fit by then
    sheet.save(data := io.BytesIO())
    planner.open()
    planner.drop(PLANT, "today.xlsx", data.getvalue())
    planner.sees("Which plant are these orders for?")
    planner.enter({"Or take the plant of an earlier plan": job_id})
    planner.sees(
        "No schedule can exist",
        "Mon 2 Mar 10:00",
        "today.xlsx, sheet Sheet",
        "What to try",
        within="[role=alert]",
    )
    assert "orders[" not in planner.page.inner_text("main")

    planner.press("Solve")
    planner.finished_job()
    planner.sees("No schedule can exist", "What to try", "SO-1")
    planner.press("Change it and try again")
    planner.enter({"Allow late orders, at a cost per hour of": "5"})
    planner.sees("No faults found")
    planner.press("Solve")
    problem, _, _ = stored(server, planner.finished_job())
    wanted = Order(
        id="SO-1", material="Jam", amount=30, due=4, late_cost=5, labels={"Customer": "Café"}
    )
    assert problem.orders == (wanted,)
    planner.sees("1 late by 2 h", within=".verdict")


def test_faults_and_warnings_of_text_files_have_their_line(planner):
    planner.open()
    planner.enter({"Or try an example": "brewery"})
    planner.sees("SO-108")
    planner.drop(ORDERS, "o.csv", b"Order,Product,Quantity\nA,Pale cans,1\nB,Pail cans,2\n")
    planner.sees("o.csv, line 3", "Pail cans", within="[role=alert]")
    planner.drop(ORDERS, "o.csv", "Order,Product,Quantity\nCafé,Pale cans,1\n".encode("cp1252"))
    planner.sees("o.csv, line 2", "Windows-1252", "1 t Pale cans", "No faults found")
    planner.drop(PLANT, "plant.yaml", b"")
    planner.sees("plant.yaml", "is empty", within="[role=alert]")
    planner.field(PLANT).evaluate(HUGE_FILE)
    planner.sees("huge.xlsx is larger than the limit of 16 MiB", within="[role=alert]")


def test_the_report_is_read_and_each_file_is_downloaded(planner, server, tmp_path):
    job_id = solved(server, jam_day())
    problem, result, _ = stored(server, job_id)
    planner.open(f"/plan/{job_id}")
    planner.finished_job()
    planner.sees("The order is on time", "Mon 2 Mar 12:00", "Hours of the units", "120.000")
    assert planner.page.locator("[data-activity=Running][data-share]").bounding_box()["width"] > 50
    planner.finds_it_usable()

    def download(label):
        planner.page.locator(".menu summary").click()
        return planner.download(label, tmp_path)

    for label, suffix in (("Dispatch list (CSV)", ".csv"), ("B2MML", ".xml")):
        batchloom.export(problem, result, wanted := tmp_path / f"wanted{suffix}")
        found = download(label).read_text("utf-8")
        assert found.count("Boil") == wanted.read_text("utf-8").count("Boil") >= 4
    dispatch = download("Dispatch list (workbook)")
    assert dispatch.name == "Jam-dispatch.xlsx"
    assert "Kettle" in openpyxl.load_workbook(dispatch).sheetnames
    assert batchloom.load_result(download("Result (JSON)")) == result
    assert batchloom.load(download("Plant and orders (workbook)")) == problem
    assert batchloom.load(download("Plant and orders (YAML)")) == problem
    batchloom.report(problem, result, wanted := tmp_path / "wanted.html")
    assert download("Report, to read offline").read_bytes() == wanted.read_bytes()
    assert "Kettle" in planner.download("SVG", tmp_path).read_text("utf-8")


def test_a_solve_is_watched_through_a_reload_and_a_restart_and_then_stopped(planner_at, tmp_path):
    batchloom.save(hard_plant(), tmp_path / "hard.json")
    with HttpServer(tmp_path / "data") as server:
        planner = planner_at(server.url)
        planner.open()
        planner.choose(PLANT, tmp_path / "hard.json")
        planner.enter({"Time limit (seconds)": "600"})
        planner.press("Solve")
        planner.press("Zoom in")
        zoomed = planner.view()
        assert zoomed[1] - zoomed[0] <= 24
        planner.page.reload()
        planner.page.wait_for_selector("[data-drawn]")
        assert planner.view() == zoomed

        planner.expects("net::ERR_")
        server.kill()
        planner.sees("The server cannot be reached", within=".bar")
        server.start()
        planner.sees("The best of", within=".bar")
        planner.button("Later").focus()
        [job] = server.list()
        server.scheduled(job)
        profit = planner.page.locator("#figures .main dd").first
        eventually(lambda: float(profit.inner_text().replace(",", "")) > 0)
        expect(planner.button("Later")).to_be_focused()
        planner.press("Stop and keep the best")
        _, result, answer = stored(server, planner.finished_job())
        assert answer.job.state == JOB_STATE_CANCELLED
        expect(profit).to_have_text(f"{result.objective:,.2f}")
        assert planner.view() == zoomed
        planner.sees("The plan is ready", within="[role=status]#announcer")


def test_a_failed_job_says_why_and_what_to_try(planner_at, tmp_path):
    with HttpServer(tmp_path, "--max-memory-mib", 1) as server:
        planner = planner_at(server.url)
        planner.open(f"/plan/{server.submit_long().id}")
        planner.sees("The solve failed", "memory", "Plan a shorter period", within="[role=alert]")
        planner.press("Solve again, for 600 s")
        again = eventually(lambda: server.list()[:-1])[0]
        expect(planner.page).to_have_url(f"{server.url}/#/plan/{again.id}")
        assert planner.finished_job() == again.id


def test_names_stay_text_at_every_step(planner, server, tmp_path):
    def name(kind):
        return f"<img src=x onerror=alert(1)></script><b>{kind}&amp;\"'{{{{7*7}}}}"

    mode = Mode(unit=name("U"), max_batch=10, duration=2)
    problem = dataclasses.replace(
        kettle(name=name("P"), horizon=8),
        materials=(Material(name="__proto__", initial=99), Material(name=name("M"), price=3)),
        units=(Unit(name=name("U")),),
        tasks=(
            Task(name=name("T"), inputs={"__proto__": 1}, outputs={name("M"): 1}, modes=(mode,)),
        ),
        orders=(Order(id=name("O"), material=name("M"), amount=5, due=7, labels={"K": name("L")}),),
    )
    batchloom.save(problem, tmp_path / "plant.yaml")

    def sees_as_text(*kinds):
        planner.sees(*map(name, kinds))
        expect(planner.page.locator("main img, main script, main b:text('&')")).to_have_count(0)
        planner.finds_it_usable()

    planner.open()
    planner.drop(PLANT, f"{name('F')}.yaml", f"units: {name('V')}".encode())
    planner.sees(name("F"), within="[role=alert]")
    planner.drop(PLANT, f"{name('F')}.yaml", (tmp_path / "plant.yaml").read_bytes())
    sees_as_text(*"FPMOL")
    planner.press("Solve")
    first = planner.finished_job()
    sees_as_text(*"PUTMOL")
    assert stored(server, first)[0] == problem

    planner.follow("Replan")
    planner.enter({"Replan from (h)": "3"})
    planner.press("Add a rush order")
    rush = {"Product": name("M"), "Amount (kg)": "1", "Due (h)": "8", "Order number": name("R")}
    planner.enter(rush, "Rush order 1")
    planner.press("Check the changes")
    sees_as_text(*"PUT")
    planner.press("Solve")
    assert stored(server, planner.finished_job())[0].orders[-1].due == 5
    planner.follow("Set beside the last plan")
    expect(planner.page.locator("[data-drawn]")).to_have_count(2)
    sees_as_text(*"PUOR")
    planner.follow("Plans")
    planner.press(f"Delete {name('P')}")
    planner.sees(name("P"), within="dialog")
