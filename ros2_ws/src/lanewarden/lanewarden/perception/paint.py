"""Reads the paint across a line in the full-size picture: its edges to a fraction of a pixel, and its colour."""

from dataclasses import dataclass

import cv2
import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.signals import Picture

SPACING = 0.02  # m between the samples of a profile
HALF_SAMPLES = 34
SEARCH_SAMPLES = 16  # either side of the middle, for the brightest paint
WIDEST_STRIPE = 0.46
WIDEST_DOUBLE = 0.8
NARROWEST_STRIPE = 0.05
MIN_CONTRAST = 7.0  # grey levels
MIN_RELATIVE_CONTRAST = 0.1
MIN_SALIENCE = 5.0  # against the texture beside the marking
TWIN_CONTRAST = 0.6  # of the second stripe of a double line, against the first
MAX_SHIFT = 0.2  # m from where the network put the line, or
MAX_SHIFT_PIXELS = 4.0
YELLOW_BLUE_SHARE = 0.45  # yellow paint adds less blue than this to the road, against its red and green
MIN_YELLOWNESS = 45.0  # grey levels; dry grass has less
RIVAL_CONTRAST, MIN_RIVAL_SHARE = 0.5, 0.06  # of a white stripe beside a yellow one, and of the profiles that show both
APART = 8  # samples
MIN_STEP = 6.0  # grey levels
STEP_DOUBT = 0.3  # m, how far off the network may put an edge
BRIGHTNESS = np.array([[-0.25, 0.6, 0.65]], np.float32)  # of blue, green and red: yellow stands out from concrete
YELLOWNESS = np.array([[-1.0, 0.5, 0.5]], np.float32)

_INDEX = np.arange(2 * HALF_SAMPLES + 1)
_SEARCH = slice(HALF_SAMPLES - SEARCH_SAMPLES, HALF_SAMPLES + SEARCH_SAMPLES + 1)
_OFFSETS = ((_INDEX - HALF_SAMPLES) * SPACING).astype(np.float32)
_RAMP = np.array([np.ones_like(_OFFSETS), _OFFSETS])
_STEP = np.array([[-1, -1, -1, -1, 0, 1, 1, 1, 1]], np.float32) / 4
_MEAN = np.full((1, 3), 1 / 3, np.float32)
_NEARNESS = np.exp(-0.5 * (_OFFSETS / STEP_DOUBT) ** 2)
_BEFORE_AND_AFTER, _INWARDS = np.array([[-1], [0]]), np.array([[1], [-1]])
_OPENING = np.ones((1, round(WIDEST_STRIPE / SPACING) | 1), np.uint8)


@dataclass(frozen=True, eq=False)
class Paint:
    """One value for each profile. Where `found` is false the others mean nothing."""

    found: Array
    shift: Array  # of the marking's middle, m
    width: Array  # both stripes of a double line included
    stripe: Array  # the width of one
    double: Array
    yellow: Array


