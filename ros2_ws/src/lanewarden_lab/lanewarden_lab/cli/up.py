"""`lanewarden up`."""

import sys
from contextlib import suppress
from typing import Annotated

import typer

from lanewarden_lab.cli.options import ConfigFile, Profile

SimTime = Annotated[bool, typer.Option("--use-sim-time", help="Follow /clock, as from `ros2 bag play --clock`.")]


def up(use_sim_time: SimTime = False, profile: Profile = "car", config: ConfigFile = None) -> None:
    """Run the nodes on a vehicle until Ctrl-C: the same set as vehicle.launch.py starts."""
    from lanewarden.config import load_config
    from lanewarden_ros.dds import vehicle_environment
    from lanewarden_ros.message_build import require_ros
    from lanewarden_ros.node_list import nodes_for
    from lanewarden_ros.supervisor import NodeGroup

    names = nodes_for(load_config(profile, config))
    require_ros()
    parameters = {"profile": profile, "config": str(config.absolute()) if config else "", "use_sim_time": use_sim_time}
    with suppress(KeyboardInterrupt), NodeGroup(parameters, vehicle_environment(), names) as nodes:
        print(f"Running {', '.join(names)}. Their state is on /diagnostics. Ctrl-C ends them.", file=sys.stderr)
        nodes.keep_running()
