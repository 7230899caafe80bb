"""Pictures by which a person can tell whether a calibration is right."""

from typing import cast

import cv2
import numpy as np

from lanewarden.display.lamps import AMBER, PANEL, Colour
from lanewarden.perception.arrays import Array
from lanewarden.perception.camera import Camera
from lanewarden.perception.lens import Lens, choose_lens
from lanewarden.signals import Intrinsics, Picture
from lanewarden_lab.vehicle.calibration.lens_fit import LensFit
from lanewarden_lab.vehicle.calibration.mount_fit import MountFit

_HEIGHT = 540  # pixels of each panel
_CAPTION_HEIGHT = 34
_WHITE, _CYAN = (255, 255, 255), (255, 220, 60)
_ABOVE_WIDTH = 540
_ABOVE_ACROSS, _ABOVE_AHEAD = 3.0, 8.0  # lane widths
_ZOOM = 0.85  # of the straightened picture, so that its rim shows


def draw_lens_check(fit: LensFit, example: Picture) -> Picture:
    lens, (width, height) = Lens(fit.intrinsics), (fit.intrinsics.width, fit.intrinsics.height)
    marked = example.copy()
    for column, row in np.vstack([board.pixels for board in fit.boards]).round().astype(int).tolist():
        cv2.circle(marked, (column, row), max(1, width // 400), AMBER, cv2.FILLED, cv2.LINE_AA)
    rows, columns = np.indices((height, width))
    rays = (columns - width / 2 + 1j * (rows - height / 2)) / (_ZOOM * fit.intrinsics.fx)
    return _side_by_side(
        _panel(marked, "Every corner that was used: they should reach the rim"),
        _panel(_resample(example, lens.pixels(rays)), "Straightened: the board's rows should be straight"),
    )


def draw_mount_check(fit: MountFit, intrinsics: Intrinsics | None, lane_width: float) -> Picture:
    picture, mount = fit.frame.image, fit.mount
    camera = Camera(choose_lens(intrinsics, (picture.shape[1], picture.shape[0]))[0], mount)
    seen = picture.copy()
    bearings = np.exp(1j * np.linspace(-1.4, 1.4, 200))
    _draw_line(seen, camera.pixels(camera.foot + 1e4 * mount.z * bearings), _CYAN)
    _draw_line(seen, camera.pixels(mount.x + np.geomspace(0.1, 1e4, 200) * mount.z + 0j), _WHITE)
    rows, columns = np.indices((_HEIGHT, _ABOVE_WIDTH))
    across = (0.5 - columns / _ABOVE_WIDTH) * _ABOVE_ACROSS * lane_width
    above = _resample(picture, camera.pixels(mount.x + (1 - rows / _HEIGHT) * _ABOVE_AHEAD * lane_width + 1j * across))
    for row in range(_HEIGHT - 20, 0, -40):
        middle = fit.lane_middle + fit.bend * ((1 - row / _HEIGHT) * _ABOVE_AHEAD * lane_width) ** 2 / 2
        left, right = (round((0.5 - (middle / lane_width + y) / _ABOVE_ACROSS) * _ABOVE_WIDTH) for y in (0.5, -0.5))
        cv2.line(above, (left, row), (right, row), _CYAN, 1)
    return _side_by_side(
        _panel(seen, "The horizon and the car's own axis should meet where the lane's lines do"),
        _panel(above, "From above: each rung should span the lane"),
    )


def _resample(picture: Picture, pixels: Array) -> Picture:
    pixels = np.where(np.isfinite(pixels), pixels, -10)
    columns, rows = (np.clip(part, -10, 30_000).astype(np.float32) for part in (pixels.real, pixels.imag))
    return cast(Picture, cv2.remap(picture, columns, rows, cv2.INTER_LINEAR, borderValue=PANEL))


def _draw_line(picture: Picture, pixels: Array, colour: Colour) -> None:
    pixels = pixels[np.isfinite(pixels) & (np.abs(pixels) < 4 * picture.shape[1])]
    points = np.column_stack([pixels.real, pixels.imag]).round().astype(np.int32)
    cv2.polylines(picture, [points], False, colour, max(1, picture.shape[1] // 640), cv2.LINE_AA)


def _panel(picture: Picture, caption: str) -> Picture:
    width = round(picture.shape[1] * _HEIGHT / picture.shape[0])
    fitted = cv2.resize(picture, (width, _HEIGHT), interpolation=cv2.INTER_AREA)
    panel = cv2.copyMakeBorder(fitted, _CAPTION_HEIGHT, 0, 2, 2, cv2.BORDER_CONSTANT, value=PANEL)
    cv2.putText(panel, caption, (10, 23), cv2.FONT_HERSHEY_SIMPLEX, 0.55, _WHITE, 1, cv2.LINE_AA)
    return cast(Picture, panel)


def _side_by_side(*panels: Picture) -> Picture:
    return np.hstack(panels)
