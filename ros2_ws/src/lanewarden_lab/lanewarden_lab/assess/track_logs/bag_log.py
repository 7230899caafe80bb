"""Reads a bag as a table whose columns are named `/topic.field`. Time is that of the recorder, one clock for all."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import fields, is_dataclass
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from lanewarden.errors import InputError
from lanewarden_lab.assess.track_logs.cells import CellError
from lanewarden_lab.assess.track_logs.picks import Choices, Heading, Pick, Trust, find, pick_columns
from lanewarden_lab.assess.track_logs.samples import Log
from lanewarden_lab.assess.track_logs.values import UnitError, read_column
from lanewarden_lab.assess.track_logs.vocabulary import WANTED, meaning_of
from lanewarden_lab.bags.reader import Bag, deserialize, open_bag
from lanewarden_ros.codec import NANOSECONDS
from lanewarden_ros.definitions import PACKAGE
from lanewarden_ros.standard import ODOMETRY

MAX_DURATION = 4 * 3600.0  # s

_LAMPS = ("optical", "acoustic", "haptic", "failure", "deactivated")
_OWN = {
    "VehicleState": {"speed": "speed [m/s]", "yaw_rate": "yaw_rate [rad/s]"}
    | {name: f"{name} [m/s²]" for name in ("accel", "lateral_accel")},
    "VehicleStatus": {"powertrain_on": "powertrain_on"},
    "DriverControls": {
        "driver_torque": "steering_torque [Nm]",
        "stalk_left": "indicator=1",
        "stalk_right": "indicator=2",
    }
    | {name: name for name in ("accelerator", "brake", "lane_keep_button", "stop_button")},
    "Warnings": {"ldw_left": "departure=1", "ldw_right": "departure=2"} | {name: name for name in _LAMPS},
    "VehicleCommand": {"csf": "steering_source=1", "esf": "steering_source=2", "rmf": "controls_speed"}
    | {"indicator_left": "indicator=1", "indicator_right": "indicator=2"}
    | {"support_torque": "torque_limit [Nm]", "yaw_moment": "yaw_moment [Nm]"}
    | {name: name for name in ("hazards", "horn", "emergency_call", "guard")},
}
_KNOWN_TYPES = {f"{PACKAGE}/msg/{name}": (Trust.EXACT, choices) for name, choices in _OWN.items()} | {
    f"{PACKAGE}/msg/LaneKeepRequest": (
        Trust.LAST_RESORT,
        {side: f"{side} [m]" for side in ("dtlm_left", "dtlm_right")},
    ),
    ODOMETRY: (Trust.LAST_RESORT, {"speed": "twist.twist.linear.x [m/s]", "yaw_rate": "twist.twist.angular.z [rad/s]"}),
}
_NO_MEASUREMENTS = ("Image", "CameraInfo", "PointCloud2", "TFMessage", "/Log", "ParameterEvent", "/Clock")
ESTIMATED = "DTLM is Lanewarden's own estimate, since the bag holds no other. A test needs an independent measurement."


def read_bag(paths: Sequence[Path], choices: Choices) -> Log:
    log = Log()
    with open_bag(paths) as bag:
        if (bag.end_ns - bag.start_ns) / NANOSECONDS > MAX_DURATION:
            raise InputError(f"it spans more than {MAX_DURATION / 3600:g} hours; cut out the tests")
        places = list(_fields_of(bag, log))
        headings = [_heading(bag, topic, field) for topic, field in places]
        picks = [pick for pick in pick_columns(headings, choices, _presets(bag, headings)) if pick.channel != "t"]
        times, cells = _read(bag, {pick.place: places[pick.place] for pick in picks})
        log.notes += [f"The bag is damaged: {damage}." for damage in bag.damage]
    for pick in picks:
        column = cells[pick.place]
        try:
            reading = read_column(
                pick, list(map(str, column)) if isinstance(column[0], str) else np.array(column, float)
            )
        except UnitError as error:
            log.forgive(pick, error)
        except CellError as error:
            raise InputError(f"'{str(column[error.row])[:40]}' on {pick.name} {error}") from error
        else:
            log.add(np.array(times[places[pick.place][0]]), reading)
    if any(pick.channel.startswith("dtlm") and pick.trust is Trust.LAST_RESORT for pick in picks):
        log.notes.append(ESTIMATED)
    log.take_the_speeds_clock(headings, "/topic.field")
    return log


def _fields_of(bag: Bag, log: Log) -> Iterator[tuple[str, str]]:
    for name, topic in sorted(bag.topics.items()):
        if not topic.type.endswith(_NO_MEASUREMENTS) and (first := next(bag.records({name}), None)):
            try:
                yield from ((name, field) for field in _leaves(deserialize(first)))
            except InputError as error:
                log.notes.append(f"{name} is left out: {error}.")


def _leaves(message: Any) -> Iterator[str]:
    """The fields that hold one value. Our optional values are sequences of at most one."""
    for field in fields(message):
        value = getattr(message, field.name)
        if field.name == "header" or field.name.startswith("_") or field.name.isupper():
            continue
        if is_dataclass(value):
            yield from (f"{field.name}.{inner}" for inner in _leaves(value))
        elif np.isscalar(value) or (isinstance(value, np.ndarray) and len(value) <= 1):
            yield field.name


def _heading(bag: Bag, topic: str, field: str) -> Heading:
    """A lone `data` goes by its topic's name. Its unit is SI unless that name says otherwise (REP 103)."""
    kind, last = bag.topics[topic].type, topic.rpartition("/")[2]
    names = (topic, last) if field == "data" else (f"{last} {field}", field)
    if kind.startswith(PACKAGE) or kind in _KNOWN_TYPES:
        names = ("", "")
    known_as, meaning = next(((name, meaning) for name in names if (meaning := meaning_of(name))), ("", None))
    unit = WANTED[meaning.channel].unit if meaning else None
    return Heading(f"{topic}.{field}", unit if unit in ("m", "m/s²", "Nm", "N") else None, known_as)


def _presets(bag: Bag, headings: Sequence[Heading]) -> Iterator[Pick]:
    for name, topic in bag.topics.items():
        trust, choices = _KNOWN_TYPES.get(topic.type, (Trust.GUESSED, {}))
        for channel, choice in choices.items():
            yield from find(channel, f"{name}.{choice}", headings, trust)


def _read(bag: Bag, places: dict[int, tuple[str, str]]) -> tuple[dict[str, list[float]], dict[int, list[Any]]]:
    """The times of each topic, and the values at each place."""
    times: dict[str, list[float]] = defaultdict(list)
    cells: dict[int, list[Any]] = {place: [] for place in places}
    wanted = defaultdict(list)
    for place, (topic, field) in places.items():
        wanted[topic].append((cells[place], attrgetter(field)))
    for record in bag.records(set(wanted)):
        message = deserialize(record)
        times[record.topic.name].append((record.time_ns - bag.start_ns) / NANOSECONDS)
        for column, get in wanted[record.topic.name]:
            value = get(message)
            column.append((value[0] if len(value) else np.nan) if isinstance(value, np.ndarray) else value)
    return times, cells
