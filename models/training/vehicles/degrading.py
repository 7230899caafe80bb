"""What a windscreen, a dashboard camera and its encoder do to a picture of any size."""

import cv2
import numpy as np

from training.arrays import Array
from training.render.dice import Dice

_GRAIN_SIZE = (640, 1024)


class RandomCamera:
    def __init__(self, dice: Dice) -> None:
        self._dice = dice
        self._grain = (dice.arrays.normal(size=(*_GRAIN_SIZE, 3)) * 20 + 128).clip(0, 255).astype(np.uint8)

    def degrade(self, image: Array, night: bool) -> Array:
        dice, (rows, columns) = self._dice, image.shape[:2]
        if dice.chance(0.7):  # its own exposure
            wanted = dice(10, 70) if night else dice(70, 140)
            image = cv2.convertScaleAbs(image, alpha=min(max(wanted / (cv2.mean(image)[1] + 1), 0.6), 2.5))
        if dice.chance(0.15) and not night:  # haze, spray, or a dirty windscreen
            veil, share = cv2.resize(dice.arrays.integers(0, 255, (3, 4), np.uint8), (columns, rows)), dice(0.1, 0.6)
            veil = cv2.cvtColor(veil // 3 + dice.count(30, 160), cv2.COLOR_GRAY2BGR)
            image = cv2.addWeighted(image, 1 - share, veil, share, 0)
        elif dice.chance(0.15):  # the sun burns it out, and the shade is black
            gain = dice(1.3, 2.2)
            image = cv2.addWeighted(image, gain, image, 0, (1 - gain) * dice(0.4, 1) * cv2.mean(image)[1])
        if dice.chance(0.07):
            image = self._rain(image)
        if dice.chance(0.05):
            self._caption(image)
        if dice.chance(0.4):
            image = cv2.GaussianBlur(image, (5, 5), dice(0.4, 1.3), sigmaY=dice(0.4, 1.1))
        if dice.chance(0.4):
            top, left = dice.count(0, _GRAIN_SIZE[0] - rows), dice.count(0, _GRAIN_SIZE[1] - columns)
            gain = dice(0.05, 0.3)
            image = cv2.addWeighted(image, 1, self._grain[top : top + rows, left : left + columns], gain, -128 * gain)
        if dice.chance(0.3):
            stored = cv2.imencode(".jpg", image, (cv2.IMWRITE_JPEG_QUALITY, dice.count(30, 85)))[1]
            image = np.asarray(cv2.imdecode(stored, cv2.IMREAD_COLOR))
        return image

    def _rain(self, image: Array) -> Array:
        """A film of water ripples the picture. Each drop shows the road above, and the sky below."""
        dice, (rows, columns) = self._dice, image.shape[:2]
        ripple = dice.arrays.normal(0, dice(0.3, 1.5), (rows // 5 + 1, columns // 5 + 1, 2)).astype(np.float32)
        across, down = cv2.split(cv2.resize(ripple, (columns, rows)))
        y, x = np.indices((rows, columns), np.float32)
        image = cv2.remap(image, x + across, y + down, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        drops, sky, largest = image.copy(), np.array(cv2.mean(image[:20])[:3]), dice(2, 8)
        for _ in range(int(rows * columns / dice.log(200, 1500))):
            column, row, radius = dice.count(0, columns), dice.count(0, rows), round(dice.log(1, largest))
            cv2.circle(drops, (column, row), radius, (sky * dice(0.2, 0.6)).tolist(), -1)
            cv2.circle(drops, (column, row + 1 + radius // 4), radius * 3 // 4, (sky * dice(0.8, 1.3)).tolist(), -1)
        share = dice(0.4, 0.9)
        return np.asarray(cv2.addWeighted(image, 1 - share, drops, share, 0))

    def _caption(self, image: Array) -> None:
        """The time and the speed, as dashboard cameras burn them in."""
        dice = self._dice
        text = "".join(dice.pick("0123456789/: KMHNEWkmph") for _ in range(dice.count(4, 20)))
        place = dice.count(-20, image.shape[1] // 2), len(image) - dice.count(2, 30)
        font, size = dice.count(0, 3), dice(0.3, 0.8)
        for colour, thickness in ((dice.grey(0, 60), 3), (dice.grey(180, 255, 0.2), 1)):
            cv2.putText(image, text, place, font, size, colour.tolist(), thickness, cv2.LINE_AA)
