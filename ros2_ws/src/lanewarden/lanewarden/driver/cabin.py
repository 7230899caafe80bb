"""The cabin camera: eyes and head, held against this driver's own usual look."""

import math
from collections import deque
from dataclasses import replace
from statistics import median, quantiles

from lanewarden.config import Config
from lanewarden.driver.face import Face, measure
from lanewarden.driver.face_model import FaceModel
from lanewarden.errors import InputError
from lanewarden.signals import CabinState, Eyes, Picture
from lanewarden.signals.driver import LOOKING_AWAY
from lanewarden.timing import elapsed, within

CLOSED_BELOW, CLOSED_BELOW_BY_MESH = 0.75, 0.65  # of the usual opening; the mesh alone scatters more
DARKNESS = 35.0  # grey level of 255; face models report open eyes in the dark
SUNGLASSES_BELOW = 0.45  # eyes over cheeks, in brightness; they report open eyes behind dark lenses too
TURNED_AWAY = 0.6  # rad from the usual pose, beyond which the lids cannot be judged

_SMOOTHING_TIME = 0.45  # s; one wrong picture neither starts nor ends a closure
_SAMPLE_TIME = 0.2  # s
_FEWEST_SAMPLES, _MOST_SAMPLES = 25, 900
_NEW_DRIVER_AFTER = 15.0  # s with no face


class FaceReader:
    """Learns the baseline while the open eyes are on the road, so that it never learns a sleeper."""

    def __init__(self, closed_below: float = CLOSED_BELOW) -> None:
        self._closed_below = closed_below
        self._samples: deque[Face] = deque(maxlen=_MOST_SAMPLES)
        self._sampled: float | None = None
        self._face_seen: float | None = None
        self._recent: deque[tuple[float, Face]] = deque(maxlen=64)
        self._usual: Face | None = None

    def update(self, stamp: float, face: Face | None, brightness: float) -> CabinState:
        """`brightness` is that of the whole picture."""
        if (brightness if face is None else face.brightness) < DARKNESS:
            return CabinState(stamp, reason="eyes not visible: too dark")
        if face is None:
            return CabinState(stamp, Eyes.NO_FACE, reason="face lost")
        if elapsed(stamp, self._face_seen, _NEW_DRIVER_AFTER):
            self._samples.clear()
            self._usual = None
        self._face_seen = stamp
        covered = face.eye_brightness < SUNGLASSES_BELOW
        if self._usual is None:
            if not covered:
                self._learn(stamp, face)
            return CabinState(stamp, reason=f"eyes not visible: {'covered' if covered else 'learning this driver'}")

        self._recent.append((stamp, face))
        recent = [each for seen, each in self._recent if seen <= stamp and within(stamp, seen, _SMOOTHING_TIME)]
        usual = self._usual
        pitch, yaw = (
            median(each.pitch for each in recent) - usual.pitch,
            median(each.yaw for each in recent) - usual.yaw,
        )
        if covered or max(abs(face.yaw - usual.yaw), abs(pitch)) > TURNED_AWAY:
            reason = f"eyes not visible: {'covered' if covered else 'turned away'}"
            return CabinState(stamp, head_pitch=pitch, reason=reason, gaze_yaw=yaw)
        opening = median(each.opening for each in recent) / usual.opening
        if opening < self._closed_below * math.cos(yaw):  # seen from the side, open eyes measure narrower
            return CabinState(stamp, Eyes.CLOSED, opening, pitch, "eyes closed", yaw)
        gaze = yaw + median(each.eye_yaw for each in recent) - usual.eye_yaw
        if abs(pitch) < TURNED_AWAY / 2 and abs(gaze) < LOOKING_AWAY:
            self._learn(stamp, face)
        return CabinState(stamp, Eyes.OPEN, opening, pitch, "eyes open", gaze)

    def _learn(self, stamp: float, face: Face) -> None:
        if self._sampled is not None and 0 <= stamp - self._sampled < _SAMPLE_TIME:
            return
        self._sampled = stamp
        self._samples.append(face)
        if len(self._samples) >= _FEWEST_SAMPLES:
            self._usual = replace(
                face,
                opening=max(quantiles((each.opening for each in self._samples), n=3)[1], 1e-3),
                pitch=median(each.pitch for each in self._samples),
                yaw=median(each.yaw for each in self._samples),
                eye_yaw=median(each.eye_yaw for each in self._samples),
            )


class CabinCamera:
    def __init__(self, config: Config) -> None:
        if config.driver.face_model is None:
            raise InputError("the cabin camera needs 'driver.face_model'; `lanewarden face-model FILE` gets it")
        self.model = FaceModel(config.driver.face_model)
        self.reader = FaceReader(CLOSED_BELOW if self.model.sees_eyes_finely else CLOSED_BELOW_BY_MESH)

    def update(self, stamp: float, picture: Picture) -> CabinState:
        points = self.model.find(picture)
        face = None if points is None else measure(picture, points)
        return self.reader.update(stamp, face, float(picture[::8, ::8].mean()))
