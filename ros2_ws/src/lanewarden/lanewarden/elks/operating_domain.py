"""The conditions under which lane keeping may act at all (ELKS 6.3.2 and 6.6.1; UN R79 5.1.6.1.5)."""

from lanewarden.config import Config
from lanewarden.signals import LaneKeepState, Side, Snapshot, fresh
from lanewarden.timing import Stopwatch
from lanewarden.units import KMH
from lanewarden.world.course import LANE_MEMORY
from lanewarden.world.lane_view import LaneView

SETTLING_TIME = 0.3  # s of lane needed before its lateral speed is believed

Status = tuple[LaneKeepState, str]

_OTHER_SYSTEMS = {"esc_active": "ESC acts", "aebs_active": "AEBS acts", "other_steering": "another function steers"}


class OperatingDomain:
    def __init__(self, config: Config) -> None:
        self._settings, self._timeouts = config.lane_keep, config.timeouts
        self.in_speed_range = False
        self._lane = Stopwatch()

    def outside(self, now: float, inputs: Snapshot, view: LaneView | None, correcting: bool) -> Status | None:
        """Why the function may neither warn nor correct, on either side."""
        settings = self._settings
        slack = settings.speed_hysteresis_kmh if self.in_speed_range else 0.0
        speed_kmh = round(inputs.vehicle.speed / KMH, 6) if inputs.vehicle else 0.0
        self.in_speed_range = settings.min_speed_kmh - slack <= speed_kmh <= settings.max_speed_kmh + slack
        settled = self._lane.held(
            now, view is not None and (view.seen(Side.LEFT) or view.seen(Side.RIGHT)), SETTLING_TIME
        )

        if other := self.other_system(now, inputs):
            return LaneKeepState.SUPPRESSED, other
        if not self.in_speed_range:
            return LaneKeepState.STANDBY, f"speed outside {settings.min_speed_kmh:g}–{settings.max_speed_kmh:g} km/h"
        if not settled and not (correcting and view is not None and view.age < LANE_MEMORY):
            return LaneKeepState.STANDBY, "no lane in view"
        return None

    def other_system(self, now: float, inputs: Snapshot) -> str | None:
        """Who else moves the car."""
        if (stop := fresh(inputs.stop, now, self._timeouts.request)) and stop.phase.intervening:
            return "the Risk Mitigation Function steers"
        if (guard := fresh(inputs.guard, now, self._timeouts.request)) and guard.steering:
            return "the guard steers"
        status = fresh(inputs.status, now, self._timeouts.status)
        return next((reason for flag, reason in _OTHER_SYSTEMS.items() if status and getattr(status, flag)), None)
