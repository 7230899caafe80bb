"""The interlock and its time-outs, and the stand-ins for a torque sensor, in the loop with the simulator."""

import math
from dataclasses import replace

import pytest

from lanewarden.adapters.autoware import AutowareVehicle
from lanewarden.adapters.autoware_mode import Mode
from lanewarden.adapters.interlock import Interlock
from lanewarden.adapters.torque import StickTorque, WheelTorque
from lanewarden.config import load_config
from lanewarden.signals import (
    Availability,
    DriverControls,
    Snapshot,
    SteeringSource,
    VehicleCommand,
    VehicleLink,
    VehicleState,
)
from lanewarden.stack import Stack
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World


class Drive:
    def __init__(self, keys, armed):
        scenario = make_scenario({"duration": 600} | keys, load_config())
        self.config = config = install(load_config(), scenario)
        self.world, self.stack, self.interlock = (
            World(scenario, config, "ideal"),
            Stack(config),
            Interlock(config, armed),
        )
        self.spoil = lambda snapshot: snapshot
        self.sense = lambda sensed: sensed
        self.snapshot, self.link = Snapshot(), VehicleLink(self.world.now, armed)

    def run(self, seconds, until=lambda: False):
        sent = []
        while len(sent) < seconds * 50 and not (sent and until()):
            self.truth, sensed, _ = self.world.sense()
            self.snapshot = self.stack.step(self.world.now, [*self.sense(sensed), self.link])
            command, self.link = self.interlock.update(self.world.now, self.spoil(self.snapshot))
            self.world.advance(command)
            sent.append(command)
        return sent

    def correcting(self):
        return self.snapshot.command.steering_source is SteeringSource.CSF


def drift(at, **keys):
    return {"at": at, "drift": {"side": "left", "lateral_speed": 0.4, **keys}}


def test_it_cannot_be_armed_before_the_vehicle_has_been_heard():
    drive = Drive({}, armed=False)
    drive.spoil = lambda snapshot: replace(snapshot, vehicle=None)
    drive.run(0.5)
    assert drive.interlock.arm() == (False, "not armed: no vehicle state arrives")
    drive.spoil = lambda snapshot: snapshot
    drive.run(0.1)
    assert drive.interlock.arm()[0]


def test_corrections_in_shadow_mode_go_nowhere_and_teach_the_controller_nothing():
    hands_off = (1.2, 1.5)
    script = [drift(2 + 12 * index, hands_off=seconds) for index, seconds in enumerate(hands_off)]
    drive = Drive({"driver": [*script, drift(30)]}, armed=False)
    sent = drive.run(10, until=drive.correcting)
    assert drive.correcting()
    assert "under way" in drive.interlock.arm()[1] and not drive.interlock.armed

    sent += drive.run(26 - drive.world.t)
    assert set(sent) == {None}
    assert not drive.snapshot.warnings.failure
    assert drive.stack.functions["lane_keep"].follower.steering_delay == drive.config.vehicle.steering_delay

    assert drive.interlock.arm()[0]
    least = min(drive.run(0.1) and drive.truth.dtlm_left for _ in range(120))
    assert 0.15 < least < 0.6


@pytest.mark.parametrize("failure", ["silent", "nan"])
def test_a_correction_fades_out_when_the_gate_fails(failure):
    drive = Drive({"driver": [drift(2)]}, armed=True)
    drive.run(10, until=drive.correcting)
    last = drive.run(0.4)[-1]
    drive.spoil = lambda snapshot: replace(
        snapshot, command=last if failure == "silent" else replace(snapshot.command, steering_angle=math.nan)
    )
    sent = drive.run(1.5)
    torques = [command.torque_limit for command in sent]
    assert torques == sorted(torques, reverse=True) and 0 < torques[40] < last.torque_limit / 2
    assert sent[-1].steering_source is SteeringSource.NONE and not any(command.controls_speed for command in sent)
    assert (drive.link.fault, drive.link.reason) == (True, "command_gate is silent")


