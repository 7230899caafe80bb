"""Renders the road camera's picture by tracing rays to the ground."""

import math

import cv2
import numpy as np

from lanewarden.config import Config
from lanewarden.errors import InputError
from lanewarden.signals import Picture
from lanewarden_lab.sim.camera.ground import Ground, Traced, blend_colours
from lanewarden_lab.sim.camera.lens import COLUMN_STEP, Floats, Lens, rotation, widen
from lanewarden_lab.sim.camera.scenery import Outline, Scenery
from lanewarden_lab.sim.camera.terrain import Terrain
from lanewarden_lab.sim.camera.weather import Glare, Rain
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.scenario import SensorSpec
from lanewarden_lab.sim.truth import Truth

# How the body moves, rad.
_PITCH_PER_ACCEL = -0.003
_ROLL_PER_ACCEL = 0.004
_BOUNCE = 0.0008

# Blue, green and red.
_HAZE, _ZENITH, _HILLS = (222, 212, 200), (214, 160, 104), (150, 146, 112)
_NIGHT_SKY = 0.06

# m at full size.
_FARTHEST = 500.0
_HEADLAMP_REACH = 26.0

_GRAIN = {"day": 2.0, "glare": 2.0, "night": 3.5}
_GRAIN_ROWS = 61


class Camera:
    def __init__(self, config: Config, spec: SensorSpec, road: Road, seed: int) -> None:
        mount = config.camera
        if mount.position is None or mount.position[2] <= 0:
            raise InputError("'camera.position' must put the camera above the ground")
        self._position = np.array(mount.position)
        self._angles = [math.radians(angle) for angle in (mount.yaw_deg, mount.pitch_deg, mount.roll_deg)]
        self._road, self._lens, self._ground = road, Lens(spec), Ground(road, seed, spec.size[0])
        self.intrinsics = self._lens.intrinsics
        self._width, self._height = spec.size
        self._scale = road.scale
        self._night = road.spec.light == "night"
        self._rng = np.random.default_rng(abs(seed))
        grain = self._rng.normal(0, _GRAIN[road.spec.light] * spec.noise, (self._height + _GRAIN_ROWS, self._width, 3))
        self._grain = np.clip(grain + 128.5, 0, 255).astype(np.uint8)
        self._frames = 0
        self.outlines: list[Outline] = []
        """Of the vehicles in the last picture, for training and for judging a detector."""
        bearing, elevation = self._directions()
        self._sky = self._make_sky(bearing, elevation)
        self._weather: list[Rain | Glare] = [Rain(elevation, seed)] if road.spec.weather == "rain" else []
        self._weather += [Glare(bearing, elevation)] if road.spec.light == "glare" else []

    def render(self, truth: Truth, knock_deg: tuple[float, float] = (0.0, 0.0)) -> Picture:
        yaw, pitch, roll = self._angles
        along = truth.s / self._scale
        bounce = _BOUNCE * (math.sin(along / 3.1) + math.sin(along / 7.7))
        body = rotation(0.0, _PITCH_PER_ACCEL * truth.accel + bounce, _ROLL_PER_ACCEL * truth.lateral_accel)
        turned = body @ rotation(yaw + math.radians(knock_deg[1]), pitch + math.radians(knock_deg[0]), roll)
        rays = (turned.astype(np.float32) @ self._lens.rays.reshape(3, -1)).reshape(self._lens.rays.shape)

        picture = self._sky.copy()
        terrain = Terrain(self._road, truth.s, self._position, _FARTHEST * self._scale)
        below_horizon = np.flatnonzero(terrain.meets(rays).any(axis=1))
        if len(below_horizon) > 1:
            picture[below_horizon[0] :] = self._paint_ground(rays[:, below_horizon[0] :], truth, terrain)
        self.outlines = Scenery(
            picture,
            self._road,
            truth,
            lambda points: (terrain.lift(points) - self._position) @ turned,
            self._lens.project,
        ).draw()
        for weather in self._weather:
            picture = weather.over(picture, truth.t)

        self._frames += 1
        first = self._frames * 23 % _GRAIN_ROWS  # never the same grain twice running
        grain = self._grain[first : first + self._height]
        return np.asarray(cv2.addWeighted(picture, 1, grain, 1, -128), np.uint8)

    def _paint_ground(self, rays: Floats, truth: Truth, terrain: Terrain) -> Picture:
        x, y, _ = (float(value) for value in self._position)
        farthest = _FARTHEST * self._scale
        reach = terrain.reach(rays)
        forward, left = x + reach * rays[0], y + reach * rays[1]
        s, d = self._to_road(forward, left, truth)
        s_span = np.maximum(np.abs(np.gradient(s, axis=0)), 0.01 * self._scale)
        d_span = _length(np.gradient(d, axis=0), np.gradient(d, axis=1) / COLUMN_STEP) * 1.2 + 1e-5
        picture = self._ground.paint(Traced(s, d, s_span, d_span), truth.s)

        clear = np.maximum(1 - reach / farthest, 0) ** 1.5
        if self._night:
            beam = np.exp(-((left / (0.3 * np.abs(forward) + 1.5 * self._scale)) ** 2))
            clear *= 0.1 + 0.8 * beam / (1 + (reach / (_HEADLAMP_REACH * self._scale)) ** 2)
        light = cv2.convertScaleAbs(widen(clear, self._width), None, 255, -0.5)
        veil = blend_colours([each * (_NIGHT_SKY if self._night else 1.0) for each in _HILLS], (0, 0, 0), light)
        lit = cv2.multiply(picture, cv2.cvtColor(light, cv2.COLOR_GRAY2BGR), scale=1 / 255)
        return np.asarray(cv2.add(lit, veil), np.uint8)

    def _to_road(self, forward: Floats, left: Floats, truth: Truth) -> tuple[Floats, Floats]:
        """`s` from the vehicle, and `d`: exact on an arc, and corrected for the change of curvature ahead."""
        cos, sin = math.cos(truth.heading), math.sin(truth.heading)
        x, y = forward * cos - left * sin, forward * sin + left * cos + (truth.d - self._road.axis)
        curvature = self._road.curvature(truth.s)
        s, d = x, y
        if abs(curvature) > 1e-7:
            inward, onward = 1 - curvature * y, curvature * x
            s = np.arctan2(onward, inward) / np.float32(curvature)
            d = (2 * y - curvature * (x * x + y * y)) / (1 + _length(inward, onward))
        if not self._road.layout.curvature.level:
            ahead = np.linspace(0, _FARTHEST * self._scale, 201)
            extra = np.array([self._road.curvature(place) for place in (truth.s + ahead).tolist()]) - curvature
            for _ in range(2):
                extra = np.concatenate([[0], np.cumsum(extra[1:] + extra[:-1]) * ahead[1] / 2])
            d = d - np.interp(s, ahead, extra)
        return np.asarray(s, np.float32), np.asarray(d + self._road.axis, np.float32)

    def _directions(self) -> tuple[Floats, Floats]:
        """The bearing and the elevation of each pixel, with the body at rest."""
        rays = np.tensordot(rotation(*self._angles), self._lens.rays, 1)
        elevation = widen((rays[2] / np.hypot(rays[0], rays[1])).astype(np.float32), self._width)
        bearing = widen(np.arctan2(rays[1], rays[0]).astype(np.float32), self._width)
        return bearing, elevation

    def _make_sky(self, bearing: Floats, elevation: Floats) -> Picture:
        height = np.clip(elevation * 3, 0, 1)[..., None]
        sky = height * _ZENITH + (1 - height) * _HAZE
        ridge = 0.02 + 0.012 * np.sin(9 * bearing + 1) + 0.006 * np.sin(23 * bearing) + 0.002 * np.sin(71 * bearing)
        hills = np.clip((ridge - elevation) * 400, 0, 1)[..., None]
        return np.asarray((hills * _HILLS + (1 - hills) * sky) * (_NIGHT_SKY if self._night else 1), np.uint8)


def _length(x: np.ndarray, y: np.ndarray) -> Floats:
    """Many times faster than `np.hypot`."""
    return np.asarray(np.sqrt(x * x + y * y), np.float32)
