"""A bag or a video through the stack: ros2 launch lanewarden_ros replay.launch.py source:=my_bag"""

from pathlib import Path
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction

from lanewarden_lab.replay.drive import choose_config
from lanewarden_ros.launching import config_arguments, private_drive


def start(context: LaunchContext) -> list[Any]:
    given = context.launch_configurations
    config_path = Path(given["config"]) if given["config"] else None
    config = choose_config(Path(given["source"]), given["profile"] or None, config_path)
    speed = ["--speed-kmh", given["speed_kmh"]] if given["speed_kmh"] else []
    return private_drive(config, ["replay", given["source"], "--out", given["out"], *speed])


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *config_arguments(""),
            DeclareLaunchArgument("source", description="A bag, a video or a folder of pictures"),
            DeclareLaunchArgument("speed_kmh", default_value="", description="The speed, where the source has none"),
            DeclareLaunchArgument("out", default_value="out/replay", description="The folder for the report"),
            OpaqueFunction(function=start),
        ]
    )
