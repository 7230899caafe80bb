"""The simulated world, one control cycle at a time."""

import math

from lanewarden.config import Config
from lanewarden.signals import Frame, Signal, VehicleCommand
from lanewarden.units import CYCLE, CYCLE_NS
from lanewarden_lab.sim.driver.scripted import ScriptedDriver
from lanewarden_lab.sim.roads.layout import Layout
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.scenario import Scenario
from lanewarden_lab.sim.sensors.suite import SensorKind, Sensors
from lanewarden_lab.sim.traffic import Traffic
from lanewarden_lab.sim.truth import TrafficTruth, Truth
from lanewarden_lab.sim.vehicle.ego import Ego

EPOCH_NS = 100_000_000_000  # where the clock starts; to ROS, a time of zero means "not set"


class World:
    """Call `sense`, give its signals to the stack, and pass the stack's command to `advance`."""

    def __init__(self, scenario: Scenario, config: Config, sensors: SensorKind, layout: Layout | None = None) -> None:
        """`layout` takes the place of the one that the scenario describes."""
        self.scenario, self.config = scenario, config
        self.road = Road(scenario.road, layout)
        self.ego = Ego(config.vehicle, scenario.ego, self.road, scenario.disturbances)
        self.traffic = Traffic(scenario.traffic, self.ego, self.road, scenario.seed)
        self._driver = ScriptedDriver(scenario, self.ego, self.road)
        self._sensors = Sensors(scenario, config, sensors, self.ego, self.road)
        self._cycle = 0
        self._others = self.traffic.truth()
        self._controls = self._driver.step(0.0, self._others, stack_brakes=False)

    @property
    def t(self) -> float:
        return self._cycle * CYCLE_NS / 1e9

    @property
    def now(self) -> float:
        return (EPOCH_NS + self._cycle * CYCLE_NS) / 1_000_000_000

    def sense(self) -> tuple[Truth, list[Signal], Frame | None]:
        truth = self.truth()
        return truth, *self._sensors.measure(self._cycle, self.now, truth, self._controls)

    def advance(self, command: VehicleCommand | None) -> None:
        controls, accel = self._controls, self._controls.accel
        stack_brakes = command is not None and command.controls_speed
        if command is not None and stack_brakes:
            accel = min(command.accel, accel) if controls.brake else command.accel  # the brake pedal always works
        self.ego.indicate(controls.indicator, command)
        self.ego.step(self.t, command, controls.effort, accel)
        self.traffic.step(self.t + CYCLE)
        self._cycle += 1
        self._others = self.traffic.truth()
        self._controls = self._driver.step(self.t, self._others, stack_brakes)

    def truth(self) -> Truth:
        ego, body = self.ego, self.ego.vehicle
        lane = self.road.lane_at(ego.d, ego.s)
        left, right = self.road.edges(lane, ego.s)
        axles = (ego.d, ego.d_at(body.wheelbase))
        half_track = body.width / 2 * math.cos(ego.heading)
        return Truth(
            t=self.t,
            s=ego.s,
            d=ego.d,
            heading=ego.heading,
            speed=ego.motion.speed,
            accel=ego.motion.accel,
            lateral_accel=ego.motion.lateral_accel + self.road.crossfall_accel(ego.s),
            steering_wheel_deg=math.degrees(ego.steering.angle * body.steering_ratio),
            driver_torque=self._controls.torque,
            dtlm_left=left - max(axles) - half_track,
            dtlm_right=min(axles) - half_track - right,
            lane=lane,
            traffic=self._others,
            contact=next((other.id for other in self._others if self._touches(other)), None),
            on_road=all(
                self.road.is_paved(ego.s + x, d + side * half_track)
                for x, d in zip((0.0, body.wheelbase), axles, strict=True)
                for side in (-1, 1)
            ),
        )

    def _touches(self, other: TrafficTruth) -> bool:
        ego, body = self.ego, self.ego.vehicle
        first = max(other.s - other.length / 2 - ego.s, -body.rear_overhang)
        last = min(other.s + other.length / 2 - ego.s, body.wheelbase + body.front_overhang)
        reach = (other.width + body.width) / 2
        return first < last and min(abs(ego.d_at(first) - other.d), abs(ego.d_at(last) - other.d)) < reach
