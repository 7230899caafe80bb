"""Notices from afar where a line turns off, as at an exit, or turns in to close the lane beside ours.

Bit by bit, the road's shape would give way to such a line, and take it for a dip and a bend together. But a bend or a
dip moves every line, and smoothly. So each picture is tested for a kink in one line that no likely change of shape,
pitch or sag explains: a generalised likelihood ratio test on the filter's innovation.

That test trusts the other lines, which may be the ones that are wrong. So once a fork is near enough to show in its own
line alone, that line has the last word. A lane is closed in a smooth curve, though, which shows no kink.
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
NARROWEST_LANE = 2.5  # m
ROUND_A_FORK = np.array([-3.0, 0.0, 3.0])  # m; its place is known no better
REFUTING_SIGMAS = 2.0
CLEARED_RUN = 30.0  # m after a fork was refuted, in which only the line alone can show another


def beyond_forks(
    seen: LineMeasurements, places: Array, owners: Array, tolerance: Array, tracks: list[Track], road: RoadFilter
) -> Array:
    """The points of a line that has turned off, and of all that lies outside it. Keeps each track's `fork`."""
    rows = [row for row in np.flatnonzero((owners >= 0) & ~seen.is_edge).tolist() if tracks[owners[row]].confirmed]
    misses = places - road.places[owners, None]
    for row in rows:
        _take_back(tracks[owners[row]], seen, misses, row, road.places[owners[row]], tolerance)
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
    turns = [(line, 0.0) for line in solid]
    turns += [(line, width) for line in solid if (width := _lane_inside(line, tracks, road.places.tolist()))]
    if turns and road.hilliness < HILL and (found := _find_fork(seen, measured, lines, turns, road)):
        (line, closes), fork = found
        row = max(np.flatnonzero(owners == line).tolist(), key=lambda row: np.count_nonzero(measured[row]))
        flares, sigmas = _own_flares(seen, misses, row, road.places[line], fork + ROUND_A_FORK)
        kinked = (flares > CLEAR_SIGMAS * sigmas).any() if tracks[line].cleared > 0 else not _is_smooth(flares, sigmas)
        if kinked or closes:
            tracks[line].fork, tracks[line].closes = fork, closes
            _keep_one_side(tracks, road.places.tolist())
            return _forked(seen, places, tracks, road)
    return forked


def _lane_inside(line: int, tracks: list[Track], places: list[float]) -> float:
    """The width of the lane between this line and a dashed one nearer to us; 0 if there is none."""
    widths = (
        abs(places[line] - place)
        for track, place in zip(tracks, places, strict=True)
        if track.confirmed and track.kind is LineKind.DASHED and 0 < place / (places[line] or 1.0) < 1
    )
    return min((width for width in widths if width > NARROWEST_LANE), default=0.0)


def _way(place: float, closes: float) -> float:
    """Whether a line turns to the left or to the right."""
    return float(np.sign(place)) * (-1 if closes else 1)


def _take_back(track: Track, seen: LineMeasurements, misses: Array, row: int, place: float, tolerance: Array) -> None:
    """Forget the fork of a line that is in its place beyond it, or that has no kink there."""
    if track.fork is None:
        return
    far = seen.real[row] & (seen.points.real[row] > track.fork + LENGTH)
    outwards = _way(place, track.closes) * misses[row, far]
    if len(outwards) > 1 and (outwards < tolerance[row, far] / 2).all():
        track.fork = None
    elif (
        track.fork > 0
        and not track.closes
        and _is_smooth(*_own_flares(seen, misses, row, place, track.fork + ROUND_A_FORK))
    ):
        track.fork, track.cleared = None, CLEARED_RUN


def _own_flares(seen: LineMeasurements, misses: Array, row: int, place: float, kinks: Array) -> tuple[Array, Array]:
    """By how much one line turns outwards at each of the `kinks`, beyond any bend of its own, and the sigma of that."""
    used = seen.real[row] & (seen.sigma[row] < MEASURED_SIGMA)
    ahead, weights = seen.points.real[row, used], 1 / _noise(seen.sigma[row, used], place)
    smooth = np.linalg.qr(np.vander(ahead, 3) * weights[:, None])[0]
    ramps = np.maximum(ahead[:, None] - kinks, 0) * weights[:, None]
    ramps -= smooth @ (smooth.T @ ramps)
    information = (ramps**2).sum(axis=0) + 1e-9
    return np.sign(place) * (misses[row, used] * weights) @ ramps / information, information**-0.5


def _is_smooth(flares: Array, sigmas: Array) -> bool:
    return bool((flares + REFUTING_SIGMAS * sigmas < FLARES[0]).all())


def _noise(sigma: Array, place: Array | float) -> Array:
    return np.asarray(sigma * (EVEN_PAINT[0] + EVEN_PAINT[1] * np.abs(place)))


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
            forked |= (np.sign(place) * places > abs(place) - (track.closes - BESIDE if track.closes else BESIDE)) & (
                seen.points.real > track.fork
            )
    return forked


def _find_fork(
    seen: LineMeasurements, measured: Array, lines: Array, turns: list[tuple[int, float]], road: RoadFilter
) -> tuple[tuple[int, float], float] | None:
    """Which of the `turns` is made, and how far ahead. `lines` has the line of each measured point."""
    points, kinks = seen.points[measured], road.look_ahead * KINKS
    ramps = np.maximum(points.real[:, None] - kinks, 0)
    shapes = np.hstack([ramps * (_way(road.places[line], closes) * (lines == line))[:, None] for line, closes in turns])
    noise = _noise(seen.sigma[measured], road.places[lines])
    flares, sigmas = road.fit_beside(seen.camera, points, noise, lines, shapes)
    likely = (flares > FLARES[0]) & (flares < FLARES[1]) & (np.count_nonzero(shapes, axis=0) >= LEAST_POINTS_BEYOND)
    evidence = np.where(likely, flares / sigmas, 0.0)
    line, kink = divmod(int(evidence.argmax()), len(kinks))
    return (turns[line], float(kinks[kink])) if evidence.max() > CLEAR_SIGMAS else None
