"""The dangers for which the guard steps in before the driver has even been asked to respond."""

import math
from typing import NamedTuple

from lanewarden.config import Config
from lanewarden.control import braking
from lanewarden.control.departure import MARGINS, WANDERING_SPEED, DeparturePredictor
from lanewarden.control.lane_follower import LaneFollower
from lanewarden.driver.intention import OVERSHOOT_ACCEL, OVERSHOOT_SPEED
from lanewarden.signals import BOTH_SIDES, DriverEstimate, LaneKeepState, Side, Snapshot, VehicleStatus, fresh
from lanewarden.signals.driver import ROUGH
from lanewarden.timing import Stopwatch, within
from lanewarden.units import clamp
from lanewarden.world.chassis import BEND_TORQUE
from lanewarden.world.lane_view import LaneView
from lanewarden.world.model import World
from lanewarden.world.situation import Neighbour
from lanewarden.world.tracks import ONCOMING

# How long the driver must have shown no life, s.
_LIMP_TIME = 0.25
_PUSH_TIME = 0.1
_QUIET_TIME, _QUIET_TIME_URGENT, _LONG_QUIET = 1.1, 0.3, 4.0
_BEND_QUIET_TIME, _BEND_LIMP_TIME = 1.8, 1.0

_TREND_TIME, _TURNING_ON = 0.08, 0.3  # s
_MEETING_TIME = 3.0  # s
_CALM_TIME = 1.0  # s after another system has acted
_UNAIDED_TIME, _UNAIDED_TIME_ROUGH = 1.5, 4.0  # s after a correction, under which a light hand shows little

# At full size.
_EARLY_DECEL, _COLLISION_DECEL, _URGENT_DECEL, _LAST_DECEL = 1.5, 2.5, 4.5, 6.0  # m/s² that it would take to avoid one
_CAMERA_DECEL = 3.0  # the same; further off, the camera is unsure of a vehicle's lane and of the way that it goes
_PLAIN_SIGHT, _PLAIN_TIME = 50.0, 3.0  # m and s ahead, within which a bend cannot hide much
_LAST_MOMENT = 1.8  # s to the collision, until which a driver who has just shown life is left to it
_NO_GHOST, _ROLLING_UP = 1.5, 4.0  # s of tracking, and m/s at which a driver may close right up to a queue
_BRAKING_ENOUGH = 0.8  # of the deceleration that it would take
_PUSHED_ACCEL, _HARD_PUSH = 0.85, 1.6  # m/s²; keeping a lane takes less, for a calm driver and for any
_UNUSUAL, _HABIT_TIME = 7.0, 12.0  # times this driver's mean over so many seconds
_FIRST_RESTLESSNESS = 0.25  # m/s²; at the start, neither the driver nor the steering's offset is known
_RECENTRING = 0.15  # m/s away from a line; turning towards it then only takes that out
_LEANING = 2.0  # of `driver.hands_on_torque`; less is a light hand that steers into a bend before we have seen it
_BEND_ONSET, _MISSED_BEND = 0.15, 0.25  # m/s²
_SHARP_BEND = 2.6  # m/s²
_LAST_MARGIN = -0.05  # of a centred car's DTLM, where lane keeping has the first go
_CORRECTED_MARGIN = -0.4  # where it has had that: the prediction counts a dead time which has already passed
_READY = (LaneKeepState.READY, LaneKeepState.SUPPRESSED, LaneKeepState.FADING)


class Threat(NamedTuple):
    name: str
    last_chance: bool = False  # the usual time for an answer would make it too late to brake


