"""A vehicle with Autoware's interface: it obeys only in an autonomous mode, and reports no torque."""

import math
from dataclasses import dataclass

from lanewarden.adapters.autoware_mode import YIELD_TIME, Mode, ModeKeeper
from lanewarden.adapters.ramp import SpeedRamp
from lanewarden.adapters.torque import WheelTorque
from lanewarden.adapters.watchdog import intervenes, steers, stops
from lanewarden.config import Config
from lanewarden.signals import DriverControls, Side, Signal, VehicleCommand, VehicleState, VehicleStatus, fresh
from lanewarden.timing import within

_TAKE_OVER_TIME = 0.6  # s for which a take-over is reported as a push on the wheel
_TAKE_OVER_MARGIN = 1.0  # Nm above the push that ends a stop
_HOLD_GAIN = 0.5  # 1/s, with which a correction holds the speed
_ROLLING = 0.1  # m/s
_HOLD_DECEL = 1.0  # m/s², for a vehicle that stands
_REPEATS = 5  # of one mode, which show that the vehicle does not report it on change alone
_LAMP_LAG = 1.0  # s for which the indicator report may still show our own command


@dataclass(frozen=True, slots=True)
class Control:
    angle: float
    velocity: float
    accel: float
    in_drive: bool  # if not, the gear is left alone: the vehicle may be parked


class AutowareVehicle:
    def __init__(self, config: Config, engaged: bool = False) -> None:
        """`engaged` tells that an autonomous mode found at the start is ours, from before a restart."""
        self._config = config
        self._torque, self._ramp = WheelTorque(config), SpeedRamp()
        self._motion: VehicleState | None = None
        self._angle, self._angle_stamp = 0.0, -math.inf
        self._mode_stamp: float | None = None
        self._mode_repeats = 0
        self._indicated: float | None = None
        self._stalk = Side.NONE
        self._held_speed: float | None = None
        self._stopping = False
        self._take_over_side = 1.0
        self.modes = ModeKeeper(config.adapter.autoware.mode_timeout, engaged)
        self.trying = Mode.MANUAL
        """The mode to ask for while nothing intervenes, so as to prove that the vehicle has it."""

    @property
    def modes_needed(self) -> tuple[Mode, ...]:
        return (*[Mode.AUTONOMOUS_STEER_ONLY] * self._config.adapter.autoware.steer_only, Mode.AUTONOMOUS)

    def on_velocity(self, motion: VehicleState) -> list[Signal]:
        self._motion = motion
        return self._state(motion.stamp)

    def on_steering(self, stamp: float, angle: float) -> list[Signal]:
        before, self._angle, self._angle_stamp = self._angle, angle, stamp
        if not math.isfinite(angle):
            return self._state(stamp)
        torque = self._torque.update(stamp, angle, self._motion.speed if self._motion else 0.0)
        if within(stamp, self.modes.taken_over, _TAKE_OVER_TIME):
            torque += self._take_over_side * (self._config.driver.override_torque + _TAKE_OVER_MARGIN + abs(torque))
        else:
            self._take_over_side = math.copysign(1.0, self._torque.push or angle - before)
        stalk = Side.NONE if within(stamp, self._indicated, _LAMP_LAG) else self._stalk
        controls = DriverControls(stamp, None if self._other_steers else torque, indicator=stalk)
        status = [VehicleStatus(stamp, other_steering=self._other_steers)] if self._mode_known(stamp) else []
        return [*self._state(stamp), *status, controls]

    def on_indicator(self, side: Side) -> None:
        self._stalk = side

    def on_mode(self, stamp: float, mode: Mode) -> list[Signal]:
        self._mode_repeats += mode is self.modes.mode and within(stamp, self._mode_stamp, self._config.timeouts.status)
        self._mode_stamp = stamp
        self.modes.on_report(stamp, mode)
        return []

    def fault(self, now: float) -> str:
        timeouts = self._config.timeouts
        heard = {
            "velocity": fresh(self._motion, now, timeouts.vehicle) is not None,
            "steering": within(now, self._angle_stamp, timeouts.vehicle),
            "control mode": self._mode_known(now),
        }
        silent = [name for name, is_heard in heard.items() if not is_heard]
        return f"no {' or '.join(silent)} report from the vehicle" if silent else self.modes.fault

    def control(self, now: float, command: VehicleCommand | None) -> tuple[Control | None, Mode | None]:
        """The command to publish, and the mode to ask for.

        While armed it publishes between interventions too, a command to go on as before: PACMod brakes hard if it
        enters a mode with a command that is over a second old.
        """
        armed = command is not None
        if not (armed or self.modes.ours):
            self.modes.fault = ""
        command = command or VehicleCommand(now)
        pushed = abs(self._torque.push) >= min(command.torque_limit, self._config.driver.override_torque)
        if not stops(command) and (self._stopping or (steers(command) and pushed and self._torque.push)):
            self.modes.give_way(now)  # there is no torque to fade: the actuator either steers or it does not
        self._stopping = stops(command)
        request = self.modes.request(now, self._mode_for(command))
        forwards = self._motion.speed if self._motion and math.isfinite(self._motion.speed) else 0.0
        velocity = self._ramp.update(now, command, abs(forwards))
        if not self.modes.ours and (self.modes.mode.obeys or not armed):
            self._held_speed = None
            return None, request
        if not (self.modes.ours and intervenes(command)) or within(now, self.modes.taken_over, YIELD_TIME):
            self._held_speed, rolling = None, forwards > _ROLLING
            return Control(self._measured_angle, forwards * rolling, 0.0 if rolling else -_HOLD_DECEL, rolling), request
        return self._intervene(now, command, abs(forwards), velocity), request

    def _intervene(self, now: float, command: VehicleCommand, speed: float, velocity: float | None) -> Control:
        if command.indicator or command.hazards:
            self._indicated = now
        if velocity is not None or self._held_speed is None:
            self._held_speed = speed if velocity is None else velocity
        angle = command.steering_angle if steers(command) else self._measured_angle
        if steers(command) and self.modes.mode.steers:
            self._torque.command(now, angle)
        accel = command.accel if command.controls_speed else _HOLD_GAIN * (self._held_speed - speed)
        return Control(angle, self._held_speed, accel, in_drive=True)

    @property
    def _measured_angle(self) -> float:
        return self._angle if math.isfinite(self._angle) else 0.0

    def _mode_known(self, now: float) -> bool:
        """A vehicle may latch its mode, and send it only when it changes."""
        if self._mode_repeats < _REPEATS:
            return self._mode_stamp is not None
        return within(now, self._mode_stamp, self._config.timeouts.status)

    @property
    def _other_steers(self) -> bool:
        return self.modes.mode.steers and not self.modes.ours

    def _mode_for(self, command: VehicleCommand) -> Mode:
        if command.controls_speed or (steers(command) and not self._config.adapter.autoware.steer_only):
            return Mode.AUTONOMOUS
        return Mode.AUTONOMOUS_STEER_ONLY if steers(command) else self.trying

    def _state(self, stamp: float) -> list[Signal]:
        timeout = self._config.timeouts.vehicle
        if (motion := fresh(self._motion, stamp, timeout)) is None:
            return []
        angle = self._angle if within(stamp, self._angle_stamp, timeout) else None
        return [VehicleState(max(motion.stamp, self._angle_stamp), motion.speed, motion.yaw_rate, angle)]
