"""One vehicle over time. Lengths are at full size.

The filter counts the distance in heights of the vehicle, which the box gives directly. Its rate is the box's growth, so
an error in the height scales the closing speed, and never passes for one.
"""

import math

import numpy as np

from lanewarden.perception.vehicles.boxes import Box
from lanewarden.perception.vehicles.growth import Template
from lanewarden.perception.vehicles.ranging import USUAL, Height, Sighting, distance_in_view
from lanewarden.signals import Picture, VehicleKind

_ACCEL_NOISE = 3.0  # m²/s³, of the other vehicle
_FIRST_SPEED_ERROR = 0.6, 5.0  # of our own speed, and m/s more
_OUTLIER = 2.5  # standard deviations, beyond which a box counts the less
_FOOT_TIME = 1.0  # s; the road's plane is wrong alike for so long, so pictures do not add up to more than one
_SHAPE_GAIN, _PLACE_GAIN = 0.3, 0.5
_SIDE_IN_VIEW, _STRAIGHT_AHEAD = 0.15, 0.1  # slopes
_BY_WIDTH = 0.9
_GROWTH_ERROR = 0.25, 0.008  # pixels, and a share
_RENEWED = 1.25, 1.0  # a template lasts for so much growth, and so many seconds
_UNIT_GAIN = 0.3


