"""Tells a distinct action of the driver (UN R79 5.1.6.3.5) from a body that falls, rests or jerks on the controls.

A limp body moves a control once and then leaves it there. So an action is either a movement there and back, or a
single one that is too strong or too purposeful for dead weight.
"""

from collections import deque

from lanewarden.config import Config
from lanewarden.driver.reversals import FOLLOW_ON_TIME, ReversalDetector
from lanewarden.driver.torque import KICK_TIME, TorqueFilter
from lanewarden.signals import DriverControls, Side
from lanewarden.timing import Stopwatch, within

_PUSH_TIME = 0.2 - KICK_TIME  # s, on top of the time that it takes to pass for no kick
_STEERING_SHARE = 0.35  # of the override torque: enough when it goes both ways, or the way of the indicator
_PEDAL_TRAVEL = 0.15
_FIRM_BRAKING = 0.25
_FIRM_BRAKING_TIME = 0.45  # s; a foot that sinks onto the pedal takes longer
_TAP_TIME = 1.0  # s; a button held for longer is leant on, or asks for a stop


class _Recent:
    """The values of the last moments."""

    def __init__(self, duration: float) -> None:
        self._duration = duration
        self._samples: deque[tuple[float, float]] = deque()

    def add(self, now: float, value: float | None) -> None:
        if value is None:
            self.forget()
            return
        self._samples.append((now, value))
        while not within(now, self._samples[0][0], self._duration):
            self._samples.popleft()

    def rise(self, sign: int = 1) -> float:
        return sign * self._samples[-1][1] - min(sign * value for _, value in self._samples)

    def forget(self) -> None:
        self._samples.clear()


class DistinctActions:
    def __init__(self, config: Config, torque: TorqueFilter) -> None:
        self._torque, self._strong = torque, config.driver.override_torque
        self._torques, self._brakes = _Recent(FOLLOW_ON_TIME), _Recent(_FIRM_BRAKING_TIME)
        self._brake, self._accelerator = ReversalDetector(), ReversalDetector()
        self._push, self._push_side = Stopwatch(), Side.NONE
        self._pushed: dict[Side, float] = {}
        self._stalk: Side | None = None
        self._stalk_moved: float | None = None
        self._button: bool | None = None
        self._button_pressed: float | None = None

    def update(self, now: float, controls: DriverControls | None) -> str | None:
        """The action completed in this cycle, if any. Each action is reported once."""
        known = controls or DriverControls(now)
        steering = self._steering(now, controls.indicator if controls else None)
        braking = self._braking(now, known.brake)
        accelerating = _worked(now, self._accelerator, known.accelerator)  # one press may be a cramped leg
        tapped = self._tapping(now, (controls.lane_keep_button or controls.stop_button) if controls else None)
        actions = ((steering, steering), (braking, "braking"), (accelerating, "working the accelerator"))
        action = next((name for done, name in (*actions, (tapped, "a tap on a button")) if done), None)
        return None if self._torque.convulsing else action

    def forget(self) -> None:
        """Call when a stop begins: lifting the foot then must not complete a movement made before it."""
        for memory in (self._torques, self._brakes, self._brake, self._accelerator):
            memory.forget()
        self._pushed.clear()
        self._stalk_moved = self._button_pressed = None

    def _steering(self, now: float, stalk: Side | None) -> str | None:
        if stalk and self._stalk not in (None, stalk):
            self._stalk_moved = now
        self._stalk, torque, moderate = stalk, self._torque.felt, _STEERING_SHARE * self._strong
        self._torques.add(now, None if self._torque.raw is None else torque)
        side = Side.NONE if abs(torque) < moderate else Side.LEFT if torque > 0 else Side.RIGHT
        pushing = side is self._push_side is not Side.NONE and self._torques.rise(side.sign) >= moderate
        self._push_side = side
        if not self._push.held(now, pushing, _PUSH_TIME):
            return None
        self._pushed[side] = now
        if abs(torque) >= self._strong:
            action = "a firm push on the wheel"
        elif within(now, self._pushed.get(side.opposite), FOLLOW_ON_TIME):
            action = "steering both ways"
        elif stalk is side and within(now, self._stalk_moved, FOLLOW_ON_TIME):
            action = "steering with the indicator"
        else:
            return None
        self._torques.forget()
        self._pushed.clear()
        return action

    def _braking(self, now: float, pedal: float | None) -> bool:
        self._brakes.add(now, pedal)
        worked = _worked(now, self._brake, pedal)
        if not worked and not (pedal and self._brakes.rise() >= _FIRM_BRAKING):
            return False
        self._brakes.forget()
        self._brake.forget()
        return True

    def _tapping(self, now: float, pressed: bool | None) -> bool:
        before, self._button = self._button, pressed
        if pressed and before is False:
            self._button_pressed = now
        return bool(before) and pressed is False and within(now, self._button_pressed, _TAP_TIME)


def _worked(now: float, reversals: ReversalDetector, pedal: float | None) -> bool:
    """Pressed and eased, or lifted and pressed again by twice as much: a foot may go slack, and then cramp."""
    reversals.add(now, pedal, _PEDAL_TRAVEL)
    least = _PEDAL_TRAVEL * (2 if reversals.direction > 0 else 1)
    if not (reversals.direction and reversals.follows_on and min(reversals.size, reversals.earlier_size) >= least):
        return False
    reversals.forget()
    return True
