"""Where in the lane a human driver aims."""

import math
import random

from lanewarden.units import CYCLE
from lanewarden_lab.sim.spec.driver import Wander

# A damped swing that is driven by noise. Its usual period is 16 s, and a spread of 0.25 m comes with 0.1 m/s.
_RATE, _DAMPING = 0.4, 0.7  # rad/s, and a ratio
_WHIM_TIME = 0.4  # s for which the noise holds


class Wandering:
    def __init__(self, spec: Wander, scale: float, rng: random.Random) -> None:
        self._spec, self._rng = spec, rng
        self._rate, self._whim_time = _RATE / math.sqrt(scale), _WHIM_TIME * math.sqrt(scale)
        self._position = self._speed = self._whim = 0.0

    def step(self, bend_accel: float) -> tuple[float, float, float]:
        """The aim's position from the middle of the lane, its speed and its acceleration."""
        spec, rate, share = self._spec, self._rate, CYCLE / self._whim_time
        strength = spec.spread * math.sqrt(2 * _DAMPING / (rate * self._whim_time))
        self._whim += -self._whim * share + self._rng.gauss(0, strength * math.sqrt(2 * share))
        wanted = spec.favours + spec.cuts_bends * bend_accel + self._whim
        accel = rate**2 * (wanted - self._position) - 2 * _DAMPING * rate * self._speed
        self._speed += accel * CYCLE
        self._position += self._speed * CYCLE
        return self._position, self._speed, accel
