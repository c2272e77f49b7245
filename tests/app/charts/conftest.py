"""The report in a real browser."""

import pytest
from support.pages import PATIENCE

import batchloom


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens a report offline, and fails on any error, dialog or request."""
    page = browser.new_page(viewport={"width": 1280, "height": 900}, offline=True)
    page.set_default_timeout(PATIENCE)
    path = tmp_path / "page.html"
    trouble = []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda line: line.type == "error" and trouble.append(line.text))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda sent: sent.url.startswith("http") and trouble.append(sent.url))

    def open_it(problem, result, earlier=None):
        batchloom.report(problem, result, path, earlier)
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-drawn]")
        return page

    yield open_it
    page.close()
    assert trouble == []
