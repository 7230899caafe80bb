"""Asks, warns, and only then confirms that the driver is unavailable (UN R79 5.1.6.3.1)."""

from dataclasses import dataclass

from lanewarden.checks.screen import InputScreen
from lanewarden.config import Config
from lanewarden.driver.activity import ControlActivity
from lanewarden.driver.manual import ManualTrigger
from lanewarden.driver.override import OverrideDetector
from lanewarden.signals import Availability, CabinState, DriverControls, DriverState, Eyes, Snapshot, fresh
from lanewarden.timing import elapsed
from lanewarden.units import KMH

REQUEST_SHARE = 2 / 3  # of the time to the warning
REPEATED_CORRECTIONS = 2
HEAD_DOWN_PITCH = 0.44  # rad below the driver's usual pose: 25°

_LONGEST_PAUSE = 1.0  # s between two cycles; after a longer one, or a step back, nothing is known about the gap


@dataclass(frozen=True)
class Sign:
    """A sign of an absent driver. Any input answers it, unless the camera shows the driver asleep."""

    text: str
    warn_after: float  # s
    needs_action: bool = False


EYES_CLOSED = Sign("eyes closed", 2.5, needs_action=True)
HEAD_DOWN = Sign("head down and no input", 3.0)
FACE_LOST = Sign("face lost and no input", 5.0)
SEAT_EMPTY = Sign("seat empty and no input", 2.0)
BELT_OPEN = Sign("belt open and no input", 5.0)
STARING = Sign("eyes open but no input", 30.0)
CORRECTIONS = Sign("repeated corrections and no input", 1.0)


class DriverMonitor:
    reads = ("vehicle", "controls", "cabin", "lane_keep")

    def __init__(self, config: Config) -> None:
        self._config = config
        self._screen = InputScreen(config, self.reads)
        self._activity = ControlActivity(config)
        self._override = OverrideDetector(config)
        self._manual = ManualTrigger()
        self._no_input = Sign("no steering or pedal input", config.driver.warn_after)
        self._since: dict[Sign, float] = {}
        self._warned: float | None = None
        self._confirmed: str | None = None
        self._answered_corrections = 0
        self._last_cycle: float | None = None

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
        if self._last_cycle is not None and not 0 <= now - self._last_cycle <= _LONGEST_PAUSE:
            self._start_afresh()
        self._last_cycle = now
        inputs = self._screen.update(now, inputs)
        controls = fresh(inputs.controls, now, self._config.timeouts.controls)
        active = self._activity.update(now, controls)
        action = self._override.update(now, controls)
        if action:
            self._confirmed = None
            self._start_afresh()
        if self._manual.button_held(now, controls.stop_button if controls else None) and self._config.rmf.enabled:
            self._confirm("the stop button was held")
        if self._confirmed:
            availability, reason = Availability.UNAVAILABLE, self._confirmed
        else:
            availability, reason = self._assess(now, inputs, controls, active)
        return DriverState(now, availability, self._activity.hands_on, reason)

    def _confirm(self, reason: str) -> None:
        self._confirmed = reason
        self._override.forget()

    def _start_afresh(self) -> None:
        self._since, self._warned = {}, None

    def _assess(
        self, now: float, inputs: Snapshot, controls: DriverControls | None, active: bool
    ) -> tuple[Availability, str]:
        cabin = fresh(inputs.cabin, now, self._config.timeouts.cabin)
        if exempt := self._exemption(now, inputs, controls, cabin):
            self._start_afresh()
            return exempt
        signs = self._signs(now, inputs, controls, cabin, active)
        self._since = {sign: self._since.get(sign, now) for sign in signs if sign.needs_action or not active}
        calm = "the driver responds" + ("; eyes not visible" if cabin and cabin.eyes is Eyes.NOT_VISIBLE else "")
        sign = min(self._since, key=lambda sign: self._since[sign] + sign.warn_after, default=None)
        if sign is None or not elapsed(now, self._since[sign], sign.warn_after):
            self._warned = None
            for sign, since in self._since.items():
                if elapsed(now, since, REQUEST_SHARE * sign.warn_after):
                    return Availability.REQUEST, f"{sign.text}: please respond"
            return Availability.AVAILABLE, calm
        self._warned = now if self._warned is None else self._warned
        if not elapsed(now, self._warned, self._config.driver.warning_time):
            return Availability.WARNING, f"{sign.text}: take over"
        reason = f"{sign.text}, and the warning went unanswered"
        if self._config.rmf.enabled:  # with no stop to hold, any input may end the alarm
            self._confirm(reason)
        return Availability.UNAVAILABLE, reason

    def _exemption(
        self, now: float, inputs: Snapshot, controls: DriverControls | None, cabin: CabinState | None
    ) -> tuple[Availability, str] | None:
        """Why nothing can be, or need be, asked of the driver now."""
        if not self._config.driver.enabled:
            return Availability.UNKNOWN, "driver monitoring is switched off"
        if not self._activity.senses_hands and not (cabin and cabin.eyes in (Eyes.OPEN, Eyes.CLOSED)):
            absent = "no steering torque or touch signal" if controls else "no driver controls"
            return Availability.UNKNOWN, f"{absent}, and no cabin camera that sees the eyes"
        vehicle = fresh(inputs.vehicle, now, self._config.timeouts.vehicle)
        if vehicle is None:
            return Availability.UNKNOWN, "no vehicle state"
        if not abs(vehicle.speed) >= self._config.driver.min_speed_kmh * KMH:
            return Availability.AVAILABLE, "standing"
        return None

    def _signs(
        self, now: float, inputs: Snapshot, controls: DriverControls | None, cabin: CabinState | None, active: bool
    ) -> list[Sign]:
        lane_keep = fresh(inputs.lane_keep, now, self._config.timeouts.request)
        corrections = lane_keep.unanswered_corrections if lane_keep else 0
        self._answered_corrections = corrections if active else min(corrections, self._answered_corrections)
        eyes = cabin.eyes if cabin else None
        head_down = cabin is not None and (cabin.head_pitch or 0.0) >= HEAD_DOWN_PITCH
        signs = [EYES_CLOSED] if eyes is Eyes.CLOSED else []
        if controls is None or not self._activity.senses_hands:
            return signs
        watching_and_holding = eyes is Eyes.OPEN and not head_down and self._activity.hands_on
        present = {
            self._no_input: not watching_and_holding,
            STARING: eyes is Eyes.OPEN,
            HEAD_DOWN: head_down,
            FACE_LOST: eyes is Eyes.NO_FACE,
            SEAT_EMPTY: controls.seat_occupied is False,
            BELT_OPEN: controls.belt_fastened is False,
            CORRECTIONS: corrections - self._answered_corrections >= REPEATED_CORRECTIONS,
        }
        return signs + [sign for sign, holds in present.items() if holds]
