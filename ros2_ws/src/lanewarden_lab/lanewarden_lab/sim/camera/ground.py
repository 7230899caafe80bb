"""Paints the ground, given each pixel's place on the road."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import cv2
import numpy as np

from lanewarden.signals import Picture
from lanewarden_lab.sim.camera.lens import COLUMN_STEP, Floats, widen
from lanewarden_lab.sim.roads.layout import Paint, Stripe
from lanewarden_lab.sim.roads.road import EXIT_TAPER, Road

# Blue, green and red.
_PAVEMENT = {"asphalt": (92, 90, 88), "patched": (112, 110, 108), "concrete": (158, 166, 170)}
_VERGE = (58, 112, 84)
_WHITE, _YELLOW = (232, 234, 234), (60, 196, 236)

_TEXTURE_SIZE = (1024, 512)  # texels along and across the road; it repeats
_SIGHT = 500.0  # m at full size
_TEXEL = (0.08, 0.04)  # m at full size

# Of the pixels between two traced columns: the weight of each of those in them, and their columns in the first gap.
_BETWEEN = np.array([[1, -1], [0, 1]], np.float32) @ np.array(
    [np.ones(COLUMN_STEP), (np.arange(COLUMN_STEP) + 0.5) / COLUMN_STEP], np.float32
)
_FIRST_COLUMNS = np.arange(-COLUMN_STEP // 2, COLUMN_STEP // 2)[:, None]


@dataclass(frozen=True, eq=False)
class Traced:
    """Where each traced ray meets the road. The spans are how much of it a pixel covers, for smooth edges."""

    s: Floats
    d: Floats
    s_span: Floats
    d_span: Floats


class Ground:
    def __init__(self, road: Road, seed: int, width: int) -> None:
        """`width` is the picture's."""
        self._road, self._width, self._gaps = road, width, math.ceil(width / COLUMN_STEP) + 1
        self._scale = road.scale
        rng = np.random.default_rng(abs(seed))
        shade = 1 + 0.035 * _noise(rng, 1.0) + 0.03 * _noise(rng, 7.0) + 0.025 * _noise(rng, 40.0)
        if road.spec.surface == "concrete":
            shade[::64] *= 0.75  # the joints between slabs
        if road.spec.surface == "patched":
            _add_repairs(shade, rng)
        self._texture = np.clip(shade * 128, 0, 255).astype(np.uint8)
        self._paint_left = _worn_paint(rng, road.spec.wear) if road.spec.wear else None

    def paint(self, traced: Traced, origin: float) -> Picture:
        """`s` counts from `origin`."""
        road, s = self._road, traced.s
        across = traced.d * np.float32(road.outward)
        peel = self._peel(s, origin)
        nearside = road.layout.nearside.over(s, origin) - (np.float32(0) if peel is None else peel)
        insides = (across - nearside, road.layout.offside.over(s, origin) - across)
        inside = np.minimum(*(widen(each / traced.d_span, self._width) for each in insides))
        paved = cv2.addWeighted(inside, 255, inside, 0, 127.5, dtype=cv2.CV_8U)
        picture = blend_colours(_VERGE, _PAVEMENT[road.spec.surface], paved)

        for number, border in road.layout.borders.items():
            offset = across - border.offset.over(s, origin)
            offset = offset + peel if number == 0 and peel is not None else offset
            for (start, paint), (end, _) in pairwise((*border.paints, (math.inf, None))):
                if paint and paint.width and start - origin < _SIGHT * self._scale and end > origin:
                    stretch = (start - origin, end - origin)
                    self._paint_line(picture, paint, stretch, offset, traced, origin)
                    if old := road.spec.markings.old_lines:
                        beside = offset + np.float32(old if number else -old)
                        self._paint_line(picture, replace(paint, yellow=False), stretch, beside, traced, origin)
        period = _TEXTURE_SIZE[0] * _TEXEL[0] * self._scale
        rows, columns = self._texels(s + np.float32(origin % period), 0), self._texels(traced.d, 1)
        shade = cv2.remap(self._texture, columns, rows, cv2.INTER_LINEAR, borderMode=cv2.BORDER_WRAP)
        return np.asarray(cv2.multiply(picture, cv2.cvtColor(shade, cv2.COLOR_GRAY2BGR), scale=1 / 128), np.uint8)

    def _texels(self, metres: Floats, axis: int) -> Floats:
        """Within the texture, since OpenCV is slow to wrap round by itself."""
        repeats = widen(metres * np.float32(1 / (_TEXEL[axis] * self._scale * _TEXTURE_SIZE[axis])), self._width)
        texels: Floats = repeats - np.floor(repeats)
        texels *= np.float32(_TEXTURE_SIZE[axis])
        return texels

    def _peel(self, s: Floats, origin: float) -> Floats | None:
        peel = None
        for start in self._road.layout.exits:
            if -self._road.exit_length < start - origin < 300 * self._scale:
                along = s - np.float32(start - origin)
                this = np.where((along > 0) & (along < self._road.exit_length), along * EXIT_TAPER, 0).astype(
                    np.float32
                )
                peel = this if peel is None else np.maximum(peel, this)
        return peel

    def _paint_line(
        self, picture: Picture, line: Paint, stretch: tuple[float, float], offset: Floats, traced: Traced, origin: float
    ) -> None:
        """Only between the traced columns that it touches or passes between."""
        reach = (traced.d_span + np.float32(line.width)) / 2
        left, right = offset > reach, offset < -reach
        rows, gaps = np.divmod(np.flatnonzero(~(left[:, :-1] & left[:, 1:] | right[:, :-1] & right[:, 1:])), self._gaps)
        before = rows * (self._gaps + 1) + gaps
        ends = np.array(
            [(each.take(before), each.take(before + 1)) for each in (offset, traced.d_span, traced.s, traced.s_span)]
        )
        at, span, s, s_span = _BETWEEN.T @ ends
        columns = gaps * COLUMN_STEP + _FIRST_COLUMNS
        near = (np.abs(at) * 2 < span + np.float32(line.width)) & (s >= stretch[0]) & (s < stretch[1])
        near &= (columns >= 0) & (columns < self._width)
        at, span, s = at[near], span[near], s[near]
        cover = np.zeros_like(at)
        for stripe in line.stripes:
            share = _overlap(at - np.float32(stripe.offset), span, stripe.width)
            if stripe.gap:
                share *= _dashed(stripe, s, s_span[near], origin)
            cover += share
        if self._paint_left is not None:
            along = (s.astype(np.float64) + origin) / (_TEXEL[0] * self._scale)
            across = np.floor(at / (_TEXEL[1] * self._scale))
            cover *= self._paint_left[along.astype(int) % _TEXTURE_SIZE[0], across.astype(int) % _TEXTURE_SIZE[1]]
        colour, first = (
            np.array(_YELLOW if line.yellow else _WHITE, np.float32),
            3 * (rows * self._width + columns)[near],
        )
        values, places = picture.reshape(-1), first + np.arange(3)[:, None]
        below = values.take(places).astype(np.float32)
        values[places] = below + cover * (colour[:, None] - below) + 0.5


