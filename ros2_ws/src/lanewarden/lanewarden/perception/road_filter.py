"""A Kalman filter for the shape of the road, the camera's pitch, and the place of each line.

The lines are concentric circles with a little clothoid: y - slope·x - bend·(x² + y²)/2 - twist·x³/6 = place.
That is linear in the unknowns, and holds in a model track's hairpin as well as on a motorway.
"""

import math

import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.camera import Camera
from lanewarden.perception.odometry import Motion

# DRIFT is the angle between where the car points and where it goes: side slip, and any error in the camera's yaw.
SLOPE, BEND, TWIST, PITCH, DRIFT, GYRO_BIAS, FIRST_LINE = range(7)

NOMINAL_BEND = 1 / 150  # 1/m; the noises below are for roads with no tighter bend
BEND_NOISE = 2.5e-5  # these three grow with the root of the distance
TWIST_NOISE = 2.5e-6
PLACE_NOISE = 0.003
TWIST_LENGTH = 60.0  # m, over which a change of curvature dies away
SWAY_NOISE = 0.02  # the rest grow with the root of the time
GYRO_NOISE = 0.003
UNMEASURED_TURN_NOISE = 0.012
UNMEASURED_SWAY_NOISE = 0.25
DRIFT_NOISE = 0.004
GYRO_BIAS_NOISE = 2e-4
PITCH_SWING, PITCH_TIME = math.radians(0.45), 0.5  # of the body on its springs; s
ASSUMED_SPEED = 20.0  # m/s, sizes the noise when nothing reports the speed
NEW_LINE_SIGMA = 0.3
OUTLIER_SIGMAS = (2.0, 2.5)  # the Cauchy scale of each round


