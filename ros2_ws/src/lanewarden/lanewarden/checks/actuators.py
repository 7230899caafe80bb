"""Whether steering and brakes do as they are told. A fault stands until a later command is seen to be followed."""

from collections import deque

from lanewarden.config import Config
from lanewarden.signals import DriverControls, VehicleCommand, VehicleState
from lanewarden.timing import Stopwatch, elapsed

_FIRM_TORQUE = 2.0  # Nm; with a lower limit, the wheel need not reach its angle
_TOUCH = 0.25  # Nm; from here on, the driver may be what makes a dead steering seem to follow
_DRIVER_TORQUE = 1.0  # Nm; from here on, the driver may be what holds the wheel
_EXTRA_DELAY = 0.45  # s beyond the configured one
_LEAST_TOLERANCE = 0.002  # rad
_STILL, _LEAST_STUCK, _STUCK_SHARE = 0.0005, 0.004, 0.4  # rad; a wheel that does not move at all shows it sooner
_ASTRAY_TIME = 0.12  # s

_FIRM_DECEL = 1.5  # m/s² at full size
_BRAKE_DELAY = 0.6  # s
_BRAKE_TIME = 0.8  # s over which the deceleration is measured
_LEAST_SHARE = 0.5
_CRAWL = 2.0  # m/s at full size


class SteeringCheck:
    def __init__(self, config: Config) -> None:
        self._tolerance = config.gate.steering_tolerance
        self._window = config.vehicle.steering_delay + _EXTRA_DELAY
        self._recent: deque[tuple[float, float, float]] = deque()  # time, commanded, measured
        self._astray, self._hands_off = Stopwatch(), Stopwatch()
        self.failing = False
        """Now, as against `fault`, which is remembered."""
        self.fault: str | None = None
        self.mirrored = False
        """The fault began with the angle opposite to the command, so it is more likely the measurement's."""

    def observe(
        self,
        now: float,
        command: VehicleCommand | None,
        vehicle: VehicleState | None,
        controls: DriverControls | None,
        angle_per_accel: float,
    ) -> None:
        """`command` is None while none reaches the vehicle."""
        measured = vehicle.steering_angle if vehicle else None
        held = controls is not None and abs(controls.steering_torque or 0.0) > _DRIVER_TORQUE
        touched = controls is not None and abs(controls.steering_torque or 0.0) > _TOUCH
        recent, hands_off = self._recent, self._hands_off.held(now, not touched, self._window)
        if command is None or command.torque_limit < _FIRM_TORQUE or measured is None or held:
            recent.clear()
            self.failing = self._astray.held(now, False, 0.0)
            return
        recent.append((now, command.steering_angle, measured))
        if not elapsed(now, recent[0][0], self._window):
            return
        while elapsed(now, recent[1][0], self._window):
            recent.popleft()
        commands, angles = [sample[1] for sample in recent], [sample[2] for sample in recent]
        tolerance = max(self._tolerance * angle_per_accel, _LEAST_TOLERANCE)
        miss = max(min(commands) - measured, measured - max(commands))
        stuck = max(angles) - min(angles) < _STILL and miss > max(tolerance * _STUCK_SHARE, _LEAST_STUCK)
        self.failing = self._astray.held(now, miss > tolerance or (stuck and hands_off), _ASTRAY_TIME)
        if self.failing:
            if self.fault is None:
                self.mirrored = max(min(commands) + measured, -measured - max(commands)) < min(miss, tolerance) / 4
            self.fault = "the steering does not follow"
        elif (
            hands_off
            and miss < tolerance / 4
            and min(max(commands) - min(commands), max(angles) - min(angles)) > tolerance / 2
        ):
            self.fault = None


class BrakeCheck:
    def __init__(self, config: Config) -> None:
        self._scale = config.road.scale
        self._braking = Stopwatch()
        self._start: VehicleState | None = None
        self._least_asked = 0.0
        self.failing = False
        self.fault: str | None = None

    def observe(self, now: float, command: VehicleCommand | None, vehicle: VehicleState | None) -> None:
        asked = -command.accel if command and command.controls_speed else 0.0
        rolling = vehicle is not None and vehicle.speed > _CRAWL * self._scale
        self.failing = False
        if not self._braking.held(now, rolling and asked >= _FIRM_DECEL * self._scale, _BRAKE_DELAY) or not vehicle:
            self._start, self._least_asked = None, min(asked, self._least_asked or asked)
            return
        self._start, self._least_asked = self._start or vehicle, min(asked, self._least_asked)
        if (time := vehicle.stamp - self._start.stamp) >= _BRAKE_TIME:
            self.failing = (self._start.speed - vehicle.speed) / time < _LEAST_SHARE * self._least_asked
            self.fault = "the brakes do not follow" if self.failing else None
            self._start, self._least_asked = vehicle, asked
