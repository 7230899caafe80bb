"""All of the checks, in the order in which their problems are best mended."""

from collections.abc import Mapping

from lanewarden.config import Config
from lanewarden_lab.doctor.camera_checks import check_camera
from lanewarden_lab.doctor.findings import Finding
from lanewarden_lab.doctor.setup_checks import check_config, check_dds
from lanewarden_lab.doctor.sign_checks import check_signs
from lanewarden_lab.doctor.survey import Surveyor
from lanewarden_lab.doctor.topic_checks import check_input, check_output
from lanewarden_lab.vehicle.listening import Listener


def examine(listener: Listener, config: Config, seconds: float, environment: Mapping[str, str]) -> list[Finding]:
    survey = Surveyor(listener, config).run(seconds)
    latched = config.adapter.type == "autoware"
    return [
        *check_config(config),
        *check_dds(environment),
        *survey.findings,
        *(finding for log in survey.inputs for finding in check_input(log, survey.graph)),
        *(finding for log in survey.outputs for finding in check_output(log, latched)),
        *check_camera(survey, config),
        *check_signs(survey.states, survey.controls, config),
    ]
