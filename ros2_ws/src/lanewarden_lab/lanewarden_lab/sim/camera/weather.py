"""What rain and a low sun do to a finished picture."""

import cv2
import numpy as np

from lanewarden.signals import Picture
from lanewarden_lab.sim.camera.lens import Floats

_OVERCAST = 0.7  # times the light of a clear day
_MIRROR_FAR, _MIRROR_NEAR, _MIRROR_ANGLE = 0.65, 0.12, 0.09  # a wet road mirrors most at a grazing angle, rad
_SPRAY = 0.2  # the share of each pixel that is veil
_DROPS, _DROP_RADII, _WIPE_TIME = 90, (0.005, 0.018), 1.2  # at most; in widths of the picture; s

_SUN = (0.06, 0.09)  # bearing and elevation, rad
_BLOOM_ANGLE, _SHEEN_WIDTH, _SHEEN_DEPTH = 0.13, 0.1, 0.2  # rad
_SUNLIGHT = (215, 240, 255)  # blue, green and red


class Rain:
    """The road mirrors the sky, spray veils the view, and drops gather on the windscreen until the wiper comes."""

    def __init__(self, elevation: Floats, seed: int) -> None:
        self._seed = abs(seed)
        height, self._width = elevation.shape
        down = -elevation[:, self._width // 2]
        horizon = int(np.argmin(np.abs(down)))
        self._mirrored_rows = np.clip(2 * horizon - np.arange(height), 0, horizon)
        share = _MIRROR_NEAR + (_MIRROR_FAR - _MIRROR_NEAR) * np.exp(-np.abs(down) / _MIRROR_ANGLE)
        self._mirror = np.repeat((share * (down > 0)).astype(np.float32)[:, None], self._width, axis=1)

    def over(self, picture: Picture, t: float) -> Picture:
        smear = self._width // 40 + 1
        wet = _blend(picture, cv2.blur(picture[self._mirrored_rows], (3, smear)), self._mirror)
        veil = _SPRAY * float(np.mean(cv2.mean(wet)[:3]))
        dull = cv2.convertScaleAbs(wet, alpha=_OVERCAST * (1 - _SPRAY), beta=veil)
        return _blend(dull, cv2.convertScaleAbs(cv2.blur(dull, (smear, smear)), alpha=1.15), self._drops(t))

    def _drops(self, t: float) -> Floats:
        wipe, since = divmod(t / _WIPE_TIME, 1)
        drops = np.random.default_rng([self._seed, int(wipe)]).random((_DROPS, 3))[: round(since * _DROPS)]
        cover = np.zeros_like(self._mirror)
        for across, down, size in drops:
            radius = round(float(np.interp(size, (0, 1), _DROP_RADII)) * self._width)
            cv2.circle(cover, (int(across * self._width), int(down * len(cover))), radius, (1.0,), cv2.FILLED)
        return np.asarray(cv2.blur(cover, (3, 3)), np.float32)


class Glare:
    """The sun blooms over the lens, and lays a sheen on the road below it."""

    def __init__(self, bearing: Floats, elevation: Floats) -> None:
        aside = bearing - _SUN[0]
        bloom = 1.3 / (1 + (aside**2 + (elevation - _SUN[1]) ** 2) / _BLOOM_ANGLE**2)
        sheen = 0.6 * np.exp(-((aside / _SHEEN_WIDTH) ** 2) - (elevation / _SHEEN_DEPTH) ** 2) * (elevation < 0)
        self._share = np.clip(0.15 + bloom + sheen, 0, 1).astype(np.float32)
        self._light = np.full((*bearing.shape, 3), _SUNLIGHT, np.uint8)

    def over(self, picture: Picture, t: float) -> Picture:
        return _blend(picture, self._light, self._share)


def _blend(below: np.ndarray, above: np.ndarray, share: Floats) -> Picture:
    return np.asarray(cv2.blendLinear(below, above, 1 - share, share), np.uint8)
