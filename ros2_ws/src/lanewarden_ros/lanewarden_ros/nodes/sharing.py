"""Lets the nodes of one thread share their messages, since taking one out of DDS costs more than using it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from lanewarden.signals import SIGNAL_TYPES
from lanewarden.stack import FUNCTIONS
from lanewarden_ros.nodes.base import StackNode
from lanewarden_ros.topics import topic_of

_ONLY_OURS = {topic_of(signal) for wiring in FUNCTIONS.values() for signal in wiring.writes}
"""Others may well publish on the topics of the sensors."""


def share_messages(nodes: Sequence[StackNode]) -> None:
    """What one of them sends, the others get by a call. For what comes from outside, one subscription serves all."""
    senders = {topic: sender for node in nodes for topic, sender in node.senders.items() if topic in _ONLY_OURS}
    listeners = defaultdict(list)
    for topic in map(topic_of, SIGNAL_TYPES):
        for node in (node for node in nodes if topic in node.inputs):
            listeners[topic, node.inputs[topic].qos_profile.reliability].append(node)
    for (topic, _), sharers in listeners.items():
        callbacks = [node.inputs[topic].callback for node in sharers]
        sharers.sort(key=lambda node: node.inputs[topic] in node.unhurried)  # keep the one that wakes them
        if topic in senders:
            source: Any = senders[topic]
            source.listeners += callbacks
        else:
            source = sharers.pop(0).inputs[topic]
            source.callback = partial(_hand_to_all, callbacks)
        for node in sharers:
            node.stop_listening(topic)
            node.inputs[topic] = source


def _hand_to_all(callbacks: Sequence[Callable[[Any], None]], message: Any) -> None:
    for callback in callbacks:
        callback(message)
