"""The `scale10` profile in closed loop, and on a real model track."""

import av
import pytest

from lanewarden.config import load_config
from lanewarden.perception.pipeline import LanePerception
from lanewarden.signals import CameraHealth, Frame, LaneKeepState, SteeringSource, StopPhase
from lanewarden.units import CYCLE
from lanewarden_lab.harness.closed_loop import drive
from lanewarden_lab.sim.scenario import make_scenario

MODEL = load_config("scale10")
BEND_DTLM = -0.1 * MODEL.road.scale  # our own limit for a correction in a bend
TRACK = {"lanes": 1, "shoulder": 0}


def run(keys, sensors="ideal", config=MODEL):
    return list(drive(make_scenario(keys, config), config, sensors))


def least_dtlm(cycles):
    return min(min(cycle.truth.dtlm_left, cycle.truth.dtlm_right) for cycle in cycles)


def sources(cycles):
    return {cycle.snapshot.command.steering_source for cycle in cycles} - {SteeringSource.NONE}


@pytest.mark.parametrize(("lane_width", "scale"), [(3.65, 1), (2.75, 1), (0.35, 0.1), (0.7, 0.2)])
def test_only_a_model_track_is_scaled(lane_width, scale):
    assert load_config("car", overrides={"road": {"lane_width": lane_width}}).road.scale == pytest.approx(scale)


@pytest.mark.parametrize("speed", [0.5, 1.5, 3.0])
@pytest.mark.parametrize(("side", "drift"), [("left", 0.02), ("right", 0.05), ("left", 0.1)])
def test_a_drift_is_corrected_inside_the_line(speed, side, drift):
    script = [{"at": 2, "drift": {"side": side, "lateral_speed": drift}}]
    cycles = run({"duration": 9, "ego": {"speed_kmh": 3.6 * speed}, "driver": script})
    assert sources(cycles) == {SteeringSource.CSF}
    assert least_dtlm(cycles) > 0


@pytest.mark.parametrize(("speed", "radius"), [(0.5, 1.1), (1.5, -1.0), (2.8, -5.0)])
def test_a_driver_who_takes_a_bend_is_left_alone(speed, radius):
    road = TRACK | {"bends": [{"s": 2, "radius": radius}]}
    cycles = run({"duration": 16, "road": road, "ego": {"speed_kmh": 3.6 * speed}})
    assert not sources(cycles)
    assert not any(cycle.snapshot.warnings.acoustic or cycle.snapshot.warnings.failure for cycle in cycles[150:])


@pytest.mark.parametrize(("radius", "sensors", "seconds"), [(1.1, "ideal", 26), (-1.0, "camera", 6)])
def test_a_stick_let_go_in_a_hairpin_leaves_the_car_in_its_lane(radius, sensors, seconds):
    keys = {"duration": seconds, "road": TRACK | {"radius": radius}, "ego": {"speed_kmh": 4}}
    cycles = run(keys | {"driver": [{"at": 2, "unresponsive": True}]}, sensors)
    assert least_dtlm(cycles) >= BEND_DTLM
    assert (cycles[-1].snapshot.stop.phase is StopPhase.STOPPED) == (seconds > 20)


def test_the_way_into_a_hairpin_is_not_taken_for_a_knocked_camera():
    keys = {"duration": 5, "road": TRACK | {"bends": [{"s": 2.5, "radius": -1}]}, "ego": {"speed_kmh": 4}}
    cycles = run(keys | {"driver": [{"at": 1, "unresponsive": True}]}, "camera")
    assert least_dtlm(cycles) >= BEND_DTLM
    assert {cycle.snapshot.lanes.health for cycle in cycles[10:]} == {CameraHealth.OK}


def test_a_push_on_the_stick_ends_a_correction():
    script = [{"at": 1, "drift": {"side": "left", "lateral_speed": 0.05}}]
    keys = {"duration": 6, "ego": {"speed_kmh": 5}}
    began = next(cycle.truth.t for cycle in run(keys | {"driver": script}) if sources([cycle]))
    script.append({"at": began + 0.2, "steer": {"torque": 3.5, "duration": 0.5}})
    cycles = run(keys | {"driver": script})
    assert cycles[round((began + 0.5) / CYCLE)].snapshot.lane_keep.state is LaneKeepState.FADING
    assert cycles[-1].truth.lane == 2


def test_the_stop_is_the_cars_stop_at_a_tenth_of_the_size():
    def stop(config):
        scale = config.road.scale
        keys = {
            "duration": 40,
            "road": {"lane_width": 3.5 * scale, "limit_kmh": 110 * scale},
            "ego": {"speed_kmh": 70 * scale},
            "driver": [{"at": 1, "press": {"button": "stop", "duration": 2.5}}, {"at": 3.5, "unresponsive": True}],
            "traffic": [{"lane": 0, "gap": -60 * scale, "speed_kmh": 80 * scale}],
        }
        cycles = run(keys, config=config)
        end = next(cycle.truth for cycle in cycles if cycle.snapshot.stop.phase is StopPhase.STOPPED)
        return end.t, end.s / scale, end.d / scale

    assert stop(MODEL) == pytest.approx(stop(load_config("car")), rel=0.1)


def test_both_lines_are_tracked_on_a_real_model_track(data_dir):
    """The car stands in its lane for the first 4 s and drives for the next 4. Later it is swung round by hand."""
    perception = LanePerception(MODEL)
    with av.open(str(data_dir / "clips" / "scale-track.mp4")) as clip:
        frames = (Frame(1 + frame.time, frame.to_ndarray(format="bgr24")) for frame in clip.decode(video=0))
        seen = [perception.update(frame) for frame, _ in zip(frames, range(130), strict=False)][10:]
    both = [lanes for lanes in seen if lanes.left and lanes.right]
    assert len(both) >= 0.85 * len(seen)
    assert all(lanes.left.y_at(lanes.mount.x + 0.3) > lanes.right.y_at(lanes.mount.x + 0.3) + 0.2 for lanes in both)
