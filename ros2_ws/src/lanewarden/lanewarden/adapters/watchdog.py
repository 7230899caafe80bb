"""What the vehicle is told when the gate falls silent."""

import math
from dataclasses import replace
from typing import ClassVar

from lanewarden.config import Config
from lanewarden.control.lane_follower import LaneFollower
from lanewarden.driver.source import DriverSource
from lanewarden.gate.fallback import FallbackStop
from lanewarden.gate.limiter import SteeringLimiter
from lanewarden.signals import Availability, Side, Snapshot, Steering, SteeringSource, VehicleCommand, fresh
from lanewarden.timing import StepTimer, Stopwatch, elapsed
from lanewarden.world.chassis import plausible
from lanewarden.world.dead_reckoning import DeadReckoning
from lanewarden.world.ego_lane import EgoLane

START_UP_TIME = 2.0  # s that the first messages may take
GATE_SILENT = "command_gate is silent"

_HALT_DECEL = 2.0  # m/s² at any scale: a model car without a driver must not roll on


def sound(command: VehicleCommand | None) -> VehicleCommand | None:
    """A command with a number that is not finite is as good as none."""
    numbers = (command.steering_angle, command.torque_limit, command.accel, command.yaw_moment) if command else ()
    return command if math.isfinite(sum(numbers)) else None


def steers(command: VehicleCommand) -> bool:
    """A correction by the brakes has a steering source, but no torque."""
    return command.steering_source is not SteeringSource.NONE and command.torque_limit > 0


def intervenes(command: VehicleCommand) -> bool:
    return command.steering_source is not SteeringSource.NONE or command.controls_speed


def stops(command: VehicleCommand) -> bool:
    """The guard brakes too, but gives the car back at any sign of life."""
    return command.controls_speed and not command.guard


class Watchdog:
    """Passes the gate's commands on. Without them it fades a correction out, and finishes a stop in lane.

    A stop of its own ends only on the driver's action: a gate that comes back does not take it over.
    """

    reads: ClassVar = ("vehicle", "controls", "lanes", "driver", "command")

    def __init__(self, config: Config) -> None:
        self._config = config
        self.ego = EgoLane(config)
        self._driver = DriverSource(config, self.ego)
        self._fallback = FallbackStop(config, LaneFollower(config, self.ego))
        self._reckoning = DeadReckoning(config)
        self._timer = StepTimer()
        self._started: float | None = None
        self.gate_silent = False
        self.let_go()

    def let_go(self) -> None:
        """Nothing reaches the vehicle, so there is nothing to carry on with."""
        self._limiter = SteeringLimiter(self._config)
        self._unanswered = Stopwatch()
        self._last: VehicleCommand | None = None
        self._own: VehicleCommand | None = None
        self._source = SteeringSource.NONE
        self._fallback.cause = None
        self.passing = False
        """Whether the gate's commands go through unchanged. Until then, the steering is eased towards them."""

    @property
    def stopping(self) -> str:
        """Why it is making a stop of its own."""
        return self._fallback.cause or ""

    def update(self, now: float, inputs: Snapshot, halt: str = "") -> VehicleCommand:
        """The command for the vehicle. `halt` is a cause for which it must stop, whatever the gate says."""
        timeouts = self._config.timeouts
        self._started = now if self._started is None else self._started
        step = self._timer.step(now)
        self._observe(now, step, inputs)
        command = sound(fresh(inputs.command, now, timeouts.request))
        self.gate_silent = command is None and (
            inputs.command is not None or elapsed(now, self._started, START_UP_TIME)
        )
        self._decide_on_stop(now, inputs, halt)
        self._last = command or self._last
        self._own = self._stop(now) if self.stopping else None
        command = self._own or command
        wanted = Steering(command.steering_angle, command.torque_limit) if command and steers(command) else None
        steering = self._limiter.limit(wanted, self.ego.chassis, step)
        if command and wanted:
            self._source = command.steering_source
        self.passing = command is not None and not self.stopping and (self.passing or steering == wanted)
        command = command or VehicleCommand(now, reason=GATE_SILENT)
        if self.passing or steering is None:
            return command
        return replace(
            command, steering_source=self._source, steering_angle=steering.angle, torque_limit=steering.torque_limit
        )

    def _observe(self, now: float, step: float, inputs: Snapshot) -> None:
        vehicle, own = plausible(fresh(inputs.vehicle, now, self._config.timeouts.vehicle)), self._own
        accel, angle = own.accel if own else None, own.steering_angle if own and steers(own) else None
        self.ego.observe(now, self._reckoning.state(now, step, vehicle, accel, angle), inputs.lanes)
        self._fallback.observe(now)

    def _decide_on_stop(self, now: float, inputs: Snapshot, halt: str) -> None:
        config = self._config
        self._driver.update(now, inputs)
        if self._driver.action:
            self._fallback.cause, self._last, self._unanswered = None, None, Stopwatch()
        driver = fresh(inputs.driver, now, config.timeouts.request)
        needed = config.rmf.enabled and driver is not None and driver.availability is Availability.UNAVAILABLE
        patience = config.timeouts.request if inputs.command else 0.0
        never_began = self._unanswered.held(now, needed and self.gate_silent, patience)
        running = self._last if self._last and stops(self._last) else None
        if not self.stopping and (halt or never_began or (running and self.gate_silent)):
            accel = min(running.accel if running else 0.0, -_HALT_DECEL if halt else 0.0)
            self._fallback.begin(halt or "the gate fell silent", accel, running.indicator if running else Side.NONE)
            self._driver.begin_stop()

    def _stop(self, now: float) -> VehicleCommand:
        stop = self._fallback.request(now, None, self._reckoning.speed, self._reckoning.measured, firm=False)
        return VehicleCommand(
            now,
            steering_source=SteeringSource.RMF if stop.steering else SteeringSource.NONE,
            steering_angle=stop.steering.angle if stop.steering else 0.0,
            torque_limit=stop.steering.torque_limit if stop.steering else 0.0,
            controls_speed=True,
            accel=stop.accel or 0.0,
            hazards=True,
            horn=stop.horn,
            emergency_call=stop.emergency_call,
            reason=stop.reason,
        )
