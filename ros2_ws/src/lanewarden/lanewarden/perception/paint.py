"""Reads the paint across a line in the full-size picture: its edges to a fraction of a pixel, and its colour."""

from dataclasses import dataclass

import cv2
import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.signals import Picture

SPACING = 0.02  # m between the samples of a profile
HALF_SAMPLES = 34
SEARCH_SAMPLES = 14  # either side of the middle, for the brightest paint
WIDEST_STRIPE = 0.46
NARROWEST_STRIPE = 0.05
MIN_CONTRAST = 7.0  # grey levels
MIN_RELATIVE_CONTRAST = 0.1
MAX_SHIFT = 0.2  # m from where the network put the line, or
MAX_SHIFT_PIXELS = 4.0
YELLOW_BLUE_SHARE = 0.45  # yellow paint adds less blue than this to the road, against its red and green
MIN_STEP = 6.0  # grey levels
STEP_DOUBT = 0.3  # m, how far off the network may put an edge
BRIGHTNESS = np.array([[-0.25, 0.6, 0.65]], np.float32)  # of blue, green and red: yellow stands out from concrete

_INDEX = np.arange(2 * HALF_SAMPLES + 1)
_OFFSETS = ((_INDEX - HALF_SAMPLES) * SPACING).astype(np.float32)
_STEP = np.array([[-1, -1, -1, -1, 0, 1, 1, 1, 1]], np.float32) / 4
_MEAN = np.full((1, 3), 1 / 3, np.float32)
_NEARNESS = np.exp(-0.5 * (_OFFSETS / STEP_DOUBT) ** 2)
_OPENING = np.ones((1, round(WIDEST_STRIPE / SPACING) | 1), np.uint8)


@dataclass(frozen=True, eq=False)
class Paint:
    """One value for each profile. Where `found` is false the others mean nothing."""

    found: Array
    shift: Array  # of the marking's middle, m
    width: Array  # both stripes of a double line included
    double: Array
    yellow: Array


def read_paint(image: Picture, middles: Array, across: Array) -> Paint:
    """`middles` are pixels on a line, as column + i·row; `across` is the step in pixels for a metre across it."""
    columns, colours = _profiles(image, middles, across)
    brightness = cv2.GaussianBlur(cv2.transform(colours, BRIGHTNESS), (3, 1), 0)
    road = cv2.morphologyEx(brightness, cv2.MORPH_OPEN, _OPENING, borderType=cv2.BORDER_REPLICATE)
    relief = brightness - road
    each = np.arange(len(middles))
    first = HALF_SAMPLES - SEARCH_SAMPLES
    peak = relief[:, first:-first].argmax(axis=1) + first
    contrast = relief[each, peak]
    low, high = _stripe(relief, peak)
    stripe = high - low

    # The network marks the middle of a double line, so a second stripe lies opposite the first.
    opposite = np.where((low + high > 2 * HALF_SAMPLES)[:, None], low[:, None] > _INDEX, high[:, None] < _INDEX)
    beyond = np.where(opposite, relief, 0)
    other = beyond[:, first:-first].argmax(axis=1) + first
    other_low, other_high = _stripe(relief, other)
    both_low, both_high = np.minimum(low, other_low), np.maximum(high, other_high)
    double = (
        (beyond[each, other] > 0.6 * contrast)
        & (np.abs(other_high - other_low - stripe) < 0.5 * stripe)
        & (np.abs(both_low + both_high - 2 * HALF_SAMPLES) < np.abs(low + high - 2 * HALF_SAMPLES))
    )
    low, high = np.where(double, both_low, low), np.where(double, both_high, high)
    shift = ((low + high) / 2 - HALF_SAMPLES) * SPACING

    before, after = np.maximum(low.astype(int) - 2, 0), np.minimum(high.astype(int) + 3, _INDEX[-1])
    paint, beside = colours[each, peak] + 1, (colours[each, before] + colours[each, after]) / 2 + 1
    gain = paint / beside  # a ratio, so that the colour of the light drops out
    warm = (gain[:, 1] + gain[:, 2]) / 2
    outermost = columns[each, before], columns[each, after]
    found = (
        (contrast > np.maximum(MIN_CONTRAST, MIN_RELATIVE_CONTRAST * road[each, peak]))
        & (stripe * SPACING > NARROWEST_STRIPE)
        & (stripe * SPACING < WIDEST_STRIPE)
        & (np.abs(shift) < np.maximum(MAX_SHIFT, MAX_SHIFT_PIXELS / np.abs(across)))
        & (np.minimum(*outermost) >= 0)
        & (np.maximum(*outermost) <= image.shape[1] - 1)
    )
    return Paint(found, shift, (high - low) * SPACING, double, gain[:, 0] - 1 < YELLOW_BLUE_SHARE * (warm - 1))


def read_step(image: Picture, middles: Array, across: Array) -> tuple[Array, Array]:
    """Where the colour changes most across a road's edge: whether it does so clearly, and the shift in metres."""
    columns, colours = _profiles(image, middles, across)
    change = cv2.transform(np.abs(cv2.filter2D(colours, -1, _STEP, borderType=cv2.BORDER_REPLICATE)), _MEAN)
    best = (change * _NEARNESS)[:, 1:-1].argmax(axis=1) + 1
    each = np.arange(len(middles))
    column = columns[each, best]
    return (change[each, best] > MIN_STEP) & (column > 1) & (column < image.shape[1] - 2), _OFFSETS[best]


def _profiles(image: Picture, middles: Array, across: Array) -> tuple[Array, Array]:
    """The column and the colour of each sample."""
    columns = middles.real.astype(np.float32)[:, None] + across.real.astype(np.float32)[:, None] * _OFFSETS
    rows = middles.imag.astype(np.float32)[:, None] + across.imag.astype(np.float32)[:, None] * _OFFSETS
    colours = cv2.remap(image, columns, rows, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return columns, colours.astype(np.float32)


def _stripe(relief: Array, peak: Array) -> tuple[Array, Array]:
    """Where each profile falls to half its peak, on either side of it."""
    each = np.arange(len(peak))
    half = relief[each, peak] / 2
    dark = relief <= half[:, None]
    dark[:, 0] = dark[:, -1] = True
    before = _INDEX[-1] - (dark & (peak[:, None] > _INDEX))[:, ::-1].argmax(axis=1)
    after = (dark & (peak[:, None] < _INDEX)).argmax(axis=1)

    def crossing(outside: Array, inwards: int) -> Array:
        below, above = relief[each, outside], relief[each, outside + inwards]
        share = (half - below) / np.maximum(above - below, 1e-3)
        return np.asarray(outside + inwards * np.minimum(np.maximum(share, 0), 1))

    return crossing(before, 1), crossing(after, -1)
