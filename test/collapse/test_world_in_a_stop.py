"""What the stop makes of a flawed object list, and of lanes and shoulders that begin and end."""

from dataclasses import replace

import pytest

from collapse_drives import BUTTON, driven, of_type
from lanewarden.signals import Lanes, LineKind, Objects, RoadContext, TrackedObject

NO_MAP = [{"at": 0, "road": "lost"}]


def stop(kmh=100, lane=2, **keys):
    return {"ego": {"lane": lane, "speed_kmh": kmh}, "driver": BUTTON} | keys


@pytest.mark.parametrize("lists", [1, 3, 6])
def test_a_ghost_is_worth_no_emergency_braking(lists):
    seen = []

    def haunt(truth, objects):
        if truth.t < 4 or len(seen) == lists:
            return objects
        seen.append(truth.s)
        ghost = TrackedObject(99, 45 + 3.6 + 2.25 - (truth.s - seen[0]), 0.0, 0.0, 0.0, 4.5, 1.8)
        return replace(objects, objects=(*objects.objects, ghost))

    drive = driven(stop(traffic=[{"lane": 2, "gap": -22}]), tamper=of_type(Objects, haunt))
    drive.assert_safe()
    assert drive.time_beyond(4) <= 0.3


def test_a_ghost_does_not_inherit_the_trust_in_a_vehicle_that_was_lost_a_second_ago():
    def haunt(truth, objects):
        if truth.t < 4:
            return objects
        ghost = [TrackedObject(1, 62 - truth.speed * (truth.t - 5.3), 0.0, 0.0, 0.0, 4.5, 1.8)]
        return replace(objects, objects=tuple(ghost * (5.3 < truth.t < 5.45)))

    keys = {"duration": 8, "ego": {"lane": 2, "speed_kmh": 72}, "traffic": [{"lane": 1, "gap": 65, "pace": "ego"}]}
    drive = driven(keys, tamper=of_type(Objects, haunt))
    assert not drive.ever("acoustic") and not drive.ever("guard")


def test_a_real_obstacle_that_appears_as_suddenly_is_braked_for_in_full():
    hide = of_type(Objects, lambda truth, objects: replace(objects, objects=()) if truth.s < 76 else objects)
    drive = driven(
        stop(70, traffic=[{"lane": 2, "gap": 100, "speed_kmh": 0}], road={"markings": {"between": "solid"}})
        | {"driver": [{"at": 0, "unresponsive": True}, *BUTTON]},
        tamper=hide,
    )
    drive.assert_safe()
    assert drive.time_beyond(4) > 0.5


def test_a_queue_that_drops_out_of_the_list_for_a_second_is_still_braked_for():
    gap = of_type(Objects, lambda truth, objects: replace(objects, objects=()) if 4 < truth.t < 5 else objects)
    drive = driven(stop(110, 1, road={"lanes": 1, "shoulder": 0}, traffic=[{"gap": 165, "speed_kmh": 0}]), tamper=gap)
    drive.assert_safe()
    before, during = drive.trace.between(3.8, 4)["accel"].mean(), drive.trace.between(4, 5)["accel"].max()
    assert during < 0.9 * before < -2


@pytest.mark.parametrize(
    "number", [lambda index, t: 7, lambda index, t: (index + round(t * 50)) % 2], ids=["one", "swapped"]
)
@pytest.mark.parametrize("order", [1, -1])
def test_objects_are_told_apart_whatever_their_ids(number, order):
    def renumber(truth, objects):
        listed = enumerate(objects.objects[::order])
        return replace(objects, objects=tuple(replace(each, id=number(index, truth.t)) for index, each in listed))

    traffic = [{"lane": 1, "gap": 0, "pace": "ego"}, {"lane": 2, "gap": 120}]
    drive = driven(stop(traffic=traffic, duration=14), tamper=of_type(Objects, renumber))
    assert drive.least_dtlm() > 0.3 and drive.said("a vehicle is alongside")