class RoadFilter:
    """Lengths are those of a full-size road. `tightest_bend` is the largest curvature to expect."""

    def __init__(self, slope: float, bend: float, pitch: float, pitch_sigma: float, tightest_bend: float) -> None:
        self._agility = tightest_bend / NOMINAL_BEND
        self.state = np.array([slope, bend, 0.0, pitch, 0.0, 0.0])
        sigmas = [0.03 * self._agility**0.5, tightest_bend / 3, 1e-5, pitch_sigma, 0.015, 0.005]
        self.covariance = np.diag(np.square(sigmas))

    @property
    def places(self) -> Array:
        return self.state[FIRST_LINE:]

    def add_line(self, place: float) -> None:
        self.state = np.append(self.state, place)
        self.covariance = np.pad(self.covariance, (0, 1))
        self.covariance[-1, -1] = NEW_LINE_SIGMA**2

    def keep_lines(self, lines: list[int]) -> None:
        kept = [*range(FIRST_LINE), *(FIRST_LINE + line for line in lines)]
        self.state, self.covariance = self.state[kept], self.covariance[np.ix_(kept, kept)]

    def place_of(self, points: Array) -> Array:
        """The place of the line that would run through each ground point."""
        x, y = points.real, points.imag
        slope, bend, twist = self.state[:PITCH].tolist()
        return np.asarray(y - bend / 2 * y * y - x * (slope + x * (bend / 2 + twist / 6 * x)))

    def points_on(self, lines: Array, x: Array) -> Array:
        """The ground point at each `x` on each line."""
        slope, bend, twist = self.state[:PITCH].tolist()
        y = self.places[lines] + x * (slope + x * (bend / 2 + twist / 6 * x))
        return np.asarray(x + 2j * y / (1 + np.sqrt(np.maximum(1 - 2 * bend * y, 0))))

    def curve(self, line: int) -> tuple[float, float, float]:
        """Offset, slope and curvature of a line's middle, abreast of base_link."""
        slope, bend, place = self.state[[SLOPE, BEND, FIRST_LINE + line]].tolist()
        shrink = math.sqrt(max(1 - 2 * bend * place, 0.01))
        return 2 * place / (1 + shrink), slope / shrink, bend * (1 + (slope / shrink) ** 2) / shrink

    def sigma(self, line: int, x: float) -> float:
        """The standard deviation of a line's y at `x`."""
        weights = np.zeros(len(self.state))
        weights[SLOPE], weights[BEND], weights[FIRST_LINE + line] = x, x * x / 2, 1
        return math.sqrt(max(weights @ self.covariance @ weights, 0))

    def predict(self, motion: Motion, resting_pitch: float) -> None:
        """Move with the car. With no yaw rate, the car is taken to follow the bend."""
        slope, bend, twist, pitch, drift, bias = self.state[:FIRST_LINE].tolist()
        seconds, run = motion.duration, motion.distance or 0.0
        turn = bend * run if motion.turn is None else motion.turn - bias * seconds
        aside = run * (turn / 2 - drift)
        ahead, left = slope + bend * run + twist * run * run / 2, 1 - bend * aside
        cos, sin = math.cos(turn), math.sin(turn)
        norm = max(left * cos + ahead * sin, 0.2)
        settling, fading = math.exp(-seconds / PITCH_TIME), math.exp(-(abs(run) + seconds) / TWIST_LENGTH)
        self.state[FIRST_LINE:] = (self.places - aside + slope * run + bend * run * run / 2) / norm
        self.state[:DRIFT] = (
            (ahead * cos - left * sin) / norm,
            (bend + twist * run) / norm,
            twist * fading,
            resting_pitch + (pitch - resting_pitch) * settling,
        )

        step = np.eye(len(self.state))
        if motion.turn is not None:
            step[SLOPE, BEND], step[SLOPE, GYRO_BIAS] = run, seconds
            step[FIRST_LINE:, BEND] = run * run / 2
        step[BEND, TWIST], step[TWIST, TWIST], step[PITCH, PITCH] = run, fading, settling
        step[FIRST_LINE:, SLOPE] = step[FIRST_LINE:, DRIFT] = run
        self.covariance = step @ self.covariance @ step.T + self._noise(motion, settling)

    def _noise(self, motion: Motion, settling: float) -> Array:
        seconds = motion.duration
        run = ASSUMED_SPEED * seconds if motion.distance is None else abs(motion.distance) + seconds
        turning = UNMEASURED_TURN_NOISE * self._agility if motion.turn is None else GYRO_NOISE * self._agility**0.75
        variances = np.full(len(self.state), PLACE_NOISE**2 * run * self._agility)
        variances[:FIRST_LINE] = (
            turning**2 * seconds,
            (BEND_NOISE * self._agility**2) ** 2 * run,
            TWIST_NOISE**2 * run,
            PITCH_SWING**2 * (1 - settling**2),
            DRIFT_NOISE**2 * seconds * (motion.distance is not None),
            GYRO_BIAS_NOISE**2 * seconds,
        )
        noise = np.diag(variances)
        sway = UNMEASURED_SWAY_NOISE if motion.distance is None else SWAY_NOISE * self._agility**0.75
        noise[FIRST_LINE:, FIRST_LINE:] += sway**2 * seconds
        return noise

    def correct(self, camera: Camera, points: Array, sigma: Array, lines: Array) -> Array:
        """Fit ground points, as `camera` saw them, each to its line. Returns how far each misses, in metres."""
        prior, information = self.state, np.linalg.inv(self.covariance)
        variance = sigma**2
        design = np.zeros((len(points), len(prior)))
        design[np.arange(len(points)), FIRST_LINE + lines] = 1
        for index, outlier in enumerate(OUTLIER_SIGMAS):
            miss = self._linearise(camera, points, lines, design)
            expected = variance + ((design @ self.covariance) * design).sum(axis=1) if index == 0 else variance
            weighted = design.T / (variance * (1 + miss**2 / (outlier**2 * expected)) ** 2)
            posterior = np.linalg.inv(information + weighted @ design)
            change = posterior @ (weighted @ miss + information @ (prior - self.state))
            self.state = self.state + change
        self.covariance = (posterior + posterior.T) / 2
        return np.asarray(miss - design @ change)

    def _linearise(self, camera: Camera, points: Array, lines: Array, design: Array) -> Array:
        """Fill in the design matrix at the present state, and return the misses."""
        slope, bend, twist, pitch = self.state[:DRIFT].tolist()
        height, tilt = camera.mount.z, math.tan(pitch - camera.mount.pitch)
        local = points - camera.foot
        local = (local - height * tilt) * (height / np.maximum(height + local.real * tilt, 0.2 * height))
        points = local + camera.foot
        x, y = points.real, points.imag
        design[:, SLOPE], design[:, BEND], design[:, TWIST] = x, (x * x + y * y) / 2, x * x * x / 6
        steepness = slope + x * (bend + twist / 2 * x)
        design[:, PITCH] = ((1 - bend * y) * local.real * local.imag - steepness * (local.real**2 + height**2)) / height
        return np.asarray(self.place_of(points) - self.places[lines])

    def turn_camera(self, angle: float, camera_x: float) -> None:
        """The mount's yaw has been corrected by `angle`."""
        self.state[SLOPE] += angle
        self.state[DRIFT] -= angle
        self.state[FIRST_LINE:] -= angle * camera_x

    def rescale(self, ratio: float) -> None:
        """The mount's height has been corrected by `ratio`."""
        self.state[FIRST_LINE:] *= ratio
        self.state[BEND] /= ratio
