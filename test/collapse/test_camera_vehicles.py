"""What the functions do, and do not do, with vehicles that only the camera sees."""

import pytest

from collapse_drives import BUTTON, driven
from lanewarden.config import load_config
from lanewarden.signals import Lanes, Objects, SeenVehicle, Snapshot, TrackedObject, VehicleKind, VehicleState
from lanewarden.world.model import World
from seen_vehicles import camera_that_sees_vehicles

LIMP = [{"at": 1, "unresponsive": True}]


@pytest.mark.parametrize(("kmh", "ahead"), [(80, {"gap": 200, "speed_kmh": 0}), (120, {"gap": 110, "speed_kmh": 70})])
def test_a_collapse_ends_behind_the_vehicle_ahead_and_in_our_lane(kmh, ahead):
    keys = {"ego": {"lane": 2, "speed_kmh": kmh}, "traffic": [ahead | {"lane": 2}], "driver": LIMP}
    drive = driven(keys, tamper=camera_that_sees_vehicles())
    drive.assert_safe()
    assert drive.ever("guard_brakes") and not drive.ever("indicator") and not drive.ever("esf")


def test_it_warns_a_driver_who_does_not_brake_but_starts_no_evasion():
    keys = {"duration": 4, "ego": {"speed_kmh": 90}, "traffic": [{"gap": 110, "speed_kmh": 0, "offset": -0.6}]}
    script = [{"at": 0, "pedal": {"accelerator": 0.2, "duration": 9}}]
    drive = driven(keys | {"driver": script}, tamper=camera_that_sees_vehicles(), guard={"enabled": False})
    assert 1.5 < drive.said("collision warning") < 3 and drive.ever("acoustic") and not drive.ever("esf")


def test_following_and_passing_raise_nothing():
    traffic = [
        {"lane": 2, "gap": 35},
        {"lane": 1, "gap": 100, "speed_kmh": 60},
        {"lane": 1, "gap": 300, "speed_kmh": 0},
    ]
    drive = driven({"duration": 14, "ego": {"lane": 2}, "traffic": traffic}, tamper=camera_that_sees_vehicles())
    assert max(len(each.lanes.vehicles) for each in drive.snapshots if each.lanes) >= 2
    assert not drive.ever("acoustic") and not drive.ever("guard")


def test_a_stop_brakes_for_it():
    keys = {"ego": {"speed_kmh": 100}, "traffic": [{"gap": 145, "speed_kmh": 0}], "driver": BUTTON}
    assert not driven(keys | {"duration": 11}, tamper=camera_that_sees_vehicles()).ever("contact")


def test_a_vehicle_that_the_object_list_has_too_counts_once():
    world = World(load_config())
    seen = tuple(
        SeenVehicle(number, VehicleKind.CAR, (0, 0, 1, 1), 44.0, y, 1.8, 0.0, 4.0, 1.0, 2.0)
        for number, y in enumerate((0.3, 3.6), 1)
    )
    for now in (1 + cycle / 50 for cycle in range(30)):
        listed = Objects(now, (TrackedObject(7, 42.0, 0.0, 20.0, 0.0, 4.5, 1.8),))
        world.observe(now, Snapshot(VehicleState(now, 20.0, 0.0), objects=listed, lanes=Lanes(now, vehicles=seen)))
    assert [(each.by_camera, round(each.position)) for each in world.neighbours] == [(False, 0), (True, 4)]


@pytest.mark.parametrize(("y", "in_lane"), [(-2.0, True), (0.0, False)])
def test_with_no_calibration_it_counts_only_between_our_lines(y, in_lane):
    seen = SeenVehicle(1, VehicleKind.CAR, (0, 0, 1, 1), 30.0, y, 1.8, 10.0, 3.0, 1.0, 2.0, in_lane=in_lane)
    world = World(load_config())
    world.observe(1.0, Snapshot(VehicleState(1.0, 20.0), lanes=Lanes(1.0, guessed=True, vehicles=(seen,))))
    assert [each.confirmed and abs(each.position - world.view.position) < 0.5 for each in world.neighbours] == [in_lane]
