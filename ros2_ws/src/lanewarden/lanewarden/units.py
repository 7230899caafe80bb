"""Conversions and constants. Everything is SI unless its name says otherwise."""

KMH = 1 / 3.6
"""Multiply km/h by this to get m/s."""

GRAVITY = 9.81

CYCLE_NS = 20_000_000
CYCLE = CYCLE_NS / 1e9
"""The control period, s."""

_FULL_SIZE_LANE = 3.5  # m


def scale_of(lane_width: float) -> float:
    """The size of a world against the real one: about 0.1 on a 1:10 track. A narrow road is still a real road."""
    return 1.0 if lane_width >= _FULL_SIZE_LANE / 2 else lane_width / _FULL_SIZE_LANE


def clamp(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


def approach(value: float, target: float, step: float) -> float:
    """Move `value` towards `target` by at most `step`."""
    return clamp(target, value - step, value + step)
