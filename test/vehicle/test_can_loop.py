"""The CAN adapter against the simulator, on python-can's virtual bus."""

from functools import partial

import pytest
from vehicle_models import CanCar
from vehicle_rig import GUARDED, assert_guarded, at_rest, least_dtlm, open_rig

from lanewarden.config import load_config
from lanewarden.signals import Side, SteeringSource

pytestmark = pytest.mark.usefixtures("dds")


def can_rig(keys, **overrides):
    channel = CanCar.new_channel()
    adapter = {"type": "can", "can": {"interface": "virtual", "channel": channel}}
    config = load_config(overrides={"adapter": adapter, **overrides})
    return open_rig(config, keys, partial(CanCar, channel=channel), in_this_process=True)


def test_shadow_then_a_correction_then_a_stop_on_the_shoulder():
    keys = {
        "ego": {"lane": 1, "speed_kmh": 70},
        "driver": [{"at": 1.5, "drift": {"side": "left", "lateral_speed": 0.5}}],
        "traffic": [{"lane": 2, "gap": -20, "speed_kmh": 80}],
    }
    with can_rig(keys) as rig:
        shadow = rig.run(1.4)[-1].stack
        assert rig.car.heard == 0 and not shadow.link.armed and not shadow.warnings.failure
        assert shadow.objects.objects[0].vx == pytest.approx(80 / 3.6, abs=0.6)
        assert rig.call("arm").success

        drift = rig.run(6)
        assert any(step.obeyed.steering_source for step in drift)
        assert 0 < least_dtlm(drift) < 0.6

        rig.ask_for_a_stop()
        stop = rig.run(40, until=at_rest) + rig.run(0.3)
        assert any(step.obeyed.indicator is Side.RIGHT for step in stop)
        assert at_rest(stop[-1]) and stop[-1].truth.lane == 0
        assert stop[-1].obeyed.hazards and stop[-1].obeyed.emergency_call
        assert not any(step.stack.warnings.failure for step in drift + stop)

        assert rig.call("disarm").success
        assert not rig.run(0.4)[3].obeyed.controls_speed
        heard = rig.car.heard
        rig.run(0.2)
        assert rig.car.heard == heard
        assert "under way" in rig.call("arm").message


def test_the_guard_steers_and_brakes_and_lights_its_lamp():
    with can_rig(GUARDED) as rig:
        assert_guarded(rig)
        assert rig.car.lamp("GUARD")


@pytest.mark.parametrize("lost", ["gate", "vehicle"])
def test_a_stop_in_a_bend_ends_at_rest_whichever_side_is_lost(lost):
    keys = {"road": {"radius": 250}, "ego": {"speed_kmh": 50}, "driver": [{"at": 2.1, "unresponsive": True}]}
    with can_rig(keys) as rig:
        rig.run(2)
        assert rig.call("arm").success
        rig.ask_for_a_stop()
        rig.run(1)
        rig.gate_alive, rig.car.silent = lost != "gate", lost == "vehicle"
        rest = rig.run(12, until=at_rest) + rig.run(0.5)
        assert rig.car.lamp("FAILURE")
    cause = {"gate": "the gate fell silent", "vehicle": "no speed"}[lost]
    assert cause in rest[20].stack.link.reason
    assert at_rest(rest[-1]) and least_dtlm(rest) > 0
    assert all(step.obeyed.hazards and step.obeyed.controls_speed for step in rest)


def test_a_correction_by_the_brakes_crosses_the_bus():
    keys = {"ego": {"speed_kmh": 72}, "driver": [{"at": 1, "drift": {"side": "left", "lateral_speed": 0.3}}]}
    with can_rig(keys, lane_keep={"actuator": "brakes"}) as rig:
        rig.run(0.5)
        assert rig.call("arm").success
        steps = rig.run(7)
    assert min(step.obeyed.yaw_moment for step in steps) < -100
    assert {step.obeyed.steering_source for step in steps} == {SteeringSource.NONE}
    assert least_dtlm(steps) > 0
