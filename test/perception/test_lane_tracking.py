"""Lane perception against the simulator's truth."""

import math
from dataclasses import replace

import numpy as np
import pytest

from lanewarden.config import change_config, load_config
from lanewarden.perception.pipeline import LanePerception
from lanewarden.signals import CameraHealth, LineColour, LineKind
from lanewarden_lab.measure.perception.accuracy import (
    CASES,
    case_keys,
    dtlm_errors,
    perceive,
    percentile_95,
    render_drive,
)
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.scenario import make_scenario

# Hills and road works are held to 5 cm, in test_road_shape.
LEVEL_ROADS = [name for name in CASES if "hills" not in CASES[name].get("road", {}) and name != "road works"]


def watch(keys, profile="car", after=1.0):
    config, arrivals = render_drive(keys, load_config(profile))
    return config, [(truth, lanes) for truth, lanes in perceive(LanePerception(config), arrivals) if truth.t >= after]


def errors_of(config, seen):
    return [pair for truth, lanes in seen for pair in dtlm_errors(truth, lanes, config)]


@pytest.mark.parametrize(("name", "light"), list(zip(LEVEL_ROADS, ["day", "night"] * len(CASES), strict=False)))
def test_dtlm_is_within_three_centimetres_and_sigma_covers_it(name, light):
    keys = case_keys(name, light, duration=4)
    config, seen = watch(keys)
    errors = errors_of(config, seen)
    assert percentile_95(errors) <= 0.03
    assert np.mean([abs(error) <= 2 * sigma for error, sigma in errors]) >= 0.9
    assert max(abs(lanes.left.slope + math.tan(truth.heading)) for truth, lanes in seen) < 0.004
    markings, last = keys["road"].get("markings", {}), seen[-1][1]
    assert str(last.left.kind) == markings.get("between", "dashed")
    assert str(last.right.colour) == markings.get("colour", "white")
    road = Road(make_scenario(keys, config).road)
    assert last.left.curvature == pytest.approx(road.curvature(seen[-1][0].s), abs=3e-4)


def test_roles_swap_with_no_dropout_all_the_way_to_rest_on_the_shoulder():
    script = [
        {"at": 0.5, "change_lane": {"side": "right", "lateral_speed": 1.2, "wait": 0}},
        {"at": 4.5, "pedal": {"brake": 0.8, "duration": 9}},
    ]
    traffic = [{"lane": 1, "gap": 12, "pace": "ego"}]
    config, seen = watch({"duration": 9, "ego": {"speed_kmh": 60}, "driver": script, "traffic": traffic}, after=0.5)
    assert all(lanes.left and lanes.right and lanes.health is CameraHealth.OK for _, lanes in seen)
    assert np.count_nonzero(np.abs(np.diff([lanes.left.offset for _, lanes in seen])) > 1) == 1
    assert percentile_95(errors_of(config, seen)) <= 0.1
    first, (truth, last) = seen[0][1], seen[-1]
    assert first.shoulder_right == pytest.approx(3.0 - 0.15 / 2, abs=0.2)
    assert first.shoulder_left == 0
    assert first.far_left.offset == pytest.approx(1.5 * 3.65 - 0.15 / 2, abs=0.1)
    assert (truth.lane, truth.speed < 0.1) == (0, True)
    assert (last.left.kind, last.right.kind) == (LineKind.SOLID, LineKind.EDGE)


def test_a_bare_road_edge_bounds_the_lane():
    config, seen = watch({"duration": 3, "road": {"shoulder": 0, "markings": {"nearside": "none"}}})
    assert {(lanes.right.kind, lanes.right.colour) for _, lanes in seen} == {(LineKind.EDGE, LineColour.UNKNOWN)}
    assert percentile_95(errors_of(config, seen)) <= 0.05


@pytest.mark.parametrize(
    "keys",
    [{}, {"road": {"lanes": 3, "surface": "concrete", "exits": [110]}, "ego": {"lane": 1, "speed_kmh": 127}}],
    ids=["two lanes", "beside dashed lines alone"],
)
def test_a_line_that_peels_off_at_an_exit_is_not_followed(keys):
    _, seen = watch({"duration": 5, "road": {"exits": [60]}} | keys)
    for truth, lanes in seen:
        assert lanes.health is CameraHealth.OK
        assert lanes.left.slope == pytest.approx(-truth.heading, abs=0.008)
        assert lanes.right is None or lanes.right.offset > -2.0


