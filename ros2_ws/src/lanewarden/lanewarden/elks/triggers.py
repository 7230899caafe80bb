"""When to warn of a lane departure, and when to correct one.

Both come late for a driver who is steering, and earlier as the car drifts on with nobody at the wheel. The less sure
the line's place, the further they lean that way. Lengths are at full size.
"""

import math

from lanewarden.config import Config
from lanewarden.control.departure import MIN_APPROACH_SPEED, WANDERING_SPEED, DeparturePredictor
from lanewarden.elks.correction import RETURN_SPEED
from lanewarden.signals import BOTH_SIDES, DriverEstimate, Side
from lanewarden.units import clamp
from lanewarden.world.ego_lane import EgoLane
from lanewarden.world.lane_view import LaneView

MAX_OVERRUN = 0.5  # m past the line; a car further over than this gets no new correction

# Of a centred car's DTLM, that a correction aims to keep for a driver who steers: in a slow drift, and a hasty one.
_STEERED_MARGINS = (-0.03, 0.02)
_HASTY_SPEED = 0.6  # m/s
# A fast car weaves with its wheel free, so a drift may quicken just as the correction begins.
_WEAVE_SPEED, _WEAVE_MARGIN = 28.0, 0.4  # m/s; and more margin for each time that speed
_USUAL_SIGMA, _MOST_SIGMA = 0.02, 0.12

# The warning comes when the DTLM, so many seconds on, falls below a threshold.
_WARNING_LEAD = (0.2, 0.45)  # s; for a driver who is steering, and for one who is absent
_THRESHOLDS = {"early": (0.15, 0.3), "normal": (0.05, 0.2), "late": (0.035, 0.1)}
_GUESSED_THRESHOLD = -0.04  # in place of the normal one
_LATEST_THRESHOLD = -0.2  # ELKS 6.5.1 allows -0.3
_FASTEST_DRIFT = 1.0  # m/s
_CLEARED, _LOWEST_CLEARED = 0.15, -0.1  # the car must have been this far above the threshold, or else above that
_LEAVING = 0.15  # m/s

# With no calibration, where the car usually seems to be says something of where the camera sits.
_HABIT_TIME, _HABIT_SPEED = 30.0, 0.15  # s and m/s
_CAMERA_SHARE, _MOST_CAMERA_OFFSET = 0.4, 0.3


def _extra_sigma(view: LaneView, side: Side, scale: float) -> float:
    line = view.line(side)
    return clamp(line.sigma / scale - _USUAL_SIGMA, 0.0, _MOST_SIGMA) if line else 0.0


def _unsettled(view: LaneView, side: Side, absence: float) -> bool:
    """A line that has jumped may be a wrong one, so a car that someone steers must first be clear of it again."""
    return not view.steady(side) and absence < 1


class CorrectionTrigger:
    def __init__(self, config: Config, ego: EgoLane, predictor: DeparturePredictor) -> None:
        self._ego, self._predictor, self._scale = ego, predictor, config.road.scale
        self._armed = dict.fromkeys(BOTH_SIDES, False)
        self._warned = dict.fromkeys(BOTH_SIDES, False)

    def is_due(
        self, view: LaneView, side: Side, excused: bool, driver: DriverEstimate, assisted: bool, warning: bool
    ) -> bool:
        """Call it for each side in every cycle. A new `warning` brings the correction, which spares its sound."""
        warned, self._warned[side] = self._warned[side], warning
        # A car that is on a line by the driver's choice is not pulled off it when that intention expires.
        if view.dtlm(side) > 0 and view.steady(side):
            self._armed[side] = True
        elif excused or view.dtlm(side) < -MAX_OVERRUN * self._scale or _unsettled(view, side, driver.absence):
            self._armed[side] = False
        if not self._armed[side] or excused or not view.steady(side):
            return False
        if warning and not warned:
            return True
        if driver.absence < 1 and self._ego.turns_back(side):
            return False
        pull, speed = self._ego.pull, side.sign * view.lateral_speed
        pulled = side.sign * (pull - view.lateral_accel) > 0 and speed > -RETURN_SPEED
        free = pulled and driver.wheel_free and not assisted
        margin = self._margin(speed / self._scale, _extra_sigma(view, side, self._scale), driver.absence)
        margin += driver.absence * _WEAVE_MARGIN * clamp(view.speed / self._scale / _WEAVE_SPEED - 1, 0.0, 0.3)
        # On a rough road, a light hand can seem gone for a moment. A car that still moves away has time to show that.
        let_go = driver.let_go and speed > -MIN_APPROACH_SPEED * self._scale
        return self._predictor.threatens(view, side, pull if free else None, let_go, margin)

    def _margin(self, speed: float, sigma: float, absence: float) -> float:
        """A slow drift will show in time whether anyone steers. A fast one will not, so it is not waited for."""
        haste = clamp((speed - WANDERING_SPEED) / (_HASTY_SPEED - WANDERING_SPEED), 0.0, 1.0)
        steered = _STEERED_MARGINS[0] + haste * (_STEERED_MARGINS[1] - _STEERED_MARGINS[0]) - sigma
        return steered + absence * (self._predictor.margin + sigma / 2 - steered)


class WarningTrigger:
    def __init__(self, config: Config, predictor: DeparturePredictor) -> None:
        self._predictor, self._scale = predictor, config.road.scale
        self._armed = dict.fromkeys(BOTH_SIDES, False)
        self._departing = dict.fromkeys(BOTH_SIDES, False)
        self._habit = self._watched = 0.0

    def learn(self, view: LaneView, step: float) -> None:
        parallel = abs(view.lateral_speed) < _HABIT_SPEED * self._scale
        if view.guessed and parallel and step > 0 and all(view.steady(side) for side in BOTH_SIDES):
            self._watched = min(self._watched + step, _HABIT_TIME)
            self._habit += ((view.front_position - view.centre) / self._scale - self._habit) * step / self._watched

    def is_due(self, view: LaneView, side: Side, excused: bool, absent: float) -> bool:
        """Call it for each side in every cycle."""
        dtlm, speed = view.dtlm(side) / self._scale, side.sign * view.lateral_speed / self._scale
        threshold = self._threshold(view, side, absent)
        lead = (_WARNING_LEAD[0] + absent * (_WARNING_LEAD[1] - _WARNING_LEAD[0])) * math.sqrt(self._scale)
        near = dtlm - lead * min(speed, _FASTEST_DRIFT / math.sqrt(self._scale)) < threshold
        clear = not near and dtlm > max(self._threshold(view, side, 0.0), _LOWEST_CLEARED) + _CLEARED
        if _unsettled(view, side, absent) or (excused and near):
            self._armed[side] = self._departing[side] = False
        elif not view.steady(side):
            self._departing[side] = False
        elif self._departing[side]:
            self._departing[side] = near and speed > -_LEAVING
        elif self._armed[side] and near:
            self._armed[side], self._departing[side] = False, speed > -_LEAVING
        else:
            self._armed[side] = self._armed[side] or clear
        return self._departing[side]

    def _threshold(self, view: LaneView, side: Side, absent: float) -> float:
        steered, unsteered = _THRESHOLDS[self._predictor.timing]
        sigma = _extra_sigma(view, side, self._scale)
        threshold = steered - sigma + absent * (unsteered - steered + 2 * sigma)
        if view.guessed:
            camera = clamp(_CAMERA_SHARE * self._habit, -_MOST_CAMERA_OFFSET, _MOST_CAMERA_OFFSET)
            threshold += _GUESSED_THRESHOLD - _THRESHOLDS["normal"][0] - side.sign * camera
        return max(threshold, _LATEST_THRESHOLD)
