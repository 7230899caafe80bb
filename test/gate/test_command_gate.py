"""The gate's priorities, time-outs and limits."""

import math
from dataclasses import replace

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from bench_inputs import CYCLE, straight_lanes
from lanewarden.config import load_config
from lanewarden.gate.gate import CommandGate
from lanewarden.signals import (
    Availability,
    DriverControls,
    DriverState,
    LaneKeepRequest,
    Side,
    Snapshot,
    Steering,
    SteeringSource,
    StopPhase,
    StopRequest,
    VehicleState,
)

CONFIG = load_config()
ANGLE_PER_ACCEL = (2.7 + 0.002 * 20**2) / 20**2
STOPPING = {"phase": StopPhase.STOPPING, "steering": Steering(-0.01, 6.0), "accel": -2.0}


class GateBench:
    def __init__(self, idle_first=True):
        self.gate, self.cycles = CommandGate(CONFIG), 0
        self.last = Snapshot()
        self.run(idle_first)

    def run(self, cycles, lane_keep=None, stop=None, driver=Availability.AVAILABLE, silent=(), speed=20.0, **controls):
        """Returns (command, warnings) for each cycle. A signal in `silent` keeps its last value."""
        outputs = []
        for _ in range(cycles):
            self.cycles += 1
            now = 100 + self.cycles * CYCLE
            inputs = Snapshot(
                vehicle=VehicleState(now, speed, None, 0.0),
                controls=DriverControls(now, **({"steering_torque": 0.0, "brake": 0.0} | controls)),
                lanes=straight_lanes(now),
                driver=DriverState(now, driver),
                lane_keep=LaneKeepRequest(now, **(lane_keep or {})),
                stop=StopRequest(now, **(stop or {"phase": StopPhase.IDLE})),
            )
            self.last = replace(inputs, **{name: getattr(self.last, name) for name in silent})
            outputs.append(self.gate.update(now, self.last))
        return outputs


def test_outside_an_intervention_it_holds_no_authority():
    command, warnings = GateBench().run(60)[-1]
    assert (command.steering_source, command.torque_limit, command.controls_speed) == (SteeringSource.NONE, 0, False)
    assert not (command.hazards or warnings.optical or warnings.failure)


def test_the_stop_comes_before_lane_keeping_with_hazards_from_its_first_cycle():
    bench, correction = GateBench(), {"steering": Steering(0.01, 3.0)}
    assert bench.run(5, correction)[-1][0].steering_source is SteeringSource.CSF
    command, warnings = bench.run(1, correction, STOPPING)[0]
    assert (command.steering_source, command.accel) == (SteeringSource.RMF, -2.0)
    assert command.hazards and warnings.optical


def test_the_indicator_replaces_the_hazards():
    command, _ = GateBench().run(1, stop=STOPPING | {"hazards": True, "indicator": Side.RIGHT})[0]
    assert (command.hazards, command.indicator) == (False, Side.RIGHT)


@pytest.mark.parametrize(("share", "passed"), [(1.0, 1.0), (1.01, 1.0), (-1.01, -1.0), (0.99, 0.99)])
def test_angle_torque_and_deceleration_are_limited(share, passed):
    stop = STOPPING | {"steering": Steering(share * 3 * ANGLE_PER_ACCEL, abs(share) * 6), "accel": -9 * abs(share)}
    command, _ = GateBench().run(60, stop=stop)[-1]
    assert command.steering_angle == pytest.approx(passed * 3 * ANGLE_PER_ACCEL)
    assert (command.torque_limit, command.accel) == pytest.approx((6 * abs(passed), -9 * abs(passed)))


def test_a_step_in_the_request_becomes_a_ramp():
    angles = [command.steering_angle for command, _ in GateBench().run(3, {"steering": Steering(0.02, 3.0)})]
    assert angles == pytest.approx([cycle * 5 * ANGLE_PER_ACCEL * CYCLE for cycle in (1, 2, 3)])


def test_a_correction_whose_node_dies_fades_out_with_the_lamp():
    bench = GateBench()
    bench.run(60, {"steering": Steering(0.005, 3.0)})
    outputs = bench.run(70, silent=["lane_keep"])
    assert [warnings.failure for _, warnings in outputs] == [False] * 10 + [True] * 60
    assert [command.torque_limit for command, _ in outputs[9:60]] == pytest.approx(
        [3 - 0.06 * n for n in range(51)], abs=1e-6
    )
    assert outputs[-1][0].steering_source is SteeringSource.NONE


