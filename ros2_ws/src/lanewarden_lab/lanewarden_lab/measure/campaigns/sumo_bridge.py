"""Traffic that Eclipse SUMO drives, on a straightened copy of our road.

SUMO sees our vehicle as a stand-in in each lane that our tyres reach. It does not see our lights.
"""

import math
import random
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lanewarden.config.vehicle import VehicleConfig
from lanewarden.errors import SetupError
from lanewarden.units import CYCLE
from lanewarden_lab.sim.spec.road import RoadSpec
from lanewarden_lab.sim.truth import TrafficTruth
from lanewarden_lab.sim.world import World

STEP_CYCLES = 5
STEP = STEP_CYCLES * CYCLE

_ROAD_LENGTH, _START = 9000.0, 2000.0  # m
_FILLED = (-1800.0, 900.0)  # m round the start
_REACH = 260.0  # m
_WARM_UP_STEPS = 300
_US = "us"


def _network(road: RoadSpec, limit: float) -> str:
    lanes = "".join(
        f'<lane id="road_{index}" index="{index}" speed="{limit}" length="{_ROAD_LENGTH}" width="{road.lane_width}" '
        f'shape="0,{(index + 0.5) * road.lane_width} {_ROAD_LENGTH},{(index + 0.5) * road.lane_width}"/>'
        for index in range(road.lanes)
    )
    ends = "".join(
        f'<junction id="{name}" type="dead_end" x="{x}" y="0" incLanes="" intLanes="" shape="{x},0 {x},1"/>'
        for name, x in (("start", 0), ("end", _ROAD_LENGTH))
    )
    return f'<net version="1.20"><edge id="road" from="start" to="end">{lanes}</edge>{ends}</net>'


def _types(body: VehicleConfig, model: str) -> str:
    following = f'carFollowModel="{model}"'
    return (
        f'<additional><vType id="car" {following} speedDev="0.12"/><vType id="truck" vClass="trailer" {following} '
        f'maxSpeed="25"/><vType id="{_US}" length="{body.length}" width="{body.width}" speedDev="0" sigma="0" '
        'maxSpeed="70"/><route id="along" edges="road"/></additional>'
    )


@contextmanager
def sumo_session(road: RoadSpec, body: VehicleConfig, limit: float, model: str, seed: int) -> Iterator[Any]:
    try:
        import libsumo
    except ImportError as error:
        raise SetupError("this campaign needs SUMO: pip install 'lanewarden[sumo]'") from error
    with tempfile.TemporaryDirectory() as folder:
        network, types = Path(folder, "road.net.xml"), Path(folder, "types.xml")
        network.write_text(_network(road, limit), encoding="utf-8")
        types.write_text(_types(body, model), encoding="utf-8")
        options = {"net-file": network, "additional-files": types, "step-length": STEP, "seed": seed}
        options |= {"lanechange.duration": 3, "collision.action": "none", "time-to-teleport": -1}
        # Otherwise a driver in a slower lane brakes hard at 60 km/h so as not to pass us, lane change or none.
        options["lanechange.overtake-right"] = "true"
        options |= {"no-warnings": "true", "no-step-log": "true", "xml-validation": "never", "eager-insert": "true"}
        libsumo.start(["sumo", *(f"--{name}={value}" for name, value in options.items())])
        try:
            yield libsumo
        finally:
            libsumo.close()


def warm_up(sumo: Any, rng: random.Random, road: RoadSpec, density: float, lane: int) -> float:
    """Fill the road and let SUMO drive everyone, us too, until it has settled. Returns our speed."""
    sumo.vehicle.add(_US, "along", _US, departLane=str(lane - 1), departPos=str(_START), departSpeed="desired")
    sumo.vehicle.setLaneChangeMode(_US, 0)
    sumo.simulationStep()
    count = round(density * road.lanes * (_FILLED[1] - _FILLED[0]) / 1000)
    for number, place in enumerate(sorted((_START + rng.uniform(*_FILLED) for _ in range(count)), reverse=True)):
        index = rng.randrange(road.lanes)
        kind = "truck" if index == 0 and rng.random() < 0.25 else "car"
        sumo.vehicle.add(str(number), "along", kind, departLane=str(index), departPos=str(place), departSpeed="max")
    for _ in range(_WARM_UP_STEPS):
        sumo.simulationStep()
    sumo.simulation.clearPending()
    return float(sumo.vehicle.getSpeed(_US))


class SumoTraffic:
    """Takes the place of `world.traffic`, whose own vehicles it keeps."""

    def __init__(self, sumo: Any, world: World) -> None:
        self._sumo, self._ego, self._road, self._own = sumo, world.ego, world.road, world.traffic
        self._nose = world.ego.vehicle.wheelbase + world.ego.vehicle.front_overhang
        self._origin = sumo.vehicle.getLanePosition(_US) - self._nose
        sumo.vehicle.remove(_US)
        self._stand_ins: dict[int, str] = {}
        self._cycle = 0
        self._others = self._read({})

    def truth(self) -> tuple[TrafficTruth, ...]:
        late = self._cycle % STEP_CYCLES * CYCLE
        moved = (
            TrafficTruth(
                v.id,
                v.s + v.speed * late,
                v.d + v.lateral_speed * late,
                v.speed,
                v.length,
                v.width,
                v.accel,
                v.lateral_speed,
            )
            for v in self._others
        )
        return (*self._own.truth(), *moved)

    def step(self, t: float) -> None:
        self._own.step(t)
        self._cycle += 1
        if self._cycle % STEP_CYCLES == 0:
            self._show_us()
            self._sumo.simulationStep()
            self._others = self._read({other.id: other.d for other in self._others})

    def _show_us(self) -> None:
        ego, vehicle, spec = self._ego, self._sumo.vehicle, self._road.spec
        axles = [self._road.outward * d for d in (ego.d, ego.d_at(ego.vehicle.wheelbase))]
        sides = (min(axles) - ego.vehicle.width / 2, max(axles) + ego.vehicle.width / 2)
        lanes = {math.floor(side / spec.lane_width) for side in sides} & set(range(spec.lanes))
        for index in set(self._stand_ins) - lanes:
            vehicle.remove(self._stand_ins.pop(index))
        for index in lanes:
            if index not in self._stand_ins:
                name = self._stand_ins[index] = f"{_US} {index} {self._cycle}"
                vehicle.add(name, "along", _US)
                vehicle.setSpeedMode(name, 0)
                vehicle.setLaneChangeMode(name, 0)
            name, speed = self._stand_ins[index], max(0.0, ego.motion.speed)
            vehicle.moveTo(name, f"road_{index}", self._origin + ego.s + self._nose - speed * STEP)
            vehicle.setPreviousSpeed(name, speed, ego.motion.accel)
            vehicle.setSpeed(name, speed)

    def _read(self, last_d: dict[int, float]) -> list[TrafficTruth]:
        vehicle, others = self._sumo.vehicle, []
        for name in vehicle.getIDList():
            x, y = vehicle.getPosition(name)
            if name.startswith(_US) or abs(x - self._origin - self._ego.s) > _REACH:
                continue
            number, length, d = 1000 + int(name), vehicle.getLength(name), self._road.outward * y
            motion = (vehicle.getAcceleration(name), (d - last_d.get(number, d)) / STEP)
            s = x - self._origin - length / 2
            others.append(TrafficTruth(number, s, d, vehicle.getSpeed(name), length, vehicle.getWidth(name), *motion))
        return others
