"""Paints the ground, given each pixel's place on the road."""

import math
from dataclasses import replace
from itertools import pairwise

import cv2
import numpy as np

from lanewarden.signals import Picture
from lanewarden_lab.sim.camera.lens import Floats
from lanewarden_lab.sim.roads.layout import Paint, Stripe
from lanewarden_lab.sim.roads.road import EXIT_TAPER, Road

# Blue, green and red.
_PAVEMENT = {"asphalt": (92, 90, 88), "patched": (112, 110, 108), "concrete": (158, 166, 170)}
_VERGE = (58, 112, 84)
_WHITE, _YELLOW = (232, 234, 234), (60, 196, 236)

_TEXTURE_SIZE = (1024, 512)  # texels along and across the road; it repeats
_SIGHT = 500.0  # m at full size
_TEXEL = (0.08, 0.04)  # m at full size


class Ground:
    def __init__(self, road: Road, seed: int) -> None:
        self._road = road
        self._scale = road.scale
        rng = np.random.default_rng(abs(seed))
        shade = 1 + 0.035 * _noise(rng, 1.0) + 0.03 * _noise(rng, 7.0) + 0.025 * _noise(rng, 40.0)
        if road.spec.surface == "concrete":
            shade[::64] *= 0.75  # the joints between slabs
        if road.spec.surface == "patched":
            _add_repairs(shade, rng)
        self._texture = np.clip(shade * 128, 0, 255).astype(np.uint8)
        self._paint_left = _worn_paint(rng, road.spec.wear) if road.spec.wear else None
        # The colour of a pixel, by the share of it that is paved.
        mix = np.linspace(0, 1, 256)[:, None]
        colours = mix * _PAVEMENT[road.spec.surface] + (1 - mix) * _VERGE
        self._palette = colours.round().astype(np.uint8).reshape(1, 256, 3)

    def paint(self, s: Floats, d: Floats, origin: float, s_span: Floats, d_span: Floats) -> Picture:
        """`s` counts from `origin`. The spans are how much of the road each pixel covers, for smooth edges."""
        road = self._road
        across = d * np.float32(road.outward)
        peel = self._peel(s, origin)
        nearside = road.layout.nearside.over(s, origin) - (np.float32(0) if peel is None else peel)
        inside = np.minimum(across - nearside, road.layout.offside.over(s, origin) - across) / d_span
        paved = cv2.addWeighted(inside, 255, inside, 0, 127.5, dtype=cv2.CV_8U)
        picture = np.ascontiguousarray(cv2.LUT(cv2.cvtColor(paved, cv2.COLOR_GRAY2BGR), self._palette), np.uint8)

        for number, border in road.layout.borders.items():
            offset = across - border.offset.over(s, origin)
            offset = offset + peel if number == 0 and peel is not None else offset
            for (start, paint), (end, _) in pairwise((*border.paints, (math.inf, None))):
                if paint and paint.width and start - origin < _SIGHT * self._scale and end > origin:
                    stretch = (start - origin, end - origin)
                    self._paint_line(picture, paint, stretch, offset, s, origin, (s_span, d_span))
                    if old := road.spec.markings.old_lines:
                        white = replace(paint, yellow=False)
                        self._paint_line(
                            picture,
                            white,
                            stretch,
                            offset + np.float32(old if number else -old),
                            s,
                            origin,
                            (s_span, d_span),
                        )
        period = _TEXTURE_SIZE[0] * _TEXEL[0] * self._scale
        rows = (s + np.float32(origin % period)) * np.float32(1 / (_TEXEL[0] * self._scale))
        columns = d * np.float32(1 / (_TEXEL[1] * self._scale))
        shade = cv2.remap(self._texture, columns, rows, cv2.INTER_LINEAR, borderMode=cv2.BORDER_WRAP)
        return np.asarray(cv2.multiply(picture, cv2.cvtColor(shade, cv2.COLOR_GRAY2BGR), scale=1 / 128), np.uint8)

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
        self,
        picture: Picture,
        line: Paint,
        stretch: tuple[float, float],
        offset: Floats,
        s: Floats,
        origin: float,
        spans: tuple[Floats, Floats],
    ) -> None:
        s_span, d_span = spans
        near = np.flatnonzero(np.abs(offset) * 2 < d_span + np.float32(line.width))
        near = near[(s.ravel()[near] >= stretch[0]) & (s.ravel()[near] < stretch[1])]
        at, span = offset.ravel()[near], d_span.ravel()[near]
        cover = np.zeros_like(at)
        for stripe in line.stripes:
            share = _overlap(at - np.float32(stripe.offset), span, stripe.width)
            if stripe.gap:
                share *= _dashed(stripe, s.ravel()[near], s_span.ravel()[near], origin)
            cover += share
        if self._paint_left is not None:
            rows = (s.ravel()[near].astype(np.float64) + origin) / (_TEXEL[0] * self._scale)
            columns = at / (_TEXEL[1] * self._scale)
            cover *= self._paint_left[
                rows.astype(int) % _TEXTURE_SIZE[0], np.floor(columns).astype(int) % _TEXTURE_SIZE[1]
            ]
        pixels = picture.reshape(-1, 3)
        below = pixels[near].astype(np.float32)
        pixels[near] = below + cover[:, None] * (np.array(_YELLOW if line.yellow else _WHITE, np.float32) - below) + 0.5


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