def read_paint(image: Picture, middles: Array, across: Array, thorough: bool = False) -> Paint:
    """`middles` are pixels on a line, as column + i·row; `across` is the step in pixels for a metre across it.

    `thorough` looks for a double line even where the middle given lies on one stripe.
    """
    columns, colours = _profiles(image, middles, across)
    brightness = cv2.GaussianBlur(cv2.transform(colours, BRIGHTNESS), (3, 1), 0)
    road = cv2.morphologyEx(brightness, cv2.MORPH_OPEN, _OPENING, borderType=cv2.BORDER_REPLICATE)
    relief = brightness - road
    each = np.arange(len(middles))
    peak = relief[:, _SEARCH].argmax(axis=1) + _SEARCH.start
    overruled, peak = _prefer_yellow(colours, relief, peak)
    contrast = relief[each, peak]
    low, high = _stripe(relief, peak)
    stripe = high - low

    double = np.zeros(len(middles), bool)
    aside = np.flatnonzero((thorough | (low > HALF_SAMPLES - 1) | (high < HALF_SAMPLES + 1)) & ~overruled)
    if len(aside):
        double[aside], low[aside], high[aside] = _with_twin(relief[aside], low[aside], high[aside], contrast[aside])
    shift = ((low + high) / 2 - HALF_SAMPLES) * SPACING

    before, after = np.maximum(low.astype(int) - 2, 0), np.minimum(high.astype(int) + 3, _INDEX[-1])
    paint, beside = colours[each, peak] + 1, (colours[each, before] + colours[each, after]) / 2 + 1
    gain = paint / beside  # a ratio, so that the colour of the light drops out
    warm = (gain[:, 1] + gain[:, 2]) / 2
    outermost = columns[each, before], columns[each, after]
    found = (
        (contrast > np.maximum(MIN_CONTRAST, MIN_RELATIVE_CONTRAST * road[each, peak]))
        & (
            contrast
            > MIN_SALIENCE * (relief.sum(axis=1) - contrast * stripe * (1 + double + 2 * overruled)) / len(_INDEX)
        )
        & (stripe * SPACING > NARROWEST_STRIPE)
        & (stripe * SPACING < WIDEST_STRIPE)
        & (overruled | (np.abs(shift) < np.maximum(MAX_SHIFT * (1 + double), MAX_SHIFT_PIXELS / np.abs(across))))
        & (np.minimum(*outermost) >= 0)
        & (np.maximum(*outermost) <= image.shape[1] - 1)
    )
    yellow = gain[:, 0] - 1 < YELLOW_BLUE_SHARE * (warm - 1)
    return Paint(found, shift, (high - low) * SPACING, stripe * SPACING, double, yellow)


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
    columns, rows = (
        np.array([[middles.real, across.real], [middles.imag, across.imag]], np.float32).swapaxes(1, 2) @ _RAMP
    )
    colours = cv2.remap(image, columns, rows, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return columns, colours.astype(np.float32)


def _prefer_yellow(colours: Array, relief: Array, peak: Array) -> tuple[Array, Array]:
    """In road works a yellow line overrules the white one beside it. Where that is so, and the peaks to go by."""
    yellowness = cv2.transform(colours, YELLOWNESS)
    none = np.zeros(len(peak), bool)
    if yellowness.max() < MIN_YELLOWNESS:
        return none, peak
    yellowness = cv2.morphologyEx(yellowness, cv2.MORPH_TOPHAT, _OPENING, borderType=cv2.BORDER_REPLICATE)
    each, yellowest = np.arange(len(peak)), yellowness[:, 2:-2].argmax(axis=1) + 2
    level, bright = yellowness[each, yellowest], relief[each, yellowest]
    white = (relief * (yellowness < level[:, None] / 4) * (np.abs(_INDEX - yellowest[:, None]) > APART)).max(axis=1)
    both = (level > MIN_YELLOWNESS) & (np.minimum(white, bright) > RIVAL_CONTRAST * np.maximum(white, bright))
    return (both, np.where(both, yellowest, peak)) if both.mean() > MIN_RIVAL_SHARE else (none, peak)


def _with_twin(relief: Array, low: Array, high: Array, contrast: Array) -> tuple[Array, Array, Array]:
    """Whether a like stripe lies beside the first, and the outer edges of the whole marking."""
    beyond = (relief * ((low[:, None] - 1 > _INDEX) | (high[:, None] + 1 < _INDEX)))[:, 1:-1]
    twin_low, twin_high = _stripe(relief, beyond.argmax(axis=1) + 1)
    both_low, both_high = np.minimum(low, twin_low), np.maximum(high, twin_high)
    double = (
        (beyond.max(axis=1) > TWIN_CONTRAST * contrast)
        & (np.abs(twin_high - twin_low - (high - low)) < (high - low) / 2)
        & ((both_high - both_low) * SPACING < WIDEST_DOUBLE)
        & (both_high - both_low > 2.2 * (high - low))
    )
    return double, np.where(double, both_low, low), np.where(double, both_high, high)


def _stripe(relief: Array, peak: Array) -> tuple[Array, Array]:
    """Where each profile falls to half its peak, on either side of it."""
    starts, flat = np.arange(0, relief.size, len(_INDEX)), relief.ravel()
    half = flat[starts + peak] / 2
    dark = relief <= half[:, None]
    dark[:, 0] = dark[:, -1] = True
    darks = np.flatnonzero(dark)
    following = darks.searchsorted(starts + peak)
    outside = darks[following + _BEFORE_AND_AFTER]
    below, above = flat[outside], flat[outside + _INWARDS]
    share = np.minimum(np.maximum((half - below) / np.maximum(above - below, 1e-3), 0), 1)
    low, high = outside - starts + _INWARDS * share
    return low, high
