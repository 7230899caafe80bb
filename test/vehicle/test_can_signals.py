"""The signal map, on a minute of a Toyota's bus from comma2k19 (comma.ai) and on the shipped DBC."""

import math

import cantools
import numpy as np
import pytest

from lanewarden.adapters.can_frames import CanFrame
from lanewarden.adapters.can_vehicle import CanVehicle
from lanewarden.adapters.checksums import CHECKSUMS
from lanewarden.config import change_config, load_config
from lanewarden.driver.estimator import DriverEstimator
from lanewarden.errors import InputError
from lanewarden.resources import resource
from lanewarden.signals import (
    DriverControls,
    Side,
    Snapshot,
    SteeringSource,
    VehicleCommand,
    VehicleState,
    Warnings,
)
from lanewarden.world.ego_lane import EgoLane

TOYOTA = resource("config", "vehicles", "can-toyota.yaml")


@pytest.fixture(scope="module")
def log(data_dir):
    return lambda name: np.load(data_dir / "drive-log" / "processed_log" / name)


@pytest.fixture(scope="module")
def toyota(data_dir):
    return load_config(path=TOYOTA, overrides={"adapter": {"can": {"dbc": data_dir / "drive-log" / "toyota_2017.dbc"}}})


def play(log, config, seconds=61):
    """The powertrain bus. numpy has dropped each frame's trailing zeros."""
    vehicle, signals, end = CanVehicle(config), [], log("CAN/raw_can/t")[0] + seconds
    for stamp, address, data, bus in zip(
        *(log(f"CAN/raw_can/{name}") for name in ("t", "address", "data", "src")), strict=True
    ):
        if bus == 0 and stamp < end:
            vehicle.on_frame(float(stamp), CanFrame(int(address), False, data.ljust(8, b"\0")))
            signals += vehicle.signals()
    return vehicle, *([each for each in signals if isinstance(each, kind)] for kind in (VehicleState, DriverControls))


def at(signals, name, times):
    """The newest value at each time."""
    newest = np.searchsorted([each.stamp for each in signals], times, side="right") - 1
    return np.array([getattr(signals[index], name) for index in newest])


def test_speed_steering_and_torque_match_the_log(log, toyota):
    vehicle, states, controls = play(log, toyota)
    assert vehicle.rejected == 0

    times, values = log("CAN/speed/t")[5:], log("CAN/speed/value")[5:, 0]
    assert abs(at(states, "speed", times) - values).max() < 1e-6
    times, values = log("CAN/steering_angle/t")[5:], log("CAN/steering_angle/value")[5:]
    assert abs(np.degrees(at(states, "steering_angle", times)) * toyota.vehicle.steering_ratio - values).max() < 1e-6

    # The log has no processed torque, so the bytes of frame 0x260 are read here without the DBC.
    chosen = log("CAN/raw_can/address") == 0x260
    counts = [int.from_bytes(data.ljust(8, b"\0")[1:3], "big", signed=True) for data in log("CAN/raw_can/data")[chosen]]
    assert at(controls, "steering_torque", log("CAN/raw_can/t")[chosen]) == pytest.approx(np.array(counts) / 100)


def test_without_a_torque_signal_the_angle_shows_the_driver_as_often(log, toyota):
    inputs = [entry.model_dump() for entry in toyota.adapter.can.inputs if entry.quantity != "steering_torque"]

    def longest_quiet(config):
        """In the first 9 s, which the driver steers."""
        controls, estimator = play(log, config, 9)[2], DriverEstimator(config, EgoLane(config))
        return max(estimator.update(each.stamp, Snapshot(controls=each), assisted=False).quiet_for for each in controls)

    assert longest_quiet(change_config(toyota, {"adapter": {"can": {"inputs": inputs}}})) < longest_quiet(toyota) < 4


def test_the_crc_is_that_of_sae_j1850():
    assert CHECKSUMS["crc8"](0, b"123456789") == 0x4B


