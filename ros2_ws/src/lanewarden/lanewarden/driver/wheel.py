"""Weighs the evidence of a living hand on the steering wheel.

A movement of the torque counts by how far it stands out from the noise. A small one counts in full if the wheel follows
it, or if it corrects the car's error in the lane: the road's shaking does neither.
"""

import math

from lanewarden.config import Config
from lanewarden.driver.leaning import SUNK_TIME, Leaning
from lanewarden.driver.reversals import ReversalDetector
from lanewarden.driver.steering_work import SteeringWork
from lanewarden.driver.torque import TorqueFilter
from lanewarden.timing import elapsed, within
from lanewarden.units import clamp
from lanewarden.world.chassis import BEND_TORQUE
from lanewarden.world.ego_lane import EgoLane

CONVINCING = 0.3  # the least weight that counts as a response

_LIGHT = 0.25  # of `driver.hands_on_torque`
_REVERSAL_NOISES, _DOUBTFUL_NOISES, _CLEAR_NOISES = 4.0, 5.0, 9.0  # times the noise
_BRISK = 2.5  # of `driver.hands_on_torque`, within a tenth of a second
_ECHO_TIME = 0.3  # s; a movement that shows this soon after we began to steer was made before
_MOVEMENT_TIME = 2.0  # s for which a movement that goes on growing shows life
_FOLLOWING_TIME = 0.7  # s after a movement within which the wheel must have followed it
_LET_GO_TIME = 0.4  # s
_WHEEL_TURN = math.radians(0.3)  # at the rim
_QUICKEST_TURN = 0.3  # s; a hand that steers does not reverse the wheel sooner
_WHEEL_WEIGHT, _KEEPING_WEIGHT = 0.6, 0.5
_PUSHING_WEIGHT = 3.0  # in a second
_LEAN = 0.7  # times the noise
_RESTING_TIME = 4.0  # s
_BEND = 0.2  # m/s² at full size
_IN_LANE = 0.35  # m/s at full size
_RINGING_TIME = 0.8  # s for which a kick swings the wheel
_MEAN_TIME = 0.8  # s
_LEAST_CORRECTION = 0.06  # m/s at full size
_RETURN_RATE = 0.7  # 1/s, at which a driver means to take out an offset
_STILL_NOISES, _STILL = 2.5, 1.25  # times the noise, and at most so many times `driver.hands_on_torque`


