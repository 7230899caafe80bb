"""Pixels to rays and back, for the lens models of `CameraInfo`."""

import math
from dataclasses import replace

import numpy as np

from lanewarden.errors import InputError
from lanewarden.perception.arrays import Array
from lanewarden.signals import Intrinsics

GUESSED_VIEW = math.radians(60)  # across the picture
ASPECT_TOLERANCE = 0.01
PLAUSIBLE_FOCAL_LENGTHS = (0.1, 10.0)  # in picture widths
WIDEST_RAY = math.radians(85)
MIN_COVERAGE = 0.6  # of the half width, that the distortion model must reach before it folds back


def guess_intrinsics(size: tuple[int, int], field_of_view: float) -> Intrinsics:
    """A lens with no distortion."""
    width, height = size
    focal = width / 2 / math.tan(field_of_view / 2)
    return Intrinsics(width, height, focal, focal, (width - 1) / 2, (height - 1) / 2)


def fit_intrinsics(given: Intrinsics, size: tuple[int, int]) -> Intrinsics:
    """The calibration for pictures of `size`. One that cannot be right for them is refused."""
    width, height = size
    if not all(map(math.isfinite, (given.fx, given.fy, given.cx, given.cy, *given.distortion))):
        raise InputError("the camera calibration holds values that are not numbers")
    if min(given.fx, given.fy, given.width, given.height) <= 0:
        raise InputError("the camera is not calibrated: the focal length or size in its CameraInfo is zero")
    across, down = width / given.width, height / given.height
    if abs(across / down - 1) > ASPECT_TOLERANCE:
        raise InputError(f"the calibration is for {given.width}x{given.height} but the picture is {width}x{height}")
    shortest, longest = (share * given.width for share in PLAUSIBLE_FOCAL_LENGTHS)
    centred = 0 < given.cx < given.width and 0 < given.cy < given.height
    if not (centred and shortest < given.fx < longest and shortest < given.fy < longest):
        raise InputError("the calibration's focal length or principal point does not suit its picture size")
    cx, cy = (given.cx + 0.5) * across - 0.5, (given.cy + 0.5) * down - 0.5
    return replace(given, width=width, height=height, fx=given.fx * across, fy=given.fy * down, cx=cx, cy=cy)


class Lens:
    """A ray is a complex number: right + i·down, on the plane one unit ahead. So is a pixel: column + i·row."""

    def __init__(self, intrinsics: Intrinsics, guessed: bool = False) -> None:
        self.intrinsics, self.guessed = intrinsics, guessed
        self._fisheye = intrinsics.model == "equidistant"
        self._terms = (*intrinsics.distortion, *[0.0] * 8)[:8]
        self._ideal = not self._fisheye and not any(self._terms)
        radii = np.tan(np.linspace(1e-6, WIDEST_RAY, 1500))
        with np.errstate(all="ignore"):
            bent = radii * self._stretch(radii**2)
            folds = np.flatnonzero(~(np.diff(bent) > 0))
        end = folds[0] + 1 if len(folds) else len(radii)
        self._radii, self._bent = radii[:end], bent[:end]
        if not self._bent[-1] * intrinsics.fx > MIN_COVERAGE * intrinsics.width / 2:
            raise InputError("the calibration's distortion folds the picture over itself")

    @property
    def field_of_view(self) -> float:
        """Across the picture, leaving distortion aside."""
        return 2 * math.atan(self.intrinsics.width / 2 / self.intrinsics.fx)

    def shows(self, pixels: Array) -> Array:
        lens = self.intrinsics
        return (pixels.real >= 0) & (pixels.real < lens.width) & (pixels.imag >= 0) & (pixels.imag < lens.height)

    def zoomed(self, ratio: float) -> "Lens":
        lens = self.intrinsics
        return Lens(replace(lens, fx=lens.fx * ratio, fy=lens.fy * ratio), self.guessed)

    def pixels(self, rays: Array) -> Array:
        """Rays beyond the reach of the distortion model give NaN."""
        lens = self.intrinsics
        if not self._ideal:
            squared = rays.real**2 + rays.imag**2
            bent = rays * self._stretch(squared) + self._decentring(rays)
            rays = np.where(squared <= self._radii[-1] ** 2, bent, complex(np.nan, np.nan))
        return np.asarray(rays.real * lens.fx + lens.cx + 1j * (rays.imag * lens.fy + lens.cy))

    def rays(self, pixels: Array) -> Array:
        lens = self.intrinsics
        bent = (pixels.real - lens.cx) / lens.fx + 1j * (pixels.imag - lens.cy) / lens.fy
        if self._ideal:
            return np.asarray(bent)
        rays = self._straighten(bent)
        for _ in range(2):
            rays = self._straighten(bent - self._decentring(rays))
        return rays

    def _straighten(self, bent: Array) -> Array:
        radius = np.abs(bent) + 1e-12
        return np.asarray(bent * (np.interp(radius, self._bent, self._radii) / radius))

    def _stretch(self, squared: Array) -> Array:
        if self._fisheye:
            k1, k2, k3, k4 = self._terms[:4]
            radius = np.sqrt(squared) + 1e-12
            angle = np.arctan(radius)
            a2 = angle**2
            return np.asarray(angle * (1 + a2 * (k1 + a2 * (k2 + a2 * (k3 + a2 * k4)))) / radius)
        k1, k2, _, _, k3, k4, k5, k6 = self._terms
        above = 1 + squared * (k1 + squared * (k2 + squared * k3))
        return np.asarray(above / (1 + squared * (k4 + squared * (k5 + squared * k6))))

    def _decentring(self, rays: Array) -> Array | float:
        p1, p2 = self._terms[2:4]
        if self._fisheye or not (p1 or p2):
            return 0.0
        tilt = complex(p2, p1)
        return np.asarray(2 * tilt * (rays * rays.conj()) + tilt.conjugate() * rays**2)


def choose_lens(
    given: Intrinsics | None, size: tuple[int, int], field_of_view: float | None = None
) -> tuple[Lens, str]:
    """The lens for pictures of `size`, and what is wrong with `given` if it cannot be used.

    With no usable calibration it is a plain lens of that `field_of_view`, or else a guess.
    """
    fault = ""
    try:
        if given is not None:
            return Lens(fit_intrinsics(given, size)), fault
    except InputError as error:
        fault = str(error)
    return Lens(guess_intrinsics(size, field_of_view or GUESSED_VIEW), guessed=field_of_view is None), fault
