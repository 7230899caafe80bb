"""Seeded random choices, with short names because the renderer is made of them."""

import math
import random
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from training.arrays import Array

T = TypeVar("T")


class Dice:
    """One stream of random numbers."""

    def __init__(self, seed: int) -> None:
        self._scalars = random.Random(seed)
        self.arrays = np.random.default_rng(seed)

    def __call__(self, low: float, high: float) -> float:
        """Uniform between the bounds."""
        return self._scalars.uniform(low, high)

    def log(self, low: float, high: float) -> float:
        """Uniform in the logarithm."""
        return math.exp(self(math.log(low), math.log(high)))

    def normal(self, sigma: float) -> float:
        return self._scalars.gauss(0.0, sigma)

    def chance(self, probability: float) -> bool:
        return self._scalars.random() < probability

    def count(self, low: int, high: int) -> int:
        """A whole number, both bounds included."""
        return self._scalars.randint(low, high)

    def pick(self, choices: Sequence[T]) -> T:
        return self._scalars.choice(choices)

    def sign(self) -> int:
        return self.pick((-1, 1))

    def tint(self, sigma: float) -> Array:
        """Gains for blue, green and red."""
        return np.exp([self.normal(sigma) for _ in range(3)])

    def grey(self, low: float, high: float, cast: float = 0.04) -> Array:
        return self(low, high) * self.tint(cast)

    def colour(self) -> Array:
        return np.array([self(10, 235) for _ in range(3)])
