"""The human-machine interface of the `lane_keep` node: which lamps, sounds and vibrations are on."""

from dataclasses import replace

from lanewarden.config import Config
from lanewarden.elks.correction_signals import CorrectionSignals
from lanewarden.elks.readiness import Readiness
from lanewarden.elks.switch import Switch
from lanewarden.signals import DriverEstimate, LaneKeepRequest, Side
from lanewarden.world.ego_lane import EgoLane

_PAINT = 0.15  # m at full size; a driver who steers may use the width of the line


class Hmi:
    def __init__(self, config: Config, ego: EgoLane, switch: Switch, corrections: CorrectionSignals) -> None:
        self._settings, self._scale = config.lane_keep, config.road.scale
        self._ego, self._switch, self._corrections = ego, switch, corrections
        self._departing = False
        self._absence = 0.0  # the most since the departure warning began

    def add_signals(
        self, request: LaneKeepRequest, ready: Readiness, driver: DriverEstimate, collision: bool
    ) -> LaneKeepRequest:
        """`collision` tells that emergency steering acts or warns."""
        switch, corrections, seat = self._switch, self._corrections, self._settings.haptic_replaces_sound
        uncorrected = self._uncorrected(request, driver)
        lamp_check, steering = switch.checking_lamps(request.stamp), request.steering is not None
        if lamp_check and not ready.failure and not steering:
            request = replace(request, reason="lamp check")
        if not switch.powered:
            return request
        vibration = self._settings.haptic != "none" and (uncorrected if seat else self._departing)
        return replace(
            request,
            # The fade alone lasts the 1 s that UN R79 5.1.6.1.1 asks for.
            optical=self._departing or collision or steering or corrections.optical or lamp_check,
            acoustic=collision or (uncorrected and not switch.muted) or (corrections.sound and not seat),
            haptic=vibration or (corrections.sound and seat),
            failure=bool(ready.failure) or lamp_check,
            deactivated=switch.off_reason is not None or bool(ready.missing) or lamp_check,
        )

    def _uncorrected(self, request: LaneKeepRequest, driver: DriverEstimate) -> bool:
        """A correction is the haptic half of the warning (ELKS 6.5.3.1.2), so it sounds only if the tyre gets over."""
        side, steering, view = request.departure, request.steering is not None, self._ego.view
        # Under our steering a hand's torque passes through zero, which is no sign that the wheel has been let go.
        absence = 0.0 if steering and driver.wheel_free and self._departing else driver.absence
        self._departing = side is not Side.NONE
        self._absence = max(self._absence, absence) if self._departing else 0.0
        over = -_PAINT * self._scale * (1 - self._absence)
        return self._departing and (not steering or (view is not None and view.dtlm(side) < over))
