"""Signs of life in the controls. Only change counts: dead weight holds a torque or a pedal just as a driver does."""

from lanewarden.config import Config
from lanewarden.driver.override import reading
from lanewarden.signals import DriverControls
from lanewarden.timing import StepTimer, within

_SMOOTHING_TIME = 0.1  # s
_HANDS_MEMORY = 4.0  # s of a quiet wheel before the hands count as off; on a straight, a light grip shows nothing
_CREEP_TIME = 3.0  # s; otherwise noise could complete, seconds later, the movement with which a body came to rest
_PEDAL_STEP = 0.04


class _Movement:
    """Reports each time that a value has moved by `step` from where it last did so."""

    def __init__(self, step: float) -> None:
        self._step = step
        self._anchor: float | None = None

    def moved(self, value: float | None, time_step: float) -> bool:
        if value is not None and self._anchor is not None and abs(value - self._anchor) < self._step:
            self._anchor += (value - self._anchor) * time_step / _CREEP_TIME
            return False
        moved = value is not None and self._anchor is not None
        self._anchor = value
        return moved


class ControlActivity:
    def __init__(self, config: Config) -> None:
        self._threshold = config.driver.hands_on_torque
        self._timer = StepTimer()
        self._torque: float | None = None
        self._steering = _Movement(self._threshold)
        self._accelerator = _Movement(_PEDAL_STEP)
        self._brake = _Movement(_PEDAL_STEP)
        self._switches: tuple[object, ...] | None = None
        self._felt: float | None = None
        self.hands_on = False
        self.senses_hands = False
        """Pedals alone cannot show that a driver is gone: under cruise control they rest for hours."""

    def update(self, now: float, controls: DriverControls | None) -> bool:
        """Whether the driver gave an input in this cycle."""
        step = self._timer.step(now)
        if controls is None:
            self.hands_on = self.senses_hands = False
            self._torque = self._switches = None
            return False
        torque = reading(controls.steering_torque)
        if torque is not None and self._torque is None:
            self._felt = now  # the quiet time starts with the signal
        elif torque is not None and self._torque is not None:
            torque = self._torque + (torque - self._torque) * min(1.0, step / _SMOOTHING_TIME)
        self._torque = torque
        steered = self._steering.moved(torque, step)
        if steered or abs(torque or 0.0) >= self._threshold:
            self._felt = now
        self.senses_hands = torque is not None or controls.hands_on is not None
        self.hands_on = bool(controls.hands_on) or within(now, self._felt, _HANDS_MEMORY)

        switches = (controls.indicator, controls.lane_keep_button, controls.stop_button, controls.hands_on)
        switched = self._switches not in (None, switches)
        self._switches = switches
        pedalled = self._accelerator.moved(reading(controls.accelerator), step) | self._brake.moved(
            reading(controls.brake), step
        )
        return steered or switched or pedalled or (torque is None and bool(controls.hands_on))
