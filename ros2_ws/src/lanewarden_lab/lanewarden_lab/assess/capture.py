"""Turns a simulated drive into a trace."""

import math
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import attrgetter

import numpy as np

from lanewarden.signals import DriverControls, SteeringSource, VehicleCommand, Warnings
from lanewarden_lab.assess.judges.stop_geometry import STANDSTILL
from lanewarden_lab.assess.trace import TRAFFIC_CHANNELS, Column, Trace
from lanewarden_lab.sim.cycle import Cycle

_TRUTH = ("speed", "dtlm_left", "dtlm_right", "s", "d", "heading", "accel", "lateral_accel", "steering_wheel_deg")
_truth_row, _traffic_row = attrgetter(*_TRUTH), attrgetter(*TRAFFIC_CHANNELS)


def capture(
    cycles: Iterable[Cycle], linger: float | None = None, probes: Mapping[str, Callable[[Cycle], float]] | None = None
) -> Trace:
    """Follow a drive to its end, or until the stack has held the vehicle still for `linger` seconds."""
    times: list[float] = []
    values = array("d")
    row: dict[str, float] = {}
    others: dict[int, array[float]] = defaultdict(lambda: array("d"))
    events: list[tuple[float, str]] = []
    moving_at = 0.0
    for index, cycle in enumerate(cycles):
        truth, command = cycle.truth, cycle.snapshot.command
        times.append(truth.t)
        row = _row(cycle)
        for name, probe in probes.items() if probes else ():
            row[name] = probe(cycle)
        values.fromlist(list(row.values()))
        for other in truth.traffic:
            others[other.id].fromlist([index, *_traffic_row(other)])
        if command and command.reason and (not events or _differs(events[-1][1], command.reason)):
            events.append((truth.t, command.reason))
        if truth.speed > STANDSTILL or not row["rmf"]:
            moving_at = truth.t
        elif linger is not None and truth.t - moving_at >= linger:
            break
    t = np.array(times)
    columns = dict(zip(row, np.reshape(values, (len(t), -1)).T.copy(), strict=True))
    columns["lateral_speed"] = np.gradient(columns["d"], t)
    return Trace(t, columns, {key: _track(samples, len(t)) for key, samples in others.items()}, tuple(events))


def _row(cycle: Cycle) -> dict[str, float]:
    truth, snapshot = cycle.truth, cycle.snapshot
    command, warnings = snapshot.command or VehicleCommand(0.0), snapshot.warnings or Warnings(0.0)
    controls, source = snapshot.controls or DriverControls(0.0), command.steering_source
    correcting = source is SteeringSource.CSF or (source is SteeringSource.NONE and command.yaw_moment != 0)
    return dict(zip(_TRUTH, _truth_row(truth), strict=True)) | {
        "contact": truth.contact is not None,
        "on_road": truth.on_road,
        "driver_torque": truth.driver_torque,
        "accelerator": math.nan if controls.accelerator is None else controls.accelerator,
        "brake": math.nan if controls.brake is None else controls.brake,
        "stalk": controls.indicator.sign,
        "lane_keep_button": controls.lane_keep_button,
        "stop_button": controls.stop_button,
        "powertrain_on": snapshot.status is None or snapshot.status.powertrain_on,
        "ldw": warnings.departure.sign != 0,
        "ldw_side": warnings.departure.sign,
        "csf": correcting and not command.guard,
        "esf": source is SteeringSource.ESF,
        "guard": command.guard,
        "guard_brakes": command.guard and command.controls_speed,
        "rmf": command.controls_speed and not command.guard,
        "support_torque": 0.0 if source is SteeringSource.NONE else command.torque_limit,
        "yaw_moment": command.yaw_moment,
        "optical": warnings.optical,
        "acoustic": warnings.acoustic,
        "haptic": warnings.haptic,
        "failure": warnings.failure,
        "deactivated": warnings.deactivated,
        "hazards": command.hazards,
        "indicator": command.indicator.sign,
        "horn": command.horn,
        "emergency_call": command.emergency_call,
    }


def _track(samples: Sequence[float], length: int) -> dict[str, Column]:
    table = np.reshape(samples, (-1, 1 + len(TRAFFIC_CHANNELS)))
    full = np.full((len(TRAFFIC_CHANNELS), length), np.nan)
    full[:, table[:, 0].astype(int)] = table[:, 1:].T
    return dict(zip(TRAFFIC_CHANNELS, full, strict=True))


def _differs(earlier: str, reason: str) -> bool:
    """A reason whose figures alone change is no new event."""
    return reason != earlier and list(filter(str.isalpha, reason)) != list(filter(str.isalpha, earlier))
