"""The nodes of the stack. `lanewarden up`, the launch files and the tests all start this list."""

import json
import sys
from collections.abc import Mapping

from lanewarden.config import Config

NODES = ("lane_detector", "driver_monitor", "lane_keep", "rmf_planner", "command_gate")
OPTIONAL_NODES = ("cabin_camera",)


def nodes_for(config: Config) -> tuple[str, ...]:
    """The nodes on a vehicle. The cabin camera joins them once the config names its face model."""
    return NODES + OPTIONAL_NODES if config.driver.face_model else NODES


def node_command(name: str, parameters: Mapping[str, object] | None = None) -> list[str]:
    """The command line that runs one node in this Python."""
    command = [sys.executable, "-m", "lanewarden_ros.nodes", name]
    if parameters:
        command.append("--ros-args")
        for key, value in parameters.items():
            command += ["-p", f"{key}:={json.dumps(value, ensure_ascii=False)}"]
    return command
