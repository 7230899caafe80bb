"""The Ackermann adapter against the simulated 1:10 car, over DDS and through the shipped mux configuration."""

import pytest
from vehicle_models import F1tenth
from vehicle_rig import assert_guarded, at_rest, least_dtlm, open_rig

from lanewarden.config import load_config
from lanewarden.resources import resource
from lanewarden.signals import LaneKeepState, Side, StopPhase

DRIFT = {"side": "left", "lateral_speed": 0.05}


@pytest.fixture
def f1tenth_rig(dds, stand_ins):
    def start(keys, **overrides):
        config = load_config("scale10", resource("config", "vehicles", "f1tenth.yaml"), overrides)
        return open_rig(config, keys, F1tenth, stand_ins)

    return start


def test_a_correction_and_a_stop_that_lets_a_car_in_the_scan_pass(f1tenth_rig):
    keys = {
        "ego": {"lane": 2, "speed_kmh": 6},
        "driver": [{"at": 1.5, "drift": DRIFT}],
        "traffic": [{"lane": 1, "gap": -7, "speed_kmh": 8}],
    }
    scan = {"type": "scan", "topic": "/scan", "position": [0.1, 0]}
    with f1tenth_rig(keys, adapter={"objects": [scan]}, rmf={"change_lanes": True}) as rig:
        rig.run(1.4)
        assert rig.car.heard == 0
        assert rig.call("arm").success
        drift = rig.run(6)
        assert any(step.obeyed.steering_source for step in drift)
        assert 0 < least_dtlm(drift) < 0.06

        rig.car.buttons[1] = 1
        stop = rig.run(2.5)
        rig.car.buttons[1] = 0
        stop += rig.run(50, until=at_rest) + rig.run(0.5)
    gaps = [step.stack.stop.gap for step in stop if step.stack.stop.gap]
    assert any(gap.object_id is not None and gap.seen < gap.needed for gap in gaps)
    crossing = next(step.truth for step in stop if step.truth.lane == 1)
    assert crossing.traffic[0].s > crossing.s
    assert any(step.obeyed.indicator is Side.RIGHT for step in stop)
    assert at_rest(stop[-1]) and stop[-1].truth.lane == 0 and stop[-1].obeyed.hazards
    assert not any(step.stack.warnings.failure or step.truth.contact for step in drift + stop)


def test_the_guard_brakes_for_a_car_in_the_scan(f1tenth_rig):
    keys = {"ego": {"speed_kmh": 6}, "driver": [{"at": 1, "unresponsive": True}]}
    scan = {"type": "scan", "topic": "/scan", "position": [0.1, 0]}
    traffic = [{"gap": 12, "speed_kmh": 0}]
    with f1tenth_rig(keys | {"traffic": traffic}, adapter={"objects": [scan]}, driver={"enabled": True}) as rig:
        assert_guarded(rig)


def test_the_stick_overrides_and_a_joystick_that_drops_out_stops_the_car_for_good(f1tenth_rig):
    with f1tenth_rig({"ego": {"speed_kmh": 6}, "driver": [{"at": 1.5, "drift": DRIFT}]}) as rig:
        rig.run(1.4)
        assert rig.call("arm").success
        rig.run(8, until=lambda step: step.stack.lane_keep.state is LaneKeepState.CORRECTING)
        rig.car.thumb = -0.15
        pushed = rig.run(0.14)[-1]
        assert pushed.obeyed.steering_angle == pytest.approx(-0.15)
        rig.car.thumb = 0.15
        rig.run(0.12)
        rig.car.thumb = 0.0
        assert rig.run(0.1)[-1].stack.lane_keep.state is not LaneKeepState.CORRECTING

        rig.car.joystick_on = False
        stop = rig.run(10, until=at_rest)
        assert at_rest(stop[-1]) and stop[-1].obeyed.hazards
        assert "joystick" in stop[-1].stack.warnings.reason

        rig.car.joystick_on = True  # with the throttle still forward
        assert all(at_rest(step) and step.obeyed.hazards for step in rig.run(2))
        for throttle in (0.0, 1.5):
            rig.car.throttle = throttle
            driving = rig.run(1.5)[-1]
        assert driving.truth.speed > 0.5 and not driving.obeyed.hazards


@pytest.mark.parametrize("lost", ["gate", "odometry", "adapter"])
def test_a_stop_ends_at_rest_whichever_side_is_lost(f1tenth_rig, lost):
    with f1tenth_rig({"ego": {"speed_kmh": 6}, "driver": [{"at": 2.1, "unresponsive": True}]}) as rig:
        rig.run(2)
        assert rig.call("arm").success
        rig.ask_for_a_stop()
        assert rig.run(1)[-1].stack.stop.phase is StopPhase.STOPPING
        rig.gate_alive, rig.car.silent = lost != "gate", lost == "odometry"
        if lost == "adapter":
            rig.kill_adapter()
        rest = rig.run(0.6)
        assert rest[-1].stack.warnings.failure
        if lost == "adapter":
            assert not rest[-1].obeyed.steering_source  # the mux has given the car back to the joystick
            rig.restart_adapter()
        rest += rig.run(12, until=at_rest) + rig.run(0.5)
    assert at_rest(rest[-1]) and rest[-1].obeyed.hazards and least_dtlm(rest) > 0


@pytest.mark.parametrize("negated", [False, True])
def test_the_stock_odometry_is_named_with_its_remedy_and_then_keeps_a_bend(f1tenth_rig, negated):
    keys = {"road": {"radius": 8}, "ego": {"speed_kmh": 6}, "driver": [{"at": 2.6, "unresponsive": True}]}
    with f1tenth_rig(keys, vehicle={"yaw_rate": "auto"}, adapter={"ackermann": {"negate_odometry": negated}}) as rig:
        rig.car.speed_sign = -1.0
        last, answer = rig.run(2.5)[-1], rig.call("arm")
        assert answer.success == negated
        if not negated:
            assert "set adapter.ackermann.negate_odometry to true" in answer.message
            return
        assert last.stack.vehicle.yaw_rate == pytest.approx(last.truth.speed / 8, rel=0.15)
        rig.ask_for_a_stop()
        stop = rig.run(12, until=at_rest)
    assert at_rest(stop[-1]) and least_dtlm(stop) > 0.02
