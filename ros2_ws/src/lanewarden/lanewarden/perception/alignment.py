"""Self-calibration: learns the mount while driving, and notices a camera that has been knocked."""

import math
from dataclasses import replace

from lanewarden.config import Config
from lanewarden.perception.height_estimator import HeightEstimator
from lanewarden.perception.odometry import Motion
from lanewarden.perception.road_filter import DRIFT, PITCH, SLOPE, RoadFilter
from lanewarden.signals import Mount

GUESSED_HEIGHT = 1.3  # m
LOWEST_CAMERA, LOWEST_MODEL_CAMERA = 0.85, 0.3
HEIGHT_ERROR, WIDTH_ERROR = 1.14, 1.08  # ratios
MAX_GUESSED_YAW = math.radians(7)  # a vanishing point further aside is that of a bend, or of a car askew
GUESSED_X = 2 / 3  # of the wheelbase
PITCH_TIME, YAW_TIME = 8.0, 15.0  # s, once settled
QUICK_TIME = 0.3  # s, after a knock
GUESS_TIME = 3.0  # s, for a yaw that no calibration backs
LEARNING_SPEED = 5.0  # m/s at full size; slower, the lines slide by too slowly to show the yaw
GENTLE_TURN = 0.5  # m/s² sideways; beyond it the tyres slip too much to learn from
SLIP_ALLOWANCE = 0.012  # rad for each m/s² sideways
GENTLE_BEND = 1 / 150  # 1/m; going into a tighter one, as on a model track, the road seems to slide sideways
BEND_ALLOWANCE = 3.0  # rad for each 1/m beyond that
GENTLE_HILL, HILL_ALLOWANCE = 1 / 1400, 40.0  # the same for a crest or a dip, which may be a line that leaves the road
SHARP_HILL = 1 / 700  # 1/m; the filter cannot follow a sharper one, and lays the rest to the pitch
LONE_LINE_ALLOWANCE = math.radians(1.5)  # one line alone may be a taper
ROLL_TIME = 0.1  # s
TURN_MEMORY = 1.0  # s
KNOCK_YAW, KNOCK_PITCH = math.radians(1.0), math.radians(2.0)
SETTLED_YAW = math.radians(0.3)
RECOVERY_SHARE = 0.8  # of the limit, below which a misaligned camera counts as sound again


