"""Lays the nodes of one process out over threads: one for control, and one for each node that reads pictures."""

import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from lanewarden_ros.node_list import PERCEPTION
from lanewarden_ros.nodes.base import StackNode
from lanewarden_ros.spinner import Spinner, spinner_for

_SWITCH_INTERVAL = 0.001  # s that control may wait while another thread runs Python; the default is 5 ms


@contextmanager
def control_spinner(nodes: Sequence[StackNode]) -> Iterator[Spinner]:
    """For the caller's thread, which gets at least the first node. At the end all are destroyed, those first."""
    aside = [node for node in nodes[1:] if node.role in PERCEPTION]
    here = [node for node in nodes if node not in aside]
    if len(nodes) > 1:
        from lanewarden_ros.nodes.sharing import share_messages

        share_messages(here)
        sys.setswitchinterval(_SWITCH_INTERVAL)
        for node in nodes:
            node.shares_process = True
            if node.cycles and not node.simulated_time:
                node.count_from_now()  # cycles that come together wake the thread only once
    ending = threading.Event()
    threads = [threading.Thread(target=_spin_aside, args=(node, ending), daemon=True) for node in aside]
    for thread in threads:
        thread.start()
    unhurried = here[0].unhurried
    for node in here[1:]:
        unhurried |= node.unhurried
        node.unhurried = unhurried
    yield spinner_for(here[0], unhurried, here[1:])
    ending.set()
    for node in here:
        node.destroy_node()
    for thread in threads:
        thread.join()


def _spin_aside(node: StackNode, ending: threading.Event) -> None:
    spinner = spinner_for(node, node.unhurried)
    while not ending.is_set():
        try:
            spinner.spin_once()
        except Exception as error:
            node.start_over(error)
    node.destroy_node()
