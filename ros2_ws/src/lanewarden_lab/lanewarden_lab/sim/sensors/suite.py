"""Everything that the stack is told: noisy, late, at each sensor's own rate, and subject to faults."""

import math
import random
from collections import deque
from dataclasses import replace
from typing import Literal

from lanewarden.config import Config
from lanewarden.signals import (
    CabinState,
    DriverControls,
    Eyes,
    Frame,
    RoadContext,
    RoadType,
    Signal,
    VehicleLink,
    VehicleState,
    VehicleStatus,
)
from lanewarden.units import CYCLE, KMH
from lanewarden_lab.sim.driver.scripted import DriverOutput
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.scenario import Scenario
from lanewarden_lab.sim.sensors.faults import SensorFaults
from lanewarden_lab.sim.sensors.lanes import LaneSensor
from lanewarden_lab.sim.sensors.object_errors import ObjectErrors
from lanewarden_lab.sim.sensors.objects import ObjectSensor
from lanewarden_lab.sim.spec.faults import FaultState
from lanewarden_lab.sim.truth import Truth
from lanewarden_lab.sim.vehicle.ego import Ego

SensorKind = Literal["camera", "ideal"]

_OBJECT_CYCLES, _OBJECT_LATENCY_CYCLES = 3, 3
_SLOW_CYCLES = 5
_BUS_LATENCY_CYCLES = 1

_SPEED_NOISE = 0.001  # of the speed
_YAW_RATE_NOISE, _YAW_RATE_BIAS = 0.0015, 0.0003
_ACCEL_NOISE = 0.05
_STEERING_NOISE = 0.00005
_TORQUE_NOISE = 0.03


