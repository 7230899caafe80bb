"""What users stored with each release still opens. The files lie in `released`, beside the evaluation data."""

import csv
import json
import subprocess
import sys

import pytest

from lanewarden.config import load_config
from lanewarden.textfiles import read_yaml_mapping
from lanewarden_lab.sim.scenario import load_scenario

RELEASES = ("338fc6d",)


@pytest.fixture(params=RELEASES)
def stored(request, data_dir):
    if not (folder := data_dir.parent / "released" / request.param).is_dir():
        pytest.skip(f"no files of release {request.param} beside the evaluation data")
    return folder


def lanewarden(*arguments):
    command = [sys.executable, "-c", "from lanewarden_lab.cli.main import main; main()", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_the_config_and_the_scenario_load_whole(stored):
    config, keys = load_config("car", stored / "config.yaml"), read_yaml_mapping(stored / "scenario.yaml")
    assert config == load_config("car")
    assert len(load_scenario(stored / "scenario.yaml", config).driver) == len(keys["driver"])


@pytest.mark.parametrize("name", ["run-ideal", "run-camera"])
def test_a_run_replays_to_its_end(stored, name, tmp_path):
    result = lanewarden("replay", stored / name / "run.mcap", "--out", tmp_path)
    assert result.returncode == 0, result.stderr
    old, new = (json.loads((folder / "summary.json").read_text()) for folder in (stored / name, tmp_path))
    assert new["duration"] == pytest.approx(old["duration"], abs=0.1) and not new["truncated"]
    with (stored / name / "timeline.csv").open() as before, (tmp_path / "timeline.csv").open() as after:
        columns = next(csv.reader(before))
        assert next(csv.reader(after))[: len(columns)] == columns


@pytest.mark.parametrize("name", ["run-ideal", "run-camera"])
def test_a_run_is_judged(stored, name, tmp_path):
    result = lanewarden("assess", "--recording", stored / name, "--out", tmp_path)
    assert result.returncode in (0, 1), result.stderr
    assert json.loads((tmp_path / "results.json").read_text())["runs"]
