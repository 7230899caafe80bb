"""The one estimate of what the driver is doing, which every function reads."""

import math
from dataclasses import replace

from lanewarden.config import Config
from lanewarden.driver.absence import Absence
from lanewarden.driver.actions import DistinctActions
from lanewarden.driver.grip import Grip
from lanewarden.driver.intention import Hands, Intentions
from lanewarden.driver.reversals import ReversalDetector
from lanewarden.driver.torque import TorqueFilter
from lanewarden.driver.wheel import WheelEvidence
from lanewarden.signals import DriverControls, DriverEstimate, Side, Snapshot, fresh
from lanewarden.signals.driver import ROUGH, STEERING_TIME
from lanewarden.timing import StepTimer, Stopwatch, elapsed, within
from lanewarden.world.ego_lane import EgoLane

HANDS_MEMORY = 4.0  # s of a quiet wheel before the hands count as off; on a straight, a light grip shows nothing
PEDAL_STEP = 0.04

_PEDAL_TIME = 2.0  # s for which a pedal that goes on moving shows life
_ECHO = 0.25  # s; a doubtful sign of life does not hide that the wheel has just gone limp
_SETTLING_TIME = 1.5  # s after an intervention in which the wheel centres itself
_ANSWER_TIME = 0.8  # s; a torque that rises sooner after an intervention is what led to it
_PUSH_RISE = 1.0  # Nm
_HIDDEN, _HIDDEN_TIME = 0.3, 6.0  # of the time in which a hand might not show, and s for which that is allowed for
_SPENT = 1 / 3  # of its greatest torque


class _Pedal:
    def __init__(self) -> None:
        self._reversals, self._counted = ReversalDetector(), 0.0
        self.responded = self.moving = False

    def update(self, now: float, travel: float | None) -> None:
        reversals = self._reversals
        self.responded = reversals.add(now, travel, PEDAL_STEP)
        grown = reversals.size - self._counted >= PEDAL_STEP and within(now, reversals.began, _PEDAL_TIME)
        self.moving = self.responded or grown
        self._counted = reversals.size if self.moving else self._counted


