"""Tells a driver who has stopped the car, and may rest, from a car that has come to rest under a limp foot."""

from lanewarden.config import Config
from lanewarden.driver.estimator import PEDAL_STEP
from lanewarden.signals import DriverEstimate, Snapshot
from lanewarden.timing import Stopwatch
from lanewarden.units import KMH

_ROLLING = 0.1  # m/s at full size
_NEARLY_STOPPED = 20 * KMH  # at full size
_BRAKING = 0.03  # of the pedal's travel
_PRESS_TIME = 1.0  # s; a sign of life this soon after the brake came on may be the collapse itself
_QUIET_TIME = 3.0  # s
_SETTLING_TIME = 1.5  # s after coming to rest, in which a body may still sink
_SIGNS = 2  # one may be the road's doing


class Standstill:
    """A driver who stops eases the pedal, or steers, towards the end. Dead weight presses once."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._braking, self._at_rest = Stopwatch(), Stopwatch()
        self._excused = True
        self._signs, self._deepest = 0, 0.0  # of life while nearly stopped, and the brake pedal's travel
        self.standing, self.rolling = True, False
        """Below `driver.min_speed_kmh`; and moving at all."""

    def excuses(self, now: float, inputs: Snapshot, estimate: DriverEstimate, suspect: bool) -> bool:
        """Whether nothing is asked of the hands and feet. A driver who is `suspect` already is not let off."""
        config, speed = self._config, abs(inputs.vehicle.speed) if inputs.vehicle else 0.0
        was_standing, responded = self.standing, estimate.responded_at == now
        self.standing = not speed >= config.driver.min_speed_kmh * KMH
        self.rolling = speed > _ROLLING * config.road.scale
        settled = self._at_rest.held(now, not self.rolling, _SETTLING_TIME)
        self._watch_stopping(now, speed, (inputs.controls and inputs.controls.brake) or 0.0, responded)
        if not self.standing:
            return False
        if inputs.status is not None and not inputs.status.powertrain_on:
            return True
        if not was_standing:
            self._excused = self._signs >= _SIGNS and estimate.quiet_for < _QUIET_TIME
        self._excused = self._excused or (responded and (self._signs >= _SIGNS or settled))
        return self._excused and not suspect

    def _watch_stopping(self, now: float, speed: float, pedal: float, responded: bool) -> None:
        braking = pedal > _BRAKING
        pressing = not self._braking.held(now, braking, _PRESS_TIME) and braking
        self._deepest = max(self._deepest, pedal) if braking else 0.0
        if pressing or speed > _NEARLY_STOPPED * self._config.road.scale:
            self._signs = 0
        elif self._deepest - pedal >= PEDAL_STEP or (responded and not braking):
            self._signs = _SIGNS
        else:
            self._signs += responded
