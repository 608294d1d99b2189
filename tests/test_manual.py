import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest
import write_keys

import workbench as wb
from workbench.assessment.settings import check_settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
LESSONS = sorted(ROOT.glob("notebooks/tutorials/*.ipynb"))[1:]


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
@pytest.mark.parametrize(
    "page", [each for each in PAGES if examples(each, "python")], ids=lambda page: page.name
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in examples(page, "python"):
        exec(code, names)
    plt.close("all")


def test_stock_files_are_valid_and_every_key_is_documented():
    for page in PAGES:
        for text in examples(page, "toml"):
            check_settings(tomllib.loads(text))
    assert write_keys.PAGE.read_text("utf-8") == write_keys.page(), "Run scripts/write_keys.py."


def test_names_in_the_manual_exist():
    for page in PAGES:
        packages = "advice|ageing|assessment|cohorts|cpue|growth|io|lengths|plots|sampling|simulate|widgets"
        for package, name in re.findall(rf"`(?:wb\.)?({packages})\.(\w+)", page.read_text("utf-8")):
            assert name in getattr(wb, package).__all__, page.name


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_is_listed_has_a_panel_and_gives_its_solutions_answers(lesson):
    assert lesson.name in lesson.with_name("00-start-here.ipynb").read_text("utf-8")
    cells = nbformat.read(lesson, 4).cells
    assert any("_panel(" in cell.source and "image/png" in cell.outputs[-1].data for cell in cells)
    solved = nbformat.read(lesson.parent / "solutions" / lesson.name, 4).cells
    printed = [
        out.text.strip()
        for cell in solved
        for out in cell.get("outputs", ())
        if out.get("name") == "stdout"
    ]
    assert printed and re.findall(r"</summary>(.*?)</details>", cells[-1].source, re.S) == printed


@pytest.mark.parametrize("name", ["swordfish", "yellowfin", "herring", "skipjack"])
def test_real_assessments_give_their_saved_numbers(name, data_sets):
    command = [sys.executable, "-m", "pytest", "-q", f"notebooks/assessments/{name}.ipynb"]
    environment = os.environ | {"WORKBENCH_DATA": str(data_sets)}
    run = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
