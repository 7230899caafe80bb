"""The nodes round the functions of `lanewarden.stack`, and their operator services."""

import math
from functools import partial
from typing import Any

from lanewarden_msgs.srv import SetTiming
from nav_msgs.msg import Odometry
from std_srvs.srv import SetBool, Trigger

from lanewarden.signals import (
    SENSOR_SIGNALS,
    Availability,
    Signal,
    Snapshot,
    StopPhase,
    fresh,
)
from lanewarden.stack import FUNCTIONS, outputs_of
from lanewarden.units import CYCLE
from lanewarden_ros.codec import stamp_of
from lanewarden_ros.nodes.base import ERROR, OK, WARN, Health, StackNode
from lanewarden_ros.nodes.inbox import Inbox, decoder_of
from lanewarden_ros.odometry import decode_odometry
from lanewarden_ros.topics import topic_of, type_of
from lanewarden_ros.transport import RELIABLE, SENSOR, message_class

_FROM_OUTSIDE = (*SENSOR_SIGNALS, "lanes")  # lanes may come from a user's own detector
_BRINGS_A_PICTURE = {"lane_keep": "lanes", "command_gate": "lane_keep"}  # the path from the camera to the command
_SHORTEST_PICTURE_STEP = CYCLE / 2  # a faster camera must not take the whole CPU


class FunctionNode(StackNode):
    """Each cycle: the newest of every input goes in, and the function's outputs are published.

    On the wall clock, a node on the path from the camera to the command also runs a cycle for each new picture.
    """

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._wiring = FUNCTIONS[name]
        self.function: Any = self._wiring.make(self.config)
        self._outputs: tuple[Signal, ...] = ()
        self._senders = [self.sender_of(signal) for signal in self._wiring.writes]
        self._inboxes = {}
        self._picture_stamp, self._picture_waits = -math.inf, False
        self._prompt = self.create_guard_condition(self._act_on_picture)  # it runs once all messages are taken
        herald = None if self.simulated_time else _BRINGS_A_PICTURE.get(name)
        for signal in self._wiring.reads:
            inbox = Inbox(topic_of(signal), decoder_of(signal), self.warn_once)
            qos = SENSOR if signal in _FROM_OUTSIDE else RELIABLE
            receive = partial(self._receive_picture_news, inbox) if signal == herald else inbox.receive
            self.listen(message_class(type_of(signal)), inbox.topic, receive, qos, urgent=signal == herald)
            self._inboxes[signal] = inbox
        self._odometry = Inbox(self.config.topics.odometry, decode_odometry, self.warn_once)
        self.listen(Odometry, self._odometry.topic, self._odometry.receive, SENSOR, urgent=False)

    def cycle(self, now: float) -> None:
        self._picture_waits = False
        signals = {name: inbox.newest(now, name not in _FROM_OUTSIDE) for name, inbox in self._inboxes.items()}
        odometry = self._odometry.newest(now)
        if odometry is not None and fresh(signals.get("vehicle"), now, self.config.timeouts.vehicle) is None:
            signals["vehicle"] = odometry
        self._outputs = outputs_of(self.function, now, Snapshot(**signals))
        for sender, signal in zip(self._senders, self._outputs, strict=True):
            sender.send(signal)

    def restart(self) -> None:
        self.function = self._wiring.make(self.config)
        for inbox in (*self._inboxes.values(), self._odometry):
            inbox.clear()

    def health(self) -> Health:
        if not self._outputs:
            return WARN, "waiting for /clock"
        output: Any = self._outputs[-1]
        reason = output.reason or getattr(self._outputs[0], "reason", "")
        if getattr(output, "failure", False):
            return ERROR, reason
        idle = (
            getattr(output, "deactivated", False)
            or getattr(output, "availability", None) is Availability.UNKNOWN
            or getattr(output, "phase", None) is StopPhase.UNAVAILABLE
        )
        return (WARN if idle else OK), reason

    def figures(self) -> dict[str, object]:
        return {"messages dropped": sum(inbox.dropped for inbox in self._inboxes.values())}

    def _receive_picture_news(self, inbox: Inbox, message: Any) -> None:
        inbox.receive(message)
        for stamp in message.picture_stamp if hasattr(message, "picture_stamp") else (stamp_of(message),):
            if abs(stamp - self._picture_stamp) >= _SHORTEST_PICTURE_STEP:
                self._picture_stamp, self._picture_waits = stamp, True
                self._prompt.trigger()

    def _act_on_picture(self) -> None:
        if self._picture_waits:  # unless the timer has just run a cycle
            self.cycle_at_once()


class LaneKeepNode(FunctionNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.offer(Trigger, "lane_keep/request_off", lambda _: self.function.switch.request_off(self.now()))
        self.offer(Trigger, "lane_keep/confirm_off", lambda _: self.function.switch.confirm_off(self.now()))
        self.offer(Trigger, "lane_keep/switch_on", lambda _: self.function.switch.switch_on())
        self.offer(Trigger, "lane_keep/power_cycle", lambda _: self.function.switch.power_cycle(self.now()))
        self.offer(SetBool, "lane_keep/mute", lambda request: self.function.switch.mute(request.data))
        self.offer(SetTiming, "lane_keep/set_timing", lambda request: self.function.set_timing(request.timing))
        self.offer(Trigger, "lane_keep/check", lambda _: self._check())

    def _check(self) -> tuple[bool, str]:
        """The second way to read the status, beside the lamp (ELKS 6.4.2)."""
        level, reason = self.health()
        return level == OK, reason


class DriverMonitorNode(FunctionNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.offer(Trigger, "stop/arm", lambda _: self.function.arm_stop(self.now()))
        self.offer(Trigger, "stop/confirm", lambda _: self.function.confirm_stop(self.now()))