def blend_colours(at_none: Sequence[float], at_full: Sequence[float], share: np.ndarray) -> Picture:
    """`share` runs from 0 to 255."""
    ends = zip(at_none, at_full, strict=True)
    return np.asarray(
        cv2.merge([cv2.convertScaleAbs(share, None, (full - none) / 255, none) for none, full in ends]), np.uint8
    )


def _dashed(stripe: Stripe, s: Floats, length: Floats, origin: float) -> Floats:
    """The share of a pixel, `length` long, that lies on a dash."""
    period = stripe.dash + stripe.gap
    along = s + np.float32(origin % period)
    first, last = (
        np.floor(end / period) * stripe.dash + np.minimum(end % period, stripe.dash)
        for end in (along - length / 2, along + length / 2)
    )
    return np.asarray(np.clip((last - first) / length, 0, 1), np.float32)


def _overlap(at: Floats, span: Floats, width: float) -> Floats:
    """The share of a pixel, `span` wide and centred `at` from a stripe's middle, that the stripe covers."""
    covered = np.clip(at + span / 2, -width / 2, width / 2) - np.clip(at - span / 2, -width / 2, width / 2)
    return np.asarray(covered / span, np.float32)


def _noise(rng: np.random.Generator, grain: float) -> Floats:
    """Noise of unit spread and about `grain` texels across, which repeats without a seam."""
    along, across = np.fft.fftfreq(_TEXTURE_SIZE[0])[:, None], np.fft.rfftfreq(_TEXTURE_SIZE[1])[None]
    spectrum = np.fft.rfft2(rng.standard_normal(_TEXTURE_SIZE, np.float32))
    field = np.fft.irfft2(spectrum * np.exp(-((3 * along) ** 2 + across**2) * (2 * grain) ** 2))
    return np.asarray(field / field.std(), np.float32)


def _worn_paint(rng: np.random.Generator, wear: float) -> Floats:
    """How much paint is left at each texel. It goes in flakes and in long stretches, and what stays is faded."""
    field = _noise(rng, 1.5) + 0.7 * _noise(rng, 60.0)
    return np.asarray((field > np.quantile(field, wear, axis=0)) * (1 - wear / 2), np.float32)


def _add_repairs(shade: Floats, rng: np.random.Generator) -> None:
    """Tar seams and skid marks along the road, and bands of shadow across it."""
    length, width = _TEXTURE_SIZE
    marks = np.full(_TEXTURE_SIZE, 255, np.uint8)
    for _ in range(22):
        rows = np.arange(0, rng.integers(150, 600), 10) + rng.integers(0, length - 150)
        columns = rng.integers(0, width) + np.cumsum(rng.normal(0, 0.7, len(rows)))
        cv2.polylines(marks, [np.stack([columns, rows], 1).astype(np.int32)], False, 95, 1 + int(rng.integers(2)))
    for _ in range(4):
        row, column, slant = int(rng.integers(length - 300)), int(rng.integers(width)), int(rng.integers(-15, 15))
        for tyre in (column, column + 38):
            cv2.line(marks, (tyre, row), (tyre + slant, row + 300), 150, 5)
    shade *= cv2.blur(marks, (2, 2)).astype(np.float32) / np.float32(255)
    for start in rng.integers(0, length - 60, 3):
        shade[start : start + rng.integers(15, 60)] *= 0.55
