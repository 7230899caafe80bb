"""Lays the traced lines on the ground and sharpens them against the paint."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.camera import Camera
from lanewarden.perception.lens import Lens
from lanewarden.perception.paint import read_paint, read_step
from lanewarden.perception.segmenter import MAP_SIZE, LaneMaps
from lanewarden.perception.tracing import Trace, trace_ridges
from lanewarden.signals import Picture

MAX_LINES, MAX_EDGES = 5, 2
TRACING_STEP = 3
SAMPLES = 28  # along each line, closer together near the car
MIN_SPAN = 0.25  # the least length of a line, as a share of its distance
MAX_SIDEWAYS = 12.0  # m
PROBE = 0.05  # m, the step that measures the picture's scale
PAINT_NOISE = 0.5  # pixels of the picture
RIDGE_NOISE = 1.0  # pixels of the map
# Where there is paint to go by, a road edge and the bare ridge count this much less: their errors do not average out.
DISTRUST = (5.0, 15.0)
ROUGHNESS = 3.0  # of anything but paint, against paint
UNEVENNESS = (0.012, 0.0027)  # how far real paint strays from the road model: m, and m for each metre ahead
PAINT_LEVEL = 0.25
SURE_PAINT = 0.7  # dark tape has no bright stripe to measure, so the network's word must do
SHARP_PIXELS = 30.0  # a metre; with fewer, a marking's width and colour blur

_BLEND = np.array([np.linspace(1, 0, SAMPLES), np.linspace(0, 1, SAMPLES)])
_BEHIND = np.clip(np.arange(SAMPLES) - 2, 0, SAMPLES - 5)
_AHEAD = _BEHIND + 4
_PROBES = PROBE * np.array([0, 1j, 1])[:, None, None]


@dataclass(frozen=True, eq=False)
class Ridge:
    """A trace as rays of the lens, which do not depend on the mount."""

    rays: Array
    heat: Array
    is_edge: bool


@dataclass(frozen=True, eq=False)
class LineMeasurements:
    """A row for each line or road edge in one picture, a column for each point along it."""

    camera: Camera
    is_edge: Array  # one for each row
    points: Array
    sigma: Array  # across the line, m
    heat: Array
    real: Array  # paint shows here
    sharp: Array  # it was measured, and is near enough for `width`, `double` and `yellow` to hold
    width: Array
    double: Array
    yellow: Array
    dashed: Array  # the network's belief

    def __len__(self) -> int:
        return len(self.is_edge)

    @property
    def line_heat(self) -> float:
        return float(self.heat[~self.is_edge].sum())


def find_ridges(maps: LaneMaps, lens: Lens) -> list[Ridge]:
    lines = trace_ridges(maps.line, MAX_LINES, step=TRACING_STEP)
    traces = lines + ([] if maps.edge is None else trace_ridges(maps.edge, MAX_EDGES, step=TRACING_STEP))
    if not traces:
        return []
    whole = Trace(np.concatenate([trace.points for trace in traces]), np.empty(0))
    rays = _split(lens.rays(whole.pixels((lens.intrinsics.width, lens.intrinsics.height)) @ (1, 1j)), traces)
    return [Ridge(rays[index], trace.heat, index >= len(lines)) for index, trace in enumerate(traces)]


def sight(
    image: Picture, maps: LaneMaps, ridges: list[Ridge], camera: Camera, look_ahead: float
) -> LineMeasurements | None:
    """What the picture shows within `look_ahead` of the camera; None if that is nothing."""
    rows = _lay_on_ground(ridges, camera, look_ahead) if ridges else []
    if not rows:
        return None
    is_edge, points, heat = (np.array(column) for column in zip(*rows, strict=True))
    along = points[:, _AHEAD] - points[:, _BEHIND]
    along /= np.abs(along) + 1e-9
    probes = camera.pixels(points + along * _PROBES)
    if not np.isfinite(probes).all():  # at the very rim of the lens model
        heat = np.where(np.isfinite(probes).all(axis=0), heat, 0)
        probes = np.where(heat > 0, probes, _PROBES)
    middles, across, ahead = probes[0], (probes[1] - probes[0]) / PROBE, probes[2] - probes[0]
    resolution = np.abs((across * ahead.conj()).imag) / (np.abs(ahead) + 1e-9) + 1e-3  # pixels a metre, square to it

    height, width = image.shape[:2]
    map_rows = ((middles.imag + 0.5) * (MAP_SIZE[1] / height)).astype(int)
    cells = map_rows * MAP_SIZE[0] + ((middles.real + 0.5) * (MAP_SIZE[0] / width)).astype(int)
    belief = None if maps.paint is None else maps.paint.take(cells, mode="clip")
    hopeful = (heat > 0) & ~is_edge[:, None] & (True if belief is None else belief > PAINT_LEVEL)
    painted, double, yellow = np.zeros((3, *points.shape), bool)
    shift, paint_width = np.zeros((2, *points.shape))
    if hopeful.any():
        paint = read_paint(image, middles[hopeful], across[hopeful])
        painted[hopeful], shift[hopeful], paint_width[hopeful] = paint.found, paint.shift, paint.width
        double[hopeful], yellow[hopeful] = paint.double, paint.yellow
    measured, on_edge = painted.copy(), (heat > 0) & is_edge[:, None]
    if on_edge.any():
        measured[on_edge], shift[on_edge] = read_step(image, middles[on_edge], across[on_edge])

    noise = np.where(measured, PAINT_NOISE, RIDGE_NOISE * width / MAP_SIZE[0] / np.maximum(heat, 1e-3)) / resolution
    unevenness = (UNEVENNESS[0] + UNEVENNESS[1] * np.abs(points - camera.foot)) * np.where(painted, 1, ROUGHNESS)
    distrust = np.where(measured, *DISTRUST) if np.count_nonzero(painted) > SAMPLES / 4 else 1
    return LineMeasurements(
        camera=camera,
        is_edge=is_edge,
        points=points + measured * shift * 1j * along,
        sigma=np.hypot(noise, unevenness) * np.where(painted, 1, distrust),
        heat=heat,
        real=painted if belief is None else painted | (belief * heat > SURE_PAINT),
        sharp=painted & (np.abs(across) > SHARP_PIXELS),
        width=paint_width,
        double=double,
        yellow=yellow,
        dashed=1.0 - painted if maps.dashed is None else maps.dashed.take(cells, mode="clip"),
    )


def _split(values: Array, owners: Sequence[Trace | Ridge]) -> list[Array]:
    ends = list(accumulate(len(owner.heat) for owner in owners))
    return [values[start:end] for start, end in pairwise([0, *ends])]


def _lay_on_ground(ridges: list[Ridge], camera: Camera, look_ahead: float) -> list[tuple[bool, Array, Array]]:
    """For each ridge that is long enough: whether it is an edge, and `SAMPLES` ground points with their heat."""
    ground = camera.ground(np.concatenate([ridge.rays for ridge in ridges]))
    distance = np.abs(ground - camera.foot)
    near = (distance < look_ahead) & (np.abs(ground.imag) < MAX_SIDEWAYS)
    ground, distance = ground[near], distance[near]
    heat = np.concatenate([ridge.heat for ridge in ridges])[near]
    progress = np.zeros(len(ground))
    np.cumsum(np.abs(ground[1:] - ground[:-1]) * 2 / (distance[1:] + distance[:-1] + 1e-9), out=progress[1:])
    counts = [np.count_nonzero(part) for part in _split(near, ridges)]
    kept = [
        (ridge.is_edge, progress[end - count], progress[end - 1])
        for ridge, count, end in zip(ridges, counts, accumulate(counts), strict=True)
        if count >= 3 and progress[end - 1] - progress[end - count] >= MIN_SPAN
    ]
    if not kept:
        return []
    wanted = np.array([ends for _, *ends in kept]) @ _BLEND
    points, heats = np.interp(wanted, progress, ground), np.interp(wanted, progress, heat)
    return [(is_edge, points[row], heats[row]) for row, (is_edge, _, _) in enumerate(kept)]
