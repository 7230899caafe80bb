"""Decides whose stop the gate obeys. Whatever fails, only the driver's own action ends one."""

import math

from lanewarden.config import Config
from lanewarden.driver.source import DriverSource
from lanewarden.gate.fallback import FallbackStop
from lanewarden.signals import Availability, Snapshot, StopRequest, fresh
from lanewarden.timing import Stopwatch, within

_HAND_BACK_TIME = 0.5  # s that the other nodes have to notice the driver's action too


class StopKeeper:
    """The planner's stop is obeyed only if the gate has followed it from its start. Otherwise the fallback runs."""

    def __init__(self, config: Config, fallback: FallbackStop, driver: DriverSource) -> None:
        self._config, self._fallback, self._driver = config, fallback, driver
        self._unanswered = Stopwatch()
        self._doubt: str | None = "the gate started during a stop"
        self._obeyed: StopRequest | None = None
        self._acted: float | None = None
        self._overridden = False
        self.plan: StopRequest | None = None
        """The planner's stop, while it is fresh and sound."""

    def update(self, now: float, inputs: Snapshot, trouble: str | None) -> StopRequest | None:
        """The plan to obey, or None. It starts and ends the fallback. `trouble` is what rules a manoeuvre out."""
        timeouts, fallback = self._config.timeouts, self._fallback
        said = _sound(fresh(inputs.stop, now, timeouts.request))
        self.plan = plan = said if said and said.phase.intervening else None
        driver = fresh(inputs.driver, now, timeouts.request)
        needed = self._config.rmf.enabled and driver is not None and driver.availability is Availability.UNAVAILABLE
        under_way = self._obeyed is not None or fallback.cause is not None
        self._driver.update(now, inputs)
        if self._driver.action and (under_way or needed):
            self._acted, self._overridden, fallback.cause = now, True, None
        self._overridden = self._overridden and needed

        if said is not None and plan is None:
            self._doubt = None
        elif trouble or (said is None and inputs.stop is not None):
            self._doubt = trouble or "the planner fell silent"
        never_began = self._unanswered.held(now, needed and plan is None and not self._overridden, timeouts.request)
        abandoned = self._doubt is not None and (plan is not None or self._obeyed is not None)
        if (abandoned or never_began) and fallback.cause is None and not within(now, self._acted, _HAND_BACK_TIME):
            cause = self._doubt if abandoned and self._doubt else "the planner began no stop"
            last = self._obeyed or StopRequest(now)
            fallback.begin(cause, last.accel, last.indicator)
        self._obeyed = None if self._doubt or fallback.cause else plan
        if not under_way and (self._obeyed or fallback.cause):
            self._driver.begin_stop()
        return self._obeyed


def _sound(plan: StopRequest | None) -> StopRequest | None:
    """A plan with a number that is not finite is as good as none."""
    if plan is None:
        return None
    numbers = (plan.accel or 0.0, *((plan.steering.angle, plan.steering.torque_limit) if plan.steering else ()))
    return plan if all(map(math.isfinite, numbers)) else None
