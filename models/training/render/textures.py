"""Noise tiles, and crops of the real pictures that may be trained on."""

import cv2
import numpy as np

from training.arrays import HEIGHT, WIDTH, Array
from training.render.dice import Dice

TILE = 256


class Textures:
    """Made once for a run of the renderer."""

    def __init__(self, dice: Dice, photos: list[tuple[Array, int]], scenery: list[Array]) -> None:
        """`photos` are real pictures, each with the row of its horizon; `scenery` shows nothing below one."""
        self._photos = photos
        self._skylines = [photo[:row] for photo, row in photos] + scenery
        frequency = np.hypot(*np.meshgrid(np.fft.fftfreq(TILE), np.fft.fftfreq(TILE))) + 2 / TILE
        self._tiles = []
        for slope in np.linspace(0.7, 1.9, 24):
            tile = np.fft.ifft2(np.fft.fft2(dice.arrays.normal(size=(TILE, TILE))) / frequency**slope).real
            self._tiles.append(((tile - tile.mean()) / tile.std()).astype(np.float32))
        self._clutter = [self._turned_scenery(dice) for _ in range(60)]
        self._grain = dice.arrays.normal(size=(2 * HEIGHT, 2 * WIDTH, 3)).astype(np.float32)

    def noise(self, dice: Dice, x: Array, y: Array) -> Array:
        """Cloudy noise of unit deviation at tile coordinates."""
        x, y = x + dice(0, TILE), y + dice(0, TILE)
        x, y = (np.asarray(axis - np.floor(axis / TILE) * TILE, np.float32) for axis in (x, y))
        return cv2.remap(dice.pick(self._tiles), x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_WRAP)

    def cloud(self, dice: Dice, columns: int, rows: int) -> Array:
        """A picture of noise stretched from so many columns and rows of a tile."""
        top, left = dice.count(0, TILE - rows), dice.count(0, TILE - columns)
        cloud = cv2.resize(dice.pick(self._tiles)[top : top + rows, left : left + columns], (WIDTH, HEIGHT))
        return np.asarray(cloud - cloud.mean())

    def grain(self, dice: Dice) -> Array:
        top, left = dice.count(0, HEIGHT), dice.count(0, WIDTH)
        return self._grain[top : top + HEIGHT, left : left + WIDTH]

    def skyline(self, dice: Dice, horizon: float) -> Array:
        """What a real picture shows above its horizon, set on this horizon and mirrored below it."""
        photo = dice.pick(self._skylines)
        zoom = WIDTH / photo.shape[1] * dice(0.7, 1.8)
        tall = zoom * dice(0.8, 2.2)
        warp = np.array([[zoom * dice.sign(), 0, dice(0, WIDTH)], [0, tall, horizon + 2 - len(photo) * tall]])
        return cv2.warpAffine(photo, warp, (WIDTH, HEIGHT), borderMode=cv2.BORDER_REFLECT).astype(np.float32)

    def _turned_scenery(self, dice: Dice) -> Array:
        photo = dice.pick(self._skylines)
        band = photo[len(photo) // 2 :]
        warp = cv2.getRotationMatrix2D((dice(0, band.shape[1]), dice(0, len(band))), dice(0, 360), dice.log(0.5, 2.5))
        return cv2.warpAffine(band, warp, (2 * WIDTH, 2 * HEIGHT), borderMode=cv2.BORDER_REFLECT)

    def clutter(self, dice: Dice) -> Array:
        """Real scenery with no road in it, turned and scaled at random."""
        top, left = dice.count(0, HEIGHT), dice.count(0, WIDTH)
        return dice.pick(self._clutter)[top : top + HEIGHT, left : left + WIDTH].astype(np.float32)

    def dashboard(self, dice: Dice) -> Array:
        """The bottom of a real picture (bonnet, wipers, dashboard), repeated upwards."""
        photo, _ = dice.pick(self._photos)
        band = photo[-len(photo) // 22 :] if photo.shape[1] > 1.5 * len(photo) else photo[-len(photo) // 5 :]
        warp = np.array([[WIDTH / band.shape[1] * dice(1, 1.5) * dice.sign(), 0, 0], [0, dice(0.4, 1), dice(0, 50)]])
        return cv2.warpAffine(band, warp, (WIDTH, HEIGHT), borderMode=cv2.BORDER_REFLECT).astype(np.float32)
