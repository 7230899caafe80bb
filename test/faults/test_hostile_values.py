"""Seeded property tests: whatever comes in, there is no crash, and no command that is not finite or past a limit."""

import math
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from enum import Enum
from types import NoneType, SimpleNamespace, UnionType
from typing import get_args, get_origin, get_type_hints

import cv2
import numpy as np
import pytest
import yaml
from hypothesis import HealthCheck, Phase, example, given, settings
from hypothesis import strategies as st

from bench_inputs import CYCLE, straight_lanes
from lanewarden.config import Config, load_config
from lanewarden.config.section import section_in
from lanewarden.errors import InputError
from lanewarden.gate.gate import CommandGate
from lanewarden.perception.calibration_files import read_calibration
from lanewarden.signals import (
    SENSOR_SIGNALS,
    SIGNAL_TYPES,
    Availability,
    DriverControls,
    DriverState,
    GuardRequest,
    GuardState,
    LaneKeepRequest,
    Objects,
    Snapshot,
    Steering,
    StopPhase,
    StopRequest,
    VehicleLink,
    VehicleState,
)
from lanewarden.stack import Stack
from lanewarden_lab.sim.scenario import load_scenario
from lanewarden_ros import images

CONFIG = load_config()
NUMBERS = st.floats() | st.floats(-2, 2) | st.floats(-200, 200) | st.sampled_from([0.0, 5e-324, 1e308, -1e308])


def seeded(examples):
    """With no shrinking, which takes minutes on a whole stack."""
    quiet = {"deadline": None, "suppress_health_check": list(HealthCheck), "phases": [Phase.generate]}
    return settings(max_examples=examples, derandomize=True, **quiet)


def assert_picture_or_refusal(decode, message):
    with suppress(InputError):
        picture = decode(message)
        assert picture.dtype == np.uint8 and picture.ndim == 3 and picture.shape[2] == 3
        assert images.MIN_SIDE <= min(picture.shape[:2]) <= max(picture.shape[:2]) <= images.MAX_SIDE


SIZES = st.integers(0, 9) | st.sampled_from([8192, 8193, 2**31, 2**32 - 1])
ENCODINGS = st.sampled_from([*images._PACKED, *images._PLANAR, "nv24", "32FC1", ""]) | st.text(max_size=5)


@seeded(600)
@given(ENCODINGS, SIZES, SIZES, SIZES | st.integers(10, 80), st.integers(0, 255), st.integers(0, 3000))
def test_any_raw_image_is_decoded_or_refused(encoding, width, height, step, big_endian, length):
    data = np.random.default_rng(length).bytes(length)
    keys = {"encoding": encoding, "width": width, "height": height, "step": step, "is_bigendian": big_endian}
    assert_picture_or_refusal(images.decode_image, SimpleNamespace(data=data, **keys))


@seeded(400)
@given(
    st.sampled_from([".jpg", ".png"]),
    st.sampled_from(["jpeg", "png", "bayer_rggb8; png compressed", "rgb8; jpeg compressed rgb8"]) | st.text(max_size=9),
    st.lists(st.tuples(st.integers(0, 700), st.integers(0, 255)), max_size=6),
    st.none() | st.integers(0, 700),
)
def test_any_damaged_file_is_decoded_or_refused(suffix, described, damage, cut):
    data = bytearray(cv2.imencode(suffix, np.random.default_rng(0).integers(0, 255, (12, 16, 3), np.uint8))[1])
    for at, value in damage:
        data[at % len(data)] = value
    assert_picture_or_refusal(images.decode_compressed, SimpleNamespace(format=described, data=bytes(data[:cut])))


def key_paths(schema):
    for name, field in schema.model_fields.items():
        yield (name,)
        if section := section_in(field.annotation):
            yield from ((name, *rest) for rest in key_paths(section))


SCALARS = st.none() | st.booleans() | NUMBERS | st.integers() | st.text(max_size=6) | st.sampled_from(["~x", "\0"])
VALUES = st.recursive(SCALARS, lambda inner: st.lists(inner) | st.dictionaries(SCALARS, inner), max_leaves=4)
WORDS = [*"[]{}:,-?#|>'\"\t\n\0%~= 1", "\n  ", ": ", "&a ", "*a", "<<: ", "---\n", "vehicle", "mass", "duration", "0x"]
WORDS += [f"!!{tag} " for tag in ("int", "float", "bool", "timestamp", "binary", "set", "map", "omap", "python/tuple")]
WORDS += ["2001-13-45", "9" * 5000, ".nan", '"\\UFFFFFFFF"', "\ufeff", "camera_matrix", "cam0", "image_width"]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("hostile") / "user.yaml"


@seeded(500)
@given(st.lists(st.sampled_from(WORDS), max_size=9).map("".join).map(str.encode) | st.binary(max_size=20))
def test_any_file_is_read_or_refused_by_name(path, content):
    path.write_bytes(content)
    for read in (lambda: load_config(path=path), lambda: load_scenario(path, CONFIG), lambda: read_calibration(path)):
        try:
            read()
        except InputError as error:
            assert path.name in str(error)


