"""A minute of a Toyota's radar, gyro and steering in town traffic, from comma2k19 (comma.ai). It has no lane lines."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from bench_inputs import CYCLE, straight_lanes
from lanewarden.config import load_config
from lanewarden.signals import DriverControls, Lanes, Objects, Snapshot, TrackedObject, VehicleState
from lanewarden.stack.lane_keeping import LaneKeeping

STEERING_RATIO, NOSE = 16.9, 3.6
CAR = (4.5, 1.8)  # the radar gives no size, and no lateral speed
LIST_CYCLES = 3


@pytest.fixture(scope="module")
def log(data_dir):
    """A vehicle state and an object list for each cycle."""

    def read(name):
        folder = data_dir / "drive-log" / "processed_log" / name
        return np.load(folder / "t"), np.load(folder / "value")

    radar_times, radar = read("CAN/radar")
    times = np.arange(radar_times[0] + 0.1, radar_times[-1], CYCLE)

    def sampled(name, column=0):
        t, values = read(name)
        return np.interp(times, t, values.reshape(len(t), -1)[:, column])

    speed, angle = sampled("CAN/speed"), np.radians(sampled("CAN/steering_angle")) / STEERING_RATIO
    yaw_rate, sideways = -sampled("IMU/gyro", 2), -sampled("IMU/accelerometer", 1)  # its axes point right and down
    births, tracks, cycles, row = Counter(), {}, [], 0
    for index, now in enumerate(times):
        while row < len(radar) and radar_times[row] <= now:
            ahead, left, relative, _, _, slot, new = radar[row]
            births[slot] += int(new)
            name = int(slot) * 1000 + births[slot]
            tracks[slot] = (
                radar_times[row],
                TrackedObject(name, NOSE + ahead + CAR[0] / 2, left, speed[index] + relative, 0, *CAR),
            )
            row += 1
        if index % LIST_CYCLES == 0:
            objects = Objects(now, tuple(track for seen, track in tracks.values() if now - seen < 0.1))
        cycles.append((VehicleState(now, speed[index], yaw_rate[index], angle[index], None, sideways[index]), objects))
    return cycles


def replayed(log, marked):
    function = LaneKeeping(load_config(overrides={"lane_keep": {"correct": False, "warn": False, "min_speed_kmh": 20}}))
    requests = []
    for vehicle, objects in log:
        now = vehicle.stamp
        lanes = straight_lanes(now) if marked else Lanes(now)
        requests.append(function.update(now, Snapshot(vehicle, None, DriverControls(now, 0.0), objects, lanes=lanes)))
    return requests


@pytest.mark.parametrize("marked", [True, False], ids=["in the middle of a lane", "without lines"])
def test_real_traffic_starts_no_intervention_and_no_warning(log, marked):
    assert sum(len(objects.objects) for _, objects in log) > 8 * len(log)
    assert {request.reason for request in replayed(log, marked) if request.optical or request.failure} == set()


@pytest.mark.parametrize("marked", [True, False], ids=["in the middle of a lane", "without lines"])
def test_the_same_drive_with_a_car_standing_in_the_way_does(log, marked):
    travelled, blocked = 0.0, []
    for vehicle, objects in log[:1500]:
        travelled += vehicle.speed * CYCLE
        standing = TrackedObject(1, 400 - travelled, 1.7, 0.0, 0.0, *CAR)
        blocked.append((vehicle, replace(objects, objects=(*objects.objects, standing))))
    assert any(request.emergency for request in replayed(blocked, marked))
