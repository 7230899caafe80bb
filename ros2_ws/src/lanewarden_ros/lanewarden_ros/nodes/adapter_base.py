"""What both adapters do: turn other projects' messages into signals, and listen to ours."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from lanewarden.errors import InputError
from lanewarden.signals import SIGNAL_NAMES, Signal, Snapshot, fresh
from lanewarden_ros.adapters.feeds import Feed, sent_at
from lanewarden_ros.adapters.port import foreign_class
from lanewarden_ros.codec import NANOSECONDS
from lanewarden_ros.nodes.base import Sender, StackNode
from lanewarden_ros.nodes.inbox import FOREIGN_CLOCK, Inbox, decoder_of
from lanewarden_ros.odometry import ODOMETRY, decode_odometry
from lanewarden_ros.topics import topic_of, type_of
from lanewarden_ros.transport import LATCHED, SENSOR, all_latch, message_class


class AdapterNode(StackNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._senders: dict[str, Sender] = {}
        self._inboxes: dict[str, Inbox] = {}
        self._odometry: Inbox | None = None
        self._latched: dict[Feed, bool] = {}
        self.dropped = 0
        self.complaint = ""
        """About the newest message that was dropped."""

    def offer_signals(self, names: Iterable[str]) -> None:
        self._senders |= {name: self.sender_of(name) for name in names}

    def publish(self, signals: Iterable[Signal]) -> None:
        for signal in signals:
            if sender := self._senders.get(SIGNAL_NAMES[type(signal)]):
                sender.send(signal)

    def follow(self, feeds: Iterable[Feed]) -> None:
        for feed in feeds:
            self._subscribe(feed, latched=False)

    def report(self) -> None:
        for feed, latched in self._latched.items():
            if latched != all_latch(self, self.resolve_topic_name(feed.topic)):
                self._subscribe(feed, not latched)
        super().report()

    def watch(self, names: Iterable[str]) -> None:
        """Call it after `follow`. Odometry stands in for the vehicle's state, as it does in the functions."""
        for name in names:
            inbox = self._inboxes[name] = Inbox(topic_of(name), decoder_of(name), self.warn_once)
            self.listen(message_class(type_of(name)), inbox.topic, inbox.receive, SENSOR, urgent=False)
        if self.config.topics.odometry not in self.inputs:
            inbox = self._odometry = Inbox(self.config.topics.odometry, decode_odometry, self.warn_once)
            self.listen(message_class(ODOMETRY), inbox.topic, inbox.receive, SENSOR, urgent=False)

    def snapshot(self, now: float) -> Snapshot:
        signals = {name: inbox.newest(now) for name, inbox in self._inboxes.items()}
        odometry = self._odometry.newest(now) if self._odometry else None
        if odometry is not None and fresh(signals["vehicle"], now, self.config.timeouts.vehicle) is None:
            signals["vehicle"] = odometry
        return Snapshot(**signals)

    def restart(self) -> None:
        for inbox in (*self._inboxes.values(), *filter(None, [self._odometry])):
            inbox.clear()

    def figures(self) -> dict[str, object]:
        return {"messages dropped": self.dropped}

    def _subscribe(self, feed: Feed, latched: bool) -> None:
        self.listen(foreign_class(feed.type), feed.topic, partial(self._on_feed, feed), LATCHED if latched else SENSOR)
        if feed.may_latch:
            self._latched[feed] = latched

    def _on_feed(self, feed: Feed, message: Any) -> None:
        now = self.now()
        stamp = sent_at(message) / NANOSECONDS if feed.stamped else now
        if stamp == 0 or abs(stamp - now) > FOREIGN_CLOCK:
            self.warn_once(f"{feed.topic}: header stamps are zero or follow another clock; using the time of arrival")
            stamp = now
        try:
            self.publish(feed.read(stamp, message))
        except InputError as error:
            self.dropped, self.complaint = self.dropped + 1, f"{feed.topic}: {error}"
            self.warn_once(self.complaint)
