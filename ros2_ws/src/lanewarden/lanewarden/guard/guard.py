"""Holds the lane, keeps its distance and brakes while the driver is in doubt.

It is no intervention of the RMF (UN R79 5.1.6.3.1): it shows no hazard lights, changes no lane, and gives way to any
sign of life.
"""

import math

from lanewarden.config import Config
from lanewarden.control import braking
from lanewarden.control.lane_follower import Demand, LaneFollower, hold
from lanewarden.control.lane_position import squeezed
from lanewarden.guard.home_lane import HomeLane
from lanewarden.guard.threats import Threat, ThreatAssessment
from lanewarden.signals import (
    Availability,
    DriverEstimate,
    GuardRequest,
    GuardState,
    LaneKeepRequest,
    LaneKeepState,
    Snapshot,
    Steering,
    VehicleStatus,
    fresh,
)
from lanewarden.signals.driver import ROUGH
from lanewarden.timing import elapsed, within
from lanewarden.units import approach
from lanewarden.world.model import World
from lanewarden.world.situation import Situation

TORQUE_LIMIT = 3.0  # Nm beyond what already rests on the wheel

_SILENCE = 2.0  # s without a sign of life, before it takes over from a driver who has been asked to respond
_ECHO_TIME = 0.35  # s; a sign of life that shows this soon after it has stepped in was given before
_STEERING_FIRST = 3.0  # s
_LONG_SILENCE, _LONG_SILENCE_ROUGH = 4.5, 7.0  # s; a light hand may take this long to show against our steering
_LEAST_WARNING = 1.0  # s
_HURRIED_ANSWER = 1 / 3  # of `guard.answer_time`
_BLIND_TIME = 1.0  # s without a line, after which it brakes firmly
# At full size.
_RETURN_SPEED, _HURRIED_SPEED, _FLEEING_SPEED = 0.35, 0.9, 1.8  # m/s towards its place in the lane
_BRISKNESS = 1.3
_BRISK_OFFSET, _BRISK_SPEED = 0.5, 0.4  # m and m/s
_SPEEDING = 0.5  # m/s gained under a resting foot
_NOTICEABLE, _PRESSING = 0.3, 1.3  # m/s²
_WORTH_A_SOUND = 2.0  # m/s²
_HOLD_SPEED, _HOLD_DECEL = 0.5, 1.0  # m/s and m/s²: a car that has been braked to a crawl is stopped and held


