"""A Kalman filter for the shape of the road, the camera's pitch, and the place of each line.

The lines are concentric, and made of clothoids as roads are: y - slope·x - bend·(x² + y²)/2 - twist·x³/6 = place, and
at each of a few joints ahead the twist changes. The joints are fixed to the road and come nearer as the car drives, so
the bend at the car is the one that was seen there, whatever lies ahead. All of that is linear in the unknowns, and
holds in a model track's hairpin as well as on a motorway.
"""

import math

import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.camera import Camera
from lanewarden.perception.odometry import Motion
from lanewarden.units import clamp

# DRIFT is the angle between where the car points and where it goes: side slip, and any error in the camera's yaw.
# SAG is the road's vertical curvature, positive in a dip.
SLOPE, BEND, TWIST, FIRST_JOINT = range(4)
JOINTS = 3
PITCH, SAG, DRIFT, GYRO_BIAS, FIRST_LINE = range(FIRST_JOINT + JOINTS, FIRST_JOINT + JOINTS + 5)

NOMINAL_BEND = 1 / 150  # 1/m; the noises below are for roads with no tighter bend
MAX_LOOK_AHEAD, LOOK_AHEAD_RADII = 50.0, 1.2  # m, and radii of the tightest bend
BEND_NOISE = 2.0e-5  # these two grow with the root of the distance
PLACE_NOISE = 0.003
ROAD_JERK = 0.3  # m/s³ that the change of twist at a joint usually gives, at the speed at which a road is driven
TWIST_CHANGES = (1e-5, 1.2e-4)  # 1/m²; the least and the most that this is taken to come to
TWIST_PER_BEND = 0.03  # 1/m; on a winding road, a tight bend is soon followed by another
WINDING_LENGTH = 150.0  # m for which a bend is remembered
MAX_BEND_ACCEL = 4.0  # m/s²
TWIST_KEPT = 0.5  # from one clothoid to the next
SAG_SWING, SAG_LENGTH, MAX_SAG = 1 / 1800, 70.0, 1 / 500
SWAY_NOISE = 0.02  # the rest grow with the root of the time
GYRO_NOISE, SEEN_TURN_NOISE, UNMEASURED_TURN_NOISE = 0.003, 0.006, 0.012
SEEN_TURN_DOUBT = 0.7  # of the difference between the turn that the pictures show and the road's own
UNMEASURED_SWAY_NOISE = 0.25
DRIFT_NOISE = 0.004
GYRO_BIAS_NOISE = 2e-4
PITCH_SWING, PITCH_TIME = math.radians(0.45), 0.5  # of the body on its springs; s
ASSUMED_SPEED = 20.0  # m/s, sizes the noise when nothing reports the speed
NEW_LINE_SIGMA, WIDTH_SIGMA = 0.3, 0.1
OVERCONFIDENCE = 2.0  # of the covariance, when it is asked what the state cannot explain
OUTLIER_SIGMAS = (2.0, 2.5)  # the Cauchy scale of each round

_JOINTS = slice(FIRST_JOINT, PITCH)
_STEPS = np.arange(JOINTS)


def look_ahead_for(tightest_bend: float) -> float:
    return min(MAX_LOOK_AHEAD, LOOK_AHEAD_RADII / tightest_bend)