@pytest.mark.parametrize(
    ("lane", "road"),
    [(1, {"lanes": 3, "surface": "concrete"}), (1, {"radius": 313, "surface": "patched"}), (2, {"radius": -480})],
    ids=["on a straight", "on the outside of a bend", "from the next lane"],
)
def test_an_exit_that_comes_from_afar_does_not_bend_the_road(lane, road):
    keys = {"duration": 8, "road": {"exits": [120]} | road, "ego": {"lane": lane, "speed_kmh": 76}}
    for truth, lanes in watch(keys)[1]:
        assert lanes.health is CameraHealth.OK
        assert lanes.left.slope == pytest.approx(-truth.heading, abs=0.01)


def test_a_seven_metre_lane_is_not_reported():
    _, seen = watch({"duration": 2, "road": {"markings": {"between": "none"}}}, after=0.5)
    assert all(lanes.right and lanes.left is None for _, lanes in seen)


def test_a_camera_knocked_sideways_lights_the_lamp_and_is_then_corrected():
    config, seen = watch({"duration": 4.5, "faults": [{"at": 1.5, "knock_deg": [0, 2]}]})
    assert CameraHealth.MISALIGNED in {lanes.health for truth, lanes in seen if truth.t < 1.8}
    assert all(abs(lanes.left.slope + truth.heading) < 0.01 for truth, lanes in seen if lanes.left)
    assert math.degrees(seen[-1][1].mount.yaw) == pytest.approx(2, abs=0.2)
    assert percentile_95(errors_of(config, seen[-20:])) <= 0.03


@pytest.mark.parametrize("pitch", [5, -5])
def test_a_camera_knocked_far_up_or_down_keeps_the_lamp_lit(pitch):
    _, seen = watch({"duration": 2.2, "faults": [{"at": 1, "knock_deg": [pitch, 0]}]}, after=1.3)
    assert {(lanes.health, lanes.left, lanes.right) for _, lanes in seen} == {(CameraHealth.MISALIGNED, None, None)}
    assert math.degrees(seen[-1][1].mount.pitch) == pytest.approx(3 + pitch, abs=0.3)


def test_a_model_car_in_a_tight_bend():
    keys = {"duration": 3, "road": {"radius": 1.0, "lanes": 1}, "ego": {"speed_kmh": 3}, "sensors": {"fov_deg": 110}}
    config, seen = watch(keys, "scale10", after=0.3)
    in_lane = [
        (truth, lanes.right) for truth, lanes in seen if truth.d + config.vehicle.wheelbase / 2 * truth.heading > 0.02
    ]
    assert len(in_lane) > 20
    for truth, line in in_lane:
        assert line.width / 2 - line.offset == pytest.approx(truth.d, abs=0.01)
        assert line.curvature == pytest.approx(1.0, rel=0.15)


@pytest.mark.parametrize("with_speed", [True, False])
def test_a_guessed_lane_still_shows_a_drift(with_speed):
    drift = [{"at": 1, "drift": {"side": "right", "lateral_speed": 0.5}}]
    config, arrivals = render_drive({"duration": 4.5, "driver": drift}, load_config())
    bare = [
        replace(
            arrival,
            frame=replace(arrival.frame, intrinsics=None),
            motion=[replace(state, yaw_rate=None) for state in arrival.motion if with_speed],
        )
        for arrival in arrivals
    ]
    seen = list(perceive(LanePerception(change_config(config, {"camera": {"position": None, "pitch_deg": 0}})), bare))
    truth, lanes = seen[-1]
    assert truth.dtlm_right < 0.2
    assert lanes.guessed
    assert lanes.mount.z == pytest.approx(1.3, rel=0.05)
    assert percentile_95(errors_of(config, seen[20:])) <= 0.1
    assert lanes.right.slope * truth.speed > 0.25
