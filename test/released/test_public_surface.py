"""A program that was written against a release keeps working. Each text file here lists one release's surface."""

import subprocess
import sys
from pathlib import Path

import pytest
from public_surface import surface

RELEASES = sorted(Path(__file__).parent.glob("*.txt"))
OLD_COMMANDS = {
    "assess.report.showcase": "assessment.png",
    "bench endurance": "--camera",
    "bench replay": "--raw",
    "campaigns.attentive": "--km",
    "campaigns.collapses": "--runs",
    "campaigns.dense": "--first-seed",
    "campaigns.drift": "--model-errors",
    "campaigns.quiet": "--timing",
    "campaigns.stop_faces": "cabin camera",
    "campaigns.stop_traffic": "--runs",
    "campaigns.sumo_traffic": "--model",
    "perception_eval scores": "--card",
    "report.showcase": "demo.webp",
}


def run_module(command, *arguments, folder):
    name, *words = command.split()
    command = [sys.executable, "-m", f"lanewarden_lab.{name}", *words, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, cwd=folder)


@pytest.fixture(scope="module")
def present():
    return surface()


@pytest.fixture(params=RELEASES, ids=lambda file: file.stem)
def released(request):
    return set(request.param.read_text(encoding="utf-8").splitlines())


def test_nothing_that_was_released_is_gone(present, released):
    assert len(released) > 1000
    assert sorted(fact for fact in released - present if " requires " not in fact) == []


def test_nothing_that_was_released_requires_more(present, released):
    owners = released | {"config", "scenario"}
    assert sorted(fact for fact in present - released if fact.rpartition(" requires ")[0] in owners) == []


@pytest.mark.parametrize(("command", "word"), OLD_COMMANDS.items())
def test_a_released_module_command_still_answers(command, word, tmp_path):
    result = run_module(command, "--help", folder=tmp_path)
    assert result.returncode == 0 and word in result.stdout, result.stderr


def test_a_released_campaign_still_drives_in_worker_processes(tmp_path):
    result = run_module("campaigns.stop_traffic", "--runs", 2, "--jobs", 2, "--out", "stops.jsonl", folder=tmp_path)
    assert "2 runs" in result.stdout and "contacts: 0" in result.stdout, result.stderr
    assert len((tmp_path / "stops.jsonl").read_text().splitlines()) == 1 + 2  # its header, and the runs


def test_the_released_command_still_writes_the_reference_pages(tmp_path):
    assert run_module("reference", ".", folder=tmp_path).returncode == 0
    assert sorted(file.name for file in tmp_path.iterdir()) == ["configuration.md", "scenarios.md"]
