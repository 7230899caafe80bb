"""Decides each cycle whether to warn, to intervene, or to stay quiet."""

from dataclasses import dataclass, replace

from lanewarden.config import Config
from lanewarden.control.arbiter import Output, SteeringArbiter
from lanewarden.control.departure import MARGINS, DeparturePredictor
from lanewarden.elks.correction import Correction
from lanewarden.elks.correction_signals import CorrectionSignals
from lanewarden.elks.departure_warning import DepartureWarning
from lanewarden.elks.hmi import Hmi
from lanewarden.elks.operating_domain import Status
from lanewarden.elks.readiness import Readiness, ReadinessCheck
from lanewarden.elks.supervisor import Supervisor
from lanewarden.elks.switch import Reply, Switch
from lanewarden.elks.triggers import CorrectionTrigger, WarningTrigger
from lanewarden.signals import BOTH_SIDES, DriverEstimate, LaneKeepRequest, LaneKeepState, Side, Snapshot, fresh
from lanewarden.world.model import World

_STANDING = 0.1  # m/s


@dataclass(frozen=True, slots=True)
class Evaluation:
    """What lane keeping makes of one cycle, before anything steers."""

    ready: Readiness
    torque: float  # the driver's
    drift: Side  # where the car is about to leave its lane, not on purpose, and it is time to steer for this driver
    warning: Side


def _torque_is_felt(inputs: Snapshot) -> bool:
    return inputs.controls is not None and inputs.controls.steering_torque is not None


