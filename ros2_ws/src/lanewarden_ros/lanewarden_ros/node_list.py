"""The nodes of the stack. `lanewarden up`, the launch files and the tests all start this list."""

import json
import sys
from collections.abc import Mapping

from lanewarden.config import Config
from lanewarden.errors import InputError

NODE_CLASSES: Mapping[str, str] = {
    "lane_detector": "lane_detector.LaneDetectorNode",
    "driver_monitor": "functions.DriverMonitorNode",
    "lane_keep": "functions.LaneKeepNode",
    "rmf_planner": "functions.FunctionNode",
    "command_gate": "functions.FunctionNode",
    "vehicle_adapter": "vehicle_adapter.VehicleAdapterNode",
    "object_adapter": "object_adapter.ObjectAdapterNode",
    "cabin_camera": "cabin_camera.CabinCameraNode",
    "live_view": "live_view.LiveViewNode",
}
"""The module under `lanewarden_ros.nodes` and the class of each node."""

NODES = ("lane_detector", "driver_monitor", "lane_keep", "rmf_planner", "command_gate")
"""Those that a simulation or a replay needs."""
OPTIONAL_NODES = tuple(name for name in NODE_CLASSES if name not in NODES)

PERCEPTION = ("lane_detector", "object_adapter", "cabin_camera", "live_view")  # all that read pictures or scans
_GROUPS = {"perception": PERCEPTION, "control": tuple(name for name in NODE_CLASSES if name not in PERCEPTION)}


def nodes_for(config: Config, only: str = "") -> tuple[str, ...]:
    """The nodes on a vehicle. `only` picks this host's share: names and groups, with commas between."""
    wanted = {
        "object_adapter": bool(config.adapter.objects),
        "cabin_camera": config.driver.face_model is not None,
        "live_view": config.live.enabled,
    }
    names = tuple(name for name in NODE_CLASSES if wanted.get(name, True))
    picked = [word.strip() for word in only.split(",")] if only else names
    for word in picked:
        if word not in (*names, *_GROUPS):
            raise InputError(f"'{word}' is not a node of this config (known: {', '.join((*_GROUPS, *names))})")
    return tuple(name for name in names if any(name in _GROUPS.get(word, (word,)) for word in picked))


def node_command(name: str, parameters: Mapping[str, object] | None = None) -> list[str]:
    """The command line that runs one node in this Python, or several with commas between their names."""
    return [sys.executable, "-m", "lanewarden_ros.nodes", name, *ros_arguments(parameters or {})]


def ros_arguments(parameters: Mapping[str, object]) -> list[str]:
    pairs = (("-p", f"{key}:={json.dumps(value, ensure_ascii=False)}") for key, value in parameters.items())
    return ["--ros-args", *(word for pair in pairs for word in pair)] if parameters else []
