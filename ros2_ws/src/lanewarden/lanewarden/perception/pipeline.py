"""From pictures and odometry to `Lanes`."""

import math
from dataclasses import replace

from lanewarden.config import Config, change_config
from lanewarden.perception.calibration_files import read_calibration
from lanewarden.perception.camera import Camera
from lanewarden.perception.gyro import GyroCheck
from lanewarden.perception.health import PictureCheck, is_picture
from lanewarden.perception.lane_assignment import Flank, LaneAssignment
from lanewarden.perception.lens import choose_lens
from lanewarden.perception.odometry import Motion, Odometry
from lanewarden.perception.road_estimator import RoadEstimator
from lanewarden.perception.segmenter import Segment, Segmenter
from lanewarden.perception.upright import QUARTER_TURN, quarter_turns, upright
from lanewarden.perception.vehicles.boxes import Detect
from lanewarden.perception.vehicles.detector import VehicleDetector
from lanewarden.perception.vehicles.tracker import VehicleTracker
from lanewarden.signals import CameraHealth, Frame, Intrinsics, Lanes, Picture, VehicleState

MAX_GAP = 2.0  # s between pictures, beyond which nothing is carried over
MAX_DISORDER = 0.5  # s; a picture older than this means that the clock has jumped
MAX_STALE_PICTURES = 4
STILL_LOOKS, STILL_INTERVAL = 5, 0.05
GUESS = "metres are a guess: horizon from the lines, scale from the usual lane width"


class LanePerception:
    """Deterministic, and never raises on a bad picture or calibration: `health` and `reason` say what is wrong."""

    def __init__(self, config: Config, segment: Segment | None = None, detect: Detect | None = None) -> None:
        """`segment` and `detect` take the place of the configured models."""
        self._turns = turns = quarter_turns(math.radians(config.camera.roll_deg))
        self._config = change_config(config, {"camera": {"roll_deg": config.camera.roll_deg - 90 * turns}})
        self._gyro = GyroCheck(config)
        self._segment = segment or Segmenter(config.perception)
        if detect is None and config.perception.vehicles:
            detect = VehicleDetector(config.perception)
        self._vehicles = VehicleTracker(config, detect) if detect else None
        self._calibration = read_calibration(config.camera.calibration) if config.camera.calibration else None
        self._odometry, self._pictures, self._assignment = Odometry(), PictureCheck(), LaneAssignment(config)
        self._estimator: RoadEstimator | None = None
        self._optics: tuple[str, tuple[int, int]] | None = None
        self._lens_fault = ""
        self._last: Lanes | None = None
        self._stale_pictures = 0

    def observe_motion(self, state: VehicleState) -> None:
        self._odometry.observe(self._gyro.measured(state))

    def update(self, frame: Frame) -> Lanes:
        """The lanes at the moment of the picture."""
        last = self._last
        if not math.isfinite(frame.stamp):
            return Lanes(
                last.stamp if last else 0.0, health=CameraHealth.FROZEN, reason="the picture has no valid time"
            )
        elapsed = frame.stamp - last.stamp if last else 0.0
        if last and -MAX_DISORDER < elapsed <= 0:
            self._stale_pictures += 1
            if self._stale_pictures > MAX_STALE_PICTURES:
                return Lanes(last.stamp, health=CameraHealth.FROZEN, reason="the pictures' time does not advance")
            return replace(last, reason=last.reason or "a picture came out of order and was skipped")
        self._stale_pictures = 0
        jumped = not 0 <= elapsed <= MAX_GAP
        if jumped and self._estimator:
            self._estimator.tracker = None
        if jumped and self._vehicles:
            self._vehicles.forget()
        lanes = self._perceive(frame, self._motion(frame.stamp, 0.0 if jumped else elapsed))
        if jumped and lanes.health is CameraHealth.OK:
            lanes = replace(lanes, reason=f"time jumped by {elapsed:+.1f} s; looking for the lane again")
        self._last = lanes
        return lanes

    def measure_still(self, image: Picture) -> Lanes:
        """The lanes in one picture, as a standing car would settle on them. Call it on a fresh instance."""
        for index in range(STILL_LOOKS):
            self.observe_motion(VehicleState(index * STILL_INTERVAL, speed=0.0, yaw_rate=0.0))
            lanes = self.update(Frame(index * STILL_INTERVAL, image))
        return lanes

    @property
    def view_of_the_road(self) -> tuple[Camera, float] | None:
        """The camera as last estimated, at full size, and the error of its pitch."""
        return (self._estimator.camera, self._estimator.pitch_error) if self._estimator else None

    def _motion(self, stamp: float, elapsed: float) -> Motion:
        motion = self._odometry.between(stamp - elapsed, stamp)
        if motion.distance is None:
            return motion
        return Motion(motion.duration, motion.distance / self._config.road.scale, motion.turn)

    def _perceive(self, frame: Frame, motion: Motion) -> Lanes:
        health, reason = self._pictures.check(frame.image, motion)
        if is_picture(frame.image):
            frame = upright(replace(frame, intrinsics=self._calibration or frame.intrinsics), self._turns)
            self._fit_camera(frame.intrinsics, (frame.image.shape[1], frame.image.shape[0]))
        estimator = self._estimator
        if estimator is None:
            return Lanes(frame.stamp, health=health, reason=reason)
        is_new = health is CameraHealth.OK and not self._pictures.repeated
        image = frame.image if is_new else None
        estimator.update(motion, image, self._segment)
        if health is CameraHealth.OK and estimator.alignment.fault:
            health, reason = CameraHealth.MISALIGNED, estimator.alignment.fault
        guessed = estimator.alignment.guessed
        left = right = Flank()
        if health is CameraHealth.OK:
            if estimator.tracker is not None and estimator.alignment.scaled:
                left, right = self._assignment.assign(estimator.tracker, guessed)
            reason = "no lane lines in sight" if not (left.near or right.near) else GUESS if guessed else ""
            if self._lens_fault:
                health, reason = CameraHealth.BAD_CALIBRATION, self._lens_fault
        camera, scale = estimator.camera, self._config.road.scale
        mount = replace(camera.mount, roll=camera.mount.roll + self._turns * QUARTER_TURN)
        lanes = Lanes(
            frame.stamp,
            left=left.near,
            right=right.near,
            far_left=left.far,
            far_right=right.far,
            shoulder_left=left.shoulder,
            shoulder_right=right.shoulder,
            mount=replace(mount, x=mount.x * scale, y=mount.y * scale, z=mount.z * scale),
            guessed=guessed,
            health=health,
            reason=reason,
            field_of_view=camera.lens.field_of_view,
            sag=camera.sag / scale,
            seen_yaw_rate=estimator.turn.rate if motion.turn is None else None,
        )
        if self._vehicles is None:
            return lanes
        return replace(lanes, vehicles=self._vehicles.update(motion, image, camera, estimator.pitch_error, lanes))

    def _fit_camera(self, intrinsics: Intrinsics | None, size: tuple[int, int]) -> None:
        """Start afresh when the picture's size or calibration changes."""
        optics = (repr(intrinsics), size)  # as text, because a NaN never equals itself
        if optics != self._optics:
            self._optics = optics
            camera = self._config.camera
            lens, self._lens_fault = choose_lens(intrinsics, size, camera.fov_deg and math.radians(camera.fov_deg))
            guessed = lens.guessed or bool(self._lens_fault) or camera.position is None
            self._estimator = RoadEstimator(self._config, lens, guessed)
            if self._vehicles:
                self._vehicles.forget()
