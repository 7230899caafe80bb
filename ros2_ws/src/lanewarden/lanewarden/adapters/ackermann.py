"""A 1:10 car that takes a speed and a steering angle, with a joystick for a driver."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lanewarden.adapters.ramp import SpeedRamp
from lanewarden.adapters.torque import StickTorque
from lanewarden.adapters.watchdog import START_UP_TIME, steers
from lanewarden.config import Config
from lanewarden.errors import InputError
from lanewarden.perception.gyro import GyroCheck
from lanewarden.signals import DriverControls, Side, VehicleCommand, VehicleState, fresh
from lanewarden.timing import StepTimer, Stopwatch, elapsed, within
from lanewarden.units import KMH, clamp

_FULL_STICK = 0.8  # of the accelerator's travel: a stick has no kickdown
_MOVING = 0.2  # m/s
_WRONG_SIGN_TIME = 1.5  # s; a car that is thrown into reverse takes less
_BUTTON_TIMEOUT = 0.5  # s


@dataclass(frozen=True, slots=True)
class Drive:
    stamp: float
    speed: float
    angle: float


def lights_of(command: VehicleCommand) -> str:
    return "hazards" if command.hazards else str(command.indicator) if command.indicator else "off"


class AckermannCar:
    """It speaks only during an intervention, and then outranks the joystick. The stick can always slow the car."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._torque, self._ramp, self._servo_timer = StickTorque(config), SpeedRamp(), StepTimer()
        self._gyro = GyroCheck(config)
        self._stick: Drive | None = None
        self._sent: Drive | None = None
        self._state: VehicleState | None = None
        self._first_state: float | None = None
        self._servo: float | None = None
        self._buttons: Sequence[int] = ()
        self._buttons_stamp: float | None = None
        self._opposed, self._wrong_sign = Stopwatch(), False

    def on_odometry(self, state: VehicleState) -> VehicleState:
        """A servo reports nothing, so the steering angle is what it was told, `vehicle.steering_delay` late."""
        vehicle, step = self._config.vehicle, self._servo_timer.step(state.stamp)
        if self._config.adapter.ackermann.negate_odometry:
            state = replace(state, speed=-state.speed, yaw_rate=state.yaw_rate and -state.yaw_rate)
        if told := self._sent or self._stick:
            self._gyro.measured(replace(state, steering_angle=told.angle))
            angle = clamp(told.angle, -vehicle.max_steering_angle, vehicle.max_steering_angle)
            before = angle if self._servo is None else self._servo
            self._servo = before + (angle - before) * step / max(vehicle.steering_delay, step, 1e-3)
            if self._gyro.follows_steering:  # then at least by our wheelbase, and so that every node can tell
                state = replace(state, yaw_rate=state.speed * math.tan(self._servo) / vehicle.wheelbase)
            telling = min(abs(told.speed), abs(state.speed)) > _MOVING
            opposed = self._opposed.held(state.stamp, telling and told.speed * state.speed < 0, _WRONG_SIGN_TIME)
            self._wrong_sign = opposed if telling else self._wrong_sign
        self._first_state = state.stamp if self._first_state is None else self._first_state
        self._state = replace(state, steering_angle=self._servo)
        return self._state

    def on_buttons(self, stamp: float, buttons: Sequence[int]) -> None:
        self._buttons, self._buttons_stamp = buttons, stamp

    def on_stick(self, stick: Drive) -> DriverControls:
        if not math.isfinite(stick.speed + stick.angle):
            raise InputError("the speed or the steering angle is not a number")
        self._stick, keys = stick, self._config.adapter.ackermann
        buttons = self._buttons if within(stick.stamp, self._buttons_stamp, _BUTTON_TIMEOUT) else ()
        pressed = {index for index, value in enumerate(buttons) if value}
        pedal = clamp(stick.speed / (self._config.road.limit_kmh * KMH), -_FULL_STICK, _FULL_STICK)
        speed = self._state.speed if self._state else stick.speed
        return DriverControls(
            stick.stamp,
            steering_torque=self._torque.update(stick.stamp, stick.angle, speed, self._sent is not None),
            accelerator=max(0.0, pedal),
            brake=max(0.0, -pedal),
            indicator=Side.LEFT
            if keys.left_button in pressed
            else Side.RIGHT
            if keys.right_button in pressed
            else Side.NONE,
            lane_keep_button=keys.lane_keep_button in pressed,
            stop_button=keys.stop_button in pressed,
        )

    def fault(self, now: float) -> str:
        if fresh(self._state, now, self._config.timeouts.vehicle) is None:
            return f"no odometry on {self._config.topics.odometry}"
        if self._fresh_stick(now) is None:
            return f"no joystick on {self._config.adapter.ackermann.driver_topic}"
        if not self._wrong_sign:
            return ""
        negated = self._config.adapter.ackermann.negate_odometry
        return (
            f"the odometry's speed has the wrong sign; set adapter.ackermann.negate_odometry to {not negated}".lower()
        )

    def halt(self, now: float) -> str:
        """With nobody at the stick, the mux would leave the car to its last command, or to another sender."""
        rolling = self._state is not None and abs(self._state.speed) > _MOVING
        expected = self._stick is not None or (rolling and elapsed(now, self._first_state, START_UP_TIME))
        return "the joystick dropped out" if expected and self._fresh_stick(now) is None else ""

    def drive(self, now: float, command: VehicleCommand | None) -> Drive | None:
        """What to send to the mux; None leaves the car to the joystick."""
        command, stick = command or VehicleCommand(now), self._fresh_stick(now)
        state = fresh(self._state, now, self._config.timeouts.vehicle)
        rolling = abs(state.speed) if state else 0.0
        asked = stick or self._sent or self._stick or Drive(now, rolling, 0.0)
        speed = self._ramp.update(now, command, rolling if state else asked.speed, ceiling=asked.speed)
        angle = asked.angle
        if steers(command):
            angle = self._torque.shared_angle(angle, command) if stick else command.steering_angle
        elif speed is None:
            self._sent = None
            return None
        self._sent = Drive(now, speed if speed is not None else stick.speed if stick else 0.0, angle)
        return self._sent

    def _fresh_stick(self, now: float) -> Drive | None:
        return fresh(self._stick, now, self._config.timeouts.controls)
