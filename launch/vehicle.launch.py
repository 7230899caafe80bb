"""The stack on a vehicle: ros2 launch lanewarden_ros vehicle.launch.py config:=my_car.yaml"""

from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction

from lanewarden.config import load_config
from lanewarden_ros.dds import vehicle_environment
from lanewarden_ros.launching import config_arguments, stack_nodes
from lanewarden_ros.node_list import nodes_for


def start(context: LaunchContext) -> list[Any]:
    given = context.launch_configurations
    config = load_config(given["profile"], given["config"] or None)  # a bad config stops here, before any node
    parameters = {
        "profile": given["profile"],
        "config": given["config"],
        "use_sim_time": given["use_sim_time"].lower() == "true",
    }
    return stack_nodes(parameters, vehicle_environment(), nodes_for(config), respawn=True)


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *config_arguments("car"),
            DeclareLaunchArgument("use_sim_time", default_value="false", description="true for ros2 bag play --clock"),
            OpaqueFunction(function=start),
        ]
    )
