"""Decides each cycle whether to warn, to intervene, or to stay quiet."""

from dataclasses import replace

from lanewarden.config import Config
from lanewarden.control.lane_follower import LaneFollower
from lanewarden.control.lane_view import LaneView
from lanewarden.elks.correction import RETURN_SPEED, Correction
from lanewarden.elks.correction_signals import CorrectionSignals
from lanewarden.elks.departure import MARGINS, DeparturePredictor, free_accel
from lanewarden.elks.departure_warning import DepartureWarning
from lanewarden.elks.envelope import Envelope, Status
from lanewarden.elks.helm import Output
from lanewarden.elks.intent import DriverIntent
from lanewarden.elks.self_check import SelfCheck, missing_for_steering
from lanewarden.elks.supervisor import Bars, Supervisor
from lanewarden.elks.switch import Reply, Switch
from lanewarden.esf.evasion import Evasion
from lanewarden.signals import BOTH_SIDES, DriverControls, LaneKeepRequest, LaneKeepState, Side, Snapshot, fresh
from lanewarden.signals.link import obeyed

MAX_OVERRUN = 0.5  # m past the line; a car further over than this gets no new correction


class LaneKeep:
    reads = ("vehicle", "status", "controls", "lanes", "objects", "stop", "link")

    def __init__(self, config: Config) -> None:
        self._config = config
        self._settings = config.lane_keep
        self.switch = Switch()
        self.follower = LaneFollower(config)
        self._check = SelfCheck(config)
        self._envelope = Envelope(config)
        self._predictor = DeparturePredictor(config, self.follower)
        self._intent = DriverIntent(config.road.scale)
        self._warning = DepartureWarning()
        self._signals = CorrectionSignals(config)
        self._supervisor = Supervisor(config, self.follower, self._predictor, self._intent)
        others = (config.lane_keep.side_force, config.lane_keep.split_grip, config.esf.vehicles, config.esf.obstacles)
        self._steers_otherwise = any(others)
        self._armed = dict.fromkeys(BOTH_SIDES, False)

    def set_timing(self, timing: str) -> Reply:
        if timing not in MARGINS:
            return False, f"timing must be one of {', '.join(MARGINS)}"
        self._predictor.timing = timing
        return True, f"timing is {timing}"

    def update(self, now: float, inputs: Snapshot) -> LaneKeepRequest:
        settings, timeouts, helm = self._settings, self._config.timeouts, self._supervisor.helm
        if not (settings.warn or settings.correct or self._steers_otherwise):
            return LaneKeepRequest(now, LaneKeepState.OFF, reason="not fitted")
        inputs = self._check.screen(now, inputs)
        controls = fresh(inputs.controls, now, timeouts.controls)
        self.follower.obeyed = obeyed(inputs.link)
        view = self.follower.observe(now, inputs.vehicle, inputs.lanes)
        standing = inputs.vehicle is not None and abs(inputs.vehicle.speed) < 0.1
        self.switch.observe(now, inputs.status, bool(controls and controls.lane_keep_button), standing)
        pull = free_accel(view, self.follower.chassis) if view else 0.0
        self._intent.observe(now, controls, view, pull)
        torque = (controls and controls.steering_torque) or 0.0

        fault, (steering_fault, missing) = self._check.fault(inputs), self._steering_trouble(now, inputs)
        starting = self._check.starting(now) and (inputs.vehicle is None or inputs.lanes is None)
        if self.switch.off_reason:
            barred: Status | None = LaneKeepState.OFF, self.switch.off_reason
        elif fault:
            barred = (LaneKeepState.STANDBY, "starting") if starting else (LaneKeepState.FAILED, fault)
        else:
            barred = self._envelope.outside(now, inputs, view, correcting=isinstance(helm.running, Correction))
        threat = self._threat(now, view, barred is not None or isinstance(helm.active, Evasion), pull)
        self._warning.update(now, threat if settings.warn else Side.NONE)
        if barred or self._intent.towards(now, self._warning.side):
            self._warning.cancel()

        bars = self._bars(
            now, inputs, self.switch.off_reason or fault, barred[1] if barred else steering_fault or missing
        )
        vehicle, objects = fresh(inputs.vehicle, now, timeouts.vehicle), fresh(inputs.objects, now, timeouts.objects)
        output = self._supervisor.update(now, vehicle, objects, torque, threat, bars)
        self._signals.update(now, isinstance(helm.running, Correction), torque)

        state, reason = self._status(now, barred, steering_fault or missing)
        failure = None if starting else fault or steering_fault
        reason = failure or reason  # the gate shows it as the cause of the failure lamp
        request = self._request(now, (state, reason), output, view, failed=bool(failure), partly_off=bool(missing))
        return replace(request, picture_stamp=inputs.lanes.stamp) if inputs.lanes else request

    def _steering_trouble(self, now: float, inputs: Snapshot) -> tuple[str | None, str | None]:
        """What has failed, and what correcting needs and has never had. Each lights a lamp."""
        if not self._settings.correct:
            could_steer = self._steers_otherwise and not missing_for_steering(inputs)
            return self._check.steering_fault() if could_steer else None, None
        if self._settings.actuator == "brakes":  # that needs no torque sensor: the wheel's angle overrides it
            inputs = replace(inputs, controls=DriverControls(now, steering_torque=0.0))
        return self._check.steering_fault(), missing_for_steering(inputs)

    def _bars(self, now: float, inputs: Snapshot, unfit: str | None, no_correction: str | None) -> Bars:
        evading = isinstance(self._supervisor.helm.active, Evasion)
        return Bars(
            correction=no_correction if self._settings.correct else "not fitted",
            stabilising=unfit or self._envelope.other_system(now, inputs),
            evasion=unfit or self._envelope.bars_evasion(now, inputs, evading),
            steering=self._check.steering_fault() or missing_for_steering(inputs),
            in_speed_range=self._envelope.in_speed_range,
        )

    def _threat(self, now: float, view: LaneView | None, barred: bool, pull: float) -> Side:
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
            free = pulled and self._intent.wheel_free and self._supervisor.helm.running is None
            if self._predictor.threatens(view, side, pull if free else None, self._intent.let_go):
                threat = side
        return threat

    def _status(self, now: float, barred: Status | None, no_steering: str | None) -> Status:
        if running := self._supervisor.helm.running:
            if running.ending:
                return LaneKeepState.FADING, f"fading out: {running.ending}"
            return LaneKeepState.CORRECTING, running.reason
        if danger := self._supervisor.emergency.warning(now):
            return barred[0] if barred else LaneKeepState.READY, f"collision warning: {danger}"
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
        output: Output,
        view: LaneView | None,
        failed: bool,
        partly_off: bool,
    ) -> LaneKeepRequest:
        settings, signals, side = self._settings, self._signals, self._warning.side
        steering, helm = output.steering, self._supervisor.helm
        alarm = isinstance(helm.active, Evasion) or self._supervisor.emergency.warning(now) is not None
        shown = alarm or steering is not None  # the fade alone lasts the 1 s that UN R79 5.1.6.1.1 asks for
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
            optical=powered and (departing or shown or signals.optical or lamp_check),
            acoustic=powered and (alarm or (uncorrected and not self.switch.muted) or (signals.sound and not seat)),
            haptic=powered and (vibration or (signals.sound and seat)),
            failure=powered and (failed or lamp_check),
            deactivated=powered and (self.switch.off_reason is not None or partly_off or lamp_check),
            unanswered_corrections=signals.unanswered,
            dtlm_left=view.dtlm(Side.LEFT) if view and view.seen(Side.LEFT) else None,
            dtlm_right=view.dtlm(Side.RIGHT) if view and view.seen(Side.RIGHT) else None,
            emergency=isinstance(helm.running, Evasion),
            yaw_moment=output.yaw_moment,
            reason="lamp check" if lamp_check and not failed and steering is None else status[1],
        )
