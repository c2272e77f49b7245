"""Solves an example and draws the manual's pictures from its plan. `make pictures` runs it."""

import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import batchloom

IMAGES = Path(__file__).with_name("images")
EXAMPLE = Path(__file__).parents[1] / "examples/brewery.yaml"
SECONDS = 18
VIEW = {"width": 1280, "height": 1500}


def main() -> None:
    """Write `report.png` and `gantt.svg`."""
    chromium = shutil.which("chromium") or sys.exit("The pictures need Chromium on the PATH.")
    problem = batchloom.load(EXAMPLE)
    result = batchloom.solve(problem, time_limit=SECONDS)
    batchloom.report(problem, result, IMAGES / "gantt.svg")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        report = Path(folder, "report.html")
        batchloom.report(problem, result, report)
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking"]
        )
        page = browser.new_page(viewport=VIEW, offline=True)
        page.goto(report.as_uri())
        page.wait_for_selector("body[data-drawn]")
        page.screenshot(path=IMAGES / "report.png")


if __name__ == "__main__":
    main()