class Alignment:
    """`mount` is at rest, in the lengths of a full-size road."""

    def __init__(self, config: Config, guessed: bool) -> None:
        camera, self._scale = config.camera, config.road.scale
        guess = (GUESSED_X * config.vehicle.wheelbase, camera.offset, GUESSED_HEIGHT * self._scale)
        position = camera.position or guess
        angles = map(math.radians, (camera.pitch_deg, camera.yaw_deg, camera.roll_deg))
        self._nominal = self.mount = Mount(*(length / self._scale for length in position), *angles)
        self._lane_width = config.road.lane_width / self._scale
        self._limit = math.radians(config.perception.max_misalignment_deg)
        self.guessed = guessed
        self.aimed = not guessed
        self._learning_time = self._sideways = self._cornering = self._bending = 0.0
        self._height = HeightEstimator(LOWEST_CAMERA if self._scale == 1 else LOWEST_MODEL_CAMERA)
        self._true_height: float | None = None  # where the configured one is wrong
        self._roll_gradient = math.radians(camera.body_roll_deg)
        self._since_knock = 0.0 if guessed else math.inf
        self._knocked = self._out_of_range = False

    @property
    def scaled(self) -> bool:
        """Whether the metres mean anything yet."""
        return not self.guessed or self._height.height is not None

    @property
    def fault(self) -> str:
        """Why the mount cannot be trusted; empty if it can."""
        if self._true_height is not None:
            true, given = self._true_height * self._scale, self.mount.z * self._scale
            return (
                f"the camera's height is wrong: the road shows about {true:.2f} m, and the config gives {given:.2f} m"
            )
        if self._out_of_range:
            pitch, yaw = (math.degrees(angle) for angle in (self.mount.pitch, self.mount.yaw))
            return f"the camera is misaligned: the road shows a pitch of {pitch:.1f}° and a yaw of {yaw:.1f}°"
        return "the camera has been knocked sideways; measuring its yaw again" if self._knocked else ""

    def aim(self, pitch: float, yaw: float) -> None:
        """A first guess, from one picture."""
        self.mount, self.aimed = replace(self.mount, pitch=pitch, yaw=yaw if abs(yaw) < MAX_GUESSED_YAW else 0.0), True

    def zoom(self, ratio: float) -> None:
        """The focal length has been corrected by `ratio`. The vanishing point stays where it is in the picture."""
        pitch, yaw = (math.atan(math.tan(angle) / ratio) for angle in (self.mount.pitch, self.mount.yaw))
        self.mount = replace(self.mount, pitch=pitch, yaw=yaw)

    def feel(self, motion: Motion, bend: float) -> None:
        """Follow the sideways acceleration. With no yaw rate, the car is taken to follow the road's bend."""
        if motion.distance is None or motion.duration <= 0:
            return
        turn = bend * motion.distance if motion.turn is None else motion.turn
        sideways = motion.distance * self._scale * turn / motion.duration**2
        self._sideways += (sideways - self._sideways) * min(1.0, motion.duration / ROLL_TIME)
        fading = math.exp(-motion.duration / TURN_MEMORY)
        self._cornering = max(abs(self._sideways), self._cornering * fading)
        self._bending = max(abs(bend), self._bending * fading)

    def leaning(self) -> Mount:
        """The mount with the body's roll in a bend."""
        return replace(self.mount, roll=self.mount.roll + self._roll_gradient * self._sideways)

    def restart(self, road: RoadFilter, expected_slope: float | None) -> None:
        """The road has been found anew. If it has swung round while the car did not, the camera has moved."""
        swing = 0.0 if expected_slope is None else expected_slope - float(road.state[SLOPE])
        if abs(swing) > KNOCK_YAW and not self.guessed:
            road.state[DRIFT], self._knocked = swing, True
        if abs(road.state[PITCH] - self.mount.pitch) > KNOCK_PITCH:
            self.mount, self._learning_time = replace(self.mount, pitch=float(road.state[PITCH])), 0.0

    def learn(self, road: RoadFilter, motion: Motion, lines_seen: int) -> None:
        """Draw the mount towards what the filter sees. The pitch shows only between two lines."""
        seconds = motion.duration
        if seconds <= 0 or not lines_seen:
            return
        if lines_seen > 1:
            self._learning_time += seconds
            gain = min(1.0, seconds / min(self._learning_time + QUICK_TIME, PITCH_TIME))
            pitch = self.mount.pitch + gain * (float(road.state[PITCH]) - self.mount.pitch)
            self.mount = replace(self.mount, pitch=pitch)
        self._since_knock = 0.0 if self._knocked else self._since_knock + seconds
        turn = self._yaw_error(road, motion, lines_seen) * min(1.0, seconds / self._yaw_time(motion))
        if self.guessed and abs(self.mount.yaw + turn) > MAX_GUESSED_YAW:
            turn = 0.0
        road.turn_camera(turn, self.mount.x)
        self.mount = replace(self.mount, yaw=self.mount.yaw + turn)
        if not self.guessed and lines_seen > 1 and (self._out_of_range or road.hilliness < SHARP_HILL):
            error = max(abs(self.mount.pitch - self._nominal.pitch), abs(self.mount.yaw - self._nominal.yaw))
            self._out_of_range = error > self._limit * (RECOVERY_SHARE if self._out_of_range else 1)

    def _yaw_time(self, motion: Motion) -> float:
        if self._knocked:
            return QUICK_TIME
        if motion.distance is None:  # a drift looks like a yaw, until it has gone on too long for one
            return YAW_TIME
        return min(QUICK_TIME + self._since_knock / 2, GUESS_TIME if self.guessed else YAW_TIME)

    def _yaw_error(self, road: RoadFilter, motion: Motion, lines_seen: int) -> float:
        if motion.distance is None:  # over time, a car runs parallel to its lane
            return -float(road.state[SLOPE]) if self.guessed else 0.0
        speed = motion.distance / motion.duration
        if speed < LEARNING_SPEED:
            return 0.0
        drift, doubt = float(road.state[DRIFT]), math.sqrt(road.covariance[DRIFT, DRIFT])
        tightness = max(0.0, self._bending - GENTLE_BEND)
        allowance = (
            SLIP_ALLOWANCE * self._cornering
            + BEND_ALLOWANCE * tightness
            + HILL_ALLOWANCE * max(0.0, road.hilliness - GENTLE_HILL)
        )
        allowance += LONE_LINE_ALLOWANCE * (lines_seen == 1 and not self._knocked)
        if not self.guessed:
            self._knocked = abs(drift) > allowance + (SETTLED_YAW if self._knocked else KNOCK_YAW + doubt)
        return drift if self._knocked or self.guessed or (self._cornering < GENTLE_TURN and not tightness) else 0.0

    def measure_lane(self, road: RoadFilter, lane_width: float, seconds: float) -> None:
        """With no calibration, the camera is as high as makes the lanes their usual width."""
        self._height.add(self.mount.z * self._lane_width / lane_width, seconds)
        if self.guessed and (height := self._height.height) is not None:
            road.rescale(height / self.mount.z)
            self.mount = replace(self.mount, z=height)

    def test_height(self, ratio: float) -> None:
        """`ratio` is the true height against the configured one, by the ground's flow.

        A wrong speed would give the same, so the lanes must also be too wide or too narrow.
        """
        by_lane = (self._height.usual or self.mount.z) / self.mount.z
        share = RECOVERY_SHARE if self._true_height else 1.0
        error, backed = abs(math.log(ratio)), math.copysign(1, ratio - 1) * math.log(by_lane)
        wrong = error > share * math.log(HEIGHT_ERROR) and backed > share * math.log(WIDTH_ERROR)
        self._true_height = (self._true_height or self.mount.z * ratio) if wrong else None