class ThreatAssessment:
    def __init__(self, config: Config, world: World, follower: LaneFollower) -> None:
        self._config, self._world, self._scale = config, world, config.road.scale
        self._predictor = DeparturePredictor(config, follower)
        self._lane_seen = Stopwatch()
        self._steered_accel: float | None = None
        self._restlessness = _FIRST_RESTLESSNESS * self._scale  # the mean size of the steered acceleration
        self._watched = 0.0
        self._other_system: float | None = None
        self._steered_for_driver: float | None = None
        self._returning = False  # a correction is taking the car back towards the middle

    def departure(self, now: float, inputs: Snapshot, view: LaneView | None, driver: DriverEstimate) -> str | None:
        """The car is about to leave its lane with nobody steering, and lane keeping will not prevent that."""
        margin = self._margin(now, inputs)
        if not self._lane_seen.held(now, view is not None, _LIMP_TIME) or view is None or margin is None:
            self._steered_accel = None
            return None
        turning = self._turning()
        for side in (
            side for side in BOTH_SIDES if not _meant(side, view, driver) or self._meets_traffic(side, driver)
        ):
            pushed = self._is_pushed(now, view, side, driver, turning) or self._strays(view, side, driver, turning[0])
            if pushed or self._drifts(view, side, driver, margin):
                return f"nobody steers, and the car is leaving its lane to the {side}"
        rough = driver.torque_noise > ROUGH
        aided = within(now, self._steered_for_driver, _UNAIDED_TIME_ROUGH if rough else _UNAIDED_TIME)
        unaided = not aided or (driver.limp_for > _LONG_QUIET and not rough)
        return "nobody steers into the bend" if unaided and self._misses_bend(driver) else None

    def _meets_traffic(self, side: Side, driver: DriverEstimate) -> bool:
        """Whatever the indicator says, nobody means to pull out in front of a vehicle that is almost there."""
        (middle, width), speed = self._world.lane_span, self._world.view.speed / self._scale
        time = _MEETING_TIME * (2 if driver.quiet_for > _LONG_QUIET / 2 else 1)
        return any(
            other.confirmed
            and other.speed < -ONCOMING
            and 0 < other.ahead < time * (speed - other.speed)
            and abs(other.position - middle - side.sign * width) < width / 2
            for other in self._world.neighbours
        )

    def _drifts(self, view: LaneView, side: Side, driver: DriverEstimate, margin: float) -> bool:
        pull = self._world.ego.pull
        margin = min(margin, _LAST_MARGIN + driver.absence * (margin - _LAST_MARGIN))
        resting = side.sign * driver.torque - BEND_TORQUE * max(0.0, -side.sign * pull) / 2
        if resting > _LEANING * self._config.driver.hands_on_torque:  # a correction also has dead weight to move
            margin = max(margin, _LAST_MARGIN)
        free = driver.wheel_free and side.sign * (pull - view.lateral_accel) > 0 and margin > 0
        limp = driver.limp_for >= _LIMP_TIME or driver.wheel_free
        return limp and self._predictor.threatens(view, side, pull if free else None, driver.let_go, margin)

    def _is_pushed(
        self, now: float, view: LaneView, side: Side, driver: DriverEstimate, turning: tuple[float, float]
    ) -> bool:
        """A body that sinks on to the wheel, or off it in a bend, leaves no time to wait until the car has turned."""
        accel, coming = turning
        accel -= side.sign * max(0.0, side.sign * self._world.ego.coming_bend)
        leaning = side.sign * driver.torque > _LEANING * self._config.driver.hands_on_torque
        let_go = side.sign * self._world.ego.pull > _PUSHED_ACCEL * self._scale / 2
        corrected = self._steered_for_driver == now
        leaning = leaning or (let_go and not corrected)  # or else the turn is a correction's
        moves_away = side.sign * view.lateral_speed < -_RECENTRING * self._scale
        if corrected and moves_away:  # the driver and a correction both steer back, as against a gust
            return False
        recentring = moves_away or driver.intent(side.opposite)
        usual = (
            _HARD_PUSH if recentring else clamp(_UNUSUAL * self._restlessness / self._scale, _PUSHED_ACCEL, _HARD_PUSH)
        )
        if side.sign * view.lateral_speed > OVERSHOOT_SPEED * self._scale:
            usual = OVERSHOOT_ACCEL
        if not leaning or side.sign * accel < usual * self._scale or within(now, driver.responded_at, _PUSH_TIME):
            return False
        return self._predictor.threatens(view, side, coming, let_go=True, margin=0.0)

    def _strays(self, view: LaneView, side: Side, driver: DriverEstimate, accel: float) -> bool:
        """Dead weight turns the car away from the only line in view. A line that merely bends away turns no wheel."""
        return (
            not view.seen(side)
            and view.seen(side.opposite)
            and min(driver.limp_for, driver.quiet_for) > _QUIET_TIME
            and side.sign * driver.torque > _LEANING * self._config.driver.hands_on_torque
            and side.sign * accel > _MISSED_BEND * self._scale
            and side.sign * view.lateral_speed > WANDERING_SPEED * self._scale
            and view.front_dtlm(side) < view.room / 2
        )

    def _turning(self) -> tuple[float, float]:
        """The acceleration against the lane that the wheel's angle is about to give, and the same if it turns on."""
        ego = self._world.ego
        accel = ego.steered_accel
        earlier = accel if self._steered_accel is None else self._steered_accel
        self._steered_accel = earlier + (accel - earlier) * ego.step / (_TREND_TIME + ego.step)
        self._watched = min(self._watched + ego.step, _HABIT_TIME)
        counted = min(abs(earlier), _PUSHED_ACCEL * self._scale / 2)  # a manoeuvre, or the push itself, is no habit
        self._restlessness += (counted - self._restlessness) * ego.step / max(self._watched, _HABIT_TIME / 4)
        return accel, accel + (accel - earlier) * _TURNING_ON / _TREND_TIME

    def _misses_bend(self, driver: DriverEstimate) -> bool:
        if driver.limp_for < _BEND_LIMP_TIME or driver.quiet_for < _BEND_QUIET_TIME:
            return False
        coming = self._world.ego.coming_bend
        outwards = -math.copysign(1.0, coming) * self._world.ego.steered_accel
        return abs(coming) > _BEND_ONSET * self._scale and outwards > _MISSED_BEND * self._scale

    def ahead(self, now: float, driver: DriverEstimate) -> Threat | None:
        """What the driver should be braking for, and shows no sign of having seen."""
        stirs = driver.quiet_for < _QUIET_TIME_URGENT  # as a body that sinks does too
        if stirs and within(now, driver.responded_at, _QUIET_TIME_URGENT):
            return None
        world, scale = self._world, self._scale
        speed, slowing = world.view.speed / scale, -world.ego.chassis.accel / scale
        swerving = bool(driver.intent(Side.LEFT) or driver.intent(Side.RIGHT))
        least = _EARLY_DECEL if driver.quiet_for > _LONG_QUIET else _COLLISION_DECEL
        least = max(_URGENT_DECEL if swerving or driver.quiet_for < _QUIET_TIME else least, slowing / _BRAKING_ENOUGH)
        lately = driver.quiet_for < _QUIET_TIME
        braking_from = speed + max(0.0, -slowing) * self._config.guard.answer_time  # a foot or a cruise control
        for other in world.neighbours:
            threat = other.confirmed and other.ahead > 0 and other.speed > -ONCOMING
            threat = threat and not (lately and other.ahead > _LAST_MOMENT * (speed - other.speed))
            needed = braking.to_avoid(braking_from, other) if threat else 0.0
            if other.by_camera and needed < _CAMERA_DECEL:
                continue
            plain = other.tracked_for > _NO_GHOST and speed - other.speed > _ROLLING_UP
            last_chance = needed > _LAST_DECEL and (plain or not lately)
            pressing = needed > least and (not stirs or (last_chance and not swerving))
            if pressing and self._in_the_way(other, driver.quiet_for, last_chance and plain):
                return Threat("a vehicle ahead", last_chance)
        if driver.quiet_for < _BEND_QUIET_TIME or world.lane is None:
            return None
        if speed**2 * abs(world.ego.bend.ahead) * scale > _SHARP_BEND and slowing < 1:
            return Threat("a bend that is too sharp")
        own = world.situation.own
        ends = own.ends and braking.for_paving(speed, world.body, own) > least
        return Threat("the end of the lane") if ends else None

    def _in_the_way(self, other: Neighbour, quiet_for: float, last_chance: bool) -> bool:
        """For a driver who may well be watching, it must be so wherever the road leads beyond what is seen of it."""
        world, situation = self._world, self._world.situation
        goal = situation.centre if self._returning else situation.position
        if other not in braking.on_collision_course(situation, world.body, goal):
            return False
        nearest = clamp(other.position, min(situation.position, goal), max(situation.position, goal))
        overlap = other.half_width + world.body.half_width - abs(other.position - nearest)
        doubt = braking.BEARING_ERROR * other.ahead + world.bend_change * other.ahead**2
        doubt /= 2 if last_chance and quiet_for > _LONG_QUIET / 2 else 1  # a motorcycle is narrower than all of it
        in_sight = other.ahead < max(_PLAIN_SIGHT, _PLAIN_TIME * situation.speed)
        return quiet_for >= _LONG_QUIET or (overlap > doubt and in_sight)

    def _margin(self, now: float, inputs: Snapshot) -> float | None:
        """The share of the lane's room at which to step in; None where a drift is the driver's or an evasion's."""
        settings, timeouts = self._config.lane_keep, self._config.timeouts
        status = fresh(inputs.status, now, timeouts.status) or VehicleStatus(now)
        lane_keep = fresh(inputs.lane_keep, now, timeouts.request)
        if status.esc_active or status.aebs_active or status.other_steering:
            self._other_system = now
        if lane_keep is not None and lane_keep.steering is not None:
            self._steered_for_driver = now
        switched_off = lane_keep is not None and lane_keep.state is LaneKeepState.OFF and not status.trailer
        evading = lane_keep is not None and lane_keep.emergency and lane_keep.state is LaneKeepState.CORRECTING
        self._returning = lane_keep is not None and lane_keep.state is LaneKeepState.CORRECTING and not evading
        if evading or switched_off or not settings.correct or within(now, self._other_system, _CALM_TIME):
            return None
        if self._returning:
            return _CORRECTED_MARGIN
        return _LAST_MARGIN if lane_keep is not None and lane_keep.state in _READY else MARGINS["normal"]


def _meant(side: Side, view: LaneView, driver: DriverEstimate) -> bool:
    """A move that way is intended, or the wheel is only taking out an intended move the other way."""
    return bool(driver.intent(side) or (driver.intent(side.opposite) and side.sign * view.lateral_speed < 0))