DBC = """VERSION ""
BU_: CAR
BO_ 2147484000 IN: 4 CAR
 SG_ V : 7|16@0+ (0.01,0) [0|250] "km/h" CAR
 SG_ ALIVE : 23|2@0+ (1,0) [0|3] "" CAR
 SG_ SUM : 31|8@0+ (1,0) [0|255] "" CAR
BO_ 20 OUT: 5 CAR
 SG_ WHEEL : 7|16@0- (0.1,0) [-90|90] "°" CAR
 SG_ LAMP : 23|4@0+ (1,0) [0|15] "" CAR
 SG_ MODE : 19|4@0+ (1,0) [0|15] "" CAR
 SG_ ON : 24|1@0+ (1,0) [0|1] "" CAR
 SG_ ALIVE : 31|2@0+ (1,0) [0|3] "" CAR
 SG_ SUM : 39|8@0+ (1,0) [0|255] "" CAR
"""
SPEED = {"quantity": "speed", "signals": ["IN.V"], "scale": 1 / 3.6}


def own_bus(tmp_path, text=DBC, **keys):
    (tmp_path / "car.dbc").write_bytes(text.replace("\n", "\r\n").encode("cp1252"))
    names = {"dbc": tmp_path / "car.dbc", "checksum": "sum", "checksum_signal": "SUM", "counter_signal": "ALIVE"}
    return CanVehicle(load_config(overrides={"adapter": {"type": "can", "can": names | {"inputs": [SPEED]} | keys}}))


def test_a_frame_that_is_corrupt_short_or_repeated_is_not_believed(tmp_path):
    vehicle = own_bus(tmp_path)

    def speeds(stamp, *data):
        vehicle.on_frame(stamp, CanFrame(352, True, bytes(data)))
        return [each.speed for each in vehicle.signals() if isinstance(each, VehicleState)]

    assert speeds(1.0, 0x0E, 0x10, 0x40, 0x5E) == [pytest.approx(10.0)]
    assert speeds(1.1, 0x0E, 0x10, 0x80, 0x00) == speeds(1.1, 0x0E) == speeds(1.2, 0x0E, 0x10, 0x40, 0x5E) == []
    assert vehicle.fault(1.3) == "no speed on the CAN bus (the counter of IN stands still)"
    assert speeds(1.4, 0x0E, 0x10, 0xC0, 0xDE) and not vehicle.fault(1.4)


def test_commands_follow_the_map_and_stay_in_range(tmp_path):
    outputs = [
        {"quantity": "steering_wheel_angle", "signals": ["OUT.WHEEL"], "scale": -math.pi / 180},
        {"quantity": "steering_active", "signals": ["OUT.ON"]},
        {"quantity": "indicator", "signals": ["OUT.LAMP"], "values": {7: 0, 5: 1, 9: 2}},
    ]
    vehicle = own_bus(tmp_path, outputs=outputs, constants={"OUT.MODE": 3})

    def sent(wheel_deg, side):
        command = VehicleCommand(0.0, SteeringSource.RMF, math.radians(wheel_deg) / 15.5, 6.0, indicator=side)
        return vehicle.frames(0.0, command, Warnings(0.0))[0].data.hex(" ")

    assert sent(10, Side.RIGHT) == "ff 9c 93 01 2f"
    assert sent(-400, Side.NONE) == "03 84 73 41 3b"


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        ({"inputs": [SPEED | {"signals": ["V"]}]}, "did you mean 'IN.V'"),
        ({"inputs": [SPEED | {"quantity": "sped"}]}, "did you mean 'speed'"),
        ({"inputs": [SPEED, SPEED]}, "twice"),
        ({"inputs": []}, "which signal of car.dbc is the speed"),
        ({"inputs": [SPEED, SPEED | {"quantity": "object_x"}]}, "needs object_count"),
        ({"outputs": [SPEED | {"quantity": "horn"}]}, "both inputs and outputs"),
        ({"outputs": [{"quantity": "accel", "signals": ["OUT.WHEEL"]}]}, "needs controls_speed"),
        ({"checksum_signal": "ALIVE"}, "not one whole byte"),
        ({"text": "speed,1\n"}, "not a DBC file"),
    ],
)
def test_a_bad_map_is_refused_by_name(tmp_path, keys, told):
    with pytest.raises(InputError, match=told):
        own_bus(tmp_path, **keys)


