"""Decides each cycle whether to warn, to correct, or to stay quiet."""

import math
from dataclasses import replace

from lanewarden.config import Config
from lanewarden.control.lane_follower import LaneFollower
from lanewarden.control.lane_view import LaneView
from lanewarden.elks.correction import RETURN_SPEED, Correction
from lanewarden.elks.correction_signals import CorrectionSignals
from lanewarden.elks.departure import MARGINS, DeparturePredictor, free_accel
from lanewarden.elks.departure_warning import DepartureWarning
from lanewarden.elks.envelope import Envelope, Status
from lanewarden.elks.intent import DriverIntent
from lanewarden.elks.self_check import SelfCheck, missing_for_steering
from lanewarden.elks.switch import Reply, Switch
from lanewarden.signals import BOTH_SIDES, LaneKeepRequest, LaneKeepState, Side, Snapshot, Steering, fresh

REACTION_TIME = 1.0  # s; steering before this is what led to the correction, not an answer to it
MAX_OVERRUN = 0.5  # m past the line; a car further over than this gets no new correction


class LaneKeep:
    reads = ("vehicle", "status", "controls", "lanes", "stop")

    def __init__(self, config: Config) -> None:
        self._config = config
        self._settings = config.lane_keep
        self.switch = Switch()
        self.follower = LaneFollower(config)
        self._check = SelfCheck(config)
        self._envelope = Envelope(config)
        self._predictor = DeparturePredictor(config, self.follower)
        self._intent = DriverIntent()
        self._warning = DepartureWarning()
        self._signals = CorrectionSignals(config)
        self._correction: Correction | None = None
        self._armed = dict.fromkeys(BOTH_SIDES, False)

    def set_timing(self, timing: str) -> Reply:
        if timing not in MARGINS:
            return False, f"timing must be one of {', '.join(MARGINS)}"
        self._predictor.timing = timing
        return True, f"timing is {timing}"

    def update(self, now: float, inputs: Snapshot) -> LaneKeepRequest:
        if not (self._settings.warn or self._settings.correct):
            return LaneKeepRequest(now, LaneKeepState.OFF, reason="not fitted")
        controls = fresh(inputs.controls, now, self._config.timeouts.controls)
        view = self.follower.observe(now, inputs.vehicle, inputs.lanes)
        standing = inputs.vehicle is not None and abs(inputs.vehicle.speed) < 0.1
        self.switch.observe(now, inputs.status, bool(controls and controls.lane_keep_button), standing)
        pull = free_accel(view, self.follower.chassis) if view else 0.0
        self._intent.observe(now, controls, view, pull)
        torque = (controls and controls.steering_torque) or 0.0
        torque = torque if math.isfinite(torque) else 0.0

        fault = self._check.fault(now, inputs, self.follower.chassis)
        steering_fault = self._check.steering_fault(now, inputs) if self._settings.correct else None
        missing = missing_for_steering(inputs) if self._settings.correct else None
        starting = self._check.starting(now) and (inputs.vehicle is None or inputs.lanes is None)
        if self.switch.off_reason:
            barred: Status | None = LaneKeepState.OFF, self.switch.off_reason
        elif fault:
            barred = (LaneKeepState.STANDBY, "starting") if starting else (LaneKeepState.FAILED, fault)
        else:
            barred = self._envelope.outside(now, inputs, view, correcting=self._correction is not None)
        threat = self._threat(now, view, barred, pull)
        self._warning.update(now, threat if self._settings.warn else Side.NONE)
        if barred or self._intent.towards(now, self._warning.side):
            self._warning.cancel()

        may_steer = self._settings.correct and not steering_fault and not missing
        steering = None
        if view is not None:
            self._start_correction(now, view, threat if may_steer else Side.NONE, torque)
            steering = self._steer(now, view, torque, barred[1] if barred else steering_fault or missing)
        self._signals.update(now, steering is not None, torque)

        state, reason = self._status(now, barred, steering_fault or missing)
        failure = None if starting else fault or steering_fault
        reason = failure or reason  # the gate shows it as the cause of the failure lamp
        request = self._request(now, (state, reason), steering, view, failed=bool(failure), partly_off=bool(missing))
        return replace(request, picture_stamp=inputs.lanes.stamp) if inputs.lanes else request

    def _threat(self, now: float, view: LaneView | None, barred: Status | None, pull: float) -> Side:
        if view is None:
            return Side.NONE
        threat = Side.NONE
        for side in BOTH_SIDES:
            intended = self._intent.towards(now, side)
            # A car that is on a line by the driver's choice is not pulled off it when that intention expires.
            if view.dtlm(side) > 0:
                self._armed[side] = True
            elif intended or barred or view.dtlm(side) < -MAX_OVERRUN * self._config.road.scale:
                self._armed[side] = False
            if not self._armed[side] or intended or barred:
                continue
            pulled = side.sign * (pull - view.lateral_accel) > 0 and side.sign * view.lateral_speed > -RETURN_SPEED
            free = pulled and self._intent.wheel_free and self._correction is None
            if self._predictor.threatens(view, side, pull if free else None, self._intent.let_go):
                threat = side
        return threat

    def _start_correction(self, now: float, view: LaneView, threat: Side, torque: float) -> None:
        running = self._correction
        if threat is not Side.NONE and (running is None or running.ending):
            self._correction = Correction(self._config, now, threat, view, torque)

    def _steer(self, now: float, view: LaneView, torque: float, obstacle: str | None) -> Steering | None:
        correction = self._correction
        if correction is None:
            return None
        answered = self._intent.steered_since(correction.started + REACTION_TIME)
        leaving = correction.side.sign * view.lateral_speed < 0
        taken_over = self._intent.towards(now, correction.side.opposite) if leaving and answered else None
        left_lane = "the car has left its lane" if view.lanes_crossed != correction.lane else None
        if reason := obstacle or self._intent.towards(now, correction.side) or taken_over or left_lane:
            correction.end(now, reason)
        steering = correction.update(now, self.follower, view, torque, answered)
        if correction.overridden is not Side.NONE:
            self._intent.note(now, correction.overridden, "overridden by the driver")
        if steering is None:
            self._correction = None
        return steering

    def _status(self, now: float, barred: Status | None, no_steering: str | None) -> Status:
        if self._correction is not None:
            if self._correction.ending:
                return LaneKeepState.FADING, f"fading out: {self._correction.ending}"
            return LaneKeepState.CORRECTING, f"correcting a drift to the {self._correction.side}"
        if barred:
            return barred
        note = f"; warnings only ({no_steering})" if no_steering else ""
        if self._warning.side is not Side.NONE:
            return LaneKeepState.READY, f"drifting to the {self._warning.side}{note}"
        if intent := self._intent.towards(now, Side.LEFT) or self._intent.towards(now, Side.RIGHT):
            return LaneKeepState.SUPPRESSED, intent + note
        return LaneKeepState.READY, "in lane" + note

    def _request(
        self,
        now: float,
        status: Status,
        steering: Steering | None,
        view: LaneView | None,
        failed: bool,
        partly_off: bool,
    ) -> LaneKeepRequest:
        settings, signals, side = self._settings, self._signals, self._warning.side
        departing, lamp_check, powered = side is not Side.NONE, self.switch.checking_lamps(now), self.switch.powered
        # A correction is the haptic half of the warning (ELKS 6.5.3.1.2), so it sounds only if the tyre gets over.
        uncorrected = departing and (steering is None or (view is not None and view.dtlm(side) < 0))
        seat = settings.haptic_replaces_sound
        vibration = settings.haptic != "none" and (uncorrected if seat else departing)
        return LaneKeepRequest(
            stamp=now,
            state=status[0],
            steering=steering,
            departure=side,
            optical=powered and (departing or signals.optical or lamp_check),
            acoustic=powered and ((uncorrected and not self.switch.muted) or (signals.sound and not seat)),
            haptic=powered and (vibration or (signals.sound and seat)),
            failure=powered and (failed or lamp_check),
            deactivated=powered and (self.switch.off_reason is not None or partly_off or lamp_check),
            unanswered_corrections=signals.unanswered,
            dtlm_left=view.dtlm(Side.LEFT) if view and view.seen(Side.LEFT) else None,
            dtlm_right=view.dtlm(Side.RIGHT) if view and view.seen(Side.RIGHT) else None,
            reason="lamp check" if lamp_check and not failed and steering is None else status[1],
        )