class VehicleTrack:
    def __init__(self, number: int, sighting: Sighting, image: Picture, own_speed: float) -> None:
        self.number, self.sighting, self.hits = number, sighting, 1
        self.age = self.unseen_for = 0.0
        self._votes = dict.fromkeys(VehicleKind, 0.0) | {sighting.box.kind: sighting.box.score}
        self._by_foot, self._shape = sighting.by_foot, sighting.wide / sighting.tall
        height, (distance, _) = self._metres, distance_in_view(sighting)
        self._first_error = sighting.cut_error  # it stays until the whole vehicle has been seen
        if not sighting.whole_height:
            self._shape = sighting.wide * distance / height
        speed_error = _FIRST_SPEED_ERROR[0] * own_speed + _FIRST_SPEED_ERROR[1]
        self._state = np.array([distance / height, 0.0])  # it is first taken to drive along with us
        self._covariance = np.diag([(sighting.size_error * distance / height) ** 2, (speed_error / height) ** 2])
        self._seen_at = float(self._state[0])
        self.across, self.width = sighting.across(distance, self.kind)
        self._cut_template(image, self._seen_at)

    @property
    def kind(self) -> VehicleKind:
        return max(self._votes, key=self._votes.__getitem__)

    @property
    def _height(self) -> Height:
        return self._by_foot.with_usual(self.kind)

    @property
    def _metres(self) -> float:
        return math.exp(self._height.log)

    @property
    def distance(self) -> tuple[float, float]:
        """From the camera to the nearest part that is in view, and the standard deviation."""
        distance, sigma = self._scaled(0)
        return distance, math.hypot(sigma, distance * self._first_error)

    @property
    def relative_speed(self) -> tuple[float, float]:
        return self._scaled(1)

    def _scaled(self, index: int) -> tuple[float, float]:
        value, height = float(self._state[index]), self._height
        variance = float(self._covariance[index, index]) + value**2 / height.weight
        return value * math.exp(height.log), math.sqrt(variance) * math.exp(height.log)

    def expected_box(self, centre: complex) -> Box:
        """The last box, grown about the pixel that the car heads for."""
        box, growth = self.sighting.box, self._seen_at / max(float(self._state[0]), self._seen_at / 2)
        columns = (centre.real + (each - centre.real) * growth for each in (box.left, box.right))
        rows = (centre.imag + (each - centre.imag) * growth for each in (box.top, box.bottom))
        (left, right), (top, bottom) = columns, rows
        return Box(left, top, right, bottom, self.kind, box.score)

    def predict(self, step: float, own_speed_gain: float) -> None:
        height, move = self._metres, np.array([[1.0, step], [0.0, 1.0]])
        noise = np.array([[step**3 / 3, step**2 / 2], [step**2 / 2, step]]) * _ACCEL_NOISE / height**2
        self._state = move @ self._state - np.array([step / 2, 1.0]) * own_speed_gain / height
        self._covariance = move @ self._covariance @ move.T + noise
        self.age, self.unseen_for = self.age + step, self.unseen_for + step

    def correct(self, sighting: Sighting, image: Picture) -> None:
        kept = math.exp(-self.unseen_for / _FOOT_TIME)
        same_view = sighting.box.enlarged == self.sighting.box.enlarged
        self.sighting, self.hits, self.unseen_for = sighting, self.hits + 1, 0.0
        self._votes[sighting.box.kind] += sighting.box.score
        if sighting.whole_height:
            old, new, self._first_error = self._by_foot, sighting.by_foot, self._first_error * kept
            self._by_foot = Height(old.log, old.weight * kept).joined(Height(new.log, new.weight * (1 - kept)))
        by_template = self._by_template(image)
        self._measure(sighting, same_view, by_template)
        if not by_template or self._template_is_old:
            self._cut_template(image, self._template_at / by_template if by_template else float(self._state[0]))
        self._seen_at = max(float(self._state[0]), 1e-3)
        across, width = sighting.across(self.distance[0], self.kind)
        self.across += (across - self.across) * _PLACE_GAIN
        self.width += (min(width, 2 * USUAL[self.kind].width) - self.width) * _PLACE_GAIN

    def _cut_template(self, image: Picture, at: float) -> None:
        """`at` is the distance in this picture, in the filter's unit."""
        ahead = abs(self.sighting.left + self.sighting.right) / 2 < _SIDE_IN_VIEW
        self._template = Template.cut(image, self.sighting.box) if ahead and at > 0 else None
        self._template_at, self._template_since = at, self.age

    @property
    def _template_is_old(self) -> bool:
        growth = self._template_at / max(float(self._state[0]), 1e-3)
        return max(growth, 1 / growth) > _RENEWED[0] or self.age - self._template_since > _RENEWED[1]

    def _by_template(self, image: Picture) -> float | None:
        """Takes in the growth since the template was cut, and returns it."""
        box, expected = self.sighting.box, float(self._state[0])
        if self._template is None or expected <= 0:
            return None
        growth = self._template.growth(image, box, self._template_at / expected)
        if growth:
            error = math.hypot(_GROWTH_ERROR[0] / math.sqrt(box.area), _GROWTH_ERROR[1])
            self._update(self._template_at / growth, error * expected)
        return growth

    def _measure(self, sighting: Sighting, same_view: bool, by_template: float | None) -> None:
        """Straight ahead, the width shows the growth best: a roof fades into the sky or the night, and close up the
        foot leaves the picture. Further aside, a flank comes into view and spoils it.
        """
        aside = abs(sighting.left + sighting.right) / 2
        by_width = sighting.whole_width * _BY_WIDTH * max(0.0, 1 - aside / _STRAIGHT_AHEAD)
        if not sighting.whole_height:
            if not (sighting.whole_width and sighting.right < _SIDE_IN_VIEW and sighting.left > -_SIDE_IN_VIEW):
                return
            by_width = 1.0
        measured = (self._shape / sighting.wide) ** by_width / sighting.tall ** (1 - by_width)
        if by_template:  # the box then gives the unit alone
            self._change_unit((measured * by_template / self._template_at) ** _UNIT_GAIN)
        elif same_view:
            self._update(measured, sighting.size_error * float(self._state[0]))
        elif self._state[0] > 0:
            self._change_unit(measured / float(self._state[0]))
        if sighting.whole_height:
            change = (sighting.wide / sighting.tall / self._shape) ** _SHAPE_GAIN
            self._shape *= change
            self._change_unit(change**by_width)

    def _change_unit(self, factor: float) -> None:
        """A new shape is no movement, and neither is the step between the boxes of the two views."""
        self._state, self._covariance = self._state * factor, self._covariance * factor**2
        self._template_at *= factor

    def _update(self, measured: float, error: float) -> None:
        miss = measured - float(self._state[0])
        spread = max(float(self._covariance[0, 0]) + error**2, (miss / _OUTLIER) ** 2)
        gain = self._covariance[:, 0] / spread
        self._state = self._state + gain * miss
        self._covariance = self._covariance - np.outer(gain, self._covariance[0])
