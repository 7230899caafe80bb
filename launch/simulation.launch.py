"""The stack against the simulator: ros2 launch lanewarden_ros simulation.launch.py scenario:=demo"""

from pathlib import Path
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction

from lanewarden.config import load_config
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.scenario import load_scenario
from lanewarden_ros.launching import config_arguments, private_drive


def start(context: LaunchContext) -> list[Any]:
    given = context.launch_configurations
    config = load_config(given["profile"], given["config"] or None)
    config = install(config, load_scenario(Path(given["scenario"]), config))
    return private_drive(config, ["simulate", given["scenario"], "--out", given["out"], "--sensors", given["sensors"]])


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *config_arguments("car"),
            DeclareLaunchArgument("scenario", default_value="demo", description="A file, or a shipped scenario's name"),
            DeclareLaunchArgument("sensors", default_value="camera", choices=["camera", "ideal"]),
            DeclareLaunchArgument("out", default_value="out/simulation", description="The folder for the report"),
            OpaqueFunction(function=start),
        ]
    )