@pytest.mark.parametrize("delay", [0.6, 1.3, 2.0])
@pytest.mark.parametrize("mapped", [True, False])
def test_it_turns_back_when_the_target_lane_ends_after_the_indicator_has_started(delay, mapped):
    def close(truth, lanes):
        if truth.t < 4.16 + delay:
            return lanes
        return replace(lanes, right=replace(lanes.right, kind=LineKind.SOLID), far_right=None, shoulder_right=0.0)

    drive = driven(stop(sensors={"lane_from_map": mapped}), tamper=of_type(Lanes, close))
    drive.assert_safe()
    assert drive.first("indicator") == pytest.approx(4.16) and drive.least_dtlm() > 0.1


@pytest.mark.parametrize("faults", [[], NO_MAP], ids=["map", "no map"])
@pytest.mark.parametrize("begins", [-50, 40, 90])
def test_an_acceleration_lane_is_not_entered_or_is_stopped_in_before_its_end(begins, faults):
    road = {"lanes": 2, "shoulder": 0, "slip_lanes": [{"begins": begins, "ends": begins + 250}], "lane_taper": 50}
    drive = driven(stop(90, 1, road=road, faults=faults))
    drive.assert_safe()
    assert begins < 0 or not drive.ever("indicator")


@pytest.mark.parametrize("ends", [200, 260, 330, 400])
def test_a_slow_lane_that_ends_is_not_driven_off(ends):
    driven(stop(road={"shoulder": 0, "slow_lane_ends": ends}, faults=NO_MAP)).assert_safe()


@pytest.mark.parametrize("taper", [0, 60])
@pytest.mark.parametrize("ends", [150, 180, 200, 230])
def test_with_no_map_it_stops_on_as_much_of_the_shoulder_as_it_has_seen(ends, taper):
    driven(stop(70, 1, road={"shoulder_ends": ends, "shoulder_taper": taper}, faults=NO_MAP)).assert_safe()


def test_the_camera_overrules_a_map_that_is_out_of_date():
    stale = of_type(RoadContext, lambda _, road: replace(road, shoulder_width=3.0, shoulder_length=None))
    for ends in (170, 200):
        driven(stop(70, 1, road={"shoulder_ends": ends}), tamper=stale).assert_safe()


def test_a_stop_with_no_object_list_is_firmer_and_says_that_it_is_blind():
    drive = driven(stop(120), tamper=of_type(Objects, lambda *_: None))
    drive.assert_safe()
    assert -4 < drive.trace["accel"].min() < -3.5 and drive.said("blind") < 2.3


@pytest.mark.parametrize(
    ("objects", "changes"),
    [({"view": "forward"}, False), ({"declared": False}, True), ({}, True)],
    ids=["forward", "seen behind", "declared"],
)
def test_a_list_that_has_only_ever_seen_forwards_permits_no_lane_change(objects, changes):
    traffic = [{"lane": 2, "gap": 80}, {"lane": 2, "gap": -70}]
    drive = driven(stop(80, traffic=traffic, sensors={"objects": objects}, duration=8))
    assert drive.ever("indicator") == changes == (drive.said("only ever seen forwards") is None)


@pytest.mark.parametrize("rate", [5, 50])
def test_a_misread_line_decides_nothing_at_any_picture_rate(rate):
    def misread(truth, lanes):
        wrong = truth.t % 1 < 0.2
        return replace(lanes, right=replace(lanes.right, kind=LineKind.DASHED)) if wrong else lanes

    keys = stop(road={"markings": {"between": "solid"}}, sensors={"rate": rate, "lane_from_map": True}, duration=9)
    drive = driven(keys, tamper=of_type(Lanes, misread), timeouts={"lanes": 0.35})
    assert drive.said("a solid line") and not drive.ever("indicator")


@pytest.mark.parametrize("mode", ["esc_active", "aebs_active"])
def test_a_stop_begins_no_lane_change_and_gains_no_speed_while_another_system_acts(mode):
    drive = driven(stop(modes=[{"at": 3, mode: True}], duration=10))
    assert drive.least_dtlm() > 0.5 and max(each.command.accel for each in drive.snapshots) <= 0
    assert (drive.snapshots[-1].command.accel <= -3.7) == (mode == "aebs_active")