class RoadFilter:
    """Lengths are those of a full-size road. `tightest_bend` is the largest curvature to expect."""

    def __init__(self, slope: float, bend: float, pitch: float, pitch_sigma: float, tightest_bend: float) -> None:
        self._agility = tightest_bend / NOMINAL_BEND
        self.look_ahead = look_ahead_for(tightest_bend)
        self._spacing = self.look_ahead / (JOINTS + 0.3)
        self._joints = self._spacing * (_STEPS + 1.0)  # how far ahead each lies
        self.winding = min(abs(bend), tightest_bend)
        """The tightest bend of late."""
        self.hilliness = 0.0
        """The sharpest crest or dip of late."""
        self.state = np.zeros(FIRST_LINE)
        self.state[[SLOPE, BEND, PITCH]] = slope, bend, pitch
        twist = self._twist_change(ASSUMED_SPEED)
        shape = [0.03 * self._agility**0.5, max(tightest_bend, abs(bend)) / 3, *[twist] * (1 + JOINTS)]
        self.covariance = np.diag(np.square([*shape, pitch_sigma, SAG_SWING, 0.015, 0.005]))

    @property
    def places(self) -> Array:
        return self.state[FIRST_LINE:]

    @property
    def sag(self) -> float:
        return clamp(float(self.state[SAG]), -MAX_SAG, MAX_SAG)

    @property
    def bend_rate(self) -> float:
        """The mean twist over the length of one clothoid ahead."""
        first = float(self.state[FIRST_JOINT]) * (1 - float(self._joints[0]) / self._spacing)
        return float(self.state[TWIST]) + first

    def add_line(self, place: float, beside: int | None = None) -> None:
        """`beside` is a line from which its distance is known."""
        self.state = np.append(self.state, place)
        covariance = np.zeros((len(self.state),) * 2)
        covariance[:-1, :-1], covariance[-1, -1] = self.covariance, NEW_LINE_SIGMA**2
        if beside is not None:
            covariance[-1, :-1] = covariance[:-1, -1] = self.covariance[FIRST_LINE + beside]
            covariance[-1, -1] = self.covariance[FIRST_LINE + beside, FIRST_LINE + beside] + WIDTH_SIGMA**2
        self.covariance = covariance

    def keep_lines(self, lines: list[int]) -> None:
        kept = [*range(FIRST_LINE), *(FIRST_LINE + line for line in lines)]
        self.state, self.covariance = self.state[kept], self.covariance[np.ix_(kept, kept)]

    def place_of(self, points: Array) -> Array:
        """The place of the line that would run through each ground point."""
        y = points.imag
        return np.asarray(y - self.state[BEND] / 2 * y * y - self._course(points.real))

    def points_on(self, places: Array, x: Array) -> Array:
        """The ground point at each `x` on the line of each place."""
        y = places + self._course(x)
        return np.asarray(x + 2j * y / (1 + np.sqrt(np.maximum(1 - 2 * self.state[BEND] * y, 0))))

    def _course(self, x: Array) -> Array:
        slope, bend, twist = self.state[:FIRST_JOINT].tolist()
        beyond = np.maximum(x[..., None] - self._joints, 0)
        further = (beyond * beyond * beyond) @ (self.state[_JOINTS] / 6)
        return np.asarray(x * (slope + x * (bend / 2 + twist / 6 * x)) + further)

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
        slope, bend, twist = self.state[:FIRST_JOINT].tolist()
        pitch, sag, drift, bias = self.state[PITCH:FIRST_LINE].tolist()
        seconds, run = motion.duration, motion.distance or 0.0
        turn = bend * run if motion.turn is None else motion.turn - bias * seconds
        aside = run * (turn / 2 - drift)
        ahead, left = slope + bend * run + twist * run * run / 2, 1 - bend * aside
        cos, sin = math.cos(turn), math.sin(turn)
        norm = max(left * cos + ahead * sin, 0.2)
        travel = ASSUMED_SPEED * seconds if motion.distance is None else abs(run) + seconds
        settling, levelling = math.exp(-seconds / PITCH_TIME), math.exp(-travel / SAG_LENGTH)
        self.state[FIRST_LINE:] = (self.places - aside + slope * run + bend * run * run / 2) / norm
        self.state[:TWIST] = (ahead * cos - left * sin) / norm, (bend + twist * run) / norm
        self.state[PITCH:DRIFT] = resting_pitch + (pitch - resting_pitch) * settling, sag * levelling
        drivable = max(MAX_BEND_ACCEL * (seconds / (travel + 1e-9)) ** 2, self._agility * NOMINAL_BEND)
        self.winding = max(min(abs(bend), drivable), self.winding * math.exp(-travel / WINDING_LENGTH))
        self.hilliness = max(abs(self.sag), self.hilliness * math.exp(-travel / WINDING_LENGTH))

        step = np.eye(len(self.state))
        if motion.turn is not None:
            step[SLOPE, BEND], step[SLOPE, GYRO_BIAS] = run, seconds
            step[FIRST_LINE:, BEND] = run * run / 2
        step[BEND, TWIST], step[PITCH, PITCH], step[SAG, SAG] = run, settling, levelling
        step[FIRST_LINE:, SLOPE] = step[FIRST_LINE:, DRIFT] = run
        noise = self._noise(motion, travel, abs(turn - bend * run))
        noise[PITCH, PITCH], noise[SAG, SAG] = PITCH_SWING**2 * (1 - settling**2), SAG_SWING**2 * (1 - levelling**2)
        self.covariance = step @ self.covariance @ step.T + noise
        self._joints = self._joints - max(run, 0.0)
        while self._joints[0] <= 0:
            self._pass_joint(travel / seconds)

    def _pass_joint(self, speed: float) -> None:
        """The nearest joint becomes part of the road under the car, and a new one comes into sight."""
        behind, step = -float(self._joints[0]), np.eye(len(self.state))
        step[_JOINTS] = np.eye(JOINTS, len(self.state), FIRST_JOINT + 1)
        step[PITCH - 1] = 0
        step[PITCH - 1, TWIST:PITCH] = TWIST_KEPT - 1
        step[:FIRST_JOINT, FIRST_JOINT] = behind**2 / 2, behind, 1
        self.state, self.covariance = step @ self.state, step @ self.covariance @ step.T
        self.covariance[PITCH - 1, PITCH - 1] += self._twist_change(speed) ** 2
        self._joints = self._joints + self._spacing

    def _twist_change(self, speed: float) -> float:
        return max(clamp(ROAD_JERK / speed**3, *TWIST_CHANGES), TWIST_PER_BEND * self.winding)

    def _noise(self, motion: Motion, travel: float, swerve: float) -> Array:
        seconds, agility = motion.duration, max(self._agility, self.winding / NOMINAL_BEND)
        if motion.turn is None:
            turning = (UNMEASURED_TURN_NOISE * agility) ** 2 * seconds
        elif motion.turn_seen:
            turning = (SEEN_TURN_NOISE * agility**0.75) ** 2 * seconds + (SEEN_TURN_DOUBT * swerve) ** 2
        else:
            turning = (GYRO_NOISE * self._agility**0.75) ** 2 * seconds
        variances = np.full(len(self.state), PLACE_NOISE**2 * travel * agility)
        # Where the joints do not come nearer, or a road's own lie between them, the shape has to give a little.
        giving = 1.0 if motion.distance is None else 0.1
        variances[TWIST:PITCH] = (
            giving * self._twist_change(travel / (seconds + 1e-9) + 1) ** 2 * travel / self._spacing
        )
        variances[:TWIST] = turning, (BEND_NOISE * agility**2) ** 2 * travel
        variances[DRIFT:FIRST_LINE] = (
            DRIFT_NOISE**2 * seconds * (motion.distance is not None),
            GYRO_BIAS_NOISE**2 * seconds,
        )
        noise = np.diag(variances)
        sway = UNMEASURED_SWAY_NOISE if motion.distance is None else SWAY_NOISE * agility**0.75
        noise[FIRST_LINE:, FIRST_LINE:] += sway**2 * seconds
        return noise

    def allow_jump(self, aside: float, turn: float) -> None:
        """The whole road has moved as no car could make it, so that says nothing of the car's course."""
        self.covariance[FIRST_LINE:, FIRST_LINE:] += aside**2
        self.covariance[SLOPE, SLOPE] += turn**2

    def allow_shift(self, line: int, aside: float) -> None:
        """One line has moved against the others."""
        self.covariance[FIRST_LINE + line, FIRST_LINE + line] += aside**2

    def correct(
        self,
        camera: Camera,
        points: Array,
        sigma: Array,
        lines: Array,
        with_sag: bool,
        outliers: tuple[float, ...] = OUTLIER_SIGMAS,
    ) -> Array:
        """Fit ground points, as `camera` saw them, each to its line. Returns how far each misses, in metres."""
        prior, information = self.state, np.linalg.inv(self.covariance)
        variance = sigma**2
        design = np.zeros((len(points), len(prior)))
        design[np.arange(len(points)), FIRST_LINE + lines] = 1
        for index, outlier in enumerate(outliers):
            miss = self._linearise(camera, points, self.places[lines], design)
            design[:, SAG] *= with_sag
            expected = variance + ((design @ self.covariance) * design).sum(axis=1) if index == 0 else variance
            weighted = design.T / (variance * (1 + miss**2 / (outlier**2 * expected)) ** 2)
            posterior = np.linalg.inv(information + weighted @ design)
            change = posterior @ (weighted @ miss + information @ (prior - self.state))
            self.state = self.state + change
        self.covariance = (posterior + posterior.T) / 2
        return np.asarray(miss - design @ change)

    def fit_beside(
        self, camera: Camera, points: Array, sigma: Array, lines: Array, shapes: Array
    ) -> tuple[Array, Array]:
        """How much of each column of `shapes` the misses hold that the state cannot explain, and the sigma of that."""
        design = np.zeros((len(points), len(self.state)))
        design[np.arange(len(points)), FIRST_LINE + lines] = 1
        miss = self._linearise(camera, points, self.places[lines], design)
        weighted = np.linalg.solve(OVERCONFIDENCE * design @ self.covariance @ design.T + np.diag(sigma**2), shapes)
        information = (weighted * shapes).sum(axis=0) + 1e-9
        return miss @ weighted / information, information**-0.5

    def relaid(self, camera: Camera, points: Array) -> Array:
        """Where ground points lie by the present pitch and sag, in place of those of the camera that saw them."""
        height, tilt = camera.mount.z, math.tan(self.state[PITCH] - camera.mount.pitch)
        if not tilt and self.sag == camera.sag:
            return points
        local = points - camera.foot
        drop = height - camera.sag / 2 * local.real**2
        local, drop = local - drop * tilt, drop + local.real * tilt
        root = np.sqrt(np.maximum(drop * drop + 2 * self.sag * height * local.real**2, 0))
        return np.asarray(local * (2 * height / np.maximum(drop + root, 0.4 * height)) + camera.foot)

    def _linearise(self, camera: Camera, points: Array, places: Array, design: Array) -> Array:
        """Fill in the design matrix at the present state, and return by how much each point misses its line."""
        slope, bend, twist = self.state[:FIRST_JOINT].tolist()
        points, height = self.relaid(camera, points), camera.mount.z
        x, y, local = points.real, points.imag, points - camera.foot
        beyond, squared = np.maximum(x[:, None] - self._joints, 0), x * x
        design[:, SLOPE], design[:, BEND], design[:, TWIST] = x, (squared + y * y) / 2, squared * x / 6
        design[:, _JOINTS] = beyond * beyond * beyond / 6
        steepness = slope + x * (bend + twist / 2 * x) + (beyond * beyond) @ (self.state[_JOINTS] / 2)
        miss = y - design[:, :PITCH] @ self.state[:PITCH] - places
        # Both draw a point in along its ray. That shrinks its miss as well, which must not pass for a better fit.
        inwards = ((1 - bend * y) * local.imag - miss - steepness * local.real) * local.real
        inwards /= np.maximum(height + self.sag / 2 * local.real**2, 0.3 * height)
        design[:, PITCH], design[:, SAG] = inwards - steepness * height, inwards * local.real / 2
        return np.asarray(miss)

    def turn_camera(self, angle: float, camera_x: float) -> None:
        """The mount's yaw has been corrected by `angle`."""
        self.state[SLOPE] += angle
        self.state[DRIFT] -= angle
        self.state[FIRST_LINE:] -= angle * camera_x

    def stretch(self, ratio: float, pitch: float, camera_x: float) -> None:
        """The focal length has been corrected by `ratio`, so all that lies ahead is that much further off."""
        self.state[FIRST_LINE:] += self.state[SLOPE] * camera_x * (1 - 1 / ratio)
        self.state[:PITCH] /= ratio ** np.array([1.0, 2, *[3] * (1 + JOINTS)])
        self.state[PITCH:GYRO_BIAS] = pitch, self.state[SAG] / ratio**2, 0.0
        self.winding, self.hilliness = self.winding / ratio**2, self.hilliness / ratio**2
        fresh = RoadFilter(0.0, float(self.state[BEND]), pitch, PITCH_SWING, self._agility * NOMINAL_BEND)
        for place in self.places.tolist():
            fresh.add_line(place)
        self.covariance = fresh.covariance

    def rescale(self, ratio: float) -> None:
        """The mount's height has been corrected by `ratio`."""
        self.state[FIRST_LINE:] *= ratio
        self.state[[BEND, SAG]] /= ratio
        self.state[TWIST:PITCH] /= ratio**2
