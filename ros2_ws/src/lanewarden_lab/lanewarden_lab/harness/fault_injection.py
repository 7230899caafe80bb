"""Sits between the simulated world and the stack, and injects the faults of nodes, computer and actuators."""

import math
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from lanewarden.adapters.interlock import Interlock
from lanewarden.adapters.watchdog import stops
from lanewarden.errors import InputError
from lanewarden.signals import Frame, Lanes, Signal, Snapshot, VehicleCommand, VehicleLink, Warnings
from lanewarden.stack import FUNCTIONS, Stack
from lanewarden.units import CYCLE
from lanewarden_lab.harness.backend import Backend
from lanewarden_lab.harness.node_faults import DETECTOR, nodes_of
from lanewarden_lab.sim.spec.faults import FaultState
from lanewarden_lab.sim.world import World

_NODES = (DETECTOR, *FUNCTIONS)
_WEAK_BRAKES = 1 / 3


class FaultInjector:
    """Where the gate may fall silent, the adapter's own time-out stands between it and the vehicle.

    The snapshots then hold the adapter's command, and show the fault that it reports as the failure lamp.
    """

    def __init__(self, world: World, backend: Backend) -> None:
        faults = world.scenario.faults
        if not isinstance(backend, Stack) and any((fault.clock_jump or 0.0) < 0 for fault in faults):
            raise InputError("a 'clock_jump' backwards needs a run without --ros: on /clock it means that a bag loops")
        self._world, self._backend, self._faults = world, backend, FaultState(faults)
        touches_nodes = any(getattr(fault, part) for fault in faults for part in (*_NODES, "cpu"))
        self._nodes = nodes_of(backend, world.config) if touches_nodes else None
        self._halted: set[str] = set()
        self._killed: set[str] = set()
        needs_adapter = any(fault.command_gate or fault.cpu for fault in faults)
        self._adapter = Interlock(world.config, armed=True) if needs_adapter else None
        self._link: VehicleLink | None = None
        self._offsets = [(-math.inf, 0.0)]  # of the computer's clock, from a time of the world's on
        self._stuck_at: float | None = None

    def step(self, now: float, sensed: Sequence[Signal], frame: Frame | None = None) -> Snapshot:
        for fault in self._faults.advance(self._world.t):
            if fault.clock_jump:
                self._offsets.append((now, self._offsets[-1][1] + fault.clock_jump))
        self._schedule_nodes()
        if DETECTOR in self._halted:
            sensed, frame = [signal for signal in sensed if not isinstance(signal, Lanes)], None
        if self._link and self._link.fault:
            link = self._link
            sensed = [replace(link, stamp=each.stamp) if isinstance(each, VehicleLink) else each for each in sensed]
        if len(self._offsets) == 1:
            return self._run(now, sensed, frame)
        offset = self._offsets[-1][1]
        snapshot = self._run(now + offset, [*map(self._on_computer, sensed)], frame and self._on_computer(frame))
        return Snapshot(*(self._in_world(now, getattr(snapshot, field.name)) for field in fields(snapshot)))

    def actuate(self, command: VehicleCommand | None) -> VehicleCommand | None:
        """What the vehicle makes of a command."""
        steering = self._faults["steering"]
        if command is None or self._faults["adapter"] == "shadow":
            return None
        if steering != "stuck" or not command.steering_source:
            self._stuck_at = None
        elif self._stuck_at is None:
            self._stuck_at = self._world.ego.steering.angle + self._world.ego.steering.offset
        if self._stuck_at is not None:
            command = replace(command, steering_angle=self._stuck_at)
        if steering == "lost":
            command = replace(command, torque_limit=0.0)
        if self._faults["brakes"] == "weak" and command.accel < 0:
            command = replace(command, accel=command.accel * _WEAK_BRAKES)
        return command

    def _run(self, now: float, sensed: Sequence[Signal], frame: Frame | None) -> Snapshot:
        snapshot = self._backend.step(now, sensed, frame)
        if self._adapter is None:
            return snapshot
        command, self._link = self._adapter.update(now, snapshot)
        if command is None or not self._link.fault:
            return replace(snapshot, command=command)
        stopping = stops(command)
        warnings = Warnings(now, optical=stopping, acoustic=stopping, failure=True, reason=self._link.reason)
        return replace(snapshot, command=command, warnings=warnings)

    def _schedule_nodes(self) -> None:
        if (nodes := self._nodes) is None:
            return
        for index, name in enumerate(_NODES):
            mode = self._faults[name]
            runs = mode == "ok" and self._gets_its_turn(index)
            if not runs and name not in self._halted:
                nodes.halt(name)
                self._halted.add(name)
            if mode == "killed" and name not in self._killed:
                nodes.kill(name)
                self._killed.add(name)
            if runs and name in self._killed:
                nodes.restart(name)
                self._killed.remove(name)
            if runs and name in self._halted:
                nodes.resume(name)
                self._halted.remove(name)

    def _gets_its_turn(self, index: int) -> bool:
        """On a starved computer the nodes take turns. The detector's lasts until a picture has come."""
        if self._faults["cpu"] == "ok":
            return True
        period = max(1, round(self._faults.delays["cpu"] / CYCLE))
        length = math.ceil(1 / (self._world.scenario.sensors.rate * CYCLE)) if _NODES[index] == DETECTOR else 1
        return (round(self._world.t / CYCLE) - index * period // len(_NODES)) % period < length

    def _on_computer(self, signal: Any) -> Any:
        """What was measured before a jump keeps its stamp of the old clock."""
        offset = next(offset for since, offset in reversed(self._offsets) if signal.stamp >= since)
        return replace(signal, stamp=signal.stamp + offset)

    def _in_world(self, now: float, signal: Any) -> Any:
        if signal is None:
            return None
        stamps = (round(signal.stamp - offset, 6) for _, offset in self._offsets)
        return replace(signal, stamp=min(stamps, key=lambda stamp: abs(now - stamp)))
