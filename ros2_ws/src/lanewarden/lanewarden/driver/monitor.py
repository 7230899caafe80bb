"""Asks, warns, and only then confirms that the driver is unavailable (UN R79 5.1.6.3.1)."""

from typing import ClassVar

from lanewarden.checks.screen import InputScreen
from lanewarden.config import Config
from lanewarden.driver import signs
from lanewarden.driver.estimator import DriverEstimator
from lanewarden.driver.manual import ManualTrigger
from lanewarden.driver.signs import Evidence, Sign
from lanewarden.driver.standstill import Standstill
from lanewarden.signals import (
    Availability,
    CabinState,
    DriverControls,
    DriverEstimate,
    DriverState,
    Eyes,
    Snapshot,
    fresh,
)
from lanewarden.signals.driver import LOOKING_AWAY
from lanewarden.signals.link import obeyed
from lanewarden.timing import elapsed
from lanewarden.units import CYCLE
from lanewarden.world.ego_lane import EgoLane

REQUEST_SHARE = 2 / 3  # of the time to the warning
REPEATED_CORRECTIONS = 2
HEAD_DOWN_PITCH = 0.44  # rad below the driver's usual pose: 25°
PROBATION = 3.0  # s after ending a stop for which a driver must go on giving signs of life
_BLINK = 0.4  # s; eyes that were shut for longer as the car came to rest are still watched
_LONGEST_PAUSE = 1.0  # s between two cycles; after a longer one, or a step back, nothing is known about the gap


