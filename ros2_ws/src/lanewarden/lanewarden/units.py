"""Conversions and constants. Everything is SI unless its name says otherwise."""

KMH = 1 / 3.6
"""Multiply km/h by this to get m/s."""

GRAVITY = 9.81

CYCLE_NS = 20_000_000
CYCLE = CYCLE_NS / 1e9
"""The control period, s."""


def clamp(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


def approach(value: float, target: float, step: float) -> float:
    """Move `value` towards `target` by at most `step`."""
    return clamp(target, value - step, value + step)
