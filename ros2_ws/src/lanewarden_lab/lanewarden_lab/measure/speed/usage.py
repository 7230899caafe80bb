"""The CPU and memory that the nodes take."""

import time

import psutil

from lanewarden_ros.supervisor import NodeGroup

MEGABYTE = 1e6


class Usage:
    """Counts from when it is made."""

    def __init__(self, nodes: NodeGroup) -> None:
        self._processes = {name: psutil.Process(process.pid) for name, process in nodes.processes.items()}
        self._started, self._before = time.monotonic(), self._cpu_seconds()

    def figures(self) -> dict[str, dict[str, float]]:
        """RSS counts a page that processes share in each of them, and PSS divides it among them."""
        elapsed, cpu, figures = time.monotonic() - self._started, self._cpu_seconds(), {}
        for name, process in self._processes.items():
            memory = process.memory_full_info()
            figures[name] = {
                "cpu_cores": round((cpu[name] - self._before[name]) / elapsed, 3),
                "rss_mb": round(memory.rss / MEGABYTE, 1),
                "pss_mb": round(memory.pss / MEGABYTE, 1),
            }
        return figures

    def _cpu_seconds(self) -> dict[str, float]:
        return {name: sum(process.cpu_times()[:2]) for name, process in self._processes.items()}
