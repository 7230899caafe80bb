"""Finds the road in one picture, with nothing carried over: at the start, and after the lines were lost."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.camera import Camera
from lanewarden.perception.measurements import LineMeasurements, Ridge
from lanewarden.perception.road_filter import PITCH_SWING, RoadFilter
from lanewarden.perception.tracker import Tracker

ANCHORS = 2  # the heaviest lines, each tried as the shape of the road
MAX_SLOPE = 1.0
MIN_CROSSING = math.radians(12)  # lines nearer to parallel in the picture give no vanishing point
MAX_CROOKEDNESS = 0.02  # of a line that counts as straight, against its length
MAX_VANISHING_RAY = 0.7
NEW_PITCH_ADVANTAGE = 1.3  # how much better a pitch from the lines must fit than the mount's own
PAIR_HANDICAP = 1.1
FULL_FIT = 0.9  # of the picture's line heat; nothing else needs trying
ANCHOR_OUTLIERS = (6.0, 8.0, 4.0)

Look = Callable[[Camera], LineMeasurements | None]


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


def acquire(
    look: Look, camera: Camera, ridges: list[Ridge], tightest_bend: float, slack: float, free_pitch: bool
) -> Tracker | None:
    """The reading of the picture that explains most of its lines. With `free_pitch`, the mount's may be far out."""
    cameras = [(camera, 1.0)]
    if free_pitch and (aim := aim_by_lines(camera, ridges)) and abs(aim[0] - camera.mount.pitch) > PITCH_SWING:
        cameras.append((Camera(camera.lens, replace(camera.mount, pitch=aim[0])), 1 / NEW_PITCH_ADVANTAGE))
    best, most = None, 0.0
    for candidate, handicap in cameras:
        seen = look(candidate)
        for anchors in _anchors(seen, free_pitch) if seen else ():
            assert seen is not None
            if (road := _road_through(seen, anchors, tightest_bend)) is None:
                continue
            tracker = Tracker(road)
            tracker.correct(seen, 2 * slack)
            score = (tracker.support + len(tracker.tracks)) * handicap / (PAIR_HANDICAP if len(anchors) > 1 else 1)
            if score > most:
                best, most = tracker, score
            if tracker.support > FULL_FIT * seen.line_heat > 0:
                return best
    return best


def _anchors(seen: LineMeasurements, pairs: bool) -> list[list[int]]:
    """The rows to try as the shape of the road. Two together also show a crest or a dip, and the pitch."""
    rows = list(range(min(ANCHORS, len(seen))))
    return [[row] for row in rows] + [rows] * (pairs and len(rows) == ANCHORS and not seen.is_edge[rows].any())


def _road_through(seen: LineMeasurements, anchors: list[int], tightest_bend: float) -> RoadFilter | None:
    """A filter that lies on these rows, and is as open to the picture as a new one."""
    slope, bend = _shape_of(seen.points[anchors[0]], seen.sigma[anchors[0]], tightest_bend)
    if abs(slope) > MAX_SLOPE:
        return None
    road = RoadFilter(slope, bend, seen.camera.mount.pitch, 2 * PITCH_SWING, tightest_bend)
    open_minded, points = road.covariance, seen.points[anchors]
    for place in road.place_of(points[:, 0]).tolist():
        road.add_line(place)
    lines = np.repeat(np.arange(len(anchors)), points.shape[1])
    road.correct(seen.camera, points.ravel(), seen.sigma[anchors].ravel(), lines, len(anchors) > 1, ANCHOR_OUTLIERS)
    road.keep_lines([])
    road.covariance = open_minded
    return road


def _shape_of(points: Array, sigma: Array, tightest_bend: float) -> tuple[float, float]:
    """Slope and bend of one line, drawn towards straight."""
    design = np.column_stack([np.ones(len(points)), points.real, np.abs(points) ** 2 / 2]) / sigma[:, None]
    prior = np.diag([1e-3, 1.0, (3 / tightest_bend) ** 2])
    _, slope, bend = np.linalg.solve(design.T @ design + prior, design.T @ (points.imag / sigma))
    return float(slope), float(bend)
