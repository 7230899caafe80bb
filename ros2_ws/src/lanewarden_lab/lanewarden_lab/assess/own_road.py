"""The collapse and attentive campaigns, laid on a user's OpenDRIVE road: `assess --road`."""

import hashlib
import random
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from lanewarden.config import Config
from lanewarden.errors import InputError
from lanewarden.units import KMH
from lanewarden_lab.assess.model import Case, Keys
from lanewarden_lab.assess.procedures.attentive_traffic import DENSITIES, with_flaws
from lanewarden_lab.assess.procedures.collapses import MAX_BEND_ACCEL, SPEEDS_KMH, collapse_on, draw_moment_and_map
from lanewarden_lab.assess.procedures.dense_traffic import in_traffic
from lanewarden_lab.assess.procedures.drifts import TOP_SPEED_HEAVY_KMH, vary
from lanewarden_lab.assess.procedures.suppression import attentive_case
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.scenario import road_from_file

DRIVEN = ("collapses", "attentive-in-traffic")
COLLAPSES, ATTENTIVE_DRIVES = 60, 8
CAMERA_EVERY = 8  # runs
_QUICK_DRIVES = 1
_SLOWEST_ATTENTIVE_KMH = 30
_STOP_TIME, _STOP_ROOM = 20.0, 60.0  # s and m of ordinary road that a collapse has ahead of it
_SHORTEST_DRIVE, _LONGEST_DRIVE = 8.0, 2500.0  # s and m
_TRIES = 2000
_STEP = 5.0  # m


class OwnRoad:
    def __init__(self, file: Path, road_id: str | None, config: Config) -> None:
        self._config, self.name = config, file.name
        self._road = Road(road_from_file(file, road_id, config))
        self._top_kmh = min(self._road.spec.limit_kmh, TOP_SPEED_HEAVY_KMH if config.vehicle.heavy else SPEEDS_KMH[1])
        self._digest = hashlib.sha256(file.read_bytes()).hexdigest()[:12]  # so that a changed file is driven anew

    @property
    def notes(self) -> list[str]:
        road = self._road
        driven = (
            f"Only collapses and attentive driving were driven, on road {road.spec.id} of {self.name}. Each run has a "
            f"speed at which its bends and banking take at most {MAX_BEND_ACCEL} m/s²."
        )
        return [driven, *road.notes(float("inf"))]

    def cases(self, procedure: str, first_seed: int = 0) -> Iterator[Case]:
        if procedure == DRIVEN[0]:
            for index in range(COLLAPSES):
                case = self.collapse(first_seed + index)
                yield vary(case, quick=index < self._road.spec.lanes, camera=index % CAMERA_EVERY == 0)
        elif procedure == DRIVEN[1]:
            for index in range(ATTENTIVE_DRIVES):
                case = self.attentive(first_seed + index)
                yield vary(case, quick=index < _QUICK_DRIVES, camera=index % CAMERA_EVERY == 1)

    def collapse(self, seed: int) -> Case:
        """The seeds take the lanes in turn."""
        rng = random.Random(f"{seed} collapse on {self._road.spec.id}")
        at, mapped = draw_moment_and_map(rng)
        for ego in self._starts(rng, seed, SPEEDS_KMH[0]):
            speed = ego["speed_kmh"] * KMH
            needed = speed * (at + _STOP_TIME) + _STOP_ROOM
            on_the_road = ego["s"] + speed * at < self._road.layout.length
            if on_the_road and self._ordinary_for(ego["s"], (0.0, speed), needed) >= needed:
                break
        shoulder = rng.choices(["free", "blocked"], [4, 1])[0] if self._road.spec.shoulder else "none"
        params = ego | {"shoulder": shoulder, "collapse_at": at, "map": mapped}
        return self._on_the_road(collapse_on(self._config, rng, seed, self._outline(rng), ego, params))

    def attentive(self, seed: int) -> Case:
        rng = random.Random(f"{seed} attentive on {self._road.spec.id}")
        for ego in self._starts(rng, seed, _SLOWEST_ATTENTIVE_KMH):
            speed, left = ego["speed_kmh"] * KMH, self._road.layout.length - ego["s"]
            if (metres := self._ordinary_for(ego["s"], (speed,), min(left, _LONGEST_DRIVE))) > _SHORTEST_DRIVE * speed:
                break
        keys = attentive_case(self._config, seed, metres).scenario | {"road": self._outline(rng), "ego": ego}
        case = with_flaws(self._config, rng, in_traffic(rng, keys, metres, rng.choice(DENSITIES)))
        return self._on_the_road(replace(case, params=case.params | ego))

    def _starts(self, rng: random.Random, seed: int, slowest_kmh: float) -> Iterator[Keys]:
        """Random keys of `ego`, until the caller has found one that suits."""
        road, lane = self._road, 1 + seed % self._road.spec.lanes
        for attempt in range(_TRIES):
            s = round(rng.uniform(0, road.layout.length))
            lane = lane if attempt < _TRIES / 2 else 1  # its lane may lie only where nothing can be driven
            if s < road.layout.length and road.lane_named(lane, s) is not None:
                kmh = rng.uniform(min(slowest_kmh, self._top_kmh), self._top_kmh)
                yield {"lane": lane, "s": s, "speed_kmh": round(kmh, 1)}
        raise InputError(
            f"{self.name} has no stretch that is long enough for a run, "
            f"with bends and banking of at most {MAX_BEND_ACCEL} m/s²"
        )

    def _ordinary_for(self, start: float, speeds: tuple[float, ...], most: float) -> float:
        """How far the road can be followed at each of these speeds, as an ordinary driver would."""
        road, s = self._road, start
        while s < start + most:
            bend, pull = road.curvature(s, 0.0), road.crossfall_accel(s)
            if any(abs(speed**2 * bend - pull) > MAX_BEND_ACCEL for speed in speeds):
                return s - start
            s += _STEP
        return most

    def _outline(self, rng: random.Random) -> Keys:
        """What the traffic is laid out by."""
        keys = self._road.spec.model_dump(include={"lanes", "two_way", "lane_width", "traffic_side"})
        return keys | {"light": rng.choices(["day", "night"], [4, 1])[0]}

    def _on_the_road(self, case: Case) -> Case:
        """Names the file in place of the outline, and leaves out the vehicles whose lane is not there."""
        keys, spec = case.scenario, self._road.spec
        road = {key: keys["road"][key] for key in ("light", "roughness", "kicks", "traffic_side")}
        start, named = keys["ego"]["s"], self._road.lane_named
        traffic = [each for each in keys["traffic"] if named(each["lane"], start + each["gap"]) is not None]
        scenario = keys | {"road": road | {"file": str(spec.file), "id": spec.id}, "traffic": traffic}
        return replace(case, scenario=scenario, params=case.params | {"road": self._digest})
