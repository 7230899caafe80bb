"""One lateral movement into the next strip, from its first centimetre."""

from dataclasses import replace

from lanewarden.config import Config
from lanewarden.control.lateral_trajectory import STEERING_LAG, TURN_BACK_ACCEL, LateralTrajectory, recovery
from lanewarden.rmf import gap
from lanewarden.rmf.clearance import AT_THE_LINE, TO_GO_ON, Clearance
from lanewarden.rmf.search import Timing, arrive, plan_change
from lanewarden.rmf.stop_area import Target, closed_off
from lanewarden.signals import GapDecision
from lanewarden.world.situation import Body, Situation, Stretch

_SAME_LINE = 0.6  # m
_EVASIVE_ACCEL = 1.5  # m/s²; on the line, only a looming collision turns the car back
_CONFLICT_TIME = 1.5  # s


class LaneChange:
    def __init__(self, config: Config, body: Body, situation: Situation, target: Target) -> None:
        self._config = config
        self._body = body
        self.target = target
        self.trajectory = plan_change(situation, target)
        self.decision: GapDecision | None = None
        """The last one made before the line."""
        self._origin = situation.centre - target.line
        self._announced = Timing.of(self.trajectory, situation, target, body).to_line >= gap.ANNOUNCING_MOVEMENT
        self._on_line = False
        self._from_lane = situation.lanes_crossed

    def goal(self, situation: Situation) -> float:
        """The place in the new strip, measured from the crossed line wherever that is seen now."""
        left, right = situation.left, situation.right
        lines = (left.edge + left.width / 2, right.edge - right.width / 2)
        line = self.trajectory.goal - self.target.goal + self.target.line
        nearest = min(lines, key=lambda each: abs(each - line))
        return self.trajectory.goal + (nearest - line if abs(nearest - line) < _SAME_LINE else 0.0)

    def entered(self, situation: Situation) -> bool:
        return situation.lanes_crossed != self._from_lane

    def stretch(self, situation: Situation) -> Stretch:
        """How far the new strip is seen to go on."""
        return situation.own if self.entered(situation) else situation.boundary(self.target.side).beyond

    def objection(self, situation: Situation) -> str | None:
        """Why to turn back now. The rule is checked every cycle until a tyre touches the line."""
        target, shift = self.target, self.trajectory.goal - self.target.goal
        target = replace(target, edge=target.edge + shift, line=target.line + shift, goal=self.trajectory.goal)
        sign = target.side.sign
        to_line = sign * (target.edge - situation.position) - self._body.half_width
        self._on_line = self._on_line or to_line <= 0
        if self._on_line and sign * (situation.position - target.line) > self._body.half_width / 2:
            return None
        in_view = situation.lanes_crossed == self._from_lane and not situation.lane_lost
        if in_view and (closed := closed_off(situation, target, self._body)):
            return closed
        length = situation.road.shoulder_length if target.side is situation.road.slow_side else None
        if target.kind is gap.TargetLane.SHOULDER and length is not None:
            target = replace(target, length=length)
        clearance = Clearance(self._config, self._body, situation, target, target.line + self._origin)
        if self._on_line:
            return "a vehicle is cutting across" if self._conflict(situation, clearance) else None
        under_way = self.trajectory.at(situation.now).accel * STEERING_LAG  # the steering cannot take that back
        outward = max(0.0, sign * (situation.lateral_speed + under_way))
        can_stay_inside = outward * STEERING_LAG + outward**2 / (2 * TURN_BACK_ACCEL) < to_line
        if situation.missing:
            # Past this point the last check still holds, and a blind swerve back over the line is the greater risk.
            return f"no {situation.missing}" if can_stay_inside else None
        if situation.speed < situation.imposed_decel * self.trajectory.remaining(situation.now):
            return "braked too hard to finish the change"
        if situation.esc_active and can_stay_inside:
            return "ESC acts"
        timing = Timing.of(self.trajectory, situation, target, self._body)
        arrival = replace(arrive(situation.speed, situation.speed, target, timing, 0, 0), announced=self._announced)
        verdict = clearance.check(arrival, TO_GO_ON if can_stay_inside else AT_THE_LINE)
        self.decision = verdict.decision
        return verdict.objection

    def _conflict(self, situation: Situation, clearance: Clearance) -> bool:
        for other in clearance.in_target:
            gained = (other.speed - situation.speed) * _CONFLICT_TIME
            if other.confirmed and other.ahead + min(0.0, gained) < 0 and other.behind - max(0.0, gained) < 0:
                return True
        return False

    def way_back(self, situation: Situation) -> LateralTrajectory:
        home = self.trajectory.goal - self.target.goal + self.target.line + self._origin
        return recovery(
            situation,
            home,
            _EVASIVE_ACCEL if self._on_line else TURN_BACK_ACCEL,
            self.trajectory.at(situation.now).accel,
        )
