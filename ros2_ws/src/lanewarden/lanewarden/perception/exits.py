"""Notices from afar where a line turns off, as at an exit.

Bit by bit, the road's shape would give way to such a line, and take it for a dip and a bend together. But a bend or a
dip moves every line, and smoothly. So each picture is tested for a kink in one line that no likely change of shape,
pitch or sag explains: a generalised likelihood ratio test on the filter's innovation.
"""

import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.measurements import LineMeasurements
from lanewarden.perception.road_filter import RoadFilter
from lanewarden.perception.track import Track
from lanewarden.signals import LineKind

KINKS = np.linspace(0.2, 0.88, 12)  # of the look-ahead; where a fork is looked for
CLEAR_SIGMAS = 3.5
FLARES = (0.018, 0.08)  # rad; a steeper kink is a trace that has strayed
EVEN_PAINT = (0.25, 0.04)  # of a point's sigma that is noise from point to point, and more for each metre aside
MEASURED_SIGMA, WIDEST, FURTHEST_OFF = 0.3, 6.5, 0.6  # m; of a point's sigma, its place, and its miss
LEAST_POINTS, LEAST_POINTS_BEYOND = 8, 3
LENGTH = 12.0  # m beyond a fork; a line that is in its place there does not turn off after all
HILL = 1 / 3500  # 1/m; over a sharper one, a line alone may seem to turn off
BESIDE = 0.45  # m


def beyond_forks(
    seen: LineMeasurements, places: Array, owners: Array, tolerance: Array, tracks: list[Track], road: RoadFilter
) -> Array:
    """The points of a line that has turned off, and of all that lies outside it. Keeps each track's `fork`."""
    rows = [row for row in np.flatnonzero((owners >= 0) & ~seen.is_edge).tolist() if tracks[owners[row]].confirmed]
    misses = places - road.places[owners, None]
    for row in rows:
        if (fork := tracks[owners[row]].fork) is not None:
            far = seen.real[row] & (seen.points.real[row] > fork + LENGTH)
            outwards = np.sign(road.places[owners[row]]) * misses[row, far]
            if len(outwards) > 1 and (outwards < tolerance[row, far] / 2).all():
                tracks[owners[row]].fork = None
    forked = _forked(seen, places, tracks, road)
    measured = np.zeros_like(forked)
    near = (np.abs(places) < WIDEST) & (np.abs(misses) < FURTHEST_OFF)
    measured[rows] = (seen.real & (seen.sigma < MEASURED_SIGMA) & near & ~forked)[rows]
    lines = np.broadcast_to(owners[:, None], places.shape)[measured]
    counts = np.bincount(lines, minlength=len(tracks))
    solid = [
        line
        for line, track in enumerate(tracks)
        if track.fork is None and track.kind is not LineKind.DASHED and LEAST_POINTS <= counts[line] < len(lines)
    ]
    if solid and road.hilliness < HILL and (found := _find_fork(seen, measured, lines, solid, road)):
        tracks[found[0]].fork = found[1]
        _keep_one_side(tracks, road.places.tolist())
        return _forked(seen, places, tracks, road)
    return forked


def _keep_one_side(tracks: list[Track], places: list[float]) -> None:
    """While the road's shape leans after one line, those on its other side seem to turn off. The nearer is believed."""
    forked = [(place, track) for place, track in zip(places, tracks, strict=True) if track.fork is not None]
    nearest = min((place for place, _ in forked), key=abs)
    for place, track in forked:
        if place * nearest < 0 and not track.turned_off:
            track.fork = None


def _forked(seen: LineMeasurements, places: Array, tracks: list[Track], road: RoadFilter) -> Array:
    forked = np.zeros(places.shape, bool)
    for track, place in zip(tracks, road.places.tolist(), strict=True):
        if track.fork is not None:
            forked |= (np.sign(place) * places > abs(place) - BESIDE) & (seen.points.real > track.fork)
    return forked


def _find_fork(
    seen: LineMeasurements, measured: Array, lines: Array, solid: list[int], road: RoadFilter
) -> tuple[int, float] | None:
    """Which of the `solid` lines turns outwards, and how far ahead. `lines` has the line of each measured point."""
    points, kinks = seen.points[measured], road.look_ahead * KINKS
    ramps = np.maximum(points.real[:, None] - kinks, 0)
    shapes = np.hstack([ramps * (np.sign(road.places[line]) * (lines == line))[:, None] for line in solid])
    noise = seen.sigma[measured] * (EVEN_PAINT[0] + EVEN_PAINT[1] * np.abs(road.places[lines]))
    flares, sigmas = road.fit_beside(seen.camera, points, noise, lines, shapes)
    likely = (flares > FLARES[0]) & (flares < FLARES[1]) & (np.count_nonzero(shapes, axis=0) >= LEAST_POINTS_BEYOND)
    evidence = np.where(likely, flares / sigmas, 0.0)
    line, kink = divmod(int(evidence.argmax()), len(kinks))
    return (solid[line], float(kinks[kink])) if evidence.max() > CLEAR_SIGMAS else None
