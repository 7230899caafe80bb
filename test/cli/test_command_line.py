"""The `lanewarden` command, as a user calls it."""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
COMMANDS = ("demo", "up", "simulate", "replay", "detect", "gap", "assess", "calibrate", "doctor", "arm", "bench")


def lanewarden(*arguments, cwd=None):
    command = [sys.executable, "-m", "lanewarden_lab", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd, timeout=300)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_and_takes_a_profile_and_a_config(command):
    result = lanewarden(command, "--help")
    assert result.returncode == 0
    assert "--profile" in result.stdout and "--config" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("simulate absent.yaml --out out", "no scenario file absent.yaml"),
        ("simulate demo", "--out"),
        ("simulate demo --out out --sensors lidar", "lidar"),
        ("simulate demo --out out --profile van", "unknown profile 'van'"),
        ("up --config absent.yaml", "cannot read absent.yaml"),
        ("fly", "fly"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(tmp_path, arguments, cause):
    result = lanewarden(*arguments.split(), cwd=tmp_path)
    assert (result.returncode, result.stdout, len(result.stderr.splitlines())) == (2, "", 1)
    assert cause in result.stderr
    assert list(tmp_path.iterdir()) == []


def test_the_same_scenario_gives_the_same_files(tmp_path):
    (tmp_path / "drift.yaml").write_text("duration: 4\ndriver: [{at: 0.5, drift: {side: left, lateral_speed: 0.5}}]")
    for out in ("first", "again"):
        result = lanewarden("simulate", "drift.yaml", "--out", out, cwd=tmp_path)
        assert result.returncode == 0, result.stderr
        assert result.stdout.endswith(f"{out}/report.html\n")
    names = sorted(path.name for path in (tmp_path / "first").iterdir())
    assert names == ["report.html", "run.mcap", "summary.json", "timeline.csv", "traffic.csv", "truth.csv"]
    for name in names:
        assert (tmp_path / "first" / name).read_bytes() == (tmp_path / "again" / name).read_bytes(), name


def test_the_demo_tells_its_whole_story_through_the_real_nodes(tmp_path):
    command = [sys.executable, "-m", "lanewarden_lab", "demo"]
    result = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, timeout=1200)
    assert result.returncode == 0, result.stderr
    story = iter(result.stdout.splitlines())
    for event in (
        "Corrective steering",
        "Driver warned",
        "Waiting for a gap",
        "Hazard lights",
        "Lane change",
        "Standstill",
    ):
        assert any(event in line for line in story), event
    out = tmp_path / "out" / "demo"
    summary = json.loads((out / "summary.json").read_text())
    assert summary["over_ros"] and summary["counts"]["lane_change"] == 2 and summary["counts"]["contact"] == 0
    end = list(csv.DictReader((out / "truth.csv").read_text().splitlines()))[-1]
    assert float(end["speed"]) == 0 and -2.1 < float(end["d"]) < -0.9


def test_the_core_and_the_simulator_need_no_ros(tmp_path):
    script = (
        "import sys; sys.modules.update(rclpy=None, lanewarden_msgs=None, std_msgs=None, sensor_msgs=None)\n"
        "from lanewarden_lab.cli.main import main; main()"
    )
    (tmp_path / "short.yaml").write_text("duration: 0.5")
    results = [
        subprocess.run([sys.executable, "-c", script, *arguments.split()], capture_output=True, text=True, cwd=tmp_path)
        for arguments in ("simulate short.yaml --out a", "replay a/run.mcap --out b", "demo")
    ]
    assert [result.returncode for result in results] == [0, 0, 2], [result.stderr for result in results]
    assert "[ros]" in results[-1].stderr


@pytest.mark.parametrize(("tools", "missing"), [((), "C++ compiler"), (("g++",), "Python 3.10")])
def test_the_run_script_names_what_is_missing(tmp_path, tools, missing):
    shutil.copy(ROOT / "run", tmp_path)
    (tmp_path / "bin").mkdir()
    for tool in ("bash", "dirname", *tools):
        (tmp_path / "bin" / tool).symlink_to(shutil.which(tool))
    result = subprocess.run(
        [tmp_path / "run", "demo"], env={"PATH": str(tmp_path / "bin")}, capture_output=True, text=True
    )
    assert result.returncode == 2
    assert f"{missing}" in result.stderr and "is missing" in result.stderr
