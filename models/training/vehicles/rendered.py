"""Our own pictures: vehicles on their own, the lane renderer's scenes without any, and the simulator's camera."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lanewarden.config import load_config
from lanewarden_lab.sim.camera.renderer import Camera
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.spec.traffic import SIZES
from lanewarden_lab.sim.truth import TrafficTruth, Truth
from training.arrays import Array
from training.render.dice import Dice
from training.render.scene import Scene
from training.render.textures import Textures
from training.vehicles import bodies, solids
from training.vehicles.pictures import Kind, Labelled, Sprite, areas, shared_areas

_PICTURES_A_ROAD = 12
_MOST_HIDDEN = 0.7
_FURTHEST = 80  # in widths of the road user
_AT_REST = Truth(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, lane=1)


def vehicle(dice: Dice, surroundings: Array, indoor: bool) -> Sprite:
    """Mostly from behind, as a road camera sees them."""
    outdoors = (bodies.car,) * 10 + (bodies.lorry,) * 3 + (bodies.motorcycle,)
    body = dice.pick((bodies.box, bodies.box, bodies.model_car) if indoor else outdoors)(dice)
    end = max(part.corners[:, 0].max() for part in body.parts)
    bearing = dice.pick((dice.normal(0.06), dice.normal(0.2), dice.normal(0.45), dice.normal(0.45), dice.normal(0.9)))
    bearing += math.pi * dice.chance(0.15)
    distance = end + dice.log(3 + end / 2, 40)
    eye = np.array([-distance * math.cos(bearing), distance * math.sin(bearing), dice(1.1, 3 if indoor else 2.2)])
    return solids.render(dice, body, eye, surroundings)


def empty_scene(dice: Dice, textures: Textures) -> Labelled:
    scene = Scene(dice, textures, empty=True)
    return Labelled(scene.render()[0], horizon=scene.horizon, night=scene.night, indoor=scene.indoor)


def simulated(dice: Dice) -> Iterator[Labelled]:
    """Some pictures of one random road."""
    config = load_config(dice.pick(("car", "car", "car", "coach", "scale10", "scale10")))
    scale, lanes = config.road.scale, dice.count(1, 4)
    keys = {
        "lanes": lanes,
        "two_way": lanes == 1 and dice.chance(0.6),
        "light": dice.pick(("day", "day", "night", "glare")),
        "weather": dice.pick(("dry", "dry", "dry", "rain")),
        "surface": dice.pick(("asphalt", "concrete")),
    }
    scenario = make_scenario({"duration": 1, "road": keys}, config)
    road = Road(scenario.road)
    camera = Camera(install(config, scenario), scenario.sensors, road, dice.count(0, 10**6))
    for _ in range(_PICTURES_A_ROAD):
        lane, s = dice.count(1, lanes), dice(0, 2000) * scale
        truth = replace(_AT_REST, t=dice(0, 60), s=s, d=road.lane_centre(lane, s) + dice.normal(0.4 * scale))
        truth = replace(truth, heading=dice.normal(0.04))
        traffic = tuple(_road_user(dice, road, s) for _ in range(dice.count(0, 6)))
        image = camera.render(replace(truth, traffic=traffic))
        yield Labelled(image, _boxes(camera))


def _road_user(dice: Dice, road: Road, our_s: float) -> TrafficTruth:
    kind = dice.pick(("car", "car", "lorry", "motorcycle", "obstacle", "obstacle"))
    spread = (0.7, 3.0) if kind == "obstacle" else (0.92, 1.08)
    length, width = (size * road.scale * dice.log(*spread) for size in SIZES[kind])
    away = dice.log(5 * road.scale, _FURTHEST * width)
    lane, s = dice.count(0, road.spec.lanes + road.spec.two_way), our_s + length / 2 + away
    d, speed = road.lane_centre(lane, s) + dice.normal(0.3 * road.scale), -1.0 if lane > road.spec.lanes else 1.0
    return TrafficTruth(dice.count(0, 99), s, d, speed, length, width, kind=kind)


def _boxes(camera: Camera) -> Array:
    seen = [
        (*pixels.min(0), *pixels.max(0), Kind[each.kind.upper()]) for each, pixels in camera.outlines if len(pixels)
    ]
    boxes = np.array(seen, np.float32).reshape(-1, 5)
    boxes[:, :4] += 0.5
    hidden = np.triu(shared_areas(boxes, boxes), 1).sum(axis=1) / (areas(boxes) + 1e-6)
    boxes[hidden > _MOST_HIDDEN, 4] = Kind.UNSURE
    return np.asarray(boxes[hidden < 1])
