"""Starts, runs and ends the stop (UN R79 5.1.6.3)."""

from dataclasses import replace

from lanewarden.config import Config
from lanewarden.control.lane_follower import PathPoint
from lanewarden.driver.override import OverrideDetector
from lanewarden.rmf.intervention import Intervention
from lanewarden.rmf.ranges import check_ranges
from lanewarden.rmf.senses import Senses
from lanewarden.rmf.speed import FIRM_DECEL
from lanewarden.signals import Availability, DriverState, Side, Snapshot, Steering, StopPhase, StopRequest, fresh
from lanewarden.timing import StepTimer, Stopwatch, within
from lanewarden.units import approach

BRAKE_JERK = 6.0  # m/s³, but for an emergency

_HAND_BACK_TIME = 1.0  # s after an override in which the monitor's older word starts no new stop
_RETURN_SPEED = 1.0  # m/s


class RmfPlanner:
    """Only the driver's own action ends a stop. A fault that clears, or a face that returns, does not."""

    reads = ("vehicle", "controls", "objects", "road", "lanes", "driver", "command", "link")

    def __init__(self, config: Config) -> None:
        check_ranges(config)
        self._config = config
        self._scale = config.road.scale
        self._senses = Senses(config)
        self._override = OverrideDetector(config)
        self._timer = StepTimer()
        self._intervention: Intervention | None = None
        self._overridden: float | None = None
        self._action = ""
        self._decel = 0.0
        self._last: StopRequest | None = None
        self._saw_driver = False
        self._overruled = Stopwatch()

    def update(self, now: float, inputs: Snapshot) -> StopRequest:
        if not self._config.rmf.enabled:
            return StopRequest(now, reason="the stop function is switched off")
        timeouts = self._config.timeouts
        step = self._timer.step(now)
        inputs = self._senses.observe(now, inputs, self._last)
        driver = fresh(inputs.driver, now, timeouts.request)
        needed = driver is not None and driver.availability is Availability.UNAVAILABLE
        action = self._override.update(now, fresh(inputs.controls, now, timeouts.controls))
        if action and (self._intervention or needed):
            self._intervention, self._overridden, self._action = None, now, f"overridden by {action}"
        handing_back = within(now, self._overridden, _HAND_BACK_TIME)
        if self._intervention or (needed and not handing_back):
            self._last = self._intervene(now, step, inputs)
        else:
            self._action = self._action if handing_back else ""
            self._saw_driver = self._saw_driver or driver is not None
            self._last = self._stand_by(now, driver)
        return self._last

    def _stand_by(self, now: float, driver: DriverState | None) -> StopRequest:
        if not self._senses.has_vehicle:
            return StopRequest(now, reason="no vehicle state")
        if driver is None or driver.availability is Availability.UNKNOWN:
            return StopRequest(now, reason=driver.reason if driver else "no driver state")
        return StopRequest(now, StopPhase.IDLE, reason=self._action or "ready")

    def _break(self, now: float, inputs: Snapshot, stop: Intervention) -> str | None:
        """Why the car may not be where the manoeuvre has it."""
        timeout = self._config.timeouts.request
        command = fresh(inputs.command, now, timeout)
        overruled = self._overruled.held(now, bool(stop.indicator and command and not command.indicator), timeout)
        if self._senses.screen.time_broke:
            return self._senses.screen.faults["clock"]
        silent = inputs.command is not None and command is None
        return "the gate has taken the stop over" if (overruled or silent) and not stop.keeps_lane else None

    def _intervene(self, now: float, step: float, inputs: Snapshot) -> StopRequest:
        situation, scale = self._senses.situation(now, inputs), self._scale
        if self._intervention is None:
            final = None if self._saw_driver else "the planner started during the stop"
            self._intervention, self._decel = Intervention(self._config, situation, final), 0.0
            self._override.forget()
        elif broke := self._break(now, inputs, self._intervention):
            self._intervention = Intervention(self._config, situation, broke)
        stop = self._intervention
        decel = stop.step(situation, step, self._senses.has_vehicle)
        self._decel = decel if decel > FIRM_DECEL else approach(self._decel, decel, BRAKE_JERK * step)

        def path(seconds_ahead: float) -> PathPoint:
            point = stop.glide.at(now + seconds_ahead)
            point = PathPoint(point.position * scale, point.speed * scale, point.accel * scale)
            return self._senses.blind_course.correct(point)

        steering = None
        if self._senses.view is not None:
            angle = self._senses.follower.steer(path, max_approach=_RETURN_SPEED * scale)
            steering = Steering(angle, self._config.gate.max_torque)
        stopped = stop.phase is StopPhase.STOPPED
        gap = stop.gap
        return StopRequest(
            stamp=now,
            phase=stop.phase,
            steering=steering,
            accel=0.0 - self._decel * scale,
            hazards=stop.indicator is Side.NONE,
            indicator=stop.indicator,
            horn=stopped,
            emergency_call=stopped,
            gap=gap and replace(gap, seen=gap.seen * scale, needed=gap.needed * scale, a=round(gap.a * scale, 4)),
            reason=stop.reason,
        )
