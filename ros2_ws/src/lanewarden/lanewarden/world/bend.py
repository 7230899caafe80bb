"""The road's curvature along its length: remembered behind, measured a little way ahead, and extended beyond that."""

import bisect

from lanewarden.config import Config

_LEAD = 13.0  # m beyond the front axle at full size, where a parabola fitted to a line has the road's curvature
_LEAD_RADII = 0.19  # of the tightest bend, at most
# In leads.
_SPACING = 0.1
_RATE_SPAN = 1.3  # over which the rate of change is measured
_CARRIED_ON = 2.0  # how far a change is taken to go on beyond what is measured
_KEPT = 128  # samples: 200 m at full size

_QUICK_TIME, _RESPONSE_TIME = 0.1, 0.3  # s
_STEADY_TIME = 2.5  # s, added while the bend does not change; at speed, noise here is felt as steering
_NOISE = 1.3e-4  # 1/m at full size
_STRAIGHT = 0.7  # of that; roads are built straight, or with radii under 10 km, so a slighter bend is more likely noise


class Bend:
    """Distances count from base_link, along the road."""

    def __init__(self, config: Config) -> None:
        scale = config.road.scale
        self.lead = config.vehicle.wheelbase + min(_LEAD * scale, _LEAD_RADII * config.perception.tightest_radius)
        self._noise = _NOISE / scale
        self._odometer = self._smooth = self._quick = 0.0
        self._places: list[float] = []
        self._values: list[float] = []
        self.here = self.ahead = self.rate = 0.0
        """The curvature at the car and at `lead`, and how fast it changes there, 1/m²."""

    def advance(self, distance: float) -> None:
        self._odometer += max(0.0, distance)
        self.here = self.at(0.0)

    def measure(self, curvature: float, step: float, first_gain: float, age: float, speed: float) -> None:
        """Take in the curvature that a picture showed at `lead`, `age` seconds ago."""
        self._quick += (curvature - self._quick) * max(first_gain, step / (_QUICK_TIME + step))
        changing = self._share_of_signal(self._quick - self._smooth)
        time = _RESPONSE_TIME + _STEADY_TIME * (1 - changing)
        self._smooth += (curvature - self._smooth) * max(first_gain, step / time)
        following = max(changing, self._share_of_signal(self.rate * self.lead))
        ahead = self._smooth + following * (self._quick - self._smooth)
        self.ahead = ahead * self._share_of_signal(ahead / _STRAIGHT)
        behind = speed * (age + _QUICK_TIME)
        place = self._odometer + self.lead - behind
        if first_gain > step / _RESPONSE_TIME:  # the first pictures say nothing of a change
            self._places, self._values = [place], [self.ahead]
        elif place - self._places[-1] > _SPACING * self.lead:
            self._places.append(place)
            self._values.append(self.ahead)
            del self._places[:-_KEPT], self._values[:-_KEPT]
        span = _RATE_SPAN * self.lead
        change = self.ahead - self.at(self.lead - behind - span)
        self.rate = self._share_of_signal(change) * change / span
        self.here = self.at(0.0)

    def at(self, distance: float) -> float:
        places, place = self._places, self._odometer + distance
        after = bisect.bisect(places, place)
        if after == len(places):
            return self.ahead + self.rate * min(max(0.0, distance - self.lead), _CARRIED_ON * self.lead)
        if after == 0:
            return self._values[0]
        share = (place - places[after - 1]) / (places[after] - places[after - 1])
        return self._values[after - 1] + share * (self._values[after] - self._values[after - 1])

    def _share_of_signal(self, change: float) -> float:
        """Near 0 for a change that noise explains, and near 1 for one that it does not."""
        return 1 - 1 / (1 + (change / self._noise) ** 4)
