"""Brings the vehicle to a stop when the driver is unavailable."""

from lanewarden.config import Config
from lanewarden.control.lane_follower import LaneFollower, hold
from lanewarden.driver.override import OverrideDetector
from lanewarden.signals import Availability, Snapshot, Steering, StopPhase, StopRequest, fresh
from lanewarden.timing import within


class RmfPlanner:
    reads = ("vehicle", "controls", "objects", "road", "lanes", "driver")

    def __init__(self, config: Config) -> None:
        self._config = config
        self._follower = LaneFollower(config)
        self._override = OverrideDetector(config)
        self._overridden: float | None = None
        self._active = False

    def update(self, now: float, inputs: Snapshot) -> StopRequest:
        timeouts = self._config.timeouts
        view = self._follower.observe(now, inputs.vehicle, inputs.lanes)
        if self._override.update(now, fresh(inputs.controls, now, timeouts.controls)):
            self._active, self._overridden = False, now
        driver = fresh(inputs.driver, now, timeouts.request)
        if not self._config.rmf.enabled:
            return StopRequest(now, reason="the stop function is switched off")
        if driver and driver.availability is Availability.UNAVAILABLE and not within(now, self._overridden, 0.5):
            self._active = True
        if not self._active:
            return StopRequest(now, StopPhase.IDLE)
        steering = view and Steering(
            self._follower.steer(hold(view.centre), max_approach=0.6), self._config.gate.max_torque
        )
        stopped = abs(self._follower.chassis.speed) < 0.05
        phase = StopPhase.STOPPED if stopped else StopPhase.STOPPING
        return StopRequest(
            now, phase, steering, -2.0, True, horn=stopped, emergency_call=stopped, reason="stop in lane"
        )
