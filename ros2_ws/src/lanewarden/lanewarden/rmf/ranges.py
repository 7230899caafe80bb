"""The detection ranges that the strategy needs (UN R79 5.1.6.3.6.13)."""

from lanewarden.config import Config
from lanewarden.control.braking import STOP_DECEL
from lanewarden.errors import InputError
from lanewarden.rmf import gap
from lanewarden.rmf.clearance import RANGE_ERROR, STANDOFF, TO_BEGIN
from lanewarden.rmf.search import SEARCH_SPEED, SHOULDER_ENTRY_SPEED
from lanewarden.units import KMH

_TO_THE_LINE = 2.0  # s
_LARGEST_SPEED_DIFFERENCE = 80 * KMH  # on a road with a very high limit


def needed_ranges(config: Config) -> dict[str, tuple[float, str]]:
    """For each declared range, the least that suffices, and what for."""
    scale = config.road.scale
    limit = config.road.limit_kmh * KMH / scale
    entry = min(limit, SHOULDER_ENTRY_SPEED)
    front = entry * _TO_THE_LINE + entry**2 / (2 * STOP_DECEL) + STANDOFF
    slowest = min(limit, max(SEARCH_SPEED, limit - _LARGEST_SPEED_DIFFERENCE))
    rule = gap.required_gap(gap.Rule(config.rmf.rule), gap.TargetLane.FASTER, slowest, None, limit)
    rear = rule.gap * (1 + RANGE_ERROR) + TO_BEGIN.margin
    return {
        "front_range": (front * scale, "to stop short of an obstacle on the shoulder"),
        "side_range": (1.5 * config.road.lane_width, "to see across the next lane"),
        "rear_range": (rear * scale, f"to see a vehicle at {config.road.limit_kmh:g} km/h in time"),
    }


def check_ranges(config: Config) -> None:
    if not (config.rmf.enabled and config.rmf.change_lanes):
        return
    for key, (needed, purpose) in needed_ranges(config).items():
        if (declared := getattr(config.rmf, key)) < needed:
            raise InputError(
                f"'rmf.{key}' is {declared:g} m, and lane changes need {needed:.1f} m {purpose} "
                "(UN R79 5.1.6.3.6.13); declare more, or set rmf.change_lanes to false"
            )