def test_a_gate_that_returns_does_not_release_the_car_but_the_driver_does():
    script = [{"at": 1, "unresponsive": True}, {"at": 32, "pedal": {"brake": 0.5, "duration": 0.5}}]
    drive = Drive({"ego": {"speed_kmh": 60}, "driver": script}, armed=True)
    drive.run(5)
    drive.spoil = lambda snapshot: replace(snapshot, command=None)
    assert drive.run(23)[-1].hazards and drive.truth.speed == 0  # a stop that the gate never began

    drive.spoil = lambda snapshot: replace(snapshot, command=VehicleCommand(snapshot.command.stamp))
    assert all(command.accel < 0 and command.hazards for command in drive.run(3))
    assert not drive.run(3)[-1].controls_speed


def test_a_restarted_adapter_eases_into_the_steering_that_it_finds():
    drive = Drive({"driver": [drift(2)]}, armed=False)
    drive.run(10, until=drive.correcting)
    drive.run(0.6)
    drive.interlock = Interlock(drive.config, armed=True)
    wanted, first = drive.snapshot.command.steering_angle, drive.run(0.02)[0]
    assert abs(first.steering_angle) < abs(wanted) / 2
    drive.run(1)
    assert drive.interlock.passing


@pytest.mark.parametrize(
    ("script", "verdict"),
    [
        ([{"at": 0, "weave": {"amplitude": 0.1, "period": 8}}], Availability.AVAILABLE),
        ([{"at": 5, "unresponsive": True}], Availability.UNAVAILABLE),
    ],
)
def test_the_steering_angle_tells_a_driver_from_none(script, verdict):
    drive = Drive({"ego": {"speed_kmh": 100}, "driver": script}, armed=True)
    wheel = WheelTorque(drive.config)

    def without_a_sensor(sensed):
        states = [each for each in sensed if isinstance(each, VehicleState)]
        if (command := drive.snapshot.command) and command.steering_source:
            wheel.command(command.stamp, command.steering_angle)
        controls = [DriverControls(s.stamp, wheel.update(s.stamp, s.steering_angle, s.speed)) for s in states]
        return [each for each in sensed if not isinstance(each, DriverControls)] + controls

    drive.sense = without_a_sensor
    assert max(drive.run(0.2) and drive.snapshot.driver.availability for _ in range(150)) is verdict


def test_a_wheel_that_is_forced_round_gets_an_autoware_car_back_but_a_dead_actuator_does_not():
    vehicle, asked = AutowareVehicle(load_config()), []

    def steer(now, measured):
        vehicle.on_mode(now, asked[-1] if asked else Mode.MANUAL)
        vehicle.on_velocity(VehicleState(now, 28.0, 0.0))
        torque = vehicle.on_steering(now, measured)[-1].steering_torque
        asked.extend(filter(None, vehicle.control(now, VehicleCommand(now, SteeringSource.CSF, -0.012, 3.0))[1:]))
        return torque

    assert max(abs(steer(cycle / 50, 0.0)) for cycle in range(100)) == 0
    assert asked == [Mode.AUTONOMOUS_STEER_ONLY]
    assert steer(2.0, 0.01) > 3
    assert asked[-1] is Mode.MANUAL


def test_a_stick_that_rests_is_no_push_yet_can_always_give_one():
    config = load_config("scale10")
    stick, lock = StickTorque(config), config.vehicle.max_steering_angle
    for cycle in range(200):
        stick.update(cycle / 20, 0.5 * lock, 1.0, intervening=False)
    assert abs(stick.push) < 0.1
    stick.update(10.0, 0.0, 1.0, intervening=True)
    assert stick.push == 0  # letting go
    for cycle in range(200):
        stick.update(10 + cycle / 20, lock, 1.0, intervening=False)
    assert stick.push > config.lane_keep.override_torque