@seeded(500)
@example(("camera", "calibration"), "~no such user/lens.yaml")
@example(("road", "lane_width"), 5e-324)
@given(st.sampled_from(list(key_paths(Config))), NUMBERS | VALUES)
def test_any_value_for_any_key_is_refused_or_drives_within_its_own_limits(path, keys, value):
    for key in reversed(keys):
        value = {key: value}
    path.write_text(yaml.safe_dump(value, sort_keys=False))
    try:
        config = load_config(path=path)
        stack = Stack(config)
    except InputError:
        return
    stack.step(100.0, healthy_sensors(100.0))
    stack.functions["driver_monitor"].arm_stop(99.0)
    stack.functions["driver_monitor"].confirm_stop(100.0)
    for cycle in range(1, 8):
        assert_within_limits(stack.step(100 + cycle * CYCLE, healthy_sensors(100 + cycle * CYCLE)).command, config)


def any_value(kind):
    """Every value that a message's field can carry."""
    if get_origin(kind) is UnionType:
        return st.one_of([any_value(each) for each in get_args(kind)])
    if get_origin(kind) is tuple:
        return st.lists(any_value(get_args(kind)[0]), max_size=2).map(tuple)
    if is_dataclass(kind):
        return st.builds(kind, **{name: any_value(inner) for name, inner in get_type_hints(kind).items()})
    if issubclass(kind, Enum):
        return st.sampled_from(kind)
    return {float: NUMBERS, int: st.integers(0, 255), bool: st.booleans(), str: st.just(""), NoneType: st.none()}[kind]


def spoils(names):
    """Lists of (signal, field, value): one bad field in an otherwise sound message gets furthest."""
    choices = [
        st.tuples(st.just(name), st.just(field), any_value(kind))
        for name in names
        for field, kind in get_type_hints(SIGNAL_TYPES[name]).items()
    ]
    return st.lists(st.one_of(choices), max_size=3)


def stretches(names):
    jumps = st.just(0.0) | st.sampled_from([0.0, -CYCLE, 0.3, -0.3, 1e6, -1e6])
    return st.lists(st.tuples(spoils(names), jumps, st.integers(1, 20)), min_size=1, max_size=4)


def healthy_sensors(now):
    state = VehicleState(now, 25.0, 0.0, 0.0, 0.0, 0.0)
    others = (SIGNAL_TYPES[name](now) for name in ("status", "road", "cabin"))
    return [state, DriverControls(now, 0.0), straight_lanes(now, 0.5), Objects(now), VehicleLink(now, True), *others]


def spoiled(signals, changes):
    by_name = {name: each for each in signals for name, kind in SIGNAL_TYPES.items() if type(each) is kind}
    for name, field, value in changes:
        by_name[name] = replace(by_name[name], **{field: value})
    return by_name


def assert_within_limits(command, config=CONFIG):
    numbers = {field.name: getattr(command, field.name) for field in fields(command) if field.name != "picture_stamp"}
    assert all(math.isfinite(value) for value in numbers.values() if isinstance(value, float)), command
    assert abs(command.steering_angle) <= config.vehicle.max_steering_angle
    assert 0 <= command.torque_limit <= config.gate.max_torque
    assert -config.gate.max_decel <= command.accel <= config.gate.max_accel
    if command.guard:
        assert not command.hazards and not command.indicator
    else:
        assert not command.controls_speed or command.hazards != bool(command.indicator)


@seeded(300)
@given(stretches(CommandGate.reads), st.booleans())
def test_any_input_to_the_gate_gives_a_command_within_its_limits(sequence, stopping):
    gate, now, busy = CommandGate(CONFIG), 100.0, False
    for changes, jump, cycles in [([], 0.0, 1), ([], 0.0, 2), *sequence]:
        now += jump
        for _ in range(cycles):
            now += CYCLE
            steering = Steering(0.004, 3.0) if busy else None
            stop = StopRequest(now, StopPhase.CHANGING if busy and stopping else StopPhase.IDLE, steering, -1.0)
            requests = (DriverState(now, Availability.AVAILABLE), LaneKeepRequest(now, steering=steering), stop)
            requests += (GuardRequest(now, GuardState.ACTIVE, steering, -1.0 if busy else None),)
            assert_within_limits(gate.update(now, Snapshot(**spoiled([*healthy_sensors(now), *requests], changes)))[0])
        busy = True


@seeded(80)
@given(stretches((*SENSOR_SIGNALS, "lanes")), st.booleans())
def test_any_sensor_values_leave_the_whole_stack_running_within_its_limits(sequence, stopping):
    stack, now = Stack(CONFIG), 100.0
    for index, (changes, jump, cycles) in enumerate([([], 0.0, 18), ([], 0.0, 3), *sequence]):
        if stopping and index == 1:
            stack.functions["driver_monitor"].arm_stop(now - 1)
            assert stack.functions["driver_monitor"].confirm_stop(now)[0]
        now += jump
        for _ in range(cycles):
            now += CYCLE
            assert_within_limits(stack.step(now, list(spoiled(healthy_sensors(now), changes).values())).command)
