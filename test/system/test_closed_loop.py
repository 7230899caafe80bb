"""The real nodes, over DDS, on simulated time."""

import os
import signal

from lanewarden_msgs.srv import SetTiming
from node_harness import call, figure, with_nodes
from std_srvs.srv import SetBool, Trigger

from lanewarden.signals import LaneKeepState, SteeringSource, StopPhase
from lanewarden_lab.harness.closed_loop import close_loop, cycle_count, drive
from lanewarden_lab.harness.lockstep import attach
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World


def run(world, stack, seconds):
    return list(close_loop(world, stack, round(seconds * 50)))


@with_nodes
def test_a_drift_seen_by_the_camera_is_corrected_exactly_as_in_one_process(config):
    drift = {"at": 1, "drift": {"side": "left", "lateral_speed": 0.5}}
    scenario = make_scenario({"duration": 5, "driver": [drift]}, config)
    with attach(config) as stack:
        live = list(close_loop(World(scenario, config, "camera"), stack, cycle_count(scenario)))

    assert any(cycle.snapshot.command.steering_source is SteeringSource.CSF for cycle in live)
    assert 0 < min(cycle.truth.dtlm_left for cycle in live) < 0.5
    for over_dds, in_process in zip(live, drive(scenario, config, "camera"), strict=True):
        assert (over_dds.truth, over_dds.snapshot) == (in_process.truth, in_process.snapshot)


@with_nodes
def test_an_operator_can_switch_off_mute_and_power_cycle(config):
    world = World(make_scenario({"duration": 9}, config), config, "ideal")
    with attach(config) as stack:

        def after(seconds=0.1):
            return run(world, stack, seconds)[-1].snapshot

        assert after(0.6).lane_keep.state is LaneKeepState.READY
        assert call(stack, Trigger, "lane_keep/check").success

        assert not call(stack, Trigger, "lane_keep/confirm_off").success
        assert call(stack, SetBool, "lane_keep/mute", data=True).success
        assert call(stack, Trigger, "lane_keep/request_off").success
        assert not after().warnings.deactivated

        assert call(stack, Trigger, "lane_keep/confirm_off").success
        assert after().warnings.deactivated
        status = call(stack, Trigger, "lane_keep/check")
        assert (status.success, status.message) == (False, "switched off by the driver")

        assert call(stack, Trigger, "lane_keep/power_cycle").success
        assert after().warnings.failure  # the lamp check
        warnings = after(2).warnings
        assert not (warnings.failure or warnings.deactivated or warnings.optical)

        assert call(stack, SetTiming, "lane_keep/set_timing", timing="late").success
        assert "early, normal, late" in call(stack, SetTiming, "lane_keep/set_timing", timing="soon").message


@with_nodes
def test_the_gate_finishes_a_stop_when_the_planner_is_killed(config):
    keys = {"duration": 20, "road": {"radius": 250}, "ego": {"speed_kmh": 50}}
    world = World(make_scenario(keys | {"driver": [{"at": 0.8, "unresponsive": True}]}, config), config, "ideal")
    with attach(config) as stack:
        run(world, stack, 0.8)
        assert call(stack, Trigger, "stop/arm").success
        run(world, stack, 0.6)
        assert call(stack, Trigger, "stop/confirm").success
        assert run(world, stack, 0.4)[-1].snapshot.stop.phase > StopPhase.IDLE

        stack.expected.remove("rmf_planner")
        os.kill(int(figure(stack.diagnostics["rmf_planner"], "process id")), signal.SIGKILL)
        rest = run(world, stack, 7.5)

    assert rest[-1].truth.speed == 0
    assert all(cycle.snapshot.command.hazards and cycle.snapshot.warnings.failure for cycle in rest[15:])
    assert min(min(cycle.truth.dtlm_left, cycle.truth.dtlm_right) for cycle in rest) > 0