class Sensors:
    def __init__(self, scenario: Scenario, config: Config, kind: SensorKind, ego: Ego, road: Road) -> None:
        self._spec, self._ego, self._road = scenario.sensors, ego, road
        self._rng = random.Random(f"{scenario.seed} vehicle")
        self._gyro_bias = self._noisy(0.0, _YAW_RATE_BIAS)
        noise = self._spec.noise
        self._objects = ObjectSensor(config, road, self._spec, random.Random(f"{scenario.seed} objects"))
        self._flaws = ObjectErrors(self._spec.objects, road.scale, random.Random(f"{scenario.seed} flaws"))
        self._cabin_rng = random.Random(f"{scenario.seed} cabin")
        self._lanes = LaneSensor(config, road, noise, self._spec.rate, random.Random(f"{scenario.seed} lanes"))
        self._camera = None
        if kind == "camera":
            from lanewarden_lab.sim.camera.renderer import Camera  # OpenCV is slow to load

            self._camera = Camera(config, self._spec, road, scenario.seed)
        self._modes = deque(sorted(scenario.modes, key=lambda change: change.at))
        self._faults = FaultState(scenario.faults)
        self._spoiler = SensorFaults(self._faults)
        self._status = VehicleStatus(0.0)
        self._in_transit: dict[int, list[Signal]] = {}

    def measure(
        self, cycle: int, stamp: float, truth: Truth, driver: DriverOutput
    ) -> tuple[list[Signal], Frame | None]:
        """Sample what is due, and return what arrives in this cycle."""
        self._faults.advance(truth.t)
        while self._modes and self._modes[0].at <= truth.t + 1e-6:
            changes = {key: value for key, value in self._modes.popleft() if key != "at" and value is not None}
            self._status = replace(self._status, **changes)
        by_bus = cycle + _BUS_LATENCY_CYCLES
        self._send("vehicle", by_bus, self._vehicle(stamp))
        self._send("controls", by_bus, self._controls(stamp, driver))
        if cycle % _SLOW_CYCLES == 0:
            self._send("status", by_bus, replace(self._status, stamp=stamp))
            self._send("road", by_bus, self._context(stamp, truth))
            self._send("adapter", by_bus, VehicleLink(stamp, armed=True))
            if driver.eyes is not None:
                self._send("cabin", by_bus, CabinState(stamp, self._read_eyes(driver.eyes)))
        if cycle % _OBJECT_CYCLES == 0 and self._spec.objects.view != "none":
            objects = self._flaws.spoil(self._objects.measure(stamp, truth), truth.speed)
            self._send("objects", cycle + _OBJECT_LATENCY_CYCLES, objects)
        pictures = self._spec.rate * CYCLE
        due = math.floor(cycle * pictures + 1e-6) > math.floor((cycle - 1) * pictures + 1e-6)
        if due and self._faults["camera"] != "lost":
            self._send("camera", cycle + round(self._spec.latency / CYCLE), self._picture(stamp, truth))
        arrived = self._in_transit.pop(cycle, [])
        frame = next((signal for signal in reversed(arrived) if isinstance(signal, Frame)), None)
        return [signal for signal in arrived if not isinstance(signal, Frame)], frame

    def _send(self, sensor: str, cycle: int, signal: Signal) -> None:
        sent, delay = self._spoiler.apply(sensor, signal)
        if sent is not None:
            self._in_transit.setdefault(cycle + round(delay / CYCLE), []).append(sent)

    def _noisy(self, value: float, sigma: float) -> float:
        return value + self._rng.gauss(0, sigma * self._spec.noise)

    def _read_eyes(self, eyes: Eyes) -> Eyes:
        chance, misread = {Eyes.CLOSED: (1.0, Eyes.OPEN), Eyes.OPEN: (0.1, Eyes.CLOSED)}.get(eyes, (0.0, eyes))
        return misread if self._cabin_rng.random() < chance * self._spec.eye_misreads else eyes

    def _picture(self, stamp: float, truth: Truth) -> Signal:
        if self._camera is None:
            return self._lanes.measure(stamp, truth)
        knock = (0.0, 0.0) if self._faults["knock_deg"] == "ok" else self._faults["knock_deg"]
        return Frame(stamp, self._camera.render(truth, knock), self._camera.intrinsics)

    def _vehicle(self, stamp: float) -> VehicleState:
        motion, steering = self._ego.motion, self._ego.steering
        return VehicleState(
            stamp,
            speed=self._noisy(motion.speed, _SPEED_NOISE * motion.speed),
            yaw_rate=self._noisy(motion.yaw_rate + self._gyro_bias, _YAW_RATE_NOISE),
            steering_angle=self._noisy(steering.angle + steering.offset, _STEERING_NOISE),
            accel=self._noisy(motion.accel, _ACCEL_NOISE),
            lateral_accel=self._noisy(motion.lateral_accel, _ACCEL_NOISE),
        )

    def _controls(self, stamp: float, driver: DriverOutput) -> DriverControls:
        return DriverControls(
            stamp,
            steering_torque=self._noisy(driver.torque, _TORQUE_NOISE),
            accelerator=driver.accelerator,
            brake=driver.brake,
            indicator=driver.indicator,
            seat_occupied=True,
            belt_fastened=True,
            lane_keep_button=driver.button == "lane_keep",
            stop_button=driver.button == "stop",
        )

    def _context(self, stamp: float, truth: Truth) -> RoadContext:
        road, spec = self._road, self._road.spec
        lanes = [lane for lane in range(1, spec.lanes + 1) if road.has_lane(lane, truth.s)]
        missing = sum(lane not in lanes for lane in range(1, min(truth.lane, spec.lanes) + 1))
        lane = truth.lane and max(1, truth.lane - missing)
        return RoadContext(
            stamp,
            road_type=RoadType[spec.type.upper()],
            left_hand_traffic=spec.traffic_side == "left",
            two_way=spec.two_way,
            speed_limit=spec.limit_kmh * KMH,
            lanes=len(lanes),
            lane=lane if self._spec.lane_from_map else None,
            shoulder_width=road.shoulder(truth.s),
            shoulder_length=road.shoulder_length(truth.s),
            median_shoulder_width=spec.median_shoulder,
        )
