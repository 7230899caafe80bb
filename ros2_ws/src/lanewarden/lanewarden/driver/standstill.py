"""Tells a driver who has stopped the car, and may rest, from a car that has come to rest under a limp body."""

from lanewarden.config import Config
from lanewarden.signals import DriverEstimate, RoadType, Snapshot, fresh
from lanewarden.units import KMH

_ROLLING = 0.1  # m/s at full size
_TOWN_SPEED = 20 * KMH  # at full size; where cars often stop, a last sign of life below this belongs to the stopping
_QUIET_TIME = 3.0  # s


class Standstill:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._excused = True
        self._speed_at_response = 0.0
        self.standing = self.rolling = False
        """Below `driver.min_speed_kmh`; and moving at all."""

    def excuses(self, now: float, inputs: Snapshot, estimate: DriverEstimate, suspect: bool) -> bool:
        """Whether nothing is asked of the hands and feet. A driver who is `suspect` already is not let off."""
        config, speed = self._config, abs(inputs.vehicle.speed) if inputs.vehicle else 0.0
        was_standing, responded = self.standing, estimate.responded_at == now
        self.standing = not speed >= config.driver.min_speed_kmh * KMH
        self.rolling = speed > _ROLLING * config.road.scale
        if responded or (estimate.responded_at is None and not self._speed_at_response):
            self._speed_at_response = speed or 1e-9
        if not self.standing:
            return False
        if inputs.status is not None and not inputs.status.powertrain_on:
            return True
        if responded:
            self._excused = True
        elif not was_standing:
            slow = (
                config.driver.min_speed_kmh * KMH if self._on_motorway(now, inputs) else _TOWN_SPEED * config.road.scale
            )
            self._excused = self._speed_at_response < slow and estimate.quiet_for < _QUIET_TIME
        return self._excused and not suspect

    def _on_motorway(self, now: float, inputs: Snapshot) -> bool:
        road = fresh(inputs.road, now, self._config.timeouts.road)
        return road.road_type is RoadType.MOTORWAY if road and road.road_type else self._config.road.type == "motorway"
