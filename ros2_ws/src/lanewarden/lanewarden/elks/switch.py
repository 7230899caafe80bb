"""Whether lane keeping is switched on: by the driver, by the vehicle's modes, and over a power cycle (ELKS 6.2)."""

from lanewarden.signals import VehicleStatus
from lanewarden.timing import Stopwatch, within

LAMP_CHECK_TIME = 2.0  # s; ELKS 6.4.1 and 6.5.3.2
CONFIRM_WINDOW = 5.0  # s between asking to switch off and confirming it; ELKS 6.2.1.2
HOLD_TO_SWITCH_OFF = 2.0  # s on the button; a shorter press mutes

Reply = tuple[bool, str]
"""Whether an operator's request was carried out, and what to tell them."""

_DEACTIVATING = {"trailer": "trailer hitched", "towed": "being towed", "off_road": "off road", "esc_off": "ESC off"}


class Switch:
    def __init__(self) -> None:
        self.powered = True
        self.muted = False
        self._switched_off = False
        self._mode: str | None = None
        self._asked: float | None = None
        self._powered_at: float | None = None
        self._status_seen = False
        self._button = Stopwatch()
        self._press_used = False

    @property
    def off_reason(self) -> str | None:
        if not self.powered:
            return "powertrain off"
        return "switched off by the driver" if self._switched_off else self._mode

    def checking_lamps(self, now: float) -> bool:
        return self.powered and within(now, self._powered_at, LAMP_CHECK_TIME)

    def observe(self, now: float, status: VehicleStatus | None, button: bool, standing: bool) -> None:
        if status is not None:
            # A stack that boots with the ignition never sees the powertrain off; it sees a standing car.
            if status.powertrain_on and (not self.powered or (standing and not self._status_seen)):
                self.power_cycle(now)
            self.powered, self._status_seen = status.powertrain_on, True
            self._mode = next((reason for flag, reason in _DEACTIVATING.items() if getattr(status, flag)), None)
        self._read_button(now, button)

    def power_cycle(self, now: float) -> Reply:
        self._switched_off = self.muted = False
        self._asked, self._powered_at = None, now
        return True, "fully on, checking the lamps"

    def request_off(self, now: float) -> Reply:
        self._asked = now
        return True, f"confirm within {CONFIRM_WINDOW:g} s to switch lane keeping off"

    def confirm_off(self, now: float) -> Reply:
        if not within(now, self._asked, CONFIRM_WINDOW):
            return False, f"ask to switch off first, then confirm within {CONFIRM_WINDOW:g} s"
        self._switched_off, self._asked = True, None
        return True, "off until switched on, or until the next power cycle"

    def switch_on(self) -> Reply:
        self._switched_off, self._asked = False, None
        return True, "on" if self.off_reason is None else f"on as soon as this ends: {self.off_reason}"

    def mute(self, muted: bool) -> Reply:
        self.muted = muted
        return True, "the departure warning is silent; nothing is switched off" if muted else "sound on"

    def _read_button(self, now: float, pressed: bool) -> None:
        was_pressed = self._button.since is not None
        held = self._button.held(now, pressed, HOLD_TO_SWITCH_OFF)
        if pressed and not was_pressed:
            self._press_used, self._switched_off = self._switched_off, False
        elif held and not self._press_used:
            self._press_used = self._switched_off = True
        elif was_pressed and not pressed and not self._press_used:
            self.muted = not self.muted
