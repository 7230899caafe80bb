"""The gap that a lane change must leave to the vehicle behind, bumper to bumper, with no margin.

Speeds are in m/s. The RMF text repeats two paragraph numbers; they are written .6.6.2 and .6.6.3 here.
"""

from dataclasses import dataclass
from enum import Enum

from lanewarden.units import KMH

REAR_DECEL = 3.7  # A, m/s², UN R79 5.1.6.3.6.6.1
REACTION_TIME = 0.4  # B unless the change was announced, s, 5.1.6.3.6.6.1
HEADWAY_SLOWER = 0.5  # C towards a slower lane or the shoulder, s, 5.1.6.3.6.6.1
HEADWAY_FASTER = 1.0  # C towards a faster lane, s, 5.1.6.3.6.6.1
ANNOUNCING_MOVEMENT = 1.0  # s of lateral movement before the line for B = 0, 5.1.6.3.6.6.1
ANNOUNCING_TIME = 3.0  # s of indicator, and of tracking the vehicle, for B = 0, 5.1.6.3.6.6.1
SLOWER_LANE_EXCESS = 20 * KMH  # of an unseen vehicle over our speed, 5.1.6.3.6.6.2 (b)
SHOULDER_EXCESS = 40 * KMH  # 5.1.6.3.6.6.2 (c)
SHOULDER_SPEED = 80 * KMH  # 5.1.6.3.6.6.2 (c)
FOLLOWER_HEADWAY = 0.7  # s, for a vehicle no faster than ours, 5.1.6.3.6.6.3
ESF_REAR_DECEL = 4.0  # m/s², UN R79 5.1.6.2.3.2.2


class Rule(str, Enum):
    RMF = "rmf"
    ESF_C = "esf-c"


class TargetLane(str, Enum):
    FASTER = "faster"
    SLOWER = "slower"
    SHOULDER = "shoulder"


@dataclass(frozen=True, slots=True)
class RequiredGap:
    """A gap in metres, with the figures and the paragraph that it comes from."""

    gap: float
    rear_speed: float  # as given, or as the rule assumes it
    a: float
    b: float
    c: float
    paragraph: str


def assumed_speed(rule: Rule, lane: TargetLane, ego_speed: float, limit: float) -> float:
    """The speed of the vehicle that must be assumed where none is detected."""
    if rule is Rule.ESF_C or lane is TargetLane.FASTER:
        return limit
    if lane is TargetLane.SLOWER:
        return min(ego_speed + SLOWER_LANE_EXCESS, limit)
    return min(ego_speed + SHOULDER_EXCESS, SHOULDER_SPEED)


def required_gap(
    rule: Rule, lane: TargetLane, ego_speed: float, rear_speed: float | None, limit: float, announced: bool = False
) -> RequiredGap:
    """What the rule asks for when the manoeuvre starts. `rear_speed` is None when no vehicle is detected."""
    speed = assumed_speed(rule, lane, ego_speed, limit) if rear_speed is None else rear_speed
    closing = max(0.0, speed - ego_speed)
    if rule is Rule.ESF_C:
        return RequiredGap(closing**2 / (2 * ESF_REAR_DECEL), speed, ESF_REAR_DECEL, 0.0, 0.0, "5.1.6.2.3.2.2")
    if closing < 1e-9:
        paragraph = "5.1.6.3.6.6.2" if rear_speed is None else "5.1.6.3.6.6.3"
        return RequiredGap(FOLLOWER_HEADWAY * speed, speed, 0.0, 0.0, FOLLOWER_HEADWAY, paragraph)
    reaction = 0.0 if announced and rear_speed is not None else REACTION_TIME
    headway = HEADWAY_FASTER if lane is TargetLane.FASTER else HEADWAY_SLOWER
    gap = closing * reaction + closing**2 / (2 * REAR_DECEL) + ego_speed * headway
    paragraph = "5.1.6.3.6.6.2" if rear_speed is None else "5.1.6.3.6.6.1"
    return RequiredGap(gap, speed, REAR_DECEL, reaction, headway, paragraph)
