"""Everything that the stack is told: noisy, late, at each sensor's own rate, and subject to faults."""

import math
import random
from collections import deque
from dataclasses import replace
from typing import Any, Literal

from lanewarden.config import Config
from lanewarden.signals import (
    DriverControls,
    Frame,
    RoadContext,
    RoadType,
    Signal,
    VehicleState,
    VehicleStatus,
)
from lanewarden.units import CYCLE, KMH
from lanewarden_lab.sim.driver import DriverOutput
from lanewarden_lab.sim.ego import Ego
from lanewarden_lab.sim.faults import Fault
from lanewarden_lab.sim.lane_sensor import LaneSensor
from lanewarden_lab.sim.object_sensor import ObjectSensor
from lanewarden_lab.sim.road import Road
from lanewarden_lab.sim.scenario import ModeChange, Scenario
from lanewarden_lab.sim.truth import Truth

SensorKind = Literal["camera", "ideal"]

_OBJECT_CYCLES, _OBJECT_LATENCY_CYCLES = 3, 3
_STATUS_CYCLES = 5
_ROAD_CYCLES = 10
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
        self._objects = ObjectSensor(config, road, noise, random.Random(f"{scenario.seed} objects"))
        self._lanes = LaneSensor(config, road, noise, self._spec.rate, random.Random(f"{scenario.seed} lanes"))
        self._camera = None
        if kind == "camera":
            from lanewarden_lab.sim.camera import Camera  # OpenCV is slow to load

            self._camera = Camera(config, self._spec, road, scenario.seed)
        changes: list[Fault | ModeChange] = [*scenario.faults, *scenario.modes]
        self._changes = deque(sorted(changes, key=lambda change: change.at))
        self._state: dict[str, Any] = {}
        self._status = VehicleStatus(0.0)
        self._in_transit: dict[int, list[Signal]] = {}
        self._last_picture: Any = None

    def measure(
        self, cycle: int, stamp: float, truth: Truth, driver: DriverOutput
    ) -> tuple[list[Signal], Frame | None]:
        """Sample what is due, and return what arrives in this cycle."""
        while self._changes and self._changes[0].at <= truth.t + 1e-6:
            self._apply(self._changes.popleft())
        if self._works("vehicle"):
            self._send(cycle + _BUS_LATENCY_CYCLES, self._vehicle(stamp))
        if self._works("controls"):
            self._send(cycle + _BUS_LATENCY_CYCLES, self._controls(stamp, driver))
        if cycle % _STATUS_CYCLES == 0:
            self._send(cycle + _BUS_LATENCY_CYCLES, replace(self._status, stamp=stamp))
        if cycle % _ROAD_CYCLES == 0 and self._works("road"):
            self._send(cycle + _BUS_LATENCY_CYCLES, self._context(stamp, truth))
        if cycle % _OBJECT_CYCLES == 0 and self._works("objects"):
            self._send(cycle + _OBJECT_LATENCY_CYCLES, self._objects.measure(stamp, truth))
        pictures = self._spec.rate * CYCLE
        if math.floor(cycle * pictures + 1e-6) > math.floor((cycle - 1) * pictures + 1e-6):
            self._send(cycle + round(self._spec.latency / CYCLE), self._picture(stamp, truth))
        arrived = self._in_transit.pop(cycle, [])
        frame = next((signal for signal in arrived if isinstance(signal, Frame)), None)
        return [signal for signal in arrived if signal is not frame], frame

    def _apply(self, change: Fault | ModeChange) -> None:
        values = {key: value for key, value in change if key != "at" and value is not None}
        if isinstance(change, ModeChange):
            self._status = replace(self._status, **values)
        else:
            self._state |= values

    def _works(self, sensor: str) -> bool:
        return self._state.get(sensor) != "lost"

    def _send(self, cycle: int, signal: Signal | None) -> None:
        if signal is not None:
            self._in_transit.setdefault(cycle, []).append(signal)

    def _noisy(self, value: float, sigma: float) -> float:
        return value + self._rng.gauss(0, sigma * self._spec.noise)

    def _picture(self, stamp: float, truth: Truth) -> Signal | None:
        fault = self._state.get("camera", "ok")
        if self._camera is None:
            return self._lanes.measure(stamp, truth) if fault == "ok" else None
        if fault == "lost":
            return None
        if fault != "frozen" or self._last_picture is None:
            self._last_picture = self._camera.render(truth, self._state.get("knock_deg", (0.0, 0.0)))
        return Frame(stamp, self._last_picture * (fault != "black"), self._camera.intrinsics)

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
        spec = self._road.spec
        return RoadContext(
            stamp,
            road_type=RoadType[spec.type.upper()],
            left_hand_traffic=spec.traffic_side == "left",
            two_way=spec.two_way,
            speed_limit=spec.limit_kmh * KMH,
            lanes=spec.lanes,
            lane=truth.lane if self._spec.lane_from_map else None,
            shoulder_width=self._road.shoulder(truth.s),
            shoulder_length=None if spec.shoulder_ends is None else max(0.0, spec.shoulder_ends - truth.s),
            median_shoulder_width=spec.median_shoulder,
        )
