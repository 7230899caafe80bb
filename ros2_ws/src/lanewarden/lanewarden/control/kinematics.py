"""Straight-line motion of two vehicles."""

import math


def advance(speed: float, accel: float, time: float, final_speed: float = 0.0) -> tuple[float, float]:
    """Distance and speed after `time`. Braking ends at `final_speed`."""
    active = time if accel >= 0 else min(time, max(0.0, speed - final_speed) / -accel)
    reached = speed + accel * active
    return (speed + reached) / 2 * active + reached * (time - active), reached


def braking_needed(room: float, speed: float, lead_speed: float, lead_decel: float = 0.0) -> float:
    """The least steady deceleration that uses up no more than `room` of the gap to the vehicle ahead."""
    closing = speed - lead_speed
    if room <= 0:
        return math.inf if closing > 0 else lead_decel
    if lead_decel <= 0 or lead_speed <= 0:
        return closing**2 / (2 * room) if closing > 0 else 0.0
    if 2 * room * lead_decel < closing * lead_speed:  # the speeds meet while it still moves
        return lead_decel + closing**2 / (2 * room)
    return speed**2 / (2 * room + lead_speed**2 / lead_decel)


def gap_used(
    speed: float, decel: float, final_speed: float, rear_speed: float, reaction: float, rear_decel: float
) -> float:
    """How much the gap behind shrinks while we brake to `final_speed` and the rear vehicle answers late."""
    braking_time = max(0.0, speed - final_speed) / decel if decel > 0 else 0.0
    closing, used, most, start = rear_speed - speed, 0.0, 0.0, 0.0
    for end in sorted((reaction, braking_time)):
        rate = (decel if start < braking_time else 0.0) - (rear_decel if start >= reaction else 0.0)
        span = end - start
        if closing > 0 > closing + rate * span:
            most = max(most, used + closing**2 / (-2 * rate))
        used += (closing + rate * span / 2) * span
        closing += rate * span
        start = end
    return max(most, used + max(0.0, closing) ** 2 / (2 * rear_decel))
