"""Lays the traced lines on the ground and sharpens them against the paint."""

from dataclasses import dataclass

import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.camera import Camera
from lanewarden.perception.lens import Lens
from lanewarden.perception.paint import read_paint, read_step
from lanewarden.perception.segmenter import MAP_SIZE, LaneMaps
from lanewarden.perception.tracing import Trace, trace_ridges
from lanewarden.signals import Picture

MAX_LINES, MAX_EDGES = 6, 2
SAMPLES = 32  # along each line, closer together near the car
MIN_SPAN = 0.25  # the least length of a line, as a share of its distance
MAX_SIDEWAYS = 12.0  # m
PROBE = 0.05  # m, the step that measures the picture's scale
PAINT_NOISE = 0.5  # pixels of the picture
RIDGE_NOISE = 1.0  # pixels of the map
RIDGE_DISTRUST = 6.0  # where there is paint to go by: the network errs alike from point to point and picture to picture
ROUGHNESS = 5.0  # of anything but paint, against paint
UNEVENNESS = (0.012, 0.0012)  # how far real paint strays from the road model: m, and m for each metre ahead
PAINT_LEVEL = 0.25
SHARP_PIXELS = 30.0  # a metre; with fewer, a marking's width and colour blur
_SHARES = np.linspace(0, 1, SAMPLES)


@dataclass(frozen=True, eq=False)
class Ridge:
    """A trace as rays of the lens, which do not depend on the mount."""

    rays: Array
    heat: Array
    is_edge: bool


@dataclass(frozen=True, eq=False)
class Sightings:
    """A row for each line or road edge in one picture, a column for each point along it."""

    camera: Camera
    is_edge: Array  # one for each row
    points: Array
    sigma: Array  # across the line, m
    heat: Array
    painted: Array  # the point is the measured middle of a marking
    sharp: Array  # and near enough for `width`, `double` and `yellow` to hold
    width: Array
    double: Array
    yellow: Array
    dashed: Array  # the network's belief
    paint_belief: Array

    def __len__(self) -> int:
        return len(self.is_edge)


def find_ridges(maps: LaneMaps, lens: Lens) -> list[Ridge]:
    size = lens.intrinsics.width, lens.intrinsics.height
    lines = trace_ridges(maps.line, MAX_LINES)
    traces: list[Trace] = lines + ([] if maps.edge is None else trace_ridges(maps.edge, MAX_EDGES))
    if not traces:
        return []
    rays = lens.rays(np.concatenate([trace.pixels(size) for trace in traces]) @ (1, 1j))
    ends = np.cumsum([len(trace.heat) for trace in traces]).tolist()
    return [
        Ridge(rays[end - len(trace.heat) : end], trace.heat, index >= len(lines))
        for index, (trace, end) in enumerate(zip(traces, ends, strict=True))
    ]


def sight(image: Picture, maps: LaneMaps, ridges: list[Ridge], camera: Camera, look_ahead: float) -> Sightings | None:
    """What the picture shows within `look_ahead` of the camera; None if that is nothing."""
    rows = [(ridge.is_edge, *row) for ridge in ridges if (row := _resample(ridge, camera, look_ahead))]
    if not rows:
        return None
    is_edge, points, heat = (np.array(column) for column in zip(*rows, strict=True))
    along = np.empty_like(points)
    along[:, 2:-2] = points[:, 4:] - points[:, :-4]
    along[:, :2], along[:, -2:] = along[:, 2:3], along[:, -3:-2]
    along /= np.abs(along) + 1e-9
    probes = camera.pixels(np.array([points, points + PROBE * 1j * along, points + PROBE * along]))
    if not np.isfinite(probes).all():  # at the very rim of the lens model
        heat = np.where(np.isfinite(probes).all(axis=0), heat, 0)
        probes = np.where(heat > 0, probes, np.array([0, 1, 1j])[:, None, None])
    middles, across, ahead = probes[0], (probes[1] - probes[0]) / PROBE, probes[2] - probes[0]
    resolution = np.abs((across * ahead.conj()).imag) / (np.abs(ahead) + 1e-9) + 1e-3  # pixels a metre, square to it

    height, width = image.shape[:2]
    map_rows = np.clip((middles.imag + 0.5) * (MAP_SIZE[1] / height), 0, MAP_SIZE[1] - 1).astype(int)
    map_columns = np.clip((middles.real + 0.5) * (MAP_SIZE[0] / width), 0, MAP_SIZE[0] - 1).astype(int)
    paint = read_paint(image, middles.ravel(), across.ravel())
    found, shift, paint_width, double, yellow = (
        values.reshape(points.shape) for values in (paint.found, paint.shift, paint.width, paint.double, paint.yellow)
    )
    belief = found * 1.0 if maps.paint is None else maps.paint[map_rows, map_columns]
    painted = found & (belief > PAINT_LEVEL) & (heat > 0) & ~is_edge[:, None]
    measured = painted.copy()
    if is_edge.any():
        stepped, step = read_step(image, middles[is_edge].ravel(), across[is_edge].ravel())
        measured[is_edge], shift[is_edge] = stepped.reshape(-1, SAMPLES), step.reshape(-1, SAMPLES)
    ridge_noise = RIDGE_NOISE * (RIDGE_DISTRUST if np.count_nonzero(painted) > SAMPLES / 4 else 1) * width / MAP_SIZE[0]
    noise = np.where(measured & (heat > 0), PAINT_NOISE, ridge_noise / np.maximum(heat, 1e-3)) / resolution
    unevenness = (UNEVENNESS[0] + UNEVENNESS[1] * np.abs(points - camera.foot)) * np.where(painted, 1, ROUGHNESS)
    return Sightings(
        camera=camera,
        is_edge=is_edge,
        points=points + measured * shift * 1j * along,
        sigma=np.hypot(noise, unevenness),
        heat=heat,
        painted=painted,
        sharp=painted & (np.abs(across) > SHARP_PIXELS),
        width=paint_width,
        double=double,
        yellow=yellow,
        dashed=1.0 - painted if maps.dashed is None else maps.dashed[map_rows, map_columns],
        paint_belief=belief,
    )


def _resample(ridge: Ridge, camera: Camera, look_ahead: float) -> tuple[Array, Array] | None:
    ground = camera.ground(ridge.rays)
    distance = np.abs(ground - camera.foot)
    near = (distance < look_ahead) & (np.abs(ground.imag) < MAX_SIDEWAYS)
    ground, distance, heat = ground[near], distance[near], ridge.heat[near]
    if len(ground) < 3:
        return None
    if ground[0].real > ground[-1].real:
        ground, distance, heat = ground[::-1], distance[::-1], heat[::-1]
    progress = np.zeros(len(ground))
    np.cumsum(np.abs(ground[1:] - ground[:-1]) * 2 / (distance[1:] + distance[:-1] + 1e-9), out=progress[1:])
    if progress[-1] < MIN_SPAN:
        return None
    wanted = _SHARES * progress[-1]
    return np.interp(wanted, progress, ground), np.interp(wanted, progress, heat)
