"""The only node that speaks to the vehicle: it keeps shadow mode, and acts when the gate falls silent."""

from dataclasses import replace
from typing import Any

from lanewarden.adapters.interlock import SHADOW, Interlock
from lanewarden.adapters.watchdog import Watchdog, intervenes, sound
from lanewarden.signals import VehicleCommand, VehicleLink, Warnings, fresh
from lanewarden.units import CYCLE
from lanewarden_ros.adapters.memory import Memory, MemoryFile
from lanewarden_ros.adapters.port import open_port
from lanewarden_ros.codec import stamp_of
from lanewarden_ros.nodes.adapter_base import AdapterNode
from lanewarden_ros.nodes.arming import Arming
from lanewarden_ros.nodes.base import ERROR, OK, WARN, Health
from lanewarden_ros.topics import topic_of, type_of
from lanewarden_ros.transport import SENSOR, message_class

_PATIENCE = 1.0  # s of wall time


class VehicleAdapterNode(AdapterNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        keys, self._memory = self.config.adapter, MemoryFile()
        recalled = self._memory.recall()
        memory = recalled or Memory(armed=keys.start_armed)
        self._port = open_port(self.config, memory.engaged)
        self._port.connect(self)
        self._interlock = Interlock(self.config, memory.armed and not self._port.mute, memory.stopping)
        self._link: VehicleLink | None = None
        self._warnings = Warnings(0.0)
        self.offer_signals(["link"])
        if keys.type != "native":
            self.offer_signals(["vehicle", "status", *["controls"] * keys.driver_input])
            self.offer_signals(["objects"] if keys.type == "can" and not keys.objects else [])
        self.follow(self._port.feeds)
        self.watch([*Watchdog.reads, "warnings"])
        self._due: float | None = None
        self._picture_stamp: float | None = None
        # Any other adapter brings the vehicle's signals, so there it is the gate that comes second.
        self._follows_gate = self.simulated_time and keys.type == "native"
        if self._follows_gate:
            self.listen(message_class(type_of("command")), topic_of("command"), self._on_awaited_command, SENSOR)
            self._patience = self.create_timer(_PATIENCE, self._run_due_cycle, clock=self.steady_clock)
        elif self._port.prompt and not self.simulated_time:
            self.listen(message_class(type_of("command")), topic_of("command"), self._on_command, SENSOR)
        unproven = self._interlock.armed and recalled is None
        self._arming = Arming(self, self._port, lambda: self._interlock, self._keep_alive, unproven)

    def run_cycle(self, now: float) -> None:
        """On simulated time all nodes run at one instant. This one waits for the gate, unless that is silent."""
        self._run_due_cycle()
        command = self._inboxes["command"].newest(now) if self._follows_gate else None
        if self._follows_gate and (self._link is None if command is None else 0 < now - command.stamp < 1.5 * CYCLE):
            self._due = now
            self._patience.reset()
        else:
            super().run_cycle(now)

    def cycle(self, now: float) -> None:
        self.publish(self._port.poll(now))
        inputs = self.snapshot(now)
        fault = "" if self._arming.trying else self._port.fault(now)
        command, link = self._interlock.update(now, inputs, fault, self._port.halt(now))
        if self._arming.refusal:
            link = replace(link, fault=True, reason=self._arming.refusal)
        warnings = fresh(inputs.warnings, now, self.config.timeouts.request) or Warnings(now, failure=True)
        stopping = self._interlock.watchdog.stopping
        self._warnings = replace(warnings, optical=True, acoustic=True) if stopping else warnings
        if command is not None and self._follows_gate:
            command = replace(command, stamp=now)  # a lockstep waits for this stamp, even when the gate is late
        if not self._interlock.waiting:
            self._port.send(now, command, self._warnings)
        self.publish([link])
        if self._link is None or link.armed != self._link.armed:
            self.get_logger().info("armed: commands reach the vehicle" if link.armed else SHADOW)
        self._link = link
        try:
            self._memory.keep(Memory(link.armed, stopping, self._port.engaged))
        except OSError as error:
            self.warn_once(f"after a restart the adapter would forget whether it is armed: {error}")

    def restart(self) -> None:
        super().restart()
        self._interlock = Interlock(self.config, self._interlock.armed)

    def health(self) -> Health:
        link = self._link
        if link is None:
            return WARN, "waiting for /clock"
        return (ERROR if link.fault else OK if link.armed else WARN), link.reason

    def figures(self) -> dict[str, object]:
        return super().figures() | {"interface": self.config.adapter.type} | self._port.figures()

    def destroy_node(self) -> Any:
        """The driver gets the vehicle back."""
        engaged = self._interlock.armed or self._arming.trying
        self._arming.close()
        if engaged:
            now = self.now()
            self._port.send(now, VehicleCommand(now, reason="the adapter has ended"), Warnings(now))
        self._port.close()
        return super().destroy_node()

    def _keep_alive(self) -> None:
        now = self.now()
        self._port.send(now, VehicleCommand(now), self._warnings)

    def _on_awaited_command(self, message: Any) -> None:
        self._inboxes["command"].receive(message)
        if self._due is not None and stamp_of(message) > self._due - CYCLE / 2:
            self._run_due_cycle()

    def _run_due_cycle(self) -> None:
        due, self._due = self._due, None
        if due is not None:
            super().run_cycle(due)

    def _on_command(self, message: Any) -> None:
        """During an intervention a command goes out at once, and does not wait for the next cycle.

        On our own topic, so does the first from each picture, so that users can time the path without an intervention.
        """
        inbox, now = self._inboxes["command"], self.now()
        inbox.receive(message)
        command = sound(fresh(inbox.newest(now), now, self.config.timeouts.request))
        if command is None or not self._interlock.passing:
            return
        news = command.picture_stamp != self._picture_stamp and self.config.adapter.type == "native"
        self._picture_stamp = command.picture_stamp
        if news or intervenes(command):
            self._port.send(now, command, self._warnings)
