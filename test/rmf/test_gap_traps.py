"""The three places where the bare formula is not enough."""

from dataclasses import replace

from lanewarden.config import load_config
from lanewarden.rmf.clearance import AT_THE_LINE, TO_BEGIN, Arrival, Clearance, rear_view
from lanewarden.rmf.gap import Rule, TargetLane, required_gap
from lanewarden.rmf.lane_change import LaneChange
from lanewarden.rmf.stop_area import Target
from lanewarden.signals import Side
from lanewarden.world.situation import Body, Boundary, Neighbour, Road, Situation

CONFIG = load_config()
BODY = Body.of(CONFIG)
TARGET = Target(Side.RIGHT, TargetLane.SLOWER, edge=-1.75, line=-1.825, width=3.65, goal=-3.65)
SPEED = 25.0


def car(number, gap, speed, position=-3.65, tracked_for=10.0):
    """`gap` is negative behind."""
    other_way = -abs(gap) - 9
    ahead, behind = (gap, other_way) if gap > 0 else (other_way, -gap)
    return Neighbour(number, ahead, behind, position, 0.9, speed, tracked_for=tracked_for, sensor_id=number)


def situation(*cars):
    return Situation(0, 0, SPEED, 0, 0, 0, 0, Boundary(1.75), Boundary(-1.75), Road(36), list(cars))


def verdict(*cars):
    return Clearance(CONFIG, BODY, situation(*cars), TARGET).check(Arrival(0, 0, SPEED, 2.2, True), AT_THE_LINE)


def formula(rear_speed):
    return required_gap(Rule.RMF, TargetLane.SLOWER, SPEED, rear_speed, 36, announced=True).gap


def test_braking_for_a_vehicle_ahead_needs_more_room_behind():
    behind, slow_lead = car(1, -1.15 * formula(36), 36), car(2, 40, 13)
    assert verdict(behind).objection is None
    assert verdict(slow_lead).objection is None
    assert verdict(behind, slow_lead).blocker == 1


def test_just_above_our_speed_the_larger_of_the_two_rules_holds():
    assert formula(25.1) < 15 < 0.7 * 25.1
    assert verdict(car(1, -15, 25.1)).objection
    assert verdict(car(1, -19, 25.1)).objection is None


def test_the_nearest_vehicle_is_not_always_the_critical_one():
    result = verdict(car(1, -25, 24), car(2, -70, 50))
    assert (result.blocker, result.decision.object_id) == (2, 2)


def test_a_vehicle_tracked_for_under_three_seconds_gets_its_reaction_time():
    assert verdict(car(1, -60, 33, tracked_for=2.9)).decision.b == 0.4
    assert verdict(car(1, -60, 33, tracked_for=3.0)).decision.b == 0.0


def test_a_follower_cuts_the_view_to_the_rear_short():
    assert rear_view(situation(), TARGET, BODY, 150) == 150
    assert 35 < rear_view(situation(car(1, -10, 25, position=0)), TARGET, BODY, 150) <= 3.65 / 0.9 * 10
    assert "view to the rear" in verdict(car(1, -4, 25, position=0)).objection


def test_a_vehicle_level_with_us_two_lanes_over_could_take_the_same_gap():
    def objection(speed):
        level = Neighbour(1, -4.5, -4.5, -7.3, 0.9, speed)
        return (
            Clearance(CONFIG, BODY, situation(level), TARGET).check(Arrival(1, SPEED, SPEED, 2.2), TO_BEGIN).objection
        )

    assert "same gap" in objection(SPEED)
    assert objection(SPEED - 8) is None


def test_on_the_line_only_a_looming_collision_turns_the_car_back():
    def objection(other, position):
        change = LaneChange(CONFIG, BODY, situation(), TARGET)
        return change.objection(replace(situation(other), position=position))

    swerving = Neighbour(1, -4.5, -4.5, -6.5, 0.9, SPEED, swerve=2.0)
    assert objection(car(1, -10, SPEED), position=-0.3)
    assert objection(car(1, -10, SPEED), position=-1.5) is None
    assert "cutting across" in objection(swerving, position=-1.5)