class DriverMonitor:
    reads: ClassVar = ("vehicle", "status", "controls", "cabin", "lanes", "lane_keep", "guard", "command", "link")

    def __init__(self, config: Config) -> None:
        self._config = config
        self._screen = InputScreen(config, ("vehicle", "controls", "cabin", "lanes"))
        self._ego = EgoLane(config)
        self._estimator = DriverEstimator(config, self._ego)
        self._manual, self._standstill = ManualTrigger(), Standstill(config)
        self._no_input = Sign("no steering or pedal input", config.driver.warn_after)
        self._evidence: dict[Sign, Evidence] = {}
        self._warned: float | None = None
        self._confirmed: str | None = None
        self._ended: float | None = None  # when the driver ended a stop, while on probation
        self._answered_corrections = 0
        self._last: DriverState | None = None

    def arm_stop(self, now: float) -> tuple[bool, str]:
        """The first of the two calls that ask for a stop."""
        if not self._config.rmf.enabled:
            return False, "the stop function is switched off (rmf.enabled)"
        return self._manual.arm(now)

    def confirm_stop(self, now: float) -> tuple[bool, str]:
        success, message = self._manual.confirm(now)
        if success:
            self._confirm("a stop was requested and confirmed")
        return success, message

    def update(self, now: float, inputs: Snapshot) -> DriverState:
        last, timeouts = self._last, self._config.timeouts
        step = CYCLE if last is None else now - last.stamp
        if not 0 <= step <= _LONGEST_PAUSE:
            step = 0.0
            self._start_afresh(now)
        inputs = self._screen.update(now, inputs)
        self._ego.observe(now, inputs.vehicle, inputs.lanes)
        command = fresh(inputs.command, now, timeouts.request)
        assisted = command is not None and bool(command.steering_source) and obeyed(inputs.link)
        estimate = self._estimator.update(now, inputs, assisted, absent=last is not None and last.in_doubt)
        self._follow_actions(now, estimate)
        controls = fresh(inputs.controls, now, timeouts.controls)
        if self._manual.button_held(now, controls.stop_button if controls else None) and self._config.rmf.enabled:
            self._confirm("the stop button was held")
        if self._confirmed:
            availability, reason = Availability.UNAVAILABLE, self._confirmed
        else:
            availability, reason = self._assess(now, step, inputs, estimate)
        self._last = DriverState(now, availability, self._estimator.hands_on, reason, estimate)
        return self._last

    def _confirm(self, reason: str) -> None:
        self._confirmed = reason
        self._estimator.actions.forget()

    def _start_afresh(self, now: float, watched: bool = True) -> None:
        """With the monitor switched off, the estimate goes on for the other functions."""
        self._evidence, self._warned = {}, None
        if watched:
            self._estimator.restart(now)

    def _follow_actions(self, now: float, estimate: DriverEstimate) -> None:
        """An action may be a spasm, so whoever ends a stop must go on showing life."""
        if estimate.acted_at == now:
            self._ended, self._confirmed = now if self._confirmed else self._ended, None
            self._start_afresh(now)
        elif estimate.responded_at == now and elapsed(now, self._ended, PROBATION):
            self._ended = None

    def _assess(self, now: float, step: float, inputs: Snapshot, estimate: DriverEstimate) -> tuple[Availability, str]:
        cabin = fresh(inputs.cabin, now, self._config.timeouts.cabin)
        controls = fresh(inputs.controls, now, self._config.timeouts.controls)
        if unknown := self._why_unknown(now, inputs, controls, cabin):
            self._start_afresh(now, watched=self._config.driver.enabled)
            return Availability.UNKNOWN, unknown
        holding = self._signs(now, inputs, controls, cabin, estimate)
        asked = self._last is not None and self._last.in_doubt
        suspect = asked or estimate.convulsing or bool(holding.get(signs.RELAPSE) or holding.get(signs.GUARDED))
        if self._standstill.excuses(now, inputs, estimate, suspect):
            eyes = self._evidence.get(signs.EYES_CLOSED)
            watched = self._standstill.rolling or (eyes is not None and eyes.seconds > _BLINK)
            holding = {signs.EYES_CLOSED: holding[signs.EYES_CLOSED]} if watched else {}
            self._evidence = {sign: each for sign, each in self._evidence.items() if sign in holding}
            self._estimator.restart(now)
        for sign, holds in holding.items():
            if holds or sign in self._evidence:
                counted = step * self._estimator.telling if sign is self._no_input else step
                self._evidence.setdefault(sign, Evidence(sign)).update(now, counted, holds, self._estimator.weight)
        self._evidence = {sign: each for sign, each in self._evidence.items() if each.seconds and sign in holding}
        calm = "the driver responds" + ("; eyes not visible" if cabin and cabin.eyes is Eyes.NOT_VISIBLE else "")
        return self._escalate(now, calm if self._no_input in holding or not self._standstill.standing else "standing")

    def _escalate(self, now: float, calm: str) -> tuple[Availability, str]:
        shares = {sign: each.peak / sign.warn_after + 1e-9 for sign, each in self._evidence.items()}
        sign = max(shares, key=shares.__getitem__, default=None)
        if sign is None or shares[sign] < 1:
            self._warned = None
            if sign is not None and shares[sign] >= REQUEST_SHARE:
                return Availability.REQUEST, f"{sign.text}: please respond"
            return Availability.AVAILABLE, calm

        self._warned = now if self._warned is None else self._warned
        if not elapsed(now, self._warned, self._config.driver.warning_time):
            return Availability.WARNING, f"{sign.text}: take over"
        reason = f"{sign.text}, and the warning went unanswered"
        if self._config.rmf.enabled:  # with no stop to hold, any input may end the alarm
            self._confirm(reason)
        return Availability.UNAVAILABLE, reason

    def _why_unknown(
        self, now: float, inputs: Snapshot, controls: DriverControls | None, cabin: CabinState | None
    ) -> str | None:
        if not self._config.driver.enabled:
            return "driver monitoring is switched off"
        if not self._estimator.has_hand_sensor and not (cabin and cabin.eyes in (Eyes.OPEN, Eyes.CLOSED)):
            absent = "no steering torque or touch signal" if controls else "no driver controls"
            return f"{absent}, and no cabin camera that sees the eyes"
        return None if fresh(inputs.vehicle, now, self._config.timeouts.vehicle) else "no vehicle state"

    def _signs(
        self,
        now: float,
        inputs: Snapshot,
        controls: DriverControls | None,
        cabin: CabinState | None,
        estimate: DriverEstimate,
    ) -> dict[Sign, bool | None]:
        """Whether each sign holds now; None where that cannot be told."""
        timeout = self._config.timeouts.request
        lane_keep, guard = fresh(inputs.lane_keep, now, timeout), fresh(inputs.guard, now, timeout)
        corrections = lane_keep.unanswered_corrections if lane_keep else 0
        responded = estimate.responded_at == now
        self._answered_corrections = corrections if responded else min(corrections, self._answered_corrections)
        eyes = cabin.eyes if cabin else None
        head_down = cabin is not None and (cabin.head_pitch or 0.0) >= HEAD_DOWN_PITCH
        closed = {signs.EYES_CLOSED: {Eyes.CLOSED: True, Eyes.OPEN: False}.get(eyes or Eyes.NOT_VISIBLE)}
        if controls is None or not self._estimator.has_hand_sensor:
            return closed
        looks_away = cabin is not None and abs(cabin.gaze_yaw or 0.0) >= LOOKING_AWAY
        watching = eyes is Eyes.OPEN and not (head_down or looks_away)
        return closed | {
            self._no_input: not (watching and self._estimator.hands_on),
            signs.STARING: watching or None,
            signs.HEAD_DOWN: head_down,
            signs.LOOKS_AWAY: looks_away,
            signs.FACE_LOST: eyes is Eyes.NO_FACE,
            signs.SEAT_EMPTY: controls.seat_occupied is False,
            signs.BELT_OPEN: controls.belt_fastened is False,
            signs.CORRECTIONS: corrections - self._answered_corrections >= REPEATED_CORRECTIONS,
            signs.GUARDED: guard is not None and guard.rescuing,
            signs.CONVULSING: estimate.convulsing,
            signs.RELAPSE: self._ended is not None and not (watching and self._standstill.standing),
        }
