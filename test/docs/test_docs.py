"""The docs say what the code does."""

import re
from pathlib import Path

import pytest

from lanewarden.config import load_config
from lanewarden.signals import SIGNAL_TYPES
from lanewarden.textfiles import parse_yaml
from lanewarden_lab.sim.scenario import make_scenario
from tools.reference_pages import pages

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", pages())
def test_a_reference_page_matches_its_schema(name):
    assert (DOCS / name).read_text(encoding="utf-8") == pages()[name], "run: python -m tools.reference_pages docs"


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", ROOT / "models/README.md", *sorted(DOCS.glob("*.md"))], ids=lambda page: page.name
)
def test_every_link_leads_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    assert [name for name, _ in links if not (page.parent / name).exists()] == []
    assert [part for name, part in links if part and part not in anchors(page.parent / (name or page.name))] == []


def test_the_example_scenario_is_valid():
    example = re.search(r"```yaml\n(.*?)```", (DOCS / "simulator.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    assert len(make_scenario(parse_yaml(example, "example"), load_config()).driver) == 3


@pytest.mark.parametrize(("name", "kind"), SIGNAL_TYPES.items())
def test_every_topic_is_listed_with_its_type(name, kind):
    assert f"| `/lanewarden/{name}` | `{kind.__name__}` |" in (DOCS / "ros.md").read_text(encoding="utf-8")
