"""Roads that change, flawed object lists, and bodies and traffic that do the stack no favours."""

from collections import Counter

import numpy as np
import pytest
from bare_world import HANDS_OFF, run, world_of

from lanewarden.signals import DriverControls, Objects


def sensed(world, seconds, kind):
    signals = []
    for _ in range(round(seconds * 50)):
        signals += [each for each in world.sense()[1] if isinstance(each, kind)]
        world.advance(None)
    return signals


@pytest.mark.parametrize(("side", "outward"), [("right", 1), ("left", -1)])
@pytest.mark.parametrize(
    ("keys", "across", "paved"),
    [
        ({"shoulder_ends": 200, "shoulder_taper": 60}, -2.0, {100: True, 300: False}),
        ({"shoulder_begins": 200}, -2.0, {190: False, 210: True}),
        ({"shoulder": 0, "slow_lane_ends": 300}, 1.0, {200: True, 225: True, 290: False, 900: False}),
        ({"shoulder": 0, "slip_lanes": [{"begins": 100, "ends": 350}]}, -2.0, {50: False, 200: True, 345: False}),
    ],
    ids=["shoulder tapers", "shoulder begins", "lane ends", "slip lane"],
)
def test_the_paving_begins_and_ends(keys, across, paved, side, outward):
    road = world_of(road=keys | {"traffic_side": side}).road
    assert {s: road.is_paved(s, outward * across) for s in paved} == paved


def test_on_road_turns_false_as_the_first_tyre_leaves_the_paving():
    truths = run(world_of(road={"shoulder": 0, "slow_lane_ends": 150}, driver=HANDS_OFF), 6)
    assert 60 < next(truth.s for truth in truths if not truth.on_road) < 100


def test_a_slumped_foot_drives_the_car():
    speeds = {
        pedal: run(world_of(ego={"speed_kmh": 50}, driver=[{"at": 0, "slump": {pedal: 0.5}}]), 4)[-1].speed
        for pedal in ("accelerator", "brake")
    }
    assert speeds["brake"] < 6 and speeds["accelerator"] > 17


def test_the_road_kicks_the_wheel():
    controls = sensed(world_of(road={"kicks": {"torque": 2}}, driver=HANDS_OFF), 20, DriverControls)
    kicked = np.abs([each.steering_torque for each in controls]) > 1
    assert 5 <= np.sum(kicked[1:] & ~kicked[:-1]) <= 16 and kicked.mean() < 0.04


def test_a_light_hand_shows_less_torque_and_steers_the_same():
    usual, light = (run(world_of(road={"radius": 500}, ego={"hand_torque_factor": each}), 5)[-1] for each in (1, 0.3))
    assert light.d == pytest.approx(usual.d) and light.driver_torque == pytest.approx(0.3 * usual.driver_torque)


def test_ghosts_come_and_go_and_real_objects_drop_out():
    haunted = sensed(world_of(sensors_keys={"objects": {"ghosts": 60}}), 20, Objects)
    assert 0.02 < np.mean([bool(each.objects) for each in haunted]) < 0.3
    patchy = sensed(world_of(sensors_keys={"objects": {"dropouts": 30}}, traffic=[{"gap": 60}]), 20, Objects)
    assert 0.03 < np.mean([not each.objects for each in patchy]) < 0.35


def test_a_list_may_share_ids_or_see_only_forwards():
    traffic = [{"lane": 2, "gap": gap} for gap in (-40, 20, 50, 80)]
    shared = sensed(world_of(sensors_keys={"objects": {"ids": "shared"}}, traffic=traffic), 0.5, Objects)[-1]
    assert max(Counter(each.id for each in shared.objects).values()) > 1
    forward = sensed(world_of(sensors_keys={"objects": {"view": "forward"}}, traffic=traffic), 0.5, Objects)[-1]
    assert forward.objects and all(each.x > 0 for each in forward.objects)


def test_a_rider_passes_between_the_lanes():
    rider = {"kind": "motorcycle", "lane": 1, "offset": 1.82, "gap": -15, "speed_kmh": 60, "filters": True}
    truths = run(world_of(ego={"speed_kmh": 40}, traffic=[rider]), 6)
    assert truths[-1].traffic[0].s > truths[-1].s + 8 and not any(truth.contact for truth in truths)


def test_traffic_merges_before_its_lane_ends():
    keys = {"road": {"slow_lane_ends": 400}, "ego": {"lane": 2}, "traffic": [{"lane": 1, "gap": 80}]}
    assert run(world_of(**keys), 16)[-1].traffic[0].d == pytest.approx(5.475, abs=0.3)
