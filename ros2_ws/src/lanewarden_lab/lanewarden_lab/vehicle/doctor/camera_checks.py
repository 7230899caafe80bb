"""The calibration and the mount, by running perception on the last pictures."""

import math
from collections.abc import Iterator
from statistics import median

from lanewarden.config import Config, change_config
from lanewarden.errors import InputError
from lanewarden.perception.calibration_files import read_calibration
from lanewarden.perception.lens import fit_intrinsics
from lanewarden.perception.pipeline import LanePerception
from lanewarden.signals import CameraHealth, Frame, Lanes
from lanewarden_lab.vehicle.doctor.findings import Finding, Observations
from lanewarden_ros.standard import decode_picture

_WIDTH_TOLERANCE = 0.15
_CALIBRATE = "run `lanewarden calibrate --chessboards DIR` at the camera's present size"
_MOUNT = "check camera.position and the camera's angles, or run `lanewarden calibrate --drive`"
_REMEDIES = {
    CameraHealth.BLIND: "uncover the lens, and check the exposure",
    CameraHealth.FROZEN: "restart the camera's driver",
    CameraHealth.MISALIGNED: _MOUNT,
    CameraHealth.BAD_CALIBRATION: _CALIBRATE,
}


def mounted(observed: Observations, config: Config) -> tuple[Config, list[Finding]]:
    """The config with the camera's mount from TF, where it has none of its own."""
    if config.camera.position is not None or not (observed.mounts and observed.pictures):
        return config, []
    try:
        keys = observed.mounts.camera_keys(observed.pictures[-1][1].header.frame_id)
    except InputError as error:
        return config, [Finding("warning", "Mount", str(error), "publish the camera's frame there")]
    return change_config(config, {"camera": keys}), [Finding("ok", "Mount", f"from /tf_static: {keys['position']}")]


def check_camera(observed: Observations, config: Config) -> Iterator[Finding]:
    try:
        given = read_calibration(config.camera.calibration) if config.camera.calibration else observed.intrinsics
    except InputError as error:
        yield Finding(
            "problem", "Calibration", str(error), "mend camera.calibration, or leave it out to use CameraInfo"
        )
        return
    if not observed.pictures:
        return
    try:
        frames = [Frame(stamp, decode_picture(message), given) for stamp, message in observed.pictures]
    except InputError as error:
        yield Finding("problem", "Camera", str(error), "have the driver send bgr8, rgb8, mono8, YUV, Bayer or JPEG")
        return
    height, width = frames[-1].image.shape[:2]
    try:
        if given is None:
            raise InputError("there is none, so the stack warns but never steers")
        fitted = fit_intrinsics(given, (width, height))
    except InputError as error:
        yield Finding("problem", "Calibration", str(error), _CALIBRATE)
        return
    view = math.degrees(2 * math.atan(width / 2 / fitted.fx))
    yield Finding("ok", "Calibration", f"{width}x{height}, {fitted.model}, about {view:.0f}° wide")
    perception, states, seen = LanePerception(config), list(reversed(observed.states)), []
    for frame in frames:
        while states and states[-1].stamp <= frame.stamp:
            perception.observe_motion(states.pop())
        seen.append(perception.update(frame))
    yield _check_lanes(seen, config)


def _check_lanes(seen: list[Lanes], config: Config) -> Finding:
    if (last := seen[-1]).health is not CameraHealth.OK:
        return Finding("problem", "Camera", last.reason, _REMEDIES[last.health])
    widths = [
        each.left.offset - each.right.offset + (each.left.width + each.right.width) / 2
        for each in seen
        if each.left and each.right and not each.guessed
    ]
    if not widths:
        remedy = "run it again in a lane with two lines; if it is in one, " + _MOUNT
        return Finding("warning", "Mount", "not checked: no lane was measured", remedy)
    text = f"the lane measures {median(widths):.2f} m, and road.lane_width is {config.road.lane_width:g} m"
    if abs(median(widths) / config.road.lane_width - 1) > _WIDTH_TOLERANCE:
        return Finding("warning", "Mount", text, "unless this lane really has that width, " + _MOUNT)
    return Finding("ok", "Mount", text)
