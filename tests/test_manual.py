"""The manual's commands and snippets work as printed, and its links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support.shown import ROOT

BLOCK = re.compile(r"^```(\w+) ?(.*?)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
RUNNERS = {"sh": ["sh", "-e", "-c"], "python": [sys.executable, "-c"]}


def words(text):
    return [" ".join(line.split()) for line in text.splitlines() if line.strip()]


@pytest.mark.parametrize(
    "page", ["README.md", "docs/tutorial.md", "docs/modelling.md", "docs/python.md"]
)
def test_the_page_runs_from_top_to_bottom(page, tmp_path):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    output = None
    for language, label, body in BLOCK.findall((ROOT / page).read_text("utf-8")):
        if language in ("yaml", "csv"):
            with open(tmp_path / label, "a", encoding="utf-8") as file:
                file.write(body)
        elif language == "text":
            assert set(words(body)) <= set(words(output)), output
        elif label != "setup":  # CI itself runs the set-up
            command = [*RUNNERS[language], body]
            done = subprocess.run(
                command, cwd=tmp_path, env=environment, capture_output=True, text=True
            )
            assert done.returncode == 0, body + done.stderr
            output = done.stdout
    assert output


def test_every_link_leads_to_a_file_and_the_readme_lists_every_page():
    pages = sorted((ROOT / "docs").glob("*.md"))
    broken = [
        (page.name, target)
        for page in (ROOT / "README.md", *pages)
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
        if not (page.parent / target).exists()
    ]
    assert broken == []
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in pages if f"(docs/{page.name})" not in readme] == []