class DriverEstimator:
    """Time without a sign of life adds up, and each sign takes away a share of it, by its weight."""

    def __init__(self, config: Config, ego: EgoLane) -> None:
        self._config, self._ego = config, ego
        self._timer = StepTimer()
        self._torque = torque = TorqueFilter()
        self._wheel, self._grip, self._absence = WheelEvidence(config, torque), Grip(torque), Absence(torque)
        self._intentions = Intentions(config.road.scale, torque)
        self.actions = DistinctActions(config, torque)
        self._pedals = (_Pedal(), _Pedal())
        self._assistance = Stopwatch()
        self._controls: DriverControls | None = None
        self._assisted: float | None = None
        self._felt: float | None = None
        self._responded: float | None = None
        self._steered: float | None = None
        self._acted: tuple[float | None, str] = (None, "")
        self._started = self._quiet_for = self._least_torque = 0.0
        self._push = 0.0  # the greatest torque of one that came on briskly
        self.hands_on = False
        self.has_hand_sensor = False
        """Pedals alone cannot show that a driver is gone: under cruise control they rest for hours."""
        self.weight = 0.0
        """Of the signs of life in this cycle, from 0 to 1."""
        self.telling = 1.0
        """The share of this cycle that counts towards a request to respond. For a danger ahead, all of it counts."""

    def restart(self, now: float) -> None:
        """Nothing is held against the driver for the time so far."""
        self._quiet_for, self._started = 0.0, now

    def update(self, now: float, inputs: Snapshot, assisted: bool, absent: bool = False) -> DriverEstimate:
        """`assisted` tells that a function of ours steers, and `absent` that other signs have the driver in doubt."""
        step, timeouts = self._timer.step(now), self._config.timeouts
        controls = _finite(fresh(inputs.controls, now, timeouts.controls))
        self._assisted = now if assisted else self._assisted
        assisted = within(now, self._assisted, _SETTLING_TIME)
        self._assistance.held(now, assisted, 0.0)
        self._read_controls(now, step, controls)
        self.telling = _HIDDEN if self._may_be_hidden(now, inputs) else 1.0
        limp_for = self._limp_for(now)
        steering = within(now, self._steered, STEERING_TIME) and not self._torque.convulsing
        hands = Hands(
            steering,
            self._push > 0,
            self._ego.steered_accel,
            (math.inf if absent else limp_for) if self._config.driver.enabled else -1.0,
            self._quiet_for,
        )
        self._intentions.update(now, controls, self._ego.view, fresh(inputs.lanes, now, timeouts.lanes), hands)
        self._grip.update(now, step, self._ego, steering, self._intentions.manoeuvring(now), assisted)
        scale = self._config.road.scale
        drift = self._ego.view.lateral_speed / scale if self._ego.view else 0.0
        absence = self._absence.update(step, self._unsteered_for(now), drift, hands.accel / scale)
        return DriverEstimate(
            quiet_for=self._quiet_for,
            limp_for=limp_for,
            responded_at=self._responded,
            steered_at=self._steered,
            torque=self._torque.smooth,
            convulsing=self._torque.convulsing,
            wheel_free=self._grip.wheel_free,
            let_go=self._grip.let_go,
            intent_left=self._intentions.towards[Side.LEFT],
            intent_right=self._intentions.towards[Side.RIGHT],
            acted_at=self._acted[0],
            action=self._acted[1],
            absence=1.0 if absent or self._grip.wheel_free or self._torque.convulsing else absence,
            torque_noise=self._torque.noise,
        )

    def _read_controls(self, now: float, step: float, controls: DriverControls | None) -> None:
        before, self._controls = self._controls, controls
        known, torque, wheel = controls or DriverControls(now), self._torque, self._wheel
        if known.steering_torque is not None and torque.raw is None:
            self._felt = self._started = now  # the quiet time starts with the signal
        torque.update(now, step, known.steering_torque, assisted=self._assisted == now)
        wheel.update(now, self._ego, step, self._assistance.since)
        for pedal, travel in zip(self._pedals, (known.accelerator, known.brake), strict=True):
            pedal.update(now, travel)
        if action := self.actions.update(now, controls):
            self._acted = (now, action)

        touch_alone = known.steering_torque is None and bool(known.hands_on)
        certain = bool(action) or touch_alone or _switched(before, controls)
        feet = () if torque.convulsing else self._pedals
        resisting = self._resists(now)
        self._follow_push(resisting or wheel.brisk)
        certain = certain or resisting
        self.weight = 1.0 if certain or any(pedal.moving for pedal in feet) else wheel.weight
        self._quiet_for = (self._quiet_for + step) * (1 - self.weight)
        if certain or wheel.responded or any(pedal.responded for pedal in feet):
            self._responded = now
        self._steered = now if wheel.responded or resisting else self._steered
        if wheel.weight or abs(torque.smooth) >= self._config.driver.hands_on_torque:
            self._felt = now
        self.has_hand_sensor = known.steering_torque is not None or known.hands_on is not None
        self.hands_on = bool(known.hands_on) or (torque.raw is not None and within(now, self._felt, HANDS_MEMORY))

    def _may_be_hidden(self, now: float, inputs: Snapshot) -> bool:
        """A correction leaves a light hand little to do, and a rough road hides that."""
        timeout = self._config.timeouts.request
        lane_keep, guard = fresh(inputs.lane_keep, now, timeout), fresh(inputs.guard, now, timeout)
        corrected = lane_keep is not None and lane_keep.steering is not None and not (guard and guard.steering)
        return corrected and self._torque.noise > ROUGH and within(now, self._assistance.since, _HIDDEN_TIME)

    def _follow_push(self, begins: bool) -> None:
        """A push is over once most of its torque has gone. What comes after that may be a body that sinks."""
        torque = abs(self._torque.felt)
        lasts = self._push and torque > max(self._config.driver.hands_on_torque, _SPENT * self._push)
        self._push = max(self._push, torque) if begins or lasts else 0.0

    def _resists(self, now: float) -> bool:
        """Whether the driver has just answered an intervention with a firm push, however slowly that grew."""
        torque = abs(self._torque.felt)
        answering = elapsed(now, self._assistance.since, _ANSWER_TIME) and not self._torque.convulsing
        firm = torque >= max(self._least_torque + _PUSH_RISE, self._config.lane_keep.override_torque)
        self._least_torque = torque if firm or not answering else min(torque, self._least_torque)
        return answering and firm

    def _unsteered_for(self, now: float) -> float:
        if self._torque.raw is None:
            return 0.0
        return min(self._wheel.still_for(now), math.inf if self._steered is None else abs(now - self._steered))

    def _limp_for(self, now: float) -> float:
        if self._torque.raw is None:
            return 0.0
        unmoved = abs(now - max(self._started, self._responded or self._started))
        return unmoved if self._torque.convulsing else min(unmoved, self._wheel.still_for(now), self._quiet_for + _ECHO)


def _switched(before: DriverControls | None, controls: DriverControls | None) -> bool:
    """A stalk that springs back, and a hand that slips off, are no sign of life."""
    if before is None or controls is None:
        return False
    return (
        controls.indicator not in (Side.NONE, before.indicator)
        or (controls.lane_keep_button, controls.stop_button) != (before.lane_keep_button, before.stop_button)
        or (bool(controls.hands_on) and before.hands_on is False)
    )


def _finite(controls: DriverControls | None) -> DriverControls | None:
    """A value that is not a number counts as absent."""
    if controls is None:
        return None
    values = (controls.steering_torque, controls.accelerator, controls.brake)
    if math.isfinite(sum(filter(None, values))):
        return controls
    torque, accelerator, brake = (value if math.isfinite(value or 0.0) else None for value in values)
    return replace(controls, steering_torque=torque, accelerator=accelerator, brake=brake)
