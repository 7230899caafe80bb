"""The gate's own stop in lane, for when the planner falls silent."""

from lanewarden.config import Config
from lanewarden.control.lane_follower import LaneFollower, hold
from lanewarden.driver.override import OverrideDetector
from lanewarden.signals import Availability, Snapshot, Steering, StopPhase, StopRequest, fresh
from lanewarden.timing import Stopwatch

_RETURN_SPEED = 0.6  # m/s towards the middle of the lane
_STANDSTILL = 0.05  # m/s


class FallbackStop:
    """Once begun it ends only on the driver's own action: a planner that comes back does not take the stop over."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._override = OverrideDetector(config)
        self._unanswered = Stopwatch()
        self._last_plan: StopRequest | None = None
        self._overridden = False
        self._decel: float | None = None

    def update(
        self, now: float, inputs: Snapshot, plan: StopRequest | None, follower: LaneFollower
    ) -> StopRequest | None:
        """The stop to make in place of `plan`, which is None while the planner is silent or talks nonsense."""
        timeouts = self._config.timeouts
        overridden = self._override.update(now, fresh(inputs.controls, now, timeouts.controls))
        driver = fresh(inputs.driver, now, timeouts.request)
        needed = self._config.rmf.enabled and driver is not None and driver.availability is Availability.UNAVAILABLE
        self._overridden = self._overridden and needed
        never_began = self._unanswered.held(now, needed and plan is None and not self._overridden, timeouts.request)
        abandoned = self._last_plan if plan is None and self._last_plan and self._last_plan.phase.intervening else None
        self._last_plan = plan
        if self._decel is None and (abandoned or never_began):
            self._decel = max(self._config.gate.fallback_decel, -((abandoned and abandoned.accel) or 0.0))
        if self._decel is not None and overridden:
            self._decel, self._overridden = None, True
        if self._decel is None:
            return None

        view = follower.view
        steering = None
        if view is not None and not view.guessed:
            angle = follower.steer(hold(view.centre), max_approach=_RETURN_SPEED)
            steering = Steering(angle, self._config.gate.max_torque)
        vehicle = fresh(inputs.vehicle, now, timeouts.vehicle)
        stopped = vehicle is not None and abs(vehicle.speed) < _STANDSTILL
        return StopRequest(
            stamp=now,
            phase=StopPhase.STOPPED if stopped else StopPhase.STOPPING,
            steering=steering,
            accel=-self._decel,
            hazards=True,
            horn=stopped,
            emergency_call=stopped,
            reason=f"the planner fell silent: {'holding the car' if stopped else 'stopping in lane'}",
        )
