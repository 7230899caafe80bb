"""`lanewarden bench` runs the real nodes and gives every figure. How large they are is not for a test to say."""

import json
import subprocess
import sys

from lanewarden_lab.measure.speed.benchmark import as_text
from lanewarden_ros.node_list import NODES


def test_bench_times_the_nodes_beside_a_bare_hop():
    command = [sys.executable, "-m", "lanewarden_lab", "bench", "--seconds", "3", "--json"]
    results = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    assert results["format_version"] == 1
    for key in ("camera_to_command_ms", "bare_hop_ms"):
        assert 0 < results[key]["p50"] <= results[key]["p99"]
    assert results["frames"] == 90
    assert results["frames_with_lane"] > 0
    assert set(results["nodes"]) == set(results["stages_ms"]) == set(NODES)
    assert all(node["cpu_cores"] > 0 and node["rss_mb"] >= node["pss_mb"] > 0 for node in results["nodes"].values())
    assert "times as long as the bare hop" in as_text(results)
