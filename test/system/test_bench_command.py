"""`lanewarden bench` runs the real nodes and gives every figure. How large they are is not for a test to say."""

import json
import subprocess
import sys

import pytest

from lanewarden_lab.measure.speed.benchmark import as_text
from lanewarden_ros.node_list import NODES


def test_bench_times_the_nodes_beside_a_bare_hop():
    command = [sys.executable, "-m", "lanewarden_lab", "bench", "--seconds", "3", "--json"]
    results = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    assert results["format_version"] == 1
    for key in ("camera_to_command_ms", "camera_to_actuation_ms", "bare_hop_ms"):
        assert 0 < results[key]["p50"] <= results[key]["p99"]
    assert results["frames"] == 90
    assert results["busy_neighbour"]["frames"] == 45 and results["busy_neighbour"]["actuation_gap_ms"]["max"] > 0
    assert results["frames_with_lane"] > 0
    assert (
        set(results["nodes"]) - {"vehicle_adapter"} == set(results["stages_ms"]) == set(NODES) < set(results["nodes"])
    )
    assert all(node["cpu_cores"] > 0 and node["rss_mb"] >= node["pss_mb"] > 0 for node in results["nodes"].values())
    assert "times as long as the bare hop" in as_text(results)


@pytest.mark.long
def test_bench_times_all_nodes_in_one_process():
    command = [sys.executable, "-m", "lanewarden_lab", "bench", "--seconds", "2", "--single-process", "--json"]
    results = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    assert list(results["nodes"]) == ["all in one"] and results["camera_to_actuation_ms"]["p50"] > 0