WHEEL = [
    {"quantity": "steering_wheel_angle", "signals": ["OUT.WHEEL"], "scale": math.pi / 180},
    {"quantity": "steering_active", "signals": ["OUT.ON"]},
]


def steering(wheel_deg, **lights):
    return VehicleCommand(0.0, SteeringSource.RMF, math.radians(wheel_deg) / 15.5, 6.0, **lights)


@pytest.mark.parametrize(
    ("signal", "told"),
    [
        ("7|14@0- (0.1,0) [0|176.7]", r"carries 0 to 176.7.*\{OUT.WHEEL: \[-819.2, 819.1\]\}"),  # as Hyundai's
        ("7|14@0+ (0.04,-327.68) [0|16383]", "adapter.can.ranges"),  # as Volvo's
        ("7|16@0- (-0.01,0) [0|1]", "adapter.can.ranges"),  # as Subaru's
        ("7|16@0+ (0.1,0) [-90|90]", "its bits hold no more"),
    ],
)
def test_a_signal_that_cannot_carry_both_ways_is_refused_until_its_range_is_overruled(tmp_path, signal, told):
    text = DBC.replace("7|16@0- (0.1,0) [-90|90]", signal)
    with pytest.raises(InputError, match=told):
        own_bus(tmp_path, text, outputs=WHEEL)
    if "bits" not in told:
        vehicle = own_bus(tmp_path, text, outputs=WHEEL, ranges={"OUT.WHEEL": [-170, 170]})
        message = cantools.database.load_string(text, strict=False).get_message_by_name("OUT")
        sent = [message.decode(vehicle.frames(0.0, steering(deg), Warnings(0.0))[0].data)["WHEEL"] for deg in (20, -20)]
        assert sent == pytest.approx([20, -20], abs=0.05)


def test_a_command_that_is_cut_off_is_a_fault(tmp_path):
    vehicle = own_bus(tmp_path, outputs=WHEEL)
    vehicle.on_frame(0.0, CanFrame(352, True, bytes([0x0E, 0x10, 0x40, 0x5E])))
    faults = [vehicle.frames(0.0, steering(deg), Warnings(0.0)) and vehicle.fault(0.0) for deg in (80, 100, 80)]
    assert faults == ["", "steering_wheel_angle is commanded beyond the range of OUT.WHEEL", ""]


def test_each_message_keeps_its_cycle_time_and_a_switch_goes_out_at_once(tmp_path):
    text = (
        DBC
        + """BO_ 21 LIGHTS: 1 CAR
 SG_ HAZARDS : 0|1@1+ (1,0) [0|1] "" CAR
BA_DEF_ BO_ "GenMsgCycleTime" INT 0 1000;
BA_ "GenMsgCycleTime" BO_ 20 10;
BA_ "GenMsgCycleTime" BO_ 21 250;
"""
    )
    vehicle = own_bus(tmp_path, text, outputs=[*WHEEL, {"quantity": "hazards", "signals": ["LIGHTS.HAZARDS"]}])
    sent = {20: [], 21: []}
    for step in range(100):
        for frame in vehicle.frames(step * vehicle.map.shortest_cycle, steering(0, hazards=step >= 60), Warnings(0.0)):
            sent[frame.identifier].append(step)
    assert sent == {20: list(range(100)), 21: [0, 25, 50, 60, 75]}
