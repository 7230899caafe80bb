"""The stack on a vehicle: ros2 launch lanewarden_ros vehicle.launch.py config:=my_car.yaml"""

from contextlib import ExitStack
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, RegisterEventHandler
from launch.event_handlers import OnShutdown

from lanewarden.config import load_config
from lanewarden_ros.dds import vehicle_session
from lanewarden_ros.launching import config_arguments, stack_nodes
from lanewarden_ros.node_list import nodes_for


def start(context: LaunchContext) -> list[Any]:
    given = context.launch_configurations
    live = given["live"].lower() == "true"
    # A bad config stops here, before any node.
    config = load_config(given["profile"], given["config"] or None, {"live": {"enabled": True}} if live else None)
    parameters = {
        "profile": given["profile"],
        "config": given["config"],
        "use_sim_time": given["use_sim_time"].lower() == "true",
        "live.enabled": config.live.enabled,
    }
    names, resources = nodes_for(config, given["nodes"]), ExitStack()
    return [
        RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: resources.close())),
        *stack_nodes(parameters, resources.enter_context(vehicle_session()), names, respawn=True),
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *config_arguments("car"),
            DeclareLaunchArgument("use_sim_time", default_value="false", description="true for ros2 bag play --clock"),
            DeclareLaunchArgument(
                "nodes", default_value="", description="This host's share: perception, control or names"
            ),
            DeclareLaunchArgument("live", default_value="false", description="true for the dashboard and the markers"),
            OpaqueFunction(function=start),
        ]
    )
