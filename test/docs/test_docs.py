"""The docs say what the code does."""

import re
import subprocess
import sys
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import pytest
from typer.main import get_command

from lanewarden.config import load_config
from lanewarden.signals import SIGNAL_TYPES
from lanewarden.textfiles import parse_yaml
from lanewarden_lab.cli.app import app
from lanewarden_lab.cli.measure import measurements
from lanewarden_lab.sim.scenario import make_scenario
from tools.reference_pages import pages

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "models/README.md", *sorted(DOCS.rglob("*.md"))]


def name_of(page):
    return str(page.relative_to(ROOT))


each_page = pytest.mark.parametrize("page", PAGES, ids=name_of)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def links(page):
    return re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", pages())
def test_a_reference_page_matches_its_schema(name):
    written = (DOCS / "reference" / name).read_text(encoding="utf-8")
    assert written == pages()[name], "run: python -m tools.reference_pages docs"


@each_page
def test_every_link_leads_somewhere(page):
    assert [name for name, _ in links(page) if not (page.parent / name).exists()] == []
    assert [part for name, part in links(page) if part and part not in anchors(page.parent / (name or page.name))] == []


def test_the_readme_leads_to_every_page():
    assert set(PAGES) - {ROOT / name for name, _ in links(ROOT / "README.md")} == {ROOT / "README.md"}


@each_page
def test_every_command_and_flag_exists(page):
    text = page.read_text(encoding="utf-8")
    for line in re.findall(r"(?:\./run|^lanewarden) (?!test|lint)([a-z][^`#\n]*)", text, re.MULTILINE):
        command, words = get_command(app), line.split()
        if words[0] == "measure":
            command, words = get_command(measurements()), words[1:]
        while hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        known = {flag for parameter in command.params for flag in parameter.opts} | {"--help"}
        assert {word for word in words if word.startswith("--")} <= known, line


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=name_of)
def test_the_python_examples_run(page, tmp_path):
    (tmp_path / "drive.yaml").write_text("duration: 0.4")
    run = partial(subprocess.run, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True)
    run([sys.executable, "-m", "lanewarden_lab", "simulate", "drive.yaml", "--out", "out/demo"])
    road = np.full((360, 640, 3), 90, np.uint8)
    cv2.imwrite(str(tmp_path / "road.jpg"), cv2.line(road, (300, 180), (60, 359), (255, 255, 255), 5))
    for example in blocks(page, "python"):
        assert run([sys.executable, "-c", example]).stdout


def test_the_example_scenario_is_valid():
    (example,) = blocks(DOCS / "guides/simulate.md", "yaml")
    assert len(make_scenario(parse_yaml(example, "example"), load_config()).driver) == 3


@pytest.mark.parametrize(("name", "kind"), SIGNAL_TYPES.items())
def test_every_topic_is_listed_with_its_type(name, kind):
    assert f"| `/lanewarden/{name}` | `{kind.__name__}` |" in (DOCS / "reference/ros.md").read_text(encoding="utf-8")
