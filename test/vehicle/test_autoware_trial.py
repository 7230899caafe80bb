"""The trial before arming, on the wall clock, where the vehicle's reports count too."""

import pytest

from lanewarden.adapters.autoware import AutowareVehicle
from lanewarden.adapters.autoware_mode import Mode
from lanewarden.adapters.autoware_trial import try_modes
from lanewarden.config import load_config
from lanewarden.signals import VehicleCommand, VehicleState


def tried(enters, speed=0.0, first=Mode.MANUAL):
    """The vehicle accepts every request, and enters the mode 0.1 s later if `enters` has it."""
    vehicle, now, mode, coming, controls = AutowareVehicle(load_config()), 0.0, first, [], []
    vehicle.on_mode(now, mode)
    trial = try_modes(vehicle, lambda: now, 0.5, with_reports=True)
    while True:
        try:
            next(trial)
        except StopIteration as end:
            return end.value, controls, mode
        now += 0.01
        mode = next((asked for due, asked in reversed(coming) if due <= now), mode)
        vehicle.on_velocity(VehicleState(now, speed))
        vehicle.on_steering(now, 0.1)
        vehicle.on_mode(now, mode)
        control, asked = vehicle.control(now, VehicleCommand(now))
        controls.append(control)
        if asked:
            vehicle.modes.on_answer(asked, True)
            coming += [(now + 0.1, asked)] * (asked in enters)


@pytest.mark.parametrize("speed", [0.0, 20.0])
def test_the_trial_asks_for_nothing_but_to_go_on_as_before(speed):
    objection, controls, mode = tried(set(Mode), speed)
    assert (objection, mode) == ("", Mode.MANUAL)
    assert {(each.angle, each.velocity, each.in_drive) for each in controls} == {(0.1, speed, speed > 0)}
    assert max(each.accel for each in controls) == (0 if speed else -1)


def test_a_vehicle_that_says_yes_and_stays_in_manual_fails():
    assert "does not enter the mode AUTONOMOUS;" in tried({Mode.AUTONOMOUS_STEER_ONLY, Mode.MANUAL})[0]


def test_a_vehicle_that_another_system_drives_is_left_alone():
    objection, controls, _ = tried(set(Mode), first=Mode.AUTONOMOUS)
    assert "must be in MANUAL" in objection and controls == []
