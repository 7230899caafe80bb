"""The rise and fall of the ground ahead of the vehicle, as the camera's rays meet it."""

import numpy as np
from numpy.typing import NDArray

from lanewarden_lab.sim.camera.lens import Floats
from lanewarden_lab.sim.roads.road import Road

_SAMPLES = 400


class Terrain:
    """Heights count from the plane that the vehicle stands on. `camera` is its position in base_link."""

    def __init__(self, road: Road, s: float, camera: NDArray[np.float64], farthest: float) -> None:
        self._height, self._farthest = float(camera[2]), farthest
        self._level = road.layout.sag.level and not road.layout.sag.at(s)
        if self._level:
            return
        self._ahead = np.geomspace(farthest / 2000, farthest, _SAMPLES)
        self._x = np.append(0.0, self._ahead + camera[0])
        rise = np.array([road.layout.sag.at(s + x) for x in self._x.tolist()])
        for _ in range(2):
            rise = np.append(0.0, np.cumsum((rise[1:] + rise[:-1]) * np.diff(self._x) / 2))
        self._rise = rise
        self._elevation = np.maximum.accumulate((rise[1:] - self._height) / self._ahead)  # a crest hides what is beyond

    def meets(self, rays: Floats) -> NDArray[np.bool_]:
        return np.asarray(rays[2] < (0 if self._level else self._elevation[-1] * rays[0]))

    def reach(self, rays: Floats) -> Floats:
        """How far along each ray the ground lies."""
        if self._level:
            return np.asarray(self._height / np.maximum(-rays[2], self._height / self._farthest))
        forward = np.maximum(rays[0], 1e-3)
        nearness = np.interp(rays[2] / forward, self._elevation, 1 / self._ahead)
        return np.asarray(np.minimum(1 / nearness / forward, self._farthest), np.float32)

    def lift(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """Points that are given by their height above the ground."""
        return points if self._level else points + np.outer(np.interp(points[:, 0], self._x, self._rise), (0, 0, 1))
