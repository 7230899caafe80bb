"""All of the checks, in the order in which their problems are best mended."""

from collections.abc import Mapping

from lanewarden.config import Config
from lanewarden_lab.vehicle.doctor.camera_checks import check_camera
from lanewarden_lab.vehicle.doctor.findings import Finding
from lanewarden_lab.vehicle.doctor.probe import GraphProbe
from lanewarden_lab.vehicle.doctor.setup_checks import check_config, check_dds
from lanewarden_lab.vehicle.doctor.sign_checks import check_signs
from lanewarden_lab.vehicle.doctor.topic_checks import check_input, check_output
from lanewarden_lab.vehicle.listening import Listener


def run_checks(listener: Listener, config: Config, seconds: float, environment: Mapping[str, str]) -> list[Finding]:
    observed = GraphProbe(listener, config).run(seconds)
    latched = config.adapter.type == "autoware"
    return [
        *check_config(config),
        *check_dds(environment),
        *observed.findings,
        *(finding for log in observed.inputs for finding in check_input(log, observed.graph)),
        *(finding for log in observed.outputs for finding in check_output(log, latched)),
        *check_camera(observed, config),
        *check_signs(observed.states, observed.controls, config),
    ]
