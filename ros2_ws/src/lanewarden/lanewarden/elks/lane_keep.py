"""Decides each cycle whether to warn, to intervene, or to stay quiet."""

from dataclasses import dataclass, replace

from lanewarden.config import Config
from lanewarden.control.departure import MARGINS, DeparturePredictor
from lanewarden.control.helm import Helm, Output
from lanewarden.elks.correction import Correction
from lanewarden.elks.correction_signals import CorrectionSignals
from lanewarden.elks.departure_warning import DepartureWarning
from lanewarden.elks.envelope import Envelope, Status
from lanewarden.elks.self_check import SelfCheck, missing_for_steering
from lanewarden.elks.supervisor import Bars, Supervisor
from lanewarden.elks.switch import Reply, Switch
from lanewarden.elks.triggers import CorrectionTrigger, WarningTrigger
from lanewarden.signals import (
    BOTH_SIDES,
    DriverControls,
    DriverEstimate,
    LaneKeepRequest,
    LaneKeepState,
    Side,
    Snapshot,
    fresh,
)
from lanewarden.world.lane_view import LaneView
from lanewarden.world.model import World

_PAINT = 0.15  # m at full size; a driver who steers may use the width of the line


@dataclass(frozen=True, slots=True)
class Appraisal:
    """What lane keeping makes of one cycle, before anything steers."""

    torque: float  # the driver's
    drift: Side  # where the car is about to leave its lane, not on purpose, and it is time to steer for this driver
    warning: Side
    barred: Status | None  # why it may neither warn nor correct
    unfit: str | None  # it is switched off, or has failed
    no_steering: str | None  # for anything but a correction
    failure: str | None
    steering_fault: str | None
    missing: str | None  # what correcting needs and has never had


def _torque_is_felt(inputs: Snapshot) -> bool:
    return inputs.controls is not None and inputs.controls.steering_torque is not None