class Guard:
    def __init__(self, config: Config, world: World, follower: LaneFollower) -> None:
        self._config, self._world, self._follower, self._scale = config, world, follower, config.road.scale
        self._threats, self._home = ThreatAssessment(config, world, follower), HomeLane(world.body, self._scale)
        self._warned: float | None = None
        self._threat = Threat("")
        self._stand_down()

    def update(self, now: float, inputs: Snapshot, driver: DriverEstimate, stopping: bool) -> GuardRequest:
        lane = self._world.lane
        lane = lane if lane is not None and (lane.left or lane.right) else None
        if lane is not None:
            self._home.observe(lane, in_charge=self._since is not None and self._had_lane)
        if reason := self._why_off(now, inputs, stopping):
            self._stand_down()
            return GuardRequest(now, reason=reason)
        if _answered(driver, self._since or self._warned, _ECHO_TIME if self._since else 0.0):
            self._stand_down()
        departure = self._threats.departure(now, inputs, lane, driver) if self._config.guard.steers else None
        self._consider(now, inputs, driver, departure)
        if self._since is not None:
            return self._take_charge(now, inputs, driver)
        if self._warned is not None:
            return GuardRequest(
                now, GuardState.WARNING, acoustic=True, reason=f"collision warning: {self._threat.name}"
            )
        return GuardRequest(now, GuardState.READY, reason="ready")

    def _stand_down(self) -> None:
        self._since: float | None = None
        self._warned = None
        self._cause, self._rescuing, self._sounding, self._had_lane = "", False, False, False
        self._top_speed = 0.0
        self._decel: float | None = None

    def _why_off(self, now: float, inputs: Snapshot, stopping: bool) -> str | None:
        config = self._config
        driver, status = fresh(inputs.driver, now, config.timeouts.request), inputs.status
        unknown = driver is None or driver.availability is Availability.UNKNOWN
        reasons = (
            (not config.guard.enabled, "the guard is switched off"),
            (stopping, "the stop has taken over"),
            (status is not None and (status.towed or not status.powertrain_on), "the vehicle is not being driven"),
            # Whatever fails, a car that it is in charge of is not let go, as long as the driver can take it back.
            (
                unknown and (self._since is None or "controls" in self._world.screen.faults),
                "the driver's state is unknown",
            ),
        )
        return next((reason for holds, reason in reasons if holds), None)

    def _consider(self, now: float, inputs: Snapshot, driver: DriverEstimate, departure: str | None) -> None:
        """Step in for a danger, or because the driver has been asked to respond and has not."""
        threat = self._threats.ahead(now, driver) if self._config.guard.brakes and self._decel is None else None
        if threat:
            self._warned, self._threat = self._warned or now, threat
        elif elapsed(now, self._warned, _LEAST_WARNING):
            self._warned = None
        unanswered = threat is not None and self._unanswered(now)
        asked = inputs.driver is not None and inputs.driver.in_doubt and not within(now, driver.responded_at, _SILENCE)
        if self._since is None and (departure or unanswered or asked or driver.convulsing):
            self._cause = departure or (
                f"no answer to the warning of {self._threat.name}" if unanswered else "the driver is in doubt"
            )
            self._since, self._rescuing = now, bool(departure or unanswered)
            self._top_speed = self._world.situation.speed

    def _unanswered(self, now: float) -> bool:
        """Once it has had to step in, there are two signs that the driver is gone, and it waits for no answer."""
        share = 0.0 if self._rescuing else _HURRIED_ANSWER if self._threat.last_chance else 1.0
        return elapsed(now, self._warned, share * self._config.guard.answer_time)

    def _take_charge(self, now: float, inputs: Snapshot, driver: DriverEstimate) -> GuardRequest:
        situation, settings = self._world.situation, self._config.guard
        status = fresh(inputs.status, now, self._config.timeouts.status) or VehicleStatus(now)
        self._had_lane = self._had_lane or not situation.lane_lost
        can_steer = settings.steers and self._had_lane and self._world.lane is not None and not status.other_steering
        goal = self._home.goal(situation) if self._had_lane else situation.position
        steering = None
        if can_steer and _feels_the_driver(inputs):
            correcting = _correcting_angle(fresh(inputs.lane_keep, now, self._config.timeouts.request))
            steering = self._steer(situation, goal, driver, correcting)
        why = (
            self._brake(situation, goal, status.esc_active, self._least_braking(now, driver)) if settings.brakes else ""
        )
        loud = (self._decel or 0.0) > _WORTH_A_SOUND and "vehicle" in why and situation.speed > _HOLD_SPEED
        self._rescuing = self._rescuing or loud
        self._sounding = self._sounding or loud or self._warned is not None
        doing = [*(["holding the lane"] if steering else []), *([why] if why else [])] or ["watching the road"]
        accel = None if self._decel is None else 0.0 - self._decel * self._scale
        reason = f"the guard is {' and '.join(doing)}: {self._cause}"
        return GuardRequest(now, GuardState.ACTIVE, steering, accel, self._sounding, self._rescuing, reason)

    def _least_braking(self, now: float, driver: DriverEstimate) -> float:
        """Steering that was not needed costs a nudge, and braking more. So a driver first gets time to answer that."""
        silence = _LONG_SILENCE_ROUGH if driver.torque_noise > ROUGH else _LONG_SILENCE
        unanswered = elapsed(now, self._since, _STEERING_FIRST) and driver.quiet_for > silence
        if unanswered or self._unanswered(now):
            return _NOTICEABLE
        return _PRESSING if driver.quiet_for > _SILENCE else math.inf

    def _steer(self, situation: Situation, goal: float, driver: DriverEstimate, handed_over: float | None) -> Steering:
        scale, most = self._scale, self._config.gate.max_torque
        off_centre = abs(goal - situation.centre) > _NOTICEABLE or abs(goal - situation.position) > 2 * _BRISK_OFFSET
        brisk = abs(goal - situation.position) > _BRISK_OFFSET or abs(situation.lateral_speed) > _BRISK_SPEED
        speed = _FLEEING_SPEED if self._home.wrong_side else _HURRIED_SPEED if off_centre else _RETURN_SPEED
        demand = Demand(hold(goal * scale), max_approach=speed * scale, briskness=_BRISKNESS if brisk else 1.0)
        limit = most if driver.convulsing else min(most, TORQUE_LIMIT + abs(driver.torque))
        return Steering(self._follower.follow(demand, self._world.view, handed_over), limit)

    def _brake(self, situation: Situation, goal: float, esc_active: bool, least: float) -> str:
        """Sets the deceleration, and says what it is for. Once it has the speed it keeps it, and never gains any."""
        body, speed = self._world.body, situation.speed
        path = [other for other in braking.in_path(situation, body, goal) if other.confirmed]
        blind = self._had_lane and self._world.view.age > _BLIND_TIME
        wide = braking.runs_wide(situation, body, goal)
        needs = {
            "braking for a vehicle ahead": braking.for_traffic(situation, body, goal, path),
            "braking for a vehicle beside us": braking.FIRM_DECEL * squeezed(situation, body, goal),
            "braking, as the car runs wide": braking.FIRM_DECEL * wide,
            "slowing for a bend": 0.0 if situation.lane_lost else braking.for_bend(situation),
            "braking for the end of the lane": situation.own.ends * braking.for_paving(speed, body, situation.own),
            "braking, with the lane out of sight": braking.STOP_DECEL * blind,
            "holding the car": _HOLD_DECEL * (self._decel is not None and speed < _HOLD_SPEED),
            "keeping the speed down": braking.towards(speed, self._top_speed + _SPEEDING),
        }
        why = max(needs, key=needs.__getitem__)
        decel = needs[why]
        if self._decel is None and not (decel > least or wide):
            return ""
        if esc_active and why != "braking for a vehicle ahead":
            decel = min(decel, braking.ESC_DECEL)
        step = braking.JERK * self._world.ego.step
        self._decel = decel if decel > braking.FIRM_DECEL else approach(self._decel or 0.0, decel, step)
        if speed < _HOLD_SPEED:
            return "holding the car"
        return why if decel > _NOTICEABLE else "keeping the speed down"


def _answered(driver: DriverEstimate, since: float | None, delay: float) -> bool:
    return since is not None and driver.responded_at is not None and driver.responded_at > since + delay


def _correcting_angle(request: LaneKeepRequest | None) -> float | None:
    steering = request.steering if request and request.state is LaneKeepState.CORRECTING else None
    return steering.angle if steering and steering.torque_limit > 0 and math.isfinite(steering.angle) else None


def _feels_the_driver(inputs: Snapshot) -> bool:
    """Without a torque it could not tell that the driver wants the wheel back."""
    return inputs.controls is not None and inputs.controls.steering_torque is not None
