"""The conditions under which lane keeping may act at all (ELKS 6.3.2 and 6.6.1; UN R79 5.1.6.1.5)."""

from lanewarden.config import Config
from lanewarden.control.course import LANE_MEMORY
from lanewarden.control.lane_view import LaneView
from lanewarden.signals import LaneKeepState, Side, Snapshot, StopPhase, fresh
from lanewarden.timing import Stopwatch
from lanewarden.units import KMH

SETTLING_TIME = 0.3  # s of lane needed before its lateral speed is believed

Status = tuple[LaneKeepState, str]

_STOP = "the Risk Mitigation Function steers"
_KEEPING_LANE = (StopPhase.IN_LANE, StopPhase.INDICATING, StopPhase.STOPPING)
_OTHER_SYSTEMS = {"esc_active": "ESC acts", "aebs_active": "AEBS acts", "other_steering": "another function steers"}


class Envelope:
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
            return _STOP
        status = fresh(inputs.status, now, self._timeouts.status)
        return next((reason for flag, reason in _OTHER_SYSTEMS.items() if status and getattr(status, flag)), None)

    def bars_evasion(self, now: float, inputs: Snapshot, under_way: bool) -> str | None:
        """Emergency steering goes with emergency braking. One that is under way may finish during a stop in lane."""
        stop = fresh(inputs.stop, now, self._timeouts.request)
        if stop and stop.phase.intervening and not (under_way and stop.phase in _KEEPING_LANE):
            return _STOP
        status = fresh(inputs.status, now, self._timeouts.status)
        flags = ("esc_active", "other_steering")
        return next((_OTHER_SYSTEMS[flag] for flag in flags if status and getattr(status, flag)), None)