class LaneKeep:
    """Call `appraise` and then `act`. Between the two, emergency steering may take the helm."""

    def __init__(self, config: Config, world: World, helm: Helm, predictor: DeparturePredictor) -> None:
        self._config, self._settings = config, config.lane_keep
        self._ego, self._helm, self._predictor = world.ego, helm, predictor
        self.switch = Switch()
        self._check = SelfCheck(world.screen)
        self._envelope = Envelope(config)
        self._warning = DepartureWarning()
        self._signals = CorrectionSignals(config)
        self._absence, self._departing = 0.0, False  # the most since the warning began
        self._supervisor = Supervisor(config, world, helm)
        others = (config.lane_keep.side_force, config.lane_keep.split_grip, config.esf.vehicles, config.esf.obstacles)
        self._steers_otherwise = any(others)
        self.fitted = config.lane_keep.warn or config.lane_keep.correct or self._steers_otherwise
        self._correction_trigger = CorrectionTrigger(config, world.ego, predictor)
        self._warning_trigger = WarningTrigger(config, predictor)

    def set_timing(self, timing: str) -> Reply:
        if timing not in MARGINS:
            return False, f"timing must be one of {', '.join(MARGINS)}"
        self._predictor.timing = timing
        return True, f"timing is {timing}"

    def appraise(self, now: float, inputs: Snapshot, driver: DriverEstimate) -> Appraisal:
        controls, helm, view = fresh(inputs.controls, now, self._config.timeouts.controls), self._helm, self._ego.view
        standing = inputs.vehicle is not None and abs(inputs.vehicle.speed) < 0.1
        self.switch.observe(now, inputs.status, bool(controls and controls.lane_keep_button), standing)
        self._supervisor.driver = driver

        fault, (steering_fault, missing) = self._check.fault(inputs), self._steering_trouble(now, inputs)
        starting = self._check.starting(now) and (inputs.vehicle is None or inputs.lanes is None)
        if self.switch.off_reason:
            barred: Status | None = LaneKeepState.OFF, self.switch.off_reason
        elif fault:
            barred = (LaneKeepState.STANDBY, "starting") if starting else (LaneKeepState.FAILED, fault)
        else:
            barred = self._envelope.outside(now, inputs, view, correcting=isinstance(helm.running, Correction))
        evading = bool(helm.active and helm.active.emergency)
        drift, warning = self._triggers(now, inputs, view, barred is not None or evading, driver)
        return Appraisal(
            torque=(controls and controls.steering_torque) or 0.0,
            drift=drift,
            warning=warning,
            barred=barred,
            unfit=self.switch.off_reason or fault,
            no_steering=self._check.steering_fault() or missing_for_steering(inputs),
            failure=None if starting else fault or steering_fault,
            steering_fault=steering_fault,
            missing=missing,
        )

    def act(self, now: float, inputs: Snapshot, seen: Appraisal, danger: str | None) -> LaneKeepRequest:
        """`danger` is a collision that emergency steering warns of."""
        vehicle, bars = fresh(inputs.vehicle, now, self._config.timeouts.vehicle), self._bars(now, inputs, seen)
        departure = seen.warning or (seen.drift if bars.correction is None else Side.NONE)
        self._warning.update(now, departure if self._settings.warn else Side.NONE)
        if seen.barred or self._supervisor.intent(now, self._warning.side):
            self._warning.cancel()
        output = self._supervisor.update(now, vehicle, seen.torque, seen.drift, bars)
        guard = fresh(inputs.guard, now, self._config.timeouts.request)
        guarded = guard is not None and guard.steering is not None
        driver = self._supervisor.driver
        steered = _torque_is_felt(inputs) and driver.absence == 0
        self._signals.update(now, isinstance(self._helm.running, Correction), driver, guarded, steered)
        request = self._request(now, seen, output, danger)
        return replace(request, picture_stamp=inputs.lanes.stamp) if inputs.lanes else request

    def _steering_trouble(self, now: float, inputs: Snapshot) -> tuple[str | None, str | None]:
        """What has failed, and what correcting needs and has never had. Each lights a lamp."""
        if not self._settings.correct:
            could_steer = self._steers_otherwise and not missing_for_steering(inputs)
            return self._check.steering_fault() if could_steer else None, None
        if self._settings.actuator == "brakes":  # that needs no torque sensor: the wheel's angle overrides it
            inputs = replace(inputs, controls=DriverControls(now, steering_torque=0.0))
        return self._check.steering_fault(), missing_for_steering(inputs)

    def _bars(self, now: float, inputs: Snapshot, seen: Appraisal) -> Bars:
        no_correction = seen.barred[1] if seen.barred else seen.steering_fault or seen.missing
        return Bars(
            correction=no_correction if self._settings.correct else "not fitted",
            stabilising=seen.unfit or self._envelope.other_system(now, inputs) or seen.no_steering,
            in_speed_range=self._envelope.in_speed_range,
        )

    def _triggers(
        self, now: float, inputs: Snapshot, view: LaneView | None, barred: bool, driver: DriverEstimate
    ) -> tuple[Side, Side]:
        """Where a correction is due, and where a warning is."""
        correction = warning = Side.NONE
        if view is None:
            return correction, warning
        assisted = self._helm.running is not None
        # With no torque to go by, waiting would never show that the driver is absent.
        corrected = driver if _torque_is_felt(inputs) else replace(driver, absence=1.0)
        self._warning_trigger.learn(view, self._ego.step)
        for side in BOTH_SIDES:
            excused = barred or bool(self._supervisor.intent(now, side))
            if self._warning_trigger.is_due(view, side, excused, driver.absence):
                warning = side
            if self._correction_trigger.is_due(view, side, excused, corrected, assisted, warning is side):
                correction = side
        return correction, warning

    def _status(self, now: float, barred: Status | None, no_steering: str | None, danger: str | None) -> Status:
        if running := self._helm.running:
            if running.ending:
                return LaneKeepState.FADING, f"fading out: {running.ending}"
            return LaneKeepState.CORRECTING, running.reason
        if danger:
            return barred[0] if barred else LaneKeepState.READY, f"collision warning: {danger}"
        if barred:
            return barred
        note = f"; warnings only ({no_steering})" if no_steering else ""
        if self._warning.side is not Side.NONE:
            return LaneKeepState.READY, f"drifting to the {self._warning.side}{note}"
        if intent := self._supervisor.intent(now, Side.LEFT) or self._supervisor.intent(now, Side.RIGHT):
            return LaneKeepState.SUPPRESSED, intent + note
        view = self._ego.view
        over = next((side for side in BOTH_SIDES if view and view.seen(side) and view.dtlm(side) < 0), None)
        return LaneKeepState.READY, (f"over the {over} line" if over else "in lane") + note

    def _request(self, now: float, seen: Appraisal, output: Output, danger: str | None) -> LaneKeepRequest:
        settings, signals, side, view = self._settings, self._signals, self._warning.side, self._ego.view
        steering, helm, failed = output.steering, self._helm, bool(seen.failure)
        state, reason = self._status(now, seen.barred, seen.steering_fault or seen.missing, danger)
        reason = seen.failure or reason  # the gate shows it as the cause of the failure lamp
        alarm = bool(helm.active and helm.active.emergency) or danger is not None
        shown = alarm or steering is not None  # the fade alone lasts the 1 s that UN R79 5.1.6.1.1 asks for
        departing, lamp_check, powered = side is not Side.NONE, self.switch.checking_lamps(now), self.switch.powered
        # A correction is the haptic half of the warning (ELKS 6.5.3.1.2), so it sounds only if the tyre gets over.
        # Under our steering a hand's torque passes through zero, which is no sign that the wheel has been let go.
        driver = self._supervisor.driver
        doubtful = steering is not None and driver.wheel_free and self._departing
        self._absence = max(self._absence, 0.0 if doubtful else driver.absence) if departing else 0.0
        self._departing = departing
        over = -_PAINT * self._config.road.scale * (1 - self._absence)
        uncorrected = departing and (steering is None or (view is not None and view.dtlm(side) < over))
        seat = settings.haptic_replaces_sound
        vibration = settings.haptic != "none" and (uncorrected if seat else departing)
        return LaneKeepRequest(
            stamp=now,
            state=state,
            steering=steering,
            departure=side,
            optical=powered and (departing or shown or signals.optical or lamp_check),
            acoustic=powered and (alarm or (uncorrected and not self.switch.muted) or (signals.sound and not seat)),
            haptic=powered and (vibration or (signals.sound and seat)),
            failure=powered and (failed or lamp_check),
            deactivated=powered and (self.switch.off_reason is not None or bool(seen.missing) or lamp_check),
            unanswered_corrections=signals.unanswered,
            dtlm_left=view.dtlm(Side.LEFT) if view and view.seen(Side.LEFT) else None,
            dtlm_right=view.dtlm(Side.RIGHT) if view and view.seen(Side.RIGHT) else None,
            emergency=bool(helm.running and helm.running.emergency),
            yaw_moment=output.yaw_moment,
            reason="lamp check" if lamp_check and not failed and steering is None else reason,
        )
