"""Notices from afar where a line of our lane turns off, as at an exit.

Bit by bit, the road's shape would give way to such a line, and take it for a dip and a bend together. But while the
fork is far off, that one line has moved and the lane's other line has not. A bend moves both, and so does a dip.
"""

import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.measurements import LineMeasurements
from lanewarden.perception.road_filter import RoadFilter
from lanewarden.perception.track import Track
from lanewarden.signals import LineKind

BEGUN, CLEAR = 0.045, 0.12  # m off its place
WITNESS_SHARE = 0.6  # of that, by which the other line may be off
MEASURED_SIGMA, LEAST_POINTS = 0.25, 8
LENGTH = 12.0  # m beyond a fork; a line that is in its place there does not turn off after all
HILL = 1 / 3500  # 1/m; over a sharper one, a line alone may seem to turn off
BESIDE = 0.45  # m


def beyond_forks(
    seen: LineMeasurements, places: Array, owners: Array, tolerance: Array, tracks: list[Track], road: RoadFilter
) -> Array:
    """The points of a line that has turned off, and of all that lies outside it. Keeps each track's `fork`."""
    rows = [row for row in np.flatnonzero((owners >= 0) & ~seen.is_edge).tolist() if tracks[owners[row]].confirmed]
    for side in (1, -1) if rows else ():
        aside = {row: side * float(road.places[owners[row]]) for row in rows}
        row = min((row for row in rows if aside[row] > 0), key=aside.__getitem__, default=None)
        witness = max((row for row in rows if aside[row] < 0), key=aside.__getitem__, default=None)
        if row is None:
            continue
        track, misses = tracks[owners[row]], side * (places - road.places[owners, None])
        if track.fork is not None:
            far = seen.real[row] & (seen.points.real[row] > track.fork + LENGTH)
            if np.count_nonzero(far) > 1 and (misses[row, far] < tolerance[row, far] / 2).all():
                track.fork = None
        elif witness is not None and track.kind is not LineKind.DASHED and road.hilliness < HILL:
            track.fork = _fork(seen, misses, row, witness)
    forked = np.zeros(places.shape, bool)
    for track, place in zip(tracks, road.places.tolist(), strict=True):
        if track.fork is not None:
            forked |= (np.sign(place) * places > abs(place) - BESIDE) & (seen.points.real > track.fork)
    return forked


def _fork(seen: LineMeasurements, misses: Array, row: int, witness: int) -> float | None:
    """How far ahead a line turns off, if it does. `misses` is how far outside its place each point lies."""
    measured = seen.real & (seen.sigma < MEASURED_SIGMA)
    x, out = seen.points.real[row, measured[row]], misses[row, measured[row]]
    kept = np.flatnonzero(out < BEGUN)
    if len(kept) < LEAST_POINTS or np.count_nonzero(out[kept[-1] :] > CLEAR) < 2:
        return None
    abreast = np.interp(seen.points.real[witness], x, out)
    telling = measured[witness] & (abreast > CLEAR)
    if not telling.any() or np.abs(misses[witness, telling]).mean() > WITNESS_SHARE * abreast[telling].mean():
        return None
    return float(x[kept[-1]])
