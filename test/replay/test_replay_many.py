"""`lanewarden replay` with many sources, and without the files that nobody asked for."""

import json
import re
import subprocess
import sys

import cv2
import numpy as np
import pytest

from lanewarden.config import load_config
from lanewarden_lab.replay import replay_drive


def replay(*arguments, cwd):
    command = [sys.executable, "-m", "lanewarden_lab", "replay", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True)


def pictures(folder, count=30):
    """Of a blinded camera, which is an event."""
    folder.mkdir(parents=True)
    for index in range(count):
        cv2.imwrite(str(folder / f"{index}.png"), np.full((90, 160, 3), index % 2, np.uint8))
    return folder


@pytest.mark.parametrize(("report", "bag"), [(False, True), (True, False), (False, False)])
def test_what_is_left_out_changes_no_result_and_leaves_no_stale_file(tmp_path, report, bag):
    source, out = pictures(tmp_path / "drive"), tmp_path / "out"
    whole = replay_drive(source, out, load_config(), speed_kmh=80).summary
    timeline = (out / "timeline.csv").read_bytes()
    summary = replay_drive(source, out, load_config(), speed_kmh=80, report=report, bag=bag).summary
    expected = {"summary.json", "timeline.csv", *["report.html"] * report, *["run.mcap"] * bag}
    assert {path.name for path in out.iterdir()} == set(summary["files"]) == expected
    assert (out / "timeline.csv").read_bytes() == timeline and summary["events"] == whole["events"]


def test_each_source_gets_a_folder_and_a_bad_one_costs_no_other(tmp_path):
    pictures(tmp_path / "monday" / "drive")
    pictures(tmp_path / "tuesday" / "Drive", 40)
    (tmp_path / "<b>notes.mp4").write_text("no video")
    sources = ["monday/drive", "<b>notes.mp4", "tuesday/Drive"]
    done = replay(*sources, "--speed-kmh", 80, "--jobs", 2, "--out", "out", cwd=tmp_path)
    assert done.returncode == 2 and "1 of the 3 sources" in done.stderr and done.stdout.endswith("out/index.html\n")
    summaries = {
        name: json.loads((tmp_path / "out" / name / "summary.json").read_text()) for name in ("drive", "Drive-2")
    }
    assert [each["frames"] for each in summaries.values()] == [30, 40]
    page = (tmp_path / "out" / "index.html").read_text()
    moments = [(name, str(event["t"])) for name, each in summaries.items() for event in each["events"]]
    assert moments and re.findall(r'href="([\w-]+)/report.html#t=([\d.]+)"', page) == moments
    assert "&lt;b&gt;notes.mp4" in page and "<b>notes" not in page


def test_no_file_of_the_users_is_overwritten(tmp_path):
    sources = [pictures(tmp_path / name, 2) for name in ("one", "two")]
    assert "round its source" in replay(*sources, "--out", tmp_path, cwd=tmp_path).stderr
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "index.html").write_text("mine")
    assert "not written by Lanewarden" in replay(*sources, "--out", "out", cwd=tmp_path).stderr
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["mine"]


def test_a_cluster_gives_the_same_files(tmp_path):
    distributed = pytest.importorskip("distributed")
    pictures(tmp_path / "drive")
    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster:
        done = replay("drive", "--cluster", cluster.scheduler_address, "--out", "there", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    replay_drive(tmp_path / "drive", tmp_path / "here", load_config())
    assert (tmp_path / "there" / "drive" / "run.mcap").read_bytes() == (tmp_path / "here" / "run.mcap").read_bytes()
