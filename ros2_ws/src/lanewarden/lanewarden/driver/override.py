"""Tells a distinct action of the driver (UN R79 5.1.6.3.5) from a body that falls or rests on the controls.

A limp body moves a control once and then leaves it there. So an action is either a movement there and back, or a
single one that is too strong or too purposeful for dead weight.
"""

import math
from collections import deque

from lanewarden.config import Config
from lanewarden.signals import DriverControls, Side
from lanewarden.timing import Stopwatch, within

_WINDOW = 3.0  # s within which the two halves of an action must lie
_PUSH_TIME = 0.2  # s; a pothole's kick is shorter
_STEERING_SHARE = 0.35  # of the override torque: enough when it goes both ways, or the way of the indicator
_PEDAL_STROKE = 0.15
_FIRM_BRAKING = 0.25
_FIRM_BRAKING_TIME = 0.6  # s; a foot that sinks onto the pedal takes longer
_TAP_TIME = 1.0  # s; a button held for longer is leant on, or asks for a stop


def reading(value: float | None) -> float | None:
    """A sensor's value, unless it is absent or not a number."""
    return value if value is not None and math.isfinite(value) else None


class _Trace:
    """The recent values of one control. Only changes are kept, so a control at rest costs nothing."""

    def __init__(self, resolution: float) -> None:
        self._resolution = resolution
        self._left: deque[tuple[float, float]] = deque(maxlen=256)  # when a value was left, and that value
        self._value: float | None = None

    def add(self, now: float, value: float | None) -> bool:
        """Note the value, and tell whether it is a change."""
        if value is None or self._value is None:
            self._left.clear()
            self._value = value
            return False
        if abs(value - self._value) < self._resolution:
            return False
        self._left.append((now, self._value))
        self._value = value
        return True

    def last(self, now: float, duration: float) -> list[float]:
        held = [value for left, value in self._left if within(now, left, duration)]
        return held if self._value is None else [*held, self._value]

    def forget(self) -> None:
        self._left.clear()


def _there_and_back(values: list[float], stroke: float) -> bool:
    """Whether the values hold a peak of `stroke`, or a dip of twice that: a foot may go slack, and then cramp."""
    low = high = values[0]
    for value in values:
        low, high = min(low, value), max(high, value)
        if value - max(low, values[-1]) >= stroke or min(high, values[-1]) - value >= 2 * stroke:
            return True
    return False


class OverrideDetector:
    """Call it every cycle, stop or no stop, so that it knows what already rests on the controls."""

    def __init__(self, config: Config) -> None:
        self._strong = config.driver.override_torque
        self._moderate = _STEERING_SHARE * self._strong
        self._torque = _Trace(self._moderate / 10)
        self._brake = _Trace(_PEDAL_STROKE / 10)
        self._accelerator = _Trace(_PEDAL_STROKE / 10)
        self._push = Stopwatch()
        self._pushed: dict[Side, float] = {}
        self._push_side = Side.NONE
        self._stalk: Side | None = None
        self._stalk_moved: float | None = None
        self._button: bool | None = None
        self._button_pressed: float | None = None

    def update(self, now: float, controls: DriverControls | None) -> str | None:
        """The action completed in this cycle, if any. Each action is reported once."""
        known = controls or DriverControls(now)
        steering = self._steering(now, reading(known.steering_torque), controls.indicator if controls else None)
        brake = self._braking(now, reading(known.brake))
        accelerator = self._accelerating(now, reading(known.accelerator))
        button = self._tapping(now, (controls.lane_keep_button or controls.stop_button) if controls else None)
        return steering or brake or accelerator or button

    def forget(self) -> None:
        """Call when a stop begins: lifting the foot then must not complete a movement made before it."""
        for trace in (self._torque, self._brake, self._accelerator):
            trace.forget()
        self._pushed.clear()
        self._stalk_moved = self._button_pressed = None

    def _steering(self, now: float, torque: float | None, stalk: Side | None) -> str | None:
        if stalk and self._stalk not in (None, stalk):
            self._stalk_moved = now
        self._stalk = stalk
        self._torque.add(now, torque)
        side, rise = Side.NONE, 0.0
        if torque is not None and abs(torque) >= self._moderate:
            side = Side.LEFT if torque > 0 else Side.RIGHT
            rise = abs(torque) - min(side.sign * value for value in self._torque.last(now, _WINDOW))
        pushing = side is self._push_side and rise >= self._moderate
        self._push_side = side
        if torque is None or not self._push.held(now, pushing, _PUSH_TIME):
            return None
        self._pushed[side] = now
        if abs(torque) >= self._strong:
            action = "a firm push on the wheel"
        elif within(now, self._pushed.get(side.opposite), _WINDOW):
            action = "steering both ways"
        elif stalk is side and within(now, self._stalk_moved, _WINDOW):
            action = "steering with the indicator"
        else:
            return None
        self._torque.forget()
        self._pushed.clear()
        return action

    def _braking(self, now: float, pedal: float | None) -> str | None:
        if not self._brake.add(now, pedal):
            return None
        quick = self._brake.last(now, _FIRM_BRAKING_TIME)
        if quick[-1] - min(quick) < _FIRM_BRAKING and not _there_and_back(
            self._brake.last(now, _WINDOW), _PEDAL_STROKE
        ):
            return None
        self._brake.forget()
        return "braking"

    def _accelerating(self, now: float, pedal: float | None) -> str | None:
        """One press is not enough: a cramped leg does just that."""
        trace = self._accelerator
        if not trace.add(now, pedal) or not _there_and_back(trace.last(now, _WINDOW), _PEDAL_STROKE):
            return None
        trace.forget()
        return "working the accelerator"

    def _tapping(self, now: float, pressed: bool | None) -> str | None:
        before, self._button = self._button, pressed
        if pressed and before is False:
            self._button_pressed = now
        return (
            "a tap on a button"
            if before and pressed is False and within(now, self._button_pressed, _TAP_TIME)
            else None
        )
