"""The examples close the loop with a simulator that is not ours."""

import re
import subprocess
import sys
from pathlib import Path

from lanewarden_ros.node_list import NODES
from lanewarden_ros.supervisor import NodeGroup

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def run(name):
    return subprocess.run([sys.executable, EXAMPLES / name], check=True, stdout=subprocess.PIPE, text=True).stdout


def assert_corrected_and_stopped(output):
    speed, widest = map(float, re.search(r"ends at (\S+) m/s, and was never more than (\S+) m", output).groups())
    assert "correcting a drift to the left" in output
    assert speed == 0 and 0.3 < widest < 0.85


def test_in_one_process():
    assert_corrected_and_stopped(run("in_process.py"))


def test_over_topics_each_cycle_is_answered_with_its_own_command(dds):
    parameters = {"config": str(EXAMPLES / "armed.yaml"), "use_sim_time": True}
    with NodeGroup(parameters, dds, names=(*NODES, "vehicle_adapter")):
        assert_corrected_and_stopped(run("over_topics.py"))