@pytest.mark.parametrize(
    "broken", [{"silent": ["stop"]}, {"stop": STOPPING | {"accel": math.nan}}], ids=["silent", "nan"]
)
def test_a_stop_goes_on_without_its_planner_until_the_driver_acts(broken):
    bench = GateBench()
    bench.run(60, stop=STOPPING | {"indicator": Side.RIGHT})
    command, warnings = bench.run(11, **broken)[-1]
    assert (command.accel, command.hazards, command.indicator, warnings.failure) == (-2.5, True, Side.NONE, True)

    bench.run(1, speed=4.0)
    held, _ = bench.run(100, speed=0.0)[-1]  # the planner is back, and idle
    assert held.controls_speed and held.accel < 0 and held.hazards and held.emergency_call

    bench.run(25, speed=0.0, steering_torque=2.0)
    bench.run(25, speed=0.0, steering_torque=-2.0)
    assert not bench.run(1, speed=0.0)[0][0].controls_speed


def test_it_stops_for_an_unavailable_driver_when_the_planner_never_ran():
    outputs = GateBench(idle_first=False).run(12, driver=Availability.UNAVAILABLE, silent=["stop"])
    assert [command.controls_speed for command, _ in outputs] == [False] * 10 + [True] * 2


def test_dead_nodes_alone_never_stop_the_car():
    outputs = GateBench(idle_first=False).run(200, silent=["stop", "driver", "lane_keep"])
    assert not any(command.controls_speed for command, _ in outputs)
    assert [warnings.failure for _, warnings in outputs[49:51]] == [False, True]


@pytest.mark.parametrize(
    ("driver", "optical", "acoustic"),
    [(Availability.UNKNOWN, False, False), (Availability.REQUEST, True, False), (Availability.WARNING, True, True)],
)
def test_the_drivers_state_is_shown(driver, optical, acoustic):
    _, warnings = GateBench().run(1, driver=driver)[0]
    assert (warnings.optical, warnings.acoustic) == (optical, acoustic)


numbers = st.floats() | st.floats(-0.1, 0.1) | st.floats(0, 40)
steerings = st.none() | st.builds(Steering, numbers, numbers)
stretches = st.fixed_dictionaries(
    {
        "cycles": st.integers(1, 30),
        "lane_keep": st.fixed_dictionaries({"steering": steerings}),
        "stop": st.fixed_dictionaries(
            {
                "phase": st.sampled_from(StopPhase),
                "steering": steerings,
                "accel": st.none() | numbers,
                "indicator": st.sampled_from(Side),
                "hazards": st.booleans(),
            }
        ),
        "driver": st.sampled_from(Availability),
        "silent": st.sets(st.sampled_from(["vehicle", "controls", "lanes", "driver", "lane_keep", "stop"]), max_size=2),
        "speed": numbers,
        "steering_torque": numbers,
    }
)


@settings(max_examples=250, derandomize=True, deadline=None, phases=[Phase.generate])
@given(st.lists(stretches, max_size=8))
def test_no_input_sequence_gets_past_the_limits(sequence):
    bench, speed, earlier_speed, before = GateBench(), 0.0, 0.0, None
    for stretch in sequence:
        for _ in range(stretch["cycles"]):
            ((command, warnings),) = bench.run(**stretch | {"cycles": 1})
            speed = bench.gate._ego.chassis.speed  # as measured, or as reckoned once that is lost
            if "vehicle" not in stretch["silent"] and 0 < stretch["speed"] <= 150:
                assert speed == stretch["speed"]
            per_accel = (2.7 + 0.002 * speed**2) / max(speed**2, 1e-4)
            assert abs(command.steering_angle) <= min(0.55, 3 * per_accel) + 1e-9
            assert 0 <= command.torque_limit <= 6 and -9 <= command.accel <= 1
            assert not (command.hazards and command.indicator)
            if command.steering_source is SteeringSource.NONE:
                assert command.torque_limit == 0
            else:
                assert warnings.optical
            if command.controls_speed:
                assert warnings.optical and (command.hazards or command.indicator)
            if before is not None:
                assert before.torque_limit - command.torque_limit <= 6 * CYCLE + 1e-6
                if before.steering_source and command.steering_source and speed == earlier_speed:
                    assert abs(command.steering_angle - before.steering_angle) <= 5 * per_accel * CYCLE + 1e-6
            before, earlier_speed = command, speed
