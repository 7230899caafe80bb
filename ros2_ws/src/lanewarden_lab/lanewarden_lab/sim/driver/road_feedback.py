"""What the road's surface does to the steering wheel."""

import math
import random

from lanewarden.units import CYCLE
from lanewarden_lab.sim.spec.road import RoadSpec

_SHAKE_TIME = 0.04  # s for which the shaking stays alike
_ROLLING = 3.0  # m/s, from which it has its full strength


class RoadFeedback:
    """The torque sensor feels it whether or not a hand is on the wheel."""

    def __init__(self, spec: RoadSpec, scale: float, rng: random.Random) -> None:
        self._spec, self._rolling, self._rng = spec, _ROLLING * scale, rng
        self._shake = self._kick = 0.0
        self._kick_began = -math.inf
        self._next_kick = self._pause()

    def torque(self, t: float, speed: float) -> float:
        kicks, memory = self._spec.kicks, math.exp(-CYCLE / _SHAKE_TIME)
        if self._spec.roughness:
            self._shake = self._shake * memory + self._rng.gauss(0, self._spec.roughness * math.sqrt(1 - memory**2))
        if kicks and t >= self._next_kick:
            self._kick, self._kick_began = self._rng.choice((-1, 1)) * kicks.torque, t
            self._next_kick = t + self._pause()
        kicking = kicks is not None and t < self._kick_began + kicks.duration
        return (self._shake + self._kick * kicking) * min(1.0, speed / self._rolling)

    def _pause(self) -> float:
        return self._spec.kicks.interval * self._rng.uniform(0.5, 1.5) if self._spec.kicks else math.inf