class LaneKeep:
    """Call `evaluate` and then `act`. Between the two, emergency steering may start an evasion."""

    def __init__(self, config: Config, world: World, arbiter: SteeringArbiter, predictor: DeparturePredictor) -> None:
        self._warns, self._timeouts = config.lane_keep.warn, config.timeouts
        self._ego, self._arbiter, self._predictor = world.ego, arbiter, predictor
        self.switch = Switch()
        self._readiness = ReadinessCheck(config, world, self.switch)
        self.fitted = self._readiness.fitted
        self._warning_trigger = WarningTrigger(config, predictor)
        self._correction_trigger = CorrectionTrigger(config, world.ego, predictor)
        self._warning = DepartureWarning()
        self._supervisor = Supervisor(config, world, arbiter)
        self._corrections = CorrectionSignals(config)
        self._hmi = Hmi(config, world.ego, self.switch, self._corrections)

    def set_timing(self, timing: str) -> Reply:
        if timing not in MARGINS:
            return False, f"timing must be one of {', '.join(MARGINS)}"
        self._predictor.timing = timing
        return True, f"timing is {timing}"

    def evaluate(self, now: float, inputs: Snapshot, driver: DriverEstimate) -> Evaluation:
        torque = self._read_driver(now, inputs, driver)
        ready = self._readiness.update(now, inputs, self._correcting)
        drift, warning = self._triggers(now, inputs, driver, ready.inhibited is not None or self._evading)
        return Evaluation(ready, torque, drift, warning)

    def act(self, now: float, inputs: Snapshot, seen: Evaluation, threat: str | None) -> LaneKeepRequest:
        """`threat` is a collision that emergency steering warns of."""
        self._warn(now, seen)
        vehicle = fresh(inputs.vehicle, now, self._timeouts.vehicle)
        output = self._supervisor.update(now, vehicle, seen.torque, seen.drift, seen.ready.inhibits)
        self._count_corrections(now, inputs)
        request = self._request(now, inputs, seen.ready, output, threat)
        return self._hmi.add_signals(request, seen.ready, self._supervisor.driver, self._evading or threat is not None)

    @property
    def _correcting(self) -> bool:
        return isinstance(self._arbiter.running, Correction)

    @property
    def _evading(self) -> bool:
        return bool(self._arbiter.active and self._arbiter.active.emergency)

    def _read_driver(self, now: float, inputs: Snapshot, driver: DriverEstimate) -> float:
        """Passes the button and the estimate on, and returns the driver's torque."""
        controls = fresh(inputs.controls, now, self._timeouts.controls)
        standing = inputs.vehicle is not None and abs(inputs.vehicle.speed) < _STANDING
        self.switch.observe(now, inputs.status, bool(controls and controls.lane_keep_button), standing)
        self._supervisor.driver = driver
        return (controls and controls.steering_torque) or 0.0

    def _triggers(self, now: float, inputs: Snapshot, driver: DriverEstimate, inhibited: bool) -> tuple[Side, Side]:
        """Where a correction is due, and where a warning is."""
        correction = warning = Side.NONE
        if (view := self._ego.view) is None:
            return correction, warning
        assisted = self._arbiter.running is not None
        # With no torque to go by, waiting would never show that the driver is absent.
        corrected = driver if _torque_is_felt(inputs) else replace(driver, absence=1.0)
        self._warning_trigger.learn(view, self._ego.step)
        for side in BOTH_SIDES:
            excused = inhibited or bool(self._supervisor.intent(now, side))
            if self._warning_trigger.is_due(view, side, excused, driver.absence):
                warning = side
            if self._correction_trigger.is_due(view, side, excused, corrected, assisted, warning is side):
                correction = side
        return correction, warning

    def _warn(self, now: float, seen: Evaluation) -> None:
        departure = seen.warning or (seen.drift if seen.ready.inhibits.correction is None else Side.NONE)
        self._warning.update(now, departure if self._warns else Side.NONE)
        if seen.ready.inhibited or self._supervisor.intent(now, self._warning.side):
            self._warning.cancel()

    def _count_corrections(self, now: float, inputs: Snapshot) -> None:
        guard, driver = fresh(inputs.guard, now, self._timeouts.request), self._supervisor.driver
        guarded = guard is not None and guard.steering is not None
        steered = _torque_is_felt(inputs) and driver.absence == 0
        self._corrections.update(now, self._correcting, driver, guarded, steered)

    def _request(
        self, now: float, inputs: Snapshot, ready: Readiness, output: Output, threat: str | None
    ) -> LaneKeepRequest:
        (state, reason), view, running = self._status(now, ready, threat), self._ego.view, self._arbiter.running
        request = LaneKeepRequest(
            stamp=now,
            state=state,
            steering=output.steering,
            departure=self._warning.side,
            unanswered_corrections=self._corrections.unanswered,
            dtlm_left=view.dtlm(Side.LEFT) if view and view.seen(Side.LEFT) else None,
            dtlm_right=view.dtlm(Side.RIGHT) if view and view.seen(Side.RIGHT) else None,
            emergency=bool(running and running.emergency),
            yaw_moment=output.yaw_moment,
            reason=ready.failure or reason,  # the gate shows it as the cause of the failure lamp
        )
        return replace(request, picture_stamp=inputs.lanes.stamp) if inputs.lanes else request

    def _status(self, now: float, ready: Readiness, threat: str | None) -> Status:
        if running := self._arbiter.running:
            if running.ending:
                return LaneKeepState.FADING, f"fading out: {running.ending}"
            return LaneKeepState.CORRECTING, running.reason
        if threat:
            return ready.inhibited[0] if ready.inhibited else LaneKeepState.READY, f"collision warning: {threat}"
        if ready.inhibited:
            return ready.inhibited
        note = f"; warnings only ({ready.no_correction})" if ready.no_correction else ""
        if self._warning.side is not Side.NONE:
            return LaneKeepState.READY, f"drifting to the {self._warning.side}{note}"
        if intent := self._supervisor.intent(now, Side.LEFT) or self._supervisor.intent(now, Side.RIGHT):
            return LaneKeepState.SUPPRESSED, intent + note
        view = self._ego.view
        over = next((side for side in BOTH_SIDES if view and view.seen(side) and view.dtlm(side) < 0), None)
        return LaneKeepState.READY, (f"over the {over} line" if over else "in lane") + note
