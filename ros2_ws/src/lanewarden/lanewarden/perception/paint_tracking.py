"""Between runs of the network: measures the paint where the tracker expects its lines, and corrects by that alone."""

import numpy as np

from lanewarden.perception.camera import Camera
from lanewarden.perception.measurements import PAINT_NOISE, PROBE, UNEVENNESS
from lanewarden.perception.paint import read_paint
from lanewarden.perception.tracker import Tracker
from lanewarden.signals import Picture

SAMPLES = 24  # along each line
MAX_LINES = 3  # the nearest
MIN_POINTS = 8
MIN_SHARE = 0.5  # of the paint that the network's last picture showed on these lines
_SHARES = np.linspace(0, 1, SAMPLES)
_PROBES = np.array([0, PROBE * 1j])[:, None]


def track_paint(image: Picture, camera: Camera, tracker: Tracker, lines: list[int]) -> bool:
    """Correct the road by the paint on these lines. False, with nothing changed, if too little of it is in place."""
    road = tracker.road
    lines = sorted(lines, key=lambda line: abs(road.places[line]))[:MAX_LINES]
    tracks = [tracker.tracks[line] for line in lines]
    nearest, furthest = np.maximum(np.array([track.span for track in tracks]).T[..., None] - camera.mount.x, 0.1)
    ahead = (nearest * (furthest / nearest) ** _SHARES).ravel()
    owners = np.repeat(lines, SAMPLES)
    points = road.points_on(road.places[owners], ahead + camera.mount.x)
    middles, beside = camera.pixels(points + _PROBES)
    across = (beside - middles) / PROBE
    if not np.isfinite(across).all():
        return False
    paint = read_paint(image, middles, across)
    found = paint.found & (paint.double == np.repeat([track.double for track in tracks], SAMPLES))
    if np.count_nonzero(found) < max(MIN_POINTS, MIN_SHARE * SAMPLES * sum(track.painted_share for track in tracks)):
        return False
    slant = np.hypot(1, (points.imag - camera.mount.y) / camera.mount.z)  # an outer line lies flat in the picture
    sigma = np.hypot(PAINT_NOISE * slant / np.abs(across), UNEVENNESS[0] + UNEVENNESS[1] * ahead)
    # The paint alone cannot tell a dip from an exit.
    road.correct(camera, (points + 1j * paint.shift)[found], sigma[found], owners[found], with_sag=False)
    return True
