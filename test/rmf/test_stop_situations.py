import pytest
from stop_runs import run

from lanewarden.config import load_config
from lanewarden.errors import InputError
from lanewarden.signals import Side, StopPhase
from lanewarden.stack import Stack
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.procedures.random_stops import random_case
from lanewarden_lab.assess.running import run_case

PARKED = [{"lane": 0, "gap": gap, "speed_kmh": 0} for gap in range(50, 900, 45)]


@pytest.mark.parametrize(
    ("keys", "place", "changes", "reason"),
    [
        ({"road": {"traffic_side": "left"}}, "shoulder", 2, "on the shoulder"),
        ({"road": {"radius": 250}, "speed": 80}, "shoulder", 2, "on the shoulder"),
        ({"road": {"radius": -250, "shoulder": 2.4}, "speed": 80}, "shoulder", 2, "on the shoulder"),
        ({"road": {"radius": 250, "shoulder": 0}, "lanes": 1, "speed": 80}, "slowest lane", 0, "no shoulder"),
        ({"road": {"lane_width": 3.0}, "speed": 50}, "shoulder", 2, "on the shoulder"),
        ({"road": {"shoulder": 2.0}}, "slowest lane", 1, "too narrow"),
        ({"road": {"shoulder_ends": 250}, "lanes": 1}, "slowest lane", 0, "the shoulder ends"),
        ({"road": {"type": "urban"}, "speed": 50}, "other lane", 0, "in town"),
        ({"road": {"markings": {"between": "solid"}}}, "other lane", 0, "solid line"),
        ({"road": {"markings": {"nearside": "dashed"}}}, "shoulder", 2, "on the shoulder"),
        ({"rmf": {"change_lanes": False}}, "other lane", 0, "switched off"),
        ({"traffic": PARKED, "lanes": 1, "rmf": {"max_time": 15}}, "slowest lane", 0, "time limit"),
        ({"traffic": PARKED, "lanes": 1, "rmf": {"max_distance": 200}}, "slowest lane", 0, "distance limit"),
        ({"traffic": PARKED[:4], "lanes": 1}, "shoulder", 1, "too little room ahead on the shoulder"),
        ({"traffic": [{"lane": 1, "gap": 260, "speed_kmh": 0}], "lanes": 1}, "shoulder", 1, "on the shoulder"),
        ({"traffic": [{"lane": 2, "gap": 140, "speed_kmh": 0}]}, "other lane", 0, "stopped in lane"),
        (
            {"traffic": [{"lane": 1, "gap": -30, "pace": "ego"}], "road": {"shoulder": 0}},
            "slowest lane",
            1,
            "no shoulder",
        ),
        ({"traffic": [{"lane": 1, "gap": -150, "speed_kmh": 180}]}, "shoulder", 2, "faster vehicle"),
        ({"traffic": [{"lane": 1, "gap": 0, "length": 18, "width": 2.5}]}, "shoulder", 2, "alongside"),
        (
            {"traffic": [{"lane": 2, "gap": -4, "pace": "ego", "width": 2.5}], "rmf": {"max_time": 8}},
            "other lane",
            0,
            "view to the rear",
        ),
        ({"profile": "coach", "speed": 90, "road": {"shoulder": 3.3}}, "shoulder", 2, "on the shoulder"),
        ({"profile": "scale10", "speed": 7}, "shoulder", 2, "on the shoulder"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.long
def test_where_it_stops(keys, place, changes, reason):
    stop = run(**keys)
    stop.ends(place, changes)
    assert stop.said(reason)


def test_a_median_shoulder_is_reached_through_a_faster_lane_with_c_of_one_second():
    behind = [{"lane": 2, "gap": -120, "speed_kmh": 110}]
    stop = run(lane=1, road={"shoulder": 0, "median_shoulder": 3}, traffic=behind, params={"median": True})
    stop.ends("shoulder", 2)
    assert next(request.gap.c for request in stop.requests if request.phase is StopPhase.CHANGING) == 1.0
    assert set(stop.trace["indicator"]) == {0, Side.LEFT.sign}


def test_it_never_crosses_towards_oncoming_traffic():
    road = {"shoulder": 0, "median_shoulder": 3, "two_way": True, "type": "rural", "markings": {"offside": "dashed"}}
    stop = run(lanes=1, speed=80, road=road, traffic=[{"lane": 2, "gap": gap} for gap in (150, 250, 320)])
    stop.ends("slowest lane", 0)
    assert stop.figures["peak_decel"] < 2.6


def test_it_turns_back_when_the_gap_closes_before_the_line():
    moving = run().first(StopPhase.CHANGING)
    closing = {"at": moving, "speed_kmh": 150, "accel": 4}
    stop = run(traffic=[{"lane": 1, "gap": -35, "actions": [closing]}])
    stop.ends("shoulder", 2)
    assert stop.trace.between(0, stop.first(StopPhase.RETURNING) + 3)["dtlm_right"].min() > 0


def test_it_brakes_beyond_four_only_as_the_vehicle_ahead_demands():
    lead = {"lane": 1, "gap": 22, "actions": [{"at": 2.5, "speed_kmh": 0, "accel": 8}]}
    stop = run(lanes=1, traffic=[lead])
    stop.ends("slowest lane", 0)
    assert stop.figures["peak_decel"] > 4


@pytest.mark.parametrize("at", [3.0, 5.0, 6.0, 6.8, 8.0, 10.0, 16.5, 18.5])
@pytest.mark.parametrize("sensor", ["camera", "objects", "vehicle"])
@pytest.mark.long
def test_a_sensor_lost_at_any_moment_still_ends_at_rest_inside_one_lane(sensor, at):
    stop = run(faults=[{"at": at, sensor: "lost"}], linger=2.0 if sensor == "vehicle" else 0.3)
    assert stop.missed == []
    assert stop.trace.on("hazards")[-1]
    assert all(t < at + 0.6 for t in stop.times(StopPhase.INDICATING))


def test_with_no_object_list_it_stops_in_lane():
    stop = run(faults=[{"at": 0, "objects": "lost"}])
    stop.ends("other lane", 0)
    assert stop.said("no object list")


def test_a_short_loss_does_not_cost_the_shoulder():
    run(faults=[{"at": 3, "camera": "lost"}, {"at": 4, "camera": "ok"}]).ends("shoulder", 2)


def test_it_stays_stopped_when_the_fault_clears_and_the_driver_stirs():
    faults = [{"at": 2.5, "camera": "lost"}, {"at": 10, "camera": "ok"}]
    stop = run(speed=60, faults=faults, then=[{"at": 11, "slump": {"accelerator": 0.8, "torque": 2}}], linger=10)
    stop.ends("other lane", 0)
    assert stop.trace.t[-1] > 16


@pytest.mark.parametrize("key", ["front_range", "side_range", "rear_range"])
def test_declared_ranges_that_do_not_suffice_are_refused(key):
    with pytest.raises(InputError, match=f"rmf.{key}"):
        Stack(load_config(overrides={"rmf": {key: 5}}))
    Stack(load_config(overrides={"rmf": {key: 5, "change_lanes": False}}))


@pytest.mark.parametrize("seed", [*range(4, 8), 681])  # 681 passes parked cars at 123 km/h
@pytest.mark.long
def test_random_traffic(seed):
    config = load_config()
    assert run_case(all_procedures()["stop-traffic"], random_case(config, seed), config).status == "passed"
