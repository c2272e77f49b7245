"""A planner at the page, in a real browser."""

import base64
import dataclasses
import re

from playwright.sync_api import expect
from support.http import as_json
from support.pages import PATIENCE
from support.service import kettle_day

from batchloom.plant.messages import from_message
from batchloom.plant.problem import Problem
from batchloom.plant.result import Result
from batchloom.v1 import service_pb2

_DROP = """(zone, [name, data]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(data), (c) => c.charCodeAt(0))], name));
  zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
_NAMELESS = """() => [...document.querySelectorAll("input, select, button, a, summary")]
  .filter((each) => each.checkVisibility())
  .filter((each) => !(each.ariaLabel || each.labels?.length || (!each.options && each.innerText)))
  .map((each) => each.outerHTML)"""


def jam_day(name="Jam"):
    """Kettle batches b1 to b4 of 10 kg, at 06:00, 08:00, 10:00 and 12:00 on Monday 2 March."""
    return dataclasses.replace(kettle_day(), name=name)


class Planner:
    """`trouble` collects each error, broken policy, dialog and outside request."""

    def __init__(self, browser, url):
        self.url, self.trouble, self._expected = url, [], []
        # Far from any plant's zone, which alone may count.
        self.context = browser.new_context(
            viewport={"width": 768, "height": 1024}, timezone_id="Pacific/Auckland"
        )
        self.page = page = self.context.new_page()
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", self.trouble.append)
        page.on("console", self._on_console)
        page.on("dialog", lambda dialog: (self.trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", self._on_request)

    def _on_console(self, line):
        if line.type == "error" and not any(each in line.text for each in self._expected):
            self.trouble.append(line.text)

    def _on_request(self, sent):
        if not sent.url.removeprefix("blob:").startswith((f"{self.url}/", "data:")):
            self.trouble.append(sent.url)

    def expects(self, *texts):
        """The browser logs each refusal and each lost connection as an error."""
        self._expected += texts

    def open(self, route=""):
        self.page.goto(f"{self.url}/#{route}")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def follow(self, name):
        self.page.get_by_role("link", name=name, exact=True).click()

    def field(self, label, group=None):
        within = self.page.get_by_role("group", name=group) if group else self.page
        return within.get_by_label(label, exact=True)

    def enter(self, fields, group=None):
        for label, value in fields.items():
            control = self.field(label, group)
            is_list = control.evaluate("control => 'options' in control")
            (control.select_option if is_list else control.fill)(value)

    def drop(self, label, name, data):
        zone = self.page.locator(".drop", has_text=label)
        zone.evaluate(_DROP, [name, base64.b64encode(data).decode()])

    def choose(self, label, path):
        with self.page.expect_file_chooser() as chooser:
            self.press(label)
        chooser.value.set_files(path)

    def download(self, label, folder):
        with self.page.expect_download() as download:
            self.press(label)
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path

    def sees(self, *texts, within="main"):
        for text in texts:
            expect(self.page.locator(within).first).to_contain_text(text)

    def tab_to(self, name):
        """Reach a control by the Tab key alone, and see that its focus shows."""
        active = (
            "(e => e.labels?.[0]?.innerText ?? e.ariaLabel ?? e.innerText)(document.activeElement)"
        )
        for _ in range(120):
            self.page.keyboard.press("Tab")
            if self.page.evaluate(active) == name:
                outline = "getComputedStyle(document.activeElement).outlineStyle"
                assert self.page.evaluate(outline) != "none"
                return
        raise AssertionError(f"the Tab key does not reach {name}")

    def finds_it_usable(self):
        """It fits a tablet's width, and each control has a name."""
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert self.page.evaluate(_NAMELESS) == []

    def finished_job(self):
        """The id of the plan that is shown, once it can be downloaded."""
        self.page.wait_for_selector(".menu")
        return re.search(r"#/plan/(\w+)$", self.page.url)[1]

    def view(self, chart=0):
        """The hours that a Gantt chart shows."""
        gantt = self.page.locator("#gantt.js-plotly-plot").nth(chart)
        return gantt.evaluate("chart => chart.layout.xaxis.range")


def solved(server, problem, **headers):
    """The id of a finished job."""
    job_id = server.call("SubmitJob", {"problem": as_json(problem)}, **headers)[1]["job"]["id"]
    path = "/batchloom.v1.SchedulerService/WatchJob"
    with server.open(path, f'{{"jobId": "{job_id}"}}', **headers) as stream:
        stream.read()
    return job_id


def stored(server, job_id):
    """A job's problem and result, and the whole answer."""
    answer = server.stub.GetJob(service_pb2.GetJobRequest(job_id=job_id, include_problem=True))
    return from_message(answer.problem, Problem), from_message(answer.job.result, Result), answer
