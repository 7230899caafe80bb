"""The parts that the launch files share. This needs `launch` and `launch_ros`, which come with a ROS 2 installation."""

import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import Any

from launch.actions import DeclareLaunchArgument, ExecuteProcess, RegisterEventHandler, Shutdown
from launch.event_handlers import OnShutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from lanewarden.config import Config
from lanewarden_ros.dds import private_environment
from lanewarden_ros.node_list import NODES, node_command
from lanewarden_ros.parameters import config_file
from lanewarden_ros.supervisor import RESTART_DELAY


def config_arguments(default_profile: str) -> list[Any]:
    return [
        DeclareLaunchArgument("profile", default_value=default_profile, description="car, scale10 or coach"),
        DeclareLaunchArgument("config", default_value="", description="A YAML file of keys laid over the profile"),
    ]


def stack_nodes(
    parameters: Mapping[str, object],
    environment: Mapping[str, str],
    names: Sequence[str] = NODES,
    respawn: bool = False,
) -> list[Any]:
    """One action for each node, in the order of `names`."""
    typed = {key: ParameterValue(value, value_type=type(value)) for key, value in parameters.items()}
    return [
        Node(
            executable=node_command(name)[0],
            arguments=node_command(name)[1:],
            name=name,
            exec_name=name,
            parameters=[typed],
            additional_env=dict(environment),
            output="screen",
            respawn=respawn,
            respawn_delay=RESTART_DELAY,
        )
        for name in names
    ]


def private_drive(config: Config, command: Sequence[str]) -> list[Any]:
    """The nodes on simulated time in a domain of their own, fed by `lanewarden COMMAND` until that ends."""
    resources = ExitStack()
    environment = resources.enter_context(private_environment())
    path = str(resources.enter_context(config_file(config)))
    return [
        RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: resources.close())),
        *stack_nodes({"config": path, "use_sim_time": True}, environment),
        ExecuteProcess(
            cmd=[sys.executable, "-m", "lanewarden_lab", *command, "--config", path, "--attach"],
            name=command[0],
            additional_env=environment,
            output="screen",
            on_exit=Shutdown(),
        ),
    ]
