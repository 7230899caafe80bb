"""Our vehicle on the road: plant, steering, and the lag of its brakes and engine."""

import math
from collections.abc import Sequence

from lanewarden.config.vehicle import VehicleConfig
from lanewarden.signals import Side, SteeringSource, VehicleCommand
from lanewarden.units import CYCLE, KMH, clamp
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.scenario import EgoSpec
from lanewarden_lab.sim.spec.disturbances import Disturbance, Push, grip_at, outside_push
from lanewarden_lab.sim.vehicle.brakes import Brakes
from lanewarden_lab.sim.vehicle.plant import Plant, SingleTrack
from lanewarden_lab.sim.vehicle.servo import Servo
from lanewarden_lab.sim.vehicle.steering import ALIGNING_TORQUE, SteeringSystem

_SUBSTEPS = 4
_STEP = CYCLE / _SUBSTEPS
_SETTLING_STEPS = 400


class Ego:
    def __init__(self, vehicle: VehicleConfig, spec: EgoSpec, road: Road, disturbances: Sequence[Disturbance]) -> None:
        self.vehicle, self._road, self._disturbances = vehicle, road, disturbances
        lane = road.lane_named(spec.lane, spec.s) or 0
        self.s, self.d, self.heading = spec.s, road.lane_centre(lane, spec.s) + spec.offset, 0.0
        self.plant = _make_plant(vehicle, spec)
        self.motion = self.plant.motion
        delay = vehicle.steering_delay if spec.steering_delay is None else spec.steering_delay
        offset, angle = math.radians(spec.steering_offset_deg) / vehicle.steering_ratio, self._settle()
        self.steering: SteeringSystem | Servo = (
            SteeringSystem(delay, vehicle.max_steering_angle, offset, _STEP, angle)
            if road.scale == 1
            else Servo(vehicle, delay, offset, _STEP, angle)
        )
        self._brakes = Brakes(vehicle, self.plant.mass)
        self.evading_for = 0.0
        """How long the driver has felt and heard emergency steering."""
        self.indicator, self.indicating_for = Side.NONE, 0.0
        """The lamp that other drivers see, and for how long it has been flashing."""

    @property
    def pose(self) -> tuple[float, float, float]:
        return self.s, self.d, self.heading

    @property
    def lateral_speed(self) -> float:
        return self.motion.speed * math.sin(self.heading) + self.motion.slip_speed * math.cos(self.heading)

    def d_at(self, x: float) -> float:
        """The `d` of the point on the vehicle's centre line that lies `x` ahead of base_link."""
        return self.d + x * math.sin(self.heading) - self._road.curvature(self.s, self.d) * x * x / 2

    def steady_turn(self, accel: float = 0.0) -> tuple[float, float]:
        """The driver's effort and the steering angle that give `accel` against the road."""
        road, speed, wheelbase = self._road, self.motion.speed, self.vehicle.wheelbase
        lead = wheelbase + 0.15 * speed if road.scale == 1 else 0.1 * speed
        curvature = road.curvature(self.s + lead, self.d)
        total = accel + speed**2 * curvature - road.crossfall_accel(self.s + lead)
        angle = math.atan(wheelbase * (curvature + accel / max(speed, 0.1) ** 2)) + self.plant.understeer * total
        return self.steering.effort_for(angle) if isinstance(self.steering, Servo) else ALIGNING_TORQUE * total, angle

    def indicate(self, stalk: Side, command: VehicleCommand | None) -> None:
        side = command.indicator if command and (command.indicator or command.hazards) else stalk
        self.indicator, self.indicating_for = side, self.indicating_for + CYCLE if side is self.indicator else 0.0

    def step(self, t: float, command: VehicleCommand | None, effort: float, accel: float) -> None:
        """Advance by one control cycle."""
        motion, road = self.motion, self._road
        curvature, pull = road.curvature(self.s), road.crossfall_accel(self.s)
        evading = command is not None and command.steering_source is SteeringSource.ESF
        self.evading_for = self.evading_for + CYCLE if evading else 0.0
        accel, braked = self._brakes.step(accel, command.yaw_moment if command else 0.0, grip_at(self._disturbances, t))
        outside = outside_push(self._disturbances, t, self.vehicle, motion.speed)
        push = Push(outside.force, outside.moment + braked) if motion.speed > 0 else Push()
        for _ in range(_SUBSTEPS):
            self.steering.step(command, effort, motion.front_lateral_accel)
            self.plant.step(_STEP, self.steering.angle, accel, pull, push)
            cos, sin = math.cos(self.heading), math.sin(self.heading)
            along = (motion.speed * cos - motion.slip_speed * sin) / max(1 - curvature * (self.d - road.axis), 0.05)
            self.s += along * _STEP
            self.d += (motion.speed * sin + motion.slip_speed * cos) * _STEP
            self.heading += (motion.yaw_rate - curvature * along) * _STEP

    def _settle(self) -> float:
        """Start in a steady turn along the road. Returns the steering angle that holds it."""
        motion, pull = self.motion, self._road.crossfall_accel(self.s)
        speed, curvature = motion.speed, self._road.curvature(self.s, self.d)
        effective = self.vehicle.wheelbase + self.plant.understeer * speed**2
        angle = math.atan(effective * curvature) - self.plant.understeer * pull
        if speed > 0 and (curvature or pull):
            for index in range(_SETTLING_STEPS):
                self.plant.step(_STEP, angle, clamp(5 * (speed - motion.speed), -1, 1), pull, Push())
                if index > _SETTLING_STEPS / 3:
                    angle += 2 * _STEP * effective * (curvature - motion.yaw_rate / speed)
            self.heading = -math.atan2(motion.slip_speed, speed)
        return clamp(angle, -self.vehicle.max_steering_angle, self.vehicle.max_steering_angle)


def _make_plant(vehicle: VehicleConfig, spec: EgoSpec) -> Plant:
    if spec.plant == "single-track":
        return SingleTrack(vehicle, spec, spec.speed_kmh * KMH)
    from lanewarden_lab.sim.vehicle.commonroad import MultiBody

    return MultiBody(vehicle, spec, spec.speed_kmh * KMH)
