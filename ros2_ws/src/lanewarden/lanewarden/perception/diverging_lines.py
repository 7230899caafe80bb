"""Finds the lines in a picture that part from the road's course, as at an exit or where a lane ends."""

import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.measurements import LineMeasurements

MAX_FLARE = (0.006, 0.003)  # rad off the road's course, and the rad of unforeseen pitch that add to it
WITNESS_SHARE = 0.6
WITNESS_DOUBT, NARROWEST_WITNESS = 0.01, 2.0  # rad and m
ALIKE = 0.35


class Courses:
    """The straight line that each row of a picture makes against the road's shape."""

    def __init__(self, seen: LineMeasurements, places: Array) -> None:
        weight = seen.sigma**-2
        weight_of_row = weight.sum(axis=1)
        middle = (weight * seen.points.real).sum(axis=1) / weight_of_row
        x = seen.points.real - middle[:, None]
        spread = (weight * x * x).sum(axis=1) + 1e-9
        self.slope, self.doubt = (weight * x * places).sum(axis=1) / spread, spread**-0.5
        self.at_camera = (weight * places).sum(axis=1) / weight_of_row - self.slope * (middle - seen.camera.mount.x)


def straying_rows(seen: LineMeasurements, places: Array, courses: Courses, known: Array, slack: float) -> Array:
    """The rows of `known` lines that stray from the road's course while another keeps to it."""
    flare = np.abs(courses.slope)
    limit = slack * (MAX_FLARE[0] + MAX_FLARE[1] * np.abs(places[:, 0]) / seen.camera.mount.z)
    witness = known & ~seen.is_edge & (flare < WITNESS_SHARE * limit) & (courses.doubt < limit)
    between = (places[:, 0] > places[witness, 0].min(initial=np.inf)) & (
        places[:, 0] < places[witness, 0].max(initial=-np.inf)
    )
    return np.asarray(known & (flare > limit + 2 * courses.doubt) & witness.any() & ~between)


def leaving_a_divider(seen: LineMeasurements, places: Array, courses: Courses, dashed: Array, slack: float) -> Array:
    """The rows of solid lines that run away from a dashed one.

    A solid line has far more paint than a divider, and may already have bent the road's course after it.
    """
    divider = int(np.argmin(np.where(dashed, courses.doubt, np.inf)))
    apart = places[:, 0] - places[divider, 0]
    allowed = slack * (MAX_FLARE[0] + MAX_FLARE[1] * np.abs(apart) / seen.camera.mount.z)
    allowed += 2 * np.hypot(courses.doubt, courses.doubt[divider])
    return np.asarray((np.sign(apart) * (courses.slope - courses.slope[divider]) > allowed) & ~dashed & ~seen.is_edge)


def lanes_widen_alike(seen: LineMeasurements, places: Array, courses: Courses, known: Array) -> bool:
    """Far ahead, one line that leaves looks much like a dip in the road. But a dip widens every lane, and alike."""
    rows = np.flatnonzero(known & ~seen.is_edge & (courses.doubt < WITNESS_DOUBT))
    rows = rows[np.argsort(places[rows, 0])]
    widths = np.diff(places[rows, 0])
    widening = np.diff(courses.slope[rows])[widths > NARROWEST_WITNESS] / widths[widths > NARROWEST_WITNESS]
    return len(widening) < 2 or bool(widening.min() * widening.max() > ALIKE * np.abs(widening).max() ** 2)
