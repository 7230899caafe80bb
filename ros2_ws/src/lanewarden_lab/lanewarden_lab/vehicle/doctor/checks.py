"""All of the checks, in the order in which their problems are best mended."""

from collections.abc import Mapping

from rclpy.utilities import get_rmw_implementation_identifier

from lanewarden.config import Config
from lanewarden_lab.vehicle.doctor.camera_checks import check_camera, mounted
from lanewarden_lab.vehicle.doctor.findings import Finding
from lanewarden_lab.vehicle.doctor.neighbour_checks import RosProcess, check_neighbours, publisher_of, ros_processes
from lanewarden_lab.vehicle.doctor.probe import GraphProbe
from lanewarden_lab.vehicle.doctor.setup_checks import check_config, check_dds
from lanewarden_lab.vehicle.doctor.sign_checks import check_signs
from lanewarden_lab.vehicle.doctor.topic_checks import check_input, check_output
from lanewarden_lab.vehicle.listening import Listener
from lanewarden_ros.distribution import distribution


def run_checks(listener: Listener, config: Config, seconds: float, environment: Mapping[str, str]) -> list[Finding]:
    observed = GraphProbe(listener, config).run(seconds)
    middleware, domain = get_rmw_implementation_identifier(), environment.get("ROS_DOMAIN_ID") or "0"
    senders = (info for log in observed.inputs for info in listener.node.get_publishers_info_by_topic(log.topic))
    ours, publishers = (
        RosProcess("", distribution(), middleware, domain),
        [publisher_of(each, domain) for each in senders],
    )
    config, of_the_mount = mounted(observed, config)
    latched = config.adapter.type == "autoware"
    return [
        *check_config(config),
        *check_dds({**environment, "RMW_IMPLEMENTATION": middleware}),
        *check_neighbours(ours, ros_processes(), publishers),
        *observed.findings,
        *(finding for log in observed.inputs for finding in check_input(log, observed.graph)),
        *(finding for log in observed.outputs for finding in check_output(log, latched)),
        *of_the_mount,
        *check_camera(observed, config),
        *check_signs(observed.states, observed.controls, config),
    ]