class WheelEvidence:
    def __init__(self, config: Config, torque: TorqueFilter) -> None:
        self._torque, self._hand = torque, config.driver.hands_on_torque
        self._ratio, self._scale = config.vehicle.steering_ratio, config.road.scale
        self._reversals, self._turns = ReversalDetector(), ReversalDetector()
        self._work, self._leaning = SteeringWork(torque), Leaning(torque, self._hand)
        self._credit = self._credited_size = self._mean = self._mean_error = self._anchor = 0.0
        self._error_at_turn = self._noise_at_turn = self._resting = self._rim = 0.0
        self._moved: float | None = None
        self._pushed_turn = False
        self.weight = 0.0
        """Of what this cycle has added, from 0 to 1."""
        self.responded = False
        """It is a new move, and not a movement that goes on."""
        self.brisk = False
        """The torque is growing faster than a body sinks."""

    def still_for(self, now: float) -> float:
        """For how long the torque has stayed within its noise, and has not pushed the wheel along."""
        return 0.0 if self._moved is None else abs(now - self._moved)

    def update(self, now: float, ego: EgoLane, step: float, assisted_since: float | None) -> None:
        """While a function of ours steers, the wheel's movement alone says nothing about a hand."""
        torque, error, assisted = self._torque, self._lane_error(ego), assisted_since is not None
        value = None if torque.raw is None else torque.smooth
        rim = None if ego.chassis.steering_angle is None else ego.chassis.steering_angle * self._ratio
        if self._moved is None:
            self._reversals.grown = now  # for all we know, the driver has just been steering
        turned = self._turns.add(now, rim, _WHEEL_TURN) and self._turned_by_hand(now)
        if self._reversals.add(now, value, max(_LIGHT * self._hand, _REVERSAL_NOISES * torque.noise)):
            self._credit, self._credited_size, self._error_at_turn = 0.0, 0.0, self._mean_error
            self._noise_at_turn = torque.noise  # neither the movement itself, nor the quiet after it, is to change that
        if self._moved is None or abs(torque.smooth - self._anchor) > clamp(
            _STILL_NOISES * torque.noise, _LIGHT * self._hand, _STILL * self._hand
        ):
            self._moved, self._anchor = now, torque.smooth
        leaned = self._leaning.update(now, step, assisted_since)
        worked = self._works_the_wheel(now, step, rim, assisted_since)
        self.weight, self.responded, self.brisk = 0.0, False, False
        if value is not None and not torque.convulsing:
            self._weigh_movement(now, error)
            if (
                assisted_since is not None
                and self._reversals.began - self._reversals.earlier_time < assisted_since + _ECHO_TIME
            ):
                self.responded = False  # hands that drop, and a body that then sinks, also make a there and back
            self.brisk = torque.rise > max(_BRISK * self._hand, _DOUBTFUL_NOISES * torque.noise)
            if self.brisk:
                self.weight, self.responded = 1.0, True
            elif (turned and not assisted) or leaned or (worked and assisted):
                self.weight, self.responded = max(self.weight, _WHEEL_WEIGHT), True
            if (not assisted and rim is not None and self._keeps_lane(now, ego, rim, error)) or worked:
                self.weight = max(self.weight, _KEEPING_WEIGHT)
            if self._leaning.shifted:
                self.weight = 1.0
            if self._work.pushing and not assisted:
                self.weight = max(self.weight, min(1.0, _PUSHING_WEIGHT * step))
        self._resting += (torque.smooth - self._resting) * step / (_RESTING_TIME + step)
        gain = step / (_MEAN_TIME + step)
        self._anchor += (torque.smooth - self._anchor) * gain
        self._mean += (torque.smooth - self._mean) * gain
        self._mean_error += (error - self._mean_error) * gain

    def _weigh_movement(self, now: float, error: float) -> None:
        reversals, noise = self._reversals, self._noise_at_turn
        if not reversals.follows_on or not within(now, reversals.began, _MOVEMENT_TIME):
            return
        if not within(now, reversals.grown, _FOLLOWING_TIME):
            self._credit, self._credited_size = (
                1.0,
                reversals.size,
            )  # it has come to rest, and noise is not to revive it
            return
        if self.still_for(now) > _LET_GO_TIME and -2 * noise < reversals.direction * self._torque.smooth < noise:
            return  # the hands have dropped, and that shows this late only because the noise has fallen with them
        size, turns = reversals.size, self._turns
        followed = turns.direction == reversals.direction and within(
            now, turns.began, now - reversals.began + _QUICKEST_TURN
        )
        corrects = reversals.direction * (self._error_at_turn - error) > _LEAST_CORRECTION * self._scale
        standing_out = clamp((size / noise - _DOUBTFUL_NOISES) / (_CLEAR_NOISES - _DOUBTFUL_NOISES), 0.0, 1.0)
        credit = 1.0 if followed or (corrects and standing_out) else standing_out * (size >= self._hand)
        if credit > self._credit:
            self.weight = (credit - self._credit) / (1 - self._credit)
            self.responded = self._credit < CONVINCING <= credit
            self._credit, self._credited_size = credit, size
        elif self._credit == 1 and size - self._credited_size >= self._hand:
            self.weight, self._credited_size = 1.0, size

    def _works_the_wheel(self, now: float, step: float, rim: float | None, assisted_since: float | None) -> bool:
        worked = self._work.update(now, step, rim)
        self._moved = now if self._work.pushing else self._moved
        if assisted_since is not None and not elapsed(now, assisted_since, SUNK_TIME):
            self._work.forget()
            return False
        return worked

    def _turned_by_hand(self, now: float) -> bool:
        """A free wheel does not turn to and fro by itself. This finds a hand that is lighter than the road is rough."""
        turns, torque = self._turns, self._torque
        unhurried = turns.follows_on and turns.earlier_time > _QUICKEST_TURN
        pushed = turns.direction * (torque.smooth - self._mean) > max(_LIGHT * self._hand, torque.noise) / 2
        held = max(abs(torque.smooth), abs(self._mean)) > _LIGHT * self._hand
        both_ways, self._pushed_turn = pushed and self._pushed_turn, pushed
        # A weight that has just sunk on to the wheel seems to push each swing that goes its way.
        pushed = both_ways if abs(torque.smooth) > self._hand else pushed
        return unhurried and pushed and held and not within(now, torque.kicked, _RINGING_TIME)

    def _keeps_lane(self, now: float, ego: EgoLane, rim: float, error: float) -> bool:
        """The wheel has moved on a little, the way that the torque leans, and the car is the better for it."""
        turn, torque = rim - self._rim, self._torque
        if abs(turn) < _WHEEL_TURN:
            return False
        self._rim = rim
        lean = math.copysign(1.0, turn) * (torque.smooth - self._resting)
        needed = BEND_TORQUE * abs(ego.pull)
        if abs(ego.pull) < max(_BEND * self._scale, 2 * abs(ego.steered_accel)):  # a free wheel follows no bend
            lean, needed = min(lean, math.copysign(1.0, turn) * torque.smooth), 0.0
        if abs(torque.smooth) > self._hand + needed and self.still_for(now) > _MEAN_TIME:
            return False  # that is a weight
        leans = lean > max(_LIGHT * self._hand, torque.noise) * _LEAN
        return leans and (abs(error) < _IN_LANE * self._scale or turn * error < 0)

    def _lane_error(self, ego: EgoLane) -> float:
        """The sideways speed that a driver would want to take out."""
        view = ego.view
        if view is None or not (view.left or view.right):
            return self._mean_error
        return view.lateral_speed + _RETURN_RATE * (view.front_position - view.centre)
