"""Finds the road in one picture, with nothing carried over: at the start, and after the lines were lost."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.camera import Camera
from lanewarden.perception.road_filter import PITCH_SWING, RoadFilter
from lanewarden.perception.sightings import Ridge, Sightings
from lanewarden.perception.tracker import Tracker

ANCHORS = 2  # the heaviest lines, each tried as the shape of the road
MAX_SLOPE = 1.0
MIN_CROSSING = math.radians(12)  # lines nearer to parallel in the picture give no vanishing point
MAX_CROOKEDNESS = 0.02  # of a line that counts as straight, against its length
MAX_VANISHING_RAY = 0.7
NEW_PITCH_ADVANTAGE = 1.3  # how much better a pitch from the lines must fit than the mount's own

Look = Callable[[Camera], Sightings | None]


def vanishing_point(lines: list[tuple[Array, float]]) -> complex | None:
    """Where most of these (points, weight) meet, judged by their nearer, straight parts."""
    straight = []
    for points, weight in lines:
        near = points[: max(4, len(points) * 2 // 3)]
        middle = complex(near.mean())
        direction = complex(np.sqrt(((near - middle) ** 2).sum()))
        direction /= abs(direction) + 1e-12
        local = (near - middle) * direction.conjugate()
        if local.imag.std() < MAX_CROOKEDNESS * np.ptp(local.real):
            straight.append((middle, direction, weight))
    best, most = None, 0.0
    for (first, one_way, _), (second, other_way, _) in combinations(straight, 2):
        crossing = (one_way * other_way.conjugate()).imag
        if abs(crossing) < math.sin(MIN_CROSSING):
            continue
        point = first + one_way * ((second - first) * other_way.conjugate()).imag / crossing
        if point.imag >= min(first.imag, second.imag):
            continue
        votes = sum(
            weight / (1 + (((point - middle) * way.conjugate()).imag / (abs(point - middle) + 1e-9) / 0.03) ** 2)
            for middle, way, weight in straight
        )
        if votes > most:
            best, most = point, votes
    return best


def aim_by_lines(camera: Camera, ridges: list[Ridge]) -> tuple[float, float] | None:
    """The pitch and yaw that would put the lines' vanishing point on the horizon, straight ahead."""
    point = vanishing_point([(ridge.rays, float(ridge.heat.sum()) / (1 + 2 * ridge.is_edge)) for ridge in ridges])
    if point is None or abs(point) > MAX_VANISHING_RAY:
        return None
    level = point * complex(math.cos(camera.mount.roll), math.sin(camera.mount.roll))
    pitch = -math.atan(level.imag)
    return pitch, math.atan(level.real * math.cos(pitch))


def acquire(look: Look, camera: Camera, ridges: list[Ridge], tightest_bend: float, slack: float) -> Tracker | None:
    """The reading of the picture that explains most of its lines. The mount's pitch may be far out."""
    cameras = [(camera, 1.0)]
    if aim := aim_by_lines(camera, ridges):
        cameras.append((Camera(camera.lens, replace(camera.mount, pitch=aim[0])), 1 / NEW_PITCH_ADVANTAGE))
    best, most = None, 0.0
    for candidate, handicap in cameras:
        seen = look(candidate)
        for anchor in range(min(ANCHORS, len(seen)) if seen else 0):
            assert seen is not None
            slope, bend = _shape_of(seen.points[anchor], seen.sigma[anchor], tightest_bend)
            if abs(slope) > MAX_SLOPE:
                continue
            tracker = Tracker(RoadFilter(slope, bend, candidate.mount.pitch, 2 * PITCH_SWING, tightest_bend))
            tracker.correct(seen, 2 * slack)
            score = (tracker.support + len(tracker.tracks)) * handicap
            if score > most:
                best, most = tracker, score
    return best


def _shape_of(points: Array, sigma: Array, tightest_bend: float) -> tuple[float, float]:
    """Slope and bend of one line, drawn towards straight."""
    design = np.column_stack([np.ones(len(points)), points.real, np.abs(points) ** 2 / 2]) / sigma[:, None]
    prior = np.diag([1e-3, 1.0, (3 / tightest_bend) ** 2])
    _, slope, bend = np.linalg.solve(design.T @ design + prior, design.T @ (points.imag / sigma))
    return float(slope), float(bend)
