"""`lanewarden up`."""

import sys
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated

import typer

from lanewarden_lab.cli.options import ConfigFile, Profile

SimTime = Annotated[bool, typer.Option("--use-sim-time", help="Follow /clock, as from `ros2 bag play --clock`.")]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Record the drive, and write its report here.")]
Nodes = Annotated[
    str, typer.Option("--nodes", metavar="LIST", help="This host's share: perception, control, or names with commas.")
]
Live = Annotated[bool, typer.Option("--live", help="Also start the dashboard, the debug image and the RViz markers.")]
SingleProcess = Annotated[
    bool, typer.Option("--single-process", help="Less memory and CPU, but a crash or a hang ends all nodes at once.")
]


def up(
    out: Out = None,
    nodes: Nodes = "",
    live: Live = False,
    single_process: SingleProcess = False,
    use_sim_time: SimTime = False,
    profile: Profile = "car",
    config: ConfigFile = None,
) -> None:
    """Run the nodes on a vehicle until Ctrl-C. They start in shadow mode, and command nothing before `arm`."""
    from lanewarden.config import load_config
    from lanewarden_lab.vehicle.drive_logger import logged_drive
    from lanewarden_ros.dds import vehicle_session
    from lanewarden_ros.message_build import require_ros
    from lanewarden_ros.node_list import nodes_for
    from lanewarden_ros.supervisor import NodeGroup

    settings = load_config(profile, config, {"live": {"enabled": True}} if live else None)
    names = nodes_for(settings, nodes)
    require_ros()
    parameters = {
        "profile": profile,
        "config": str(config.absolute()) if config else "",
        "use_sim_time": use_sim_time,
        "live.enabled": settings.live.enabled,
    }
    with ExitStack() as session, suppress(KeyboardInterrupt):
        environment = session.enter_context(vehicle_session())
        if out is not None:
            session.enter_context(logged_drive(out, parameters, environment))
        group = session.enter_context(
            NodeGroup(parameters, environment, [",".join(names)] if single_process else names)
        )
        print(f"Running {', '.join(names)}. Their state is on /diagnostics. Ctrl-C ends them.", file=sys.stderr)
        if "vehicle_adapter" in names and not settings.adapter.start_armed:
            print("Shadow mode: nothing is commanded until `lanewarden arm`.", file=sys.stderr)
        group.keep_running()
